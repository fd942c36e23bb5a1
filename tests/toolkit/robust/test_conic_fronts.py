import runpy

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.outside_data import REPOSITORY
from tests.toolkit.robust.two_stage_models import TwoStageModel


def ball(size, radius=10):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), within=pyo.NonNegativeReals)
    model.a = sf.UncertainParam(range(size), nominal=0, deviation=1)
    model.ball = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= radius)
    model.goal = pyo.Objective(range(size), rule=lambda m, i: m.x[i], sense=pyo.maximize)
    return sf.robust_counterpart(model, sf.Ellipsoid(1))


def test_a_sample_takes_a_few_solves_for_each_point():
    robust = ball(3)
    front = sf.pareto_front(robust, robust.goal, points=6)
    assert (front.status, len(front)) == ("sampled", 6)
    assert np.linalg.norm(front.values, axis=1) == pytest.approx(10, rel=1e-5)
    assert front.solver_calls <= 8 * len(front)


def test_the_proven_gap_holds_for_the_whole_circle():
    robust = ball(2)
    front = sf.pareto_front(robust, robust.goal, tolerance=0.05)
    assert front.status == "approximate"
    angles = np.linspace(0, np.pi / 2, 500)
    circle = 10 * np.column_stack([np.cos(angles), np.sin(angles)])
    shortfall = (circle[:, None] - front.values) / np.ptp(front.values, axis=0)
    assert shortfall.max(axis=2).min(axis=1).max() <= front.gap <= 0.05


def test_no_solution_and_no_bound():
    robust = ball(2)
    robust.x[0].setlb(7.5)
    robust.x[1].setlb(6.7)
    assert sf.pareto_front(robust, robust.goal).status == "infeasible"
    robust.ball.deactivate()
    with pytest.raises(sf.ModelError, match=r"goal\[0\] is unbounded"):
        sf.pareto_front(robust, robust.goal)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 30))]
)
def test_each_point_is_optimal_by_cutting_planes_too(seed):
    case = TwoStageModel(seed)
    case.is_integer = False
    model = case.uncertain()
    model.other = pyo.Objective(expr=model.y[1] + model.x[0] - model.x[1])
    robust = sf.robust_counterpart(model, sf.Ellipsoid(1.3))
    front = sf.pareto_front(robust, [robust.goal, robust.other], points=4)
    assert front.status in ("sampled", "complete")
    for row in range(len(front)):
        front.load(row, robust)
        assert min(sf.worst_cases(robust)[own].worst for own in robust.rows.values()) > -1e-5
    # An integer that is of no use leaves the solves to HiGHS.
    robust.spare = pyo.Var(within=pyo.Binary)
    robust.most = pyo.Param(initialize=0, mutable=True)
    robust.limit = pyo.Constraint(expr=robust.other + robust.spare <= robust.most)
    for goal, other in front.values[:-1]:
        robust.most = other
        assert sf.solve_robust(robust, robust.goal).value == pytest.approx(goal, abs=2e-3)


@pytest.mark.slow
def test_an_end_of_the_front_leaves_no_interior():
    model = runpy.run_path(str(REPOSITORY / "models" / "inventory.py"))["inventory"](12)
    model.most = pyo.Var()
    model.within = pyo.Constraint(range(12), rule=lambda m, t: sum(m.make[:, t]) <= m.most)
    model.peak = pyo.Objective(expr=model.most)
    robust = sf.robust_counterpart(model, sf.Ellipsoid(2))
    front = sf.pareto_front(robust, [robust.cost, robust.peak], points=2)
    best = [sf.solve_robust(robust, own).value for own in (robust.cost, robust.peak)]
    assert front.payoff.diagonal() == pytest.approx(best, rel=1e-4)
    assert front.solver_calls <= 15
