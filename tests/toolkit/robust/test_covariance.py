"""Ellipsoids with a covariance, against closed forms and enumeration."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy.stats import norm

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")

NAMES = ["oil", "gas", "coal"]
SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))]


def moments(seed, rank=3):
    random = np.random.default_rng(seed)
    factor = random.normal(size=(3, rank))
    return random.uniform(2, 5, 3), factor @ factor.T


def portfolio(mean, deviation=0.0, indexes=NAMES):
    """Short sales are allowed."""
    model = pyo.ConcreteModel()
    model.returns = sf.UncertainParam(indexes, nominal=mean, deviation=deviation)
    model.x = pyo.Var(indexes)
    model.whole = pyo.Constraint(expr=sum(model.x.values()) == 1)
    model.gain = pyo.Objective(expr=pyo.sum_product(model.returns, model.x), sense=pyo.maximize)
    return model


def best_gain(mean, covariance, theta):
    """The larger root λ with (μ − λ)ᵀΣ⁻¹(μ − λ) = θ² is infeasible, and the smaller optimal."""
    inverse, ones = np.linalg.inv(covariance), np.ones(len(mean))
    square = [ones @ inverse @ ones, -2 * mean @ inverse @ ones, mean @ inverse @ mean - theta**2]
    return np.roots(square).min()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("deviation", [0, 1e-6, 1e4])
def test_a_portfolio_has_its_closed_form_whatever_the_interval(seed, deviation):
    mean, covariance = moments(seed)
    theta = 1 + math.sqrt(mean @ np.linalg.solve(covariance, mean))
    robust = sf.robust_counterpart(
        portfolio(mean, deviation), {"returns": sf.Ellipsoid(theta, covariance=covariance)}
    )
    for size in (theta, 2 * theta):
        sf.set_uncertainty(robust, sf.Ellipsoid(size, covariance=covariance))
        value = sf.solve_robust(robust).value
        assert value == pytest.approx(best_gain(mean, covariance, size), rel=1e-5, abs=1e-5)
        case = sf.worst_cases(robust)["gain"]
        shift = np.array(list(case.realisation.values())) - mean
        assert shift @ np.linalg.solve(covariance, shift) == pytest.approx(size**2)
        assert (mean + shift) @ [x.value for x in robust.x.values()] == pytest.approx(value)
        assert case.violation_bound == 1 / (1 + size**2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rank", [1, 2, 3])
def test_integers_in_a_range_beside_a_budget_agree_with_enumeration(seed, rank):
    mean, covariance = moments(seed, rank)
    profit = np.random.default_rng(seed).integers(-3, 9, (2, 3))
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(range(3), nominal=mean, deviation=0)
    model.b = sf.UncertainParam(nominal=0, lower=-1, upper=3)
    model.x = pyo.Var(range(3), within=pyo.Integers, bounds=(-3, 3))
    model.fits = pyo.Constraint(expr=(-6, pyo.sum_product(model.a, model.x) + model.b, 14))
    model.goal = pyo.Objective(
        range(2), rule=lambda m, k: pyo.sum_product(profit[k].tolist(), m.x), sense=pyo.maximize
    )
    sets = {"a": sf.Ellipsoid(1.5, covariance=covariance), "b": sf.Budget(0.5)}
    robust = sf.robust_counterpart(model, sets)
    plans = np.array(list(itertools.product(range(-3, 4), repeat=3)))
    risk = 1.5 * np.sqrt(np.einsum("pi,ij,pj->p", plans, covariance, plans).clip(min=0))
    fits = (plans @ mean + risk + 1.5 <= 14) & (plans @ mean - risk - 0.5 >= -6)
    values = np.unique(plans[fits] @ profit.T, axis=0)
    front = [own for own in values.tolist() if (values >= own).all(axis=1).sum() == 1]
    assert sorted(sf.pareto_front(robust, robust.goal).values.tolist()) == front


def test_a_rule_follows_correlated_demands():
    model = pyo.ConcreteModel()
    model.d = sf.UncertainParam([1, 2], nominal=10, deviation=0)
    model.y = sf.AdjustableVar([1, 2], depends_on=model.d, bounds=(0, None))
    model.met = pyo.Constraint([1, 2], rule={i: model.y[i] == model.d[i] for i in (1, 2)})
    model.cost = pyo.Objective(expr=sum(model.y.values()))
    robust = sf.robust_counterpart(model, sf.Ellipsoid(2, covariance=[[4, -2], [-2, 9]]))
    for copy in (robust.clone(), pickle.loads(pickle.dumps(robust)), robust):
        assert sf.solve_robust(copy).value == pytest.approx(26)
    assert robust.y.decision_rule(2)({"d": {1: 7, 2: 15}}) == pytest.approx(15)
    costs = sf.simulate_robust(robust).objectives["cost"]
    assert (costs > 26).mean() == pytest.approx(norm.sf(2), abs=0.005)
    # In this flat set the demands are equal, so seeing one of them is enough.
    model.z = sf.AdjustableVar(depends_on=model.d[1])
    model.late = pyo.Constraint(expr=model.z + model.y[1] == 2 * model.d[2])
    flat = sf.robust_counterpart(model, sf.Ellipsoid(2, covariance=np.ones((2, 2))))
    assert sf.solve_robust(flat).value == pytest.approx(24)


@pytest.mark.parametrize("indexes", [NAMES, [3, 1, 2], [(1, "a"), (1, "b"), (2, "a")]])
@pytest.mark.parametrize("label", [lambda own: own, str, lambda own: None])
def test_a_dataframe_is_read_by_its_labels(indexes, label):
    mean, covariance = moments(0)
    model = portfolio(pd.Series(mean, indexes).iloc[::-1], indexes=indexes)
    frame = pd.DataFrame(covariance)
    if label(indexes[0]) is not None:
        by_name = [entry.name for entry in model.returns.values()]
        labels = by_name if label is str else indexes
        frame = pd.DataFrame(covariance, labels, labels).iloc[[2, 0, 1], [1, 2, 0]]
    robust = sf.robust_counterpart(model, sf.Ellipsoid(40, covariance=frame))
    assert sf.solve_robust(robust).value == pytest.approx(best_gain(mean, covariance, 40), rel=1e-5)


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        ([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]], "0.5 in row 0, column 1; it must equal its mirror"),
        (np.diag([1, -1, 1]), "-1 in row 1, column 1; a variance"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], "a correlation beyond 1"),
        (1.9 * np.eye(3) - 0.9, "not positive semidefinite"),
        (np.diag([1, math.nan, 1]), "nan in row 1, column 1"),
        (np.eye(2), "2 × 2, but returns has 3 entries"),
        ([1, 2, 3], r"the shape \(3,\)"),
        ([[1, 0], [0]], "no matrix of numbers"),
        ({("oil", "oil"): 1}, "no matrix of numbers"),
        (pd.DataFrame(np.eye(3), NAMES, ["oil", "gas", "cole"]), "the same labels"),
        (pd.DataFrame(np.eye(3), columns=["oil", "gas", "cole"]), r"column for returns\[coal\]"),
    ],
)
def test_a_bad_matrix_is_named(covariance, message):
    with pytest.raises(sf.ModelError, match=message):
        sf.robust_counterpart(portfolio(1.0), sf.Ellipsoid(1, covariance=covariance))


def test_what_a_covariance_cannot_do_is_named():
    model, ball = portfolio(1.0), sf.Ellipsoid(1, covariance=np.eye(3))
    with pytest.raises(sf.ModelError, match="give a finite θ"):
        sf.Ellipsoid(math.inf, covariance=np.eye(3))
    with pytest.raises(sf.ModelError, match="covariance=matrix"):
        sf.Ellipsoid(1, np.eye(3))
    for other in (sf.Ellipsoid(1), sf.Ellipsoid(1, covariance=2 * np.eye(3))):
        with pytest.raises(sf.ModelError, match="only its size can change"):
            sf.set_uncertainty(sf.robust_counterpart(model, ball), other)
    model.fee = sf.UncertainParam(nominal=1, deviation=1)
    with pytest.raises(sf.ModelError, match="name the one that has the covariance"):
        sf.robust_counterpart(model, ball)
