"""Linear programs with two objectives: vertices, segments, and solutions between them."""

import itertools
from types import SimpleNamespace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from benchmarks import general_cases
from benchmarks.plain_loops import dichotomic_loop
from sourcefront._core import watch as _watch
from tests.toolkit.exact.general_models import rows, two_goals
from tests.toolkit.exact.test_gap import front_after, true_gap


def two_edges():
    model, goals = two_goals(
        lambda x, y: 2 * x + y + 1, lambda x, y: x + 3 * y, pyo.Reals, (0, None)
    )
    model.y.setlb(0.25)
    model.enough.set_value(model.x + model.y >= 1)
    model.other = pyo.Constraint(expr=0.5 * model.x + model.y >= 0.75)
    return model, goals


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_vertices_segments_and_the_solutions_between(solver):
    model, goals = two_edges()
    front = sf.pareto_front(model, goals, tolerance=0, solver=solver)
    assert (front.status, front.gap, front.segments) == ("complete", 0, ((0, 1), (1, 2)))
    assert front.values == pytest.approx(np.array([(2, 3), (2.5, 2), (3.25, 1.75)]))
    front.load(0, model, share=0.5)
    assert (model.first(), model.second()) == pytest.approx((2.25, 2.5))
    assert front.variables(1, share=1) == front.variables(2)
    with pytest.raises(sf.InputError, match="No segment joins row 2"):
        front.variables(-1, share=0.5)
    with pytest.raises(sf.InputError, match="share is 2"):
        front.variables(0, share=2)


def test_declared_steps_list_only_values_that_the_solutions_have():
    model, goals = two_edges()
    front = sf.pareto_front(model, goals, steps=[0.25, 0.25])
    assert rows(front) == [(2, 3), (2.25, 2.5), (2.5, 2), (3.25, 1.75)]
    for row, values in enumerate(front.values):
        front.load(row, model)
        assert (model.first(), model.second()) == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize(("size", "seed"), [((20, 40), 0), ((20, 40), 2), ((4, 2500), 3)])
def test_the_vertices_are_those_of_a_plain_dichotomic_loop(size, seed):
    """Of the widest program, the solver holds only some of the columns."""
    program = general_cases.linear(*size, seed)
    model = program.model()
    front = sf.pareto_front(model, model.goal, tolerance=0)
    assert front.values == pytest.approx(dichotomic_loop(program))


def test_ties_give_no_point_inside_an_edge_and_no_dominated_end():
    model = pyo.ConcreteModel()
    points = [(0, 9), (0, 6), (1, 4), (2, 3), (3, 2), (4, 1), (6, 0), (9, 0)]
    model.x = pyo.Var(range(len(points)), bounds=(0, 1))
    model.one = pyo.Constraint(expr=sum(model.x.values()) == 1)
    for order in itertools.islice(itertools.permutations(points), 0, None, 6007):
        model.goal = pyo.Objective(
            [0, 1], rule=lambda m, i, order=order: sum(p[i] * m.x[j] for j, p in enumerate(order))
        )
        front = sf.pareto_front(model, model.goal, tolerance=0)
        assert rows(front) == [(0, 6), (1, 4), (4, 1), (6, 0)]
        model.del_component(model.goal)


def test_a_tolerance_is_met_by_the_listed_points_alone():
    program = general_cases.linear(20, 40, 1)
    model, vertices = program.model(), dichotomic_loop(program)
    front = sf.pareto_front(model, model.goal, tolerance=0.002)
    between = [a + share * (b - a) for a, b in itertools.pairwise(vertices) for share in (0.3, 0.5)]
    assert front.status == "approximate"
    assert true_gap(front, between) <= front.gap <= 0.002


def test_a_stopped_search_lists_only_the_segments_that_it_has_proven(monkeypatch):
    program = general_cases.linear(20, 40, 1)
    model, vertices = program.model(), dichotomic_loop(program)
    front, _ = front_after(monkeypatch, 2 * len(vertices) - 6, model, model.goal, tolerance=0)
    assert front.status == "partial"
    assert front.segments
    for pair in front.segments:
        first, second = front.values[list(pair)].mean(axis=0)
        assert np.interp(first, *vertices.T) == pytest.approx(second)


def test_a_robust_counterpart_has_vertices_too():
    model, _ = two_goals(lambda x, y: x, lambda x, y: y, pyo.Reals, (0, None))
    model.a = sf.UncertainParam([0, 1], nominal=1, deviation=0.5)
    model.enough.set_value(model.a[0] * model.x + model.a[1] * model.y >= 3)
    robust = sf.robust_counterpart(model, sf.Budget(1))
    front = sf.pareto_front(robust, [robust.first, robust.second], tolerance=0)
    assert front.values == pytest.approx(np.array([(0, 6), (2, 2), (6, 0)]))


@pytest.mark.parametrize("need", [2e9, 2e12, 2e-9])
def test_a_front_is_found_at_any_size(need):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, pyo.Reals, (0, None))
    model.enough.set_value(model.x + model.y >= need)
    sample = sf.pareto_front(model, goals, points=10)
    assert len(sample) == 10
    assert sample.values.sum(axis=1) / need == pytest.approx(1)
    assert sample.gap == pytest.approx(1 / 16, rel=1e-3)
    vertices = sf.pareto_front(model, goals, tolerance=0)
    assert vertices.values / need == pytest.approx(np.array([(0, 1), (1, 0)]))


def test_a_time_limit_counts_each_solve_once(monkeypatch):
    """HiGHS adds up the times of an LP's solves, so its limit must allow for those before."""
    program, spare = general_cases.linear(20, 40, 1), []
    model, run = program.model(), highspy.Highs.run

    def noted(highs):
        spare.append(highs.getOptionValue("time_limit")[1] - highs.getRunTime())
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", noted)
    monkeypatch.setattr(_watch, "time", SimpleNamespace(monotonic=lambda: 0.0))
    for options in ({"points": 5}, {"tolerance": 0}):
        sf.pareto_front(model, model.goal, time_limit=9, **options)
    assert spare == pytest.approx([9] * len(spare), abs=1e-6)


def test_a_sample_says_how_to_get_the_exact_front():
    assert "a tolerance of 0" in sf.pareto_front(*two_edges(), points=3).message
