import io
import itertools
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from benchmarks.moip_cases import load
from sourcefront._toolkit.exact.local_search import LocalSearch
from sourcefront._toolkit.fronts.zones import Zones
from sourcefront._toolkit.program import highs_solver
from tests.outside_data import needs_data
from tests.toolkit.exact.general_models import Case, dot, rows, two_goals, undominated


def front_of(case, domain=pyo.Integers, **options):
    model = case.model(domain)
    return sf.pareto_front(model, model.goal, **options)


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("seed", range(5))
def test_equals_enumeration_and_each_point_has_its_solution(seed, objectives):
    case = Case(seed, objectives)
    front = front_of(case)
    assert (front.status, rows(front)) == ("complete", case.front())
    for row, values in enumerate(front.values.tolist()):
        x = list(front.variables(row).values())
        assert case.allows(x)
        assert case.values(x) == tuple(values)
    costs = front.values * case.senses
    assert costs.tolist() == sorted(costs.tolist())
    assert (front.payoff.diagonal() * case.senses).tolist() == costs.min(axis=0).tolist()


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(("seed", "objectives"), [(0, 2), (1, 2), (2, 3), (3, 3)])
@pytest.mark.usefixtures("without_ranking")
def test_the_solver_alone_finds_the_front_too(monkeypatch, seed, objectives, workers):
    monkeypatch.setattr(LocalSearch, "explore", lambda *_: None)
    case = Case(seed, objectives)
    front = front_of(case, workers=workers)
    assert (front.status, rows(front)) == ("complete", case.front())


@pytest.mark.usefixtures("without_ranking")
def test_a_solve_that_is_too_hard_for_a_light_try_goes_on(monkeypatch):
    case = Case(1, 3)
    usual = front_of(case)
    monkeypatch.setitem(highs_solver.LIGHT_OPTIONS, "mip_max_nodes", 0)
    front = front_of(case)
    assert (front.status, rows(front)) == ("complete", case.front())
    assert usual.solver_calls < front.solver_calls


@pytest.mark.usefixtures("without_ranking")
def test_workers_give_the_same_solutions_every_time():
    case = Case(4, 3, size=5, largest=2)
    first, second = front_of(case, workers=2), front_of(case, workers=2)
    assert rows(first) == case.front()
    assert all(first.variables(row) == second.variables(row) for row in range(len(first)))


@pytest.mark.parametrize("seed", range(3))
def test_weights_of_many_digits_are_told_apart(seed):
    case = Case(seed, 3, size=3, largest=10**9)
    front = front_of(case)
    assert (front.status, rows(front)) == ("complete", case.front())


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_points_chooses_from_the_front_with_every_objectives_best(seed, objectives):
    case = Case(seed, objectives, size=3)
    whole = case.front()
    front = front_of(case, points=4)
    assert len(front) == min(4, len(whole))
    assert set(rows(front)) <= set(whole)
    assert front.status == "sampled" or len(whole) <= 4
    assert front.payoff.tolist() == front_of(case).payoff.tolist()
    everything = front_of(case, points=len(whole) + 3)
    assert (everything.status, rows(everything)) == ("complete", whole)


@pytest.mark.parametrize("size", [1, 1e-9, 1e9])
def test_a_straight_front_is_sampled_evenly_at_any_scale(size):
    model, goals = two_goals(lambda x, y: size * x, lambda x, y: y, pyo.Reals)
    front = sf.pareto_front(model, goals, points=5)
    assert (front.status, front.steps) == ("sampled", (None, None))
    assert "first, second" in front.message
    expected = [(x, 3 - x) for x in (0, 0.75, 1.5, 2.25, 3)]
    assert front.values / [size, 1] == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_no_solution_dominates_a_sampled_point_of_a_mixed_model(seed, objectives):
    case = Case(seed, objectives)
    model = case.model(pyo.Reals)
    model.x[0].domain = model.x[1].domain = pyo.Integers
    front = sf.pareto_front(model, model.goal, points=6)
    assert front.status in (["sampled"] if len(front) == 6 else ["sampled", "complete"])
    costs = [
        goal.expr * sense for goal, sense in zip(model.goal.values(), case.senses, strict=True)
    ]
    model.goal.deactivate()
    model.total = pyo.Objective(expr=sum(costs))
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    # A sample is short only if it is everything, and then it holds the best sum too.
    best_sum = (front.values * case.senses).sum(axis=1).min()
    assert len(front) == 6 or model.total() == pytest.approx(best_sum)
    for point in front.values * case.senses:
        model.no_worse = pyo.Constraint(
            range(objectives), rule=lambda _, i, point=point: costs[i] <= point[i] + 1e-7
        )
        pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
        assert model.total() == pytest.approx(point.sum(), abs=1e-3)
        model.del_component(model.no_worse)


def test_coefficients_with_no_common_step_are_sampled():
    model, goals = two_goals(lambda x, y: math.pi * x + y, lambda x, y: y)
    front = sf.pareto_front(model, goals)
    assert (front.status, front.values[:, 1].tolist()) == ("sampled", [3, 2, 1, 0])


def test_totals_past_the_solvers_precision_are_sampled():
    model, goals = two_goals(lambda x, y: 9999 * x + y, lambda x, y: y, bounds=(0, None))
    model.enough.set_value(model.x + model.y >= 10**8)
    front = sf.pareto_front(model, goals, points=3)
    assert (front.status, len(front)) == ("sampled", 3)
    assert "first has too many steps" in front.message


def test_integers_without_bounds_and_thirds_give_a_complete_front():
    model, goals = two_goals(lambda x, y: x / 3, lambda x, y: 0.1 * y + 0.2, bounds=(0, None))
    front = sf.pareto_front(model, goals)
    assert (front.status, front.steps) == ("complete", (1 / 3, 0.1))
    assert rows(front) == [(0, 0.5), (1 / 3, 0.4), (2 / 3, 0.3), (1, 0.2)]


def test_steps_are_inferred_through_equations_and_maxima():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.spent, model.longest, model.latest = pyo.Var(), pyo.Var(), pyo.Var()
    model.rows = pyo.ConstraintList()
    model.rows.add(2 * model.spent == 3 * model.x + 0.5 * model.y)
    model.rows.add(model.longest >= 0.7 * model.y)
    model.rows.add(model.longest >= 0.8)
    model.rows.add(model.latest == model.x - model.spent)
    model.first.expr, model.second.expr = model.spent, model.longest
    front = sf.pareto_front(model, goals)
    assert (front.status, front.steps) == ("complete", (0.25, 0.1))
    assert rows(front) == [(0.75, 2.1), (2, 1.4), (3.25, 0.8)]
    assert [front.variables(row)["longest"] for row in range(3)] == pytest.approx([2.1, 1.4, 0.8])


def test_no_step_is_inferred_for_a_variable_that_the_objectives_pull_apart():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.z = pyo.Var(bounds=(0, 1))
    model.first.expr, model.second.expr = model.x + model.z, model.y - model.z
    assert sf.pareto_front(model, goals).status == "sampled"


def knapsack_with_uncertain_profit(uncertainty):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), within=pyo.Binary)
    profit, spread, other = [9, 7, 6, 4, 3, 1], [3, 1, 2, 1, 1, 0], [1, 2, 4, 5, 7, 8]
    model.p = sf.UncertainParam(
        range(6), nominal=dict(enumerate(profit)), deviation=dict(enumerate(spread))
    )
    x = list(model.x.values())
    model.fits = pyo.Constraint(expr=sum(x) <= 3)
    model.profit = pyo.Objective(expr=dot(model.p.values(), x), sense=pyo.maximize)
    model.other = pyo.Objective(expr=dot(other, x), sense=pyo.maximize)
    robust = sf.robust_counterpart(model, uncertainty)
    choices = [c for c in itertools.product((0, 1), repeat=6) if sum(c) <= 3]
    outcomes = [(dot(profit, c), np.sort(np.multiply(spread, c)), dot(other, c)) for c in choices]
    return robust, [robust.profit, robust.other], outcomes


def test_the_front_of_an_uncertain_objective_is_complete_and_a_false_step_is_refused():
    robust, goals, outcomes = knapsack_with_uncertain_profit(sf.Budget(1.5))
    exact = undominated([(p - d[-1] - d[-2] / 2, o) for p, d, o in outcomes], [-1, -1])
    for steps in (None, [0.5, None]):
        front = sf.pareto_front(robust, goals, steps=steps)
        assert (front.status, rows(front)) == ("complete", exact)
    with pytest.raises(sf.ModelError, match=r"profit does not move in steps of 2: it is \d"):
        sf.pareto_front(robust, goals, steps=[2, None])


def test_an_ellipsoidal_objective_is_reported_at_its_worst_case():
    robust, goals, outcomes = knapsack_with_uncertain_profit(sf.Ellipsoid(1))
    exact = undominated([(p - np.linalg.norm(d), o) for p, d, o in outcomes], [-1, -1])
    front = sf.pareto_front(robust, goals)
    assert front.status == "sampled"
    assert np.array(rows(front)) == pytest.approx(np.array(exact))


def test_a_curved_front_lies_on_its_circle():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
    model.a = sf.UncertainParam(range(2), nominal=0, deviation=1)
    model.disc = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= 10)
    model.goal = pyo.Objective(range(2), rule=lambda m, i: m.x[i], sense=pyo.maximize)
    robust = sf.robust_counterpart(model, sf.Ellipsoid(1))
    front = sf.pareto_front(robust, robust.goal, points=7)
    assert (front.status, len(front)) == ("sampled", 7)
    assert np.linalg.norm(front.values, axis=1) == pytest.approx(10, rel=1e-5)


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_a_front_of_one_point_and_of_none(domain):
    model, goals = two_goals(lambda x, y: x + y, lambda x, y: 7, domain)
    assert rows(sf.pareto_front(model, goals)) == [(3, 7)]
    model.enough.set_value(model.x + model.y >= 9)
    front = sf.pareto_front(model, goals)
    assert (front.status, front.values.shape, front.payoff.shape) == ("infeasible", (0, 2), (0, 2))


def test_a_choice_that_only_the_solvers_tolerance_allows_is_left_out():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, pyo.Binary, None)
    model.enough.set_value(10**8 * model.x + (10**8 + 7) * model.y >= 10**8 + 1)
    front = sf.pareto_front(model, goals, solver_options={"presolve": "off"})
    assert (front.status, rows(front)) == ("complete", [(0, 1)])


def test_the_model_is_left_as_it_is_until_a_point_is_loaded(capfd):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.front = pyo.Block()
    model.front.held, model.front.idle = pyo.Var(), pyo.Var(bounds=(2, 5))
    model.front.held.fix(1.5)
    model.front.cap = pyo.Constraint(expr=model.x + model.front.held <= 4)
    model.ignored = pyo.Constraint(expr=model.x**2 <= 0)
    model.ignored.deactivate()
    model.second.deactivate()
    before, after = io.StringIO(), io.StringIO()
    model.pprint(before)
    front = sf.pareto_front(model, goals, workers=2)
    model.pprint(after)
    assert before.getvalue() == after.getvalue()
    assert capfd.readouterr() == ("", "")
    assert front.variables(-1) == {"x": 2, "y": 1, "front.held": 1.5, "front.idle": 2}
    front.load(1, model)
    assert (model.x.value, model.y.value) == (1, 2)


@pytest.mark.usefixtures("without_ranking")
def test_progress_ends_at_the_number_of_points():
    seen = []
    front = front_of(Case(1, 3), progress=seen.append)
    assert (seen[-1].done, seen[-1].total) == (len(front), len(front))
    assert any(0 < progress.done < len(front) for progress in seen)


@pytest.mark.parametrize("seed", range(5))
def test_zones_are_exactly_what_no_point_covers_and_none_is_spare(seed):
    rng = random.Random(seed)
    grid = list(itertools.product(range(5), repeat=3))
    zones, points = Zones(3, float), rng.sample([p for p in grid if 5 <= sum(p) <= 7], 12)
    for point in points:
        zones.split(point)
    for place in grid:
        covered = (np.array(points) <= place).all(axis=1).any()
        assert (zones.corners > place).all(axis=1).any() != covered
    assert all((zones.corners >= corner).all(axis=1).sum() == 1 for corner in zones.corners)


SLOW = ["augmecon_2kp100", "augmecon_3kp40", "mobkp_2d_negative_50", "vopt_2KP100-50"]
QUICK = ["augmecon_2kp50", "mobkp_3d_20", "vopt_2KP50-11", "vopt_2KP50-92", "vopt_sppnw41"]


@needs_data
@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(n, marks=pytest.mark.slow) for n in SLOW)])
def test_reproduces_a_published_front_in_few_solves(name):
    model, published = load(name)
    front = sf.pareto_front(model, model.obj_list)
    assert (front.status, rows(front)) == ("complete", sorted(published))
    assert front.solver_calls <= len(front) + 2
