"""The answers do not depend on the units in which a row or an objective is written."""

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf

every_set = pytest.mark.parametrize("uncertainty", [sf.Budget(1.5), sf.Box(), sf.Ellipsoid(1.2)])


def counterpart(uncertainty, domain, row=1, objective=1):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=domain, bounds=(-2, 4))
    model.a = a = sf.UncertainParam(range(3), nominal=[2, 3, 4], deviation=[1, 0.5, 2])
    model.uncertain = pyo.Constraint(expr=(-6 * row, row * pyo.sum_product(a, x), 14 * row))
    model.certain = pyo.Constraint(expr=row * (x[0] + x[1]) <= 3 * row)
    model.first = pyo.Objective(expr=objective * (a[0] * x[0] + a[1] * x[1]), sense=pyo.maximize)
    model.second = pyo.Objective(expr=objective * (x[1] - 2 * x[2]))
    model.third = pyo.Objective(expr=objective * (x[0] + x[2]), sense=pyo.maximize)
    return sf.robust_counterpart(model, uncertainty)


@every_set
@pytest.mark.parametrize(("row", "objective"), [(1e-9, 1), (1, 1e-9), (1e8, 1e8)])
def test_an_optimum(uncertainty, row, objective):
    plain = counterpart(uncertainty, pyo.Reals)
    robust = counterpart(uncertainty, pyo.Reals, row, objective)
    written = robust.certain.expr
    for name in ("first", "second"):
        value = sf.solve_robust(robust, robust.component(name)).value / objective
        assert value == pytest.approx(sf.solve_robust(plain, plain.component(name)).value, 1e-5)
    assert robust.certain.expr is written


@every_set
@pytest.mark.parametrize("row", [1e-9, 1e8])
def test_a_complete_front(uncertainty, row):
    models = [counterpart(uncertainty, pyo.Integers, scale) for scale in (1, row)]
    plain, front = (sf.pareto_front(m, [m.second, m.third]) for m in models)
    assert (front.status, front.values.tolist()) == ("complete", plain.values.tolist())


@every_set
def test_the_ends_of_a_sample(uncertainty):
    models = [counterpart(uncertainty, pyo.Reals, objective=scale) for scale in (1, 1e-7)]
    plain, front = (sf.pareto_front(m, [m.first, m.second], points=2) for m in models)
    np.testing.assert_allclose(front.payoff.diagonal() / 1e-7, plain.payoff.diagonal(), 1e-4)


def test_a_small_row_that_is_broken_has_no_violation_bound():
    robust = counterpart(sf.Box(), pyo.Reals, row=1e-9)
    robust.x.set_values(dict.fromkeys(range(3), 4))
    assert sf.worst_cases(robust)["uncertain"].violation_bound is None


def test_large_coefficients_lose_no_point():
    """HiGHS's presolve lost one here, with protection variables of 1e8 and more."""
    model = pyo.ConcreteModel()
    bounds = [(-3, 1), (0, 4), (0, 3), (0, 3)]
    model.x = pyo.Var(range(4), within=pyo.Integers, bounds=lambda _, j: bounds[j])
    w, x, y, z = model.x.values()
    model.a = a = sf.UncertainParam(range(2), nominal=[-4, 2], deviation=[2, 1])
    load = -3 * w + 2 * x - y - 4 * z + a[0] * z + a[1] * w
    model.row = pyo.Constraint(expr=1e8 * load <= 3e8)
    model.spent = pyo.Var()
    model.spending = pyo.Constraint(expr=model.spent == 9 * w + x + 8 * y + 6 * z)
    goals = [w + x - 2 * y + 2 * z, -w + 7 * x + 2 * y + 2 * z, model.spent]
    model.goal = pyo.Objective(range(3), rule=lambda _, i: goals[i])
    robust = sf.robust_counterpart(model, sf.Box())
    front = sf.pareto_front(robust, robust.goal)
    assert (front.status, len(front)) == ("complete", 15)


@pytest.mark.parametrize(
    ("short", "front"), [(0, [[1, 1]]), (1, [[1, 0], [0, 1]]), (-np.inf, [[1, 1]])]
)
def test_a_row_of_binaries_is_exact_beside_large_deviations(short, front):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=pyo.Binary)
    model.a = sf.UncertainParam(range(2), nominal=[3e10, 5e10], deviation=[7e9, 9e9])
    model.capacity = pyo.Param(initialize=8.9e10 - short, mutable=True)
    model.fits = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= model.capacity)
    model.goal = pyo.Objective(range(2), rule=lambda m, i: m.x[i], sense=pyo.maximize)
    robust = sf.robust_counterpart(model, sf.Budget(1))
    found = sf.pareto_front(robust, robust.goal)
    assert (found.status, found.values.tolist()) == ("complete", front)
