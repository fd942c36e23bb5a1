import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import PyomoException
from scipy.optimize import brentq, minimize

import sourcefront as sf
from sourcefront._toolkit.program.cuts import Tangents
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart
from tests.toolkit.robust.small_models import RandomModel, cover_model, optimum


def support(moves, theta):
    """max u·moves over the set, by finding the ball's multiplier."""
    sizes = np.abs(moves[np.abs(moves) > 1e-12])
    if len(sizes) <= theta**2:
        return sizes.sum()
    scale = brentq(lambda s: np.linalg.norm(np.minimum(s * sizes, 1)) - theta, 0, 1 / sizes.min())
    return np.minimum(scale * sizes, 1) @ sizes


def quantities(case, x):
    """Each slack and last the objective, larger being better: nominal values, and their moves."""

    def at(shares):
        a = case.values(shares)
        rows = case.rows(a, x)
        slacks = [body - lower for lower, body, _ in rows if lower is not None]
        slacks += [upper - body for _, body, upper in rows if upper is not None]
        return np.array([*slacks, -int(case.sense) * case.objective(a, x)])

    nominal = at(np.zeros(4))
    return nominal, np.array([at(unit) - nominal for unit in np.eye(4)]).T


def at_worst(case, x, theta):
    nominal, moves = quantities(case, x)
    return nominal - [support(own, theta) for own in moves]


@pytest.mark.parametrize("seed", range(8))
def test_integer_models_agree_with_enumeration(seed):
    case, theta = RandomModel(seed, integers=True), [0.6, 1.2, 1.5, 1.8][seed % 4]
    points = itertools.product(*(range(low, high + 1) for low, high in case.bounds))
    worst = (at_worst(case, x, theta) for x in points)
    best = max(values[-1] for values in worst if values[:-1].min() >= 0)
    found = optimum(case.uncertain(), sf.Ellipsoid(theta))
    assert -int(case.sense) * found == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_continuous_models_agree_with_a_nonlinear_solver(seed):
    case, theta = RandomModel(seed, integers=False), [0.6, 1.2, 1.5, 1.8][seed % 4]
    reference = minimize(
        lambda x: -at_worst(case, x, theta)[-1],
        np.mean(case.bounds, axis=1) / 10,
        method="SLSQP",
        bounds=case.bounds,
        constraints={"type": "ineq", "fun": lambda x: at_worst(case, x, theta)[:-1]},
        options={"ftol": 1e-10, "maxiter": 300},
    )
    robust = sf.robust_counterpart(case.uncertain(), sf.Ellipsoid(theta))
    found = sf.solve_robust(robust).value
    assert int(case.sense) * found == pytest.approx(reference.fun, abs=1e-4)
    assert at_worst(case, [x.value for x in robust.x.values()], theta)[:-1].min() > -1e-5


def ball_model(gains):
    """Maximise gains·x − ‖x‖₂ θ over free variables, which only the curvature can bound."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(gains)))
    model.a = sf.UncertainParam(range(len(gains)), nominal=gains, deviation=1)
    model.least = pyo.Constraint(expr=model.x[0] >= 1)
    model.gain = pyo.Objective(expr=pyo.sum_product(model.a, model.x), sense=pyo.maximize)
    return model


def test_the_first_cuts_do_not_make_a_bounded_model_unbounded():
    gains = [0.3, 0.85, -0.4, 0.12]
    # Its norm is 0.9934. With x[0] = 1, the best of the others leaves 0.3 − √(1 − their norm²).
    exact = 0.3 - math.sqrt(1 - sum(gain**2 for gain in gains[1:]))
    assert optimum(ball_model(gains), sf.Ellipsoid(1)) == pytest.approx(exact, abs=1e-5)
    with pytest.raises(sf.ModelError, match="gain is unbounded"):
        optimum(ball_model(gains), sf.Ellipsoid(0.99))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_the_tolerance_holds(tolerance, domain):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(20), bounds=(0, 1000))
    model.other = pyo.Var(within=domain, bounds=(0, 1))
    model.a = sf.UncertainParam(range(20), nominal=0, deviation=lambda _, j: 1 + j / 5)
    model.row = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= 100 * model.other)
    model.most = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    robust = sf.robust_counterpart(model, sf.Ellipsoid(1, tolerance=tolerance))
    solution = sf.solve_robust(robust)
    exact = 100 * math.hypot(*(1 / d for d in model.a.deviation.values()))
    assert exact * (1 - 1e-6) <= solution.value <= exact * (1 + 1.1 * tolerance)
    row = sf.worst_cases(robust)["row"]
    assert row.worst >= -tolerance * (row.nominal - row.worst)
    # The conic optimum's duals give all the cuts that are needed.
    assert solution.solves <= 2


@pytest.mark.parametrize("seed", range(6))
def test_mixed_models_agree_with_conic_solves_of_every_integer_value(seed):
    case = RandomModel(seed, integers=False)
    robust, values = sf.robust_counterpart(case.uncertain(), sf.Ellipsoid(1.2)), []
    for value in range(case.bounds[0][0], case.bounds[0][1] + 1):
        robust.x[0].fix(value)
        values.append(sf.solve_robust(robust).value)
    best = (min if case.sense == pyo.minimize else max)(v for v in values if v is not None)
    case.integer[0] = True
    assert optimum(case.uncertain(), sf.Ellipsoid(1.2)) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(("limit", "status"), [(14.15, "optimal"), (14.14, "infeasible")])
def test_only_the_cone_decides_whether_there_is_a_solution(limit, status):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=lambda _, j: ([6, 8, 10][j], None))
    model.a = sf.UncertainParam(range(3), nominal=0, deviation=1)
    model.ball = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= limit)
    model.cost = pyo.Objective(expr=model.x[0])
    assert sf.solve_robust(sf.robust_counterpart(model, sf.Ellipsoid(1))).status == status


@pytest.mark.parametrize("size", [1e-4, 1, 1e6, 1e10])
@pytest.mark.parametrize("bound", [None, 1e12])
def test_quantities_of_any_size(size, bound):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, bound))
    model.a = sf.UncertainParam(range(3), nominal=0, deviation=[1, 2, 2])
    model.ball = pyo.Constraint(expr=pyo.sum_product(model.a, model.x) <= size)
    model.most = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    assert optimum(model, sf.Ellipsoid(1)) == pytest.approx(size * math.sqrt(1.5), rel=1e-5)


def test_the_same_cut_is_not_added_twice():
    robust = sf.robust_counterpart(RandomModel(1).uncertain(), sf.Ellipsoid(1))
    program = read_counterpart(robust, list(robust.component_data_objects(pyo.Objective)))
    tangents, x = Tangents(program), np.zeros(len(program.least))
    x[:3] = 50, 20, 70
    assert tangents.separate(x) != []
    assert tangents.separate(x) == []


@pytest.mark.parametrize("name", ["highs", "appsi_highs"])
def test_a_linear_solver_refuses_the_cone_even_after_a_solve(name):
    robust = sf.robust_counterpart(cover_model(), sf.Ellipsoid(1))
    sf.solve_robust(robust)
    with pytest.raises(PyomoException, match="degree"):
        pyo.SolverFactory(name).solve(robust)
