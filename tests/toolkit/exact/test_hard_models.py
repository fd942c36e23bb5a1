"""Good solutions and a true gap, where the solver cannot finish a solve."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._core import watch as _watch
from sourcefront._toolkit.exact.epsilon.schedule import Schedule
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.toolkit.exact.test_gap import true_gap

LIMIT = 1000


def choices_with_a_capacity(objectives, whole, groups=6):
    """One of four options in each group. The model, and the values of all its solutions."""
    rng = np.random.default_rng(objectives)
    costs = rng.uniform(-50, 50, (objectives, groups, 4))
    costs, uses = costs.round() if whole else costs, rng.integers(1, 20, (groups, 4))
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(groups), range(4), within=pyo.Binary)
    model.one = pyo.Constraint(range(groups), rule=lambda _, g: sum(x[g, :]) == 1)
    model.capacity = pyo.Constraint(expr=sum(uses[key] * x[key] for key in x) <= 10 * groups)
    model.goal = pyo.Objective(
        range(objectives), rule=lambda _, i: sum(costs[i][key] * x[key] for key in x)
    )
    picks = np.array(list(itertools.product(range(4), repeat=groups)))
    picks = picks[uses[range(groups), picks].sum(axis=1) <= 10 * groups]
    return model, costs[:, range(groups), picks].sum(axis=2).T


def front_with_a_slow_solver(monkeypatch, model, last_solve=math.inf, **options):
    """A solve takes all the time it is given, unless a gap of 5% will do. It leaves a weak bound.

    Time runs out in `last_solve`. Returns the front, and the seconds of each solve.
    """
    clock, seconds, timed = [0.0], [], Schedule.timed

    def slowed(schedule, solver):
        def minimise(program, gap=0.0, **given):
            answer = solver.minimise(program, gap=max(gap, 0.05), **given)
            is_last = len(seconds) + 1 == last_solve
            is_stopped = answer.ending == "optimal" and (gap < 0.05 or is_last)
            seconds.append(schedule.stage.remaining if is_stopped else 10)
            clock[0] += LIMIT if is_last else seconds[-1]
            return replace(answer, ending="stopped" if is_stopped else answer.ending, is_hard=True)

        return timed(schedule, SimpleNamespace(minimise=minimise, runs=0))

    with monkeypatch.context() as patch:
        patch.setattr(_watch, "time", SimpleNamespace(monotonic=lambda: clock[0]))
        patch.setattr(Schedule, "timed", slowed)
        return sf.pareto_front(model, model.goal, time_limit=LIMIT, **options), seconds


@pytest.mark.parametrize(
    ("objectives", "whole", "options"),
    [
        (2, True, {}),
        (2, True, {"points": 5}),
        (2, False, {}),
        (2, False, {"tolerance": 0.001}),
        (3, True, {"workers": 2}),
        (3, False, {"points": 5}),
    ],
    ids=str,
)
def test_no_solve_takes_all_the_time_and_a_stop_at_any_leaves_a_true_gap(
    monkeypatch, objectives, whole, options
):
    model, feasible = choices_with_a_capacity(objectives, whole)
    front, seconds = front_with_a_slow_solver(monkeypatch, model, **options)
    assert (front.status, front.stopped_by) == ("partial", "time_limit")
    assert max(seconds) <= LIMIT / 2
    assert true_gap(front, feasible) <= front.gap < 0.2
    for values in front.values:
        assert np.isclose(feasible, values).all(axis=1).any()
    for last in range(1, len(seconds), 3):
        front, _ = front_with_a_slow_solver(monkeypatch, model, last, **options)
        assert true_gap(front, feasible) <= front.gap


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_tolerance_needs_no_exact_solve_and_no_time_limit(monkeypatch, objectives):
    model, feasible = choices_with_a_capacity(objectives, whole=False)
    minimise = HighsSolver.minimise

    def loose(solver, program, **options):
        assert options.get("gap") or not program.is_integer.any()
        return replace(minimise(solver, program, **options), is_hard=True)

    monkeypatch.setattr(HighsSolver, "minimise", loose)
    front, again = (sf.pareto_front(model, model.goal, tolerance=0.1) for _ in range(2))
    assert (front.status, front.values.tolist()) == ("approximate", again.values.tolist())
    assert true_gap(front, feasible) <= front.gap <= 0.1


@pytest.mark.parametrize("options", [{}, {"points": 3}], ids=str)
def test_one_long_solve_does_not_cost_the_proof(monkeypatch, options):
    model, _ = choices_with_a_capacity(2, whole=True)
    usual = sf.pareto_front(model, model.goal, **options)
    minimise, stops = HighsSolver.minimise, [Answer("stopped")]
    monkeypatch.setattr(
        HighsSolver, "minimise", lambda *a, **k: stops.pop() if stops else minimise(*a, **k)
    )
    front = sf.pareto_front(model, model.goal, time_limit=LIMIT, **options)
    assert (front.status, front.values.tolist()) == (usual.status, usual.values.tolist())
