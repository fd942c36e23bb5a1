"""A set for each parameter, against the model with every combination of vertices written out."""

import itertools
import math
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.robust.small_models import extreme_shares
from tests.toolkit.robust.test_vertices import outcomes
from tests.toolkit.robust.two_stage_models import TwoStageModel

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")

SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))]


def budget_points(case, gamma, places):
    shares = np.array(extreme_shares(len(places), gamma))
    return case.nominal[places] + shares * np.where(shares > 0, case.up[places], case.down[places])


def set_of_d(kind, case, model):
    corners = budget_points(case, 3, [0, 1, 2])
    if kind == "polyhedron":
        # With d[1] at most its nominal value, the set is a smaller box.
        corners[:, 0] = corners[:, 0].clip(max=case.nominal[0])
        return sf.Polyhedron([model.d[1] <= case.nominal[0]]), corners
    if kind == "box":
        return sf.Box(), corners
    return sf.Budget(1.5), budget_points(case, 1.5, [0, 1, 2])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("adjustable", [False, True])
@pytest.mark.parametrize("kind", ["box", "budget", "polyhedron"])
def test_the_optimum_and_its_worst_cases(kind, adjustable, seed):
    case = TwoStageModel(seed, adjustable)
    model = case.uncertain()
    of_d, points = set_of_d(kind, case, model)
    # In one dimension, a ball is a budget.
    of_e = [sf.Budget(0.4), sf.Ellipsoid(0.4)][seed % 2]
    pairs = itertools.product(np.unique(points, axis=0), budget_points(case, 0.4, [3]))
    vertices = np.array([[*d, *e] for d, e in pairs])
    robust = sf.robust_counterpart(model, {"d": of_d, "e": of_e})
    expected = sf.solve_robust(case.written_out(vertices)).value
    assert sf.solve_robust(robust).value == pytest.approx(expected, abs=1e-4)

    worst = np.min([outcomes(case, robust, d) for d in vertices.tolist()], axis=0)
    cases = sf.worst_cases(robust)
    reported = [cases[row].worst for row in robust.rows.values()]
    assert [*reported, -int(case.sense) * cases["goal"].worst] == pytest.approx(worst, abs=1e-5)


def order_model(within=pyo.NonNegativeReals):
    model = pyo.ConcreteModel()
    model.yields = sf.UncertainParam([1, 2], nominal=0.75, deviation=0.25)
    model.demand = sf.UncertainParam([1, 2], nominal=[40, 20], deviation=[8, 6])
    model.x = pyo.Var(within=within)
    good = sum(model.yields.values()) * model.x
    model.enough = pyo.Constraint(expr=good >= sum(model.demand.values()))
    model.cost = pyo.Objective(expr=model.x)
    return model


@pytest.mark.parametrize(
    ("uncertainty", "order"),
    [
        ({"yields": sf.Budget(1), "demand": sf.Budget(1)}, 68 / 1.25),
        ({("yields", "demand"): sf.Budget(1)}, 60 / 1.25),
        ({"yields": sf.Budget(0), "demand": sf.Box()}, 74 / 1.5),
        ({"yields": sf.Budget(0, {"enough": 2}), "demand": sf.Budget(0)}, 60),
        ({"yields": sf.Ellipsoid(1), "demand": sf.Ellipsoid(1)}, 70 / (1.5 - math.sqrt(2) / 4)),
    ],
)
def test_separate_sets_add_up_in_one_row(uncertainty, order):
    robust = sf.robust_counterpart(order_model(), uncertainty)
    assert sf.solve_robust(robust).value == pytest.approx(order)
    assert sf.worst_cases(robust)["enough"].worst == pytest.approx(0, abs=1e-5)
    whole = sf.robust_counterpart(order_model(pyo.NonNegativeIntegers), uncertainty)
    assert sf.solve_robust(whole).value == math.ceil(order)


def test_one_set_is_changed_or_tried_and_the_other_stays():
    model = order_model()
    cap = sf.Polyhedron([sum(model.demand.values()) <= 70])
    robust = sf.robust_counterpart(model, {"yields": sf.Budget(1), "demand": cap})
    sf.set_uncertainty(robust, {"yields": sf.Budget(2)})
    for copy in (robust.clone(), pickle.loads(pickle.dumps(robust)), robust):
        assert sf.solve_robust(copy).value == pytest.approx(70)
    assert sf.worst_cases(robust, {"demand": sf.Box()})["enough"].worst == pytest.approx(-4)
    assert sf.worst_cases(robust, {robust.yields: sf.Budget(0)})["enough"].worst == 35
    assert sf.simulate_robust(robust).all_hold > 0.99


def test_the_chances_of_the_sets_add_up():
    sets = {"yields": sf.Budget(1.8), "demand": sf.Budget(1.9)}
    robust = sf.robust_counterpart(order_model(), sets)
    sf.solve_robust(robust)
    bound = sf.worst_cases(robust)["enough"].violation_bound
    assert bound == pytest.approx(sum(own.violation_bound(2) for own in sets.values()))
    assert 0 < 1 - sf.simulate_robust(robust, distribution="endpoints").all_hold <= bound


@pytest.mark.parametrize(
    ("uncertainty", "message"),
    [
        (lambda m: {"yields": sf.Box()}, "demand has no uncertainty set"),
        (lambda m: {}, "has no uncertainty set"),
        (lambda m: {"yield": sf.Box()}, "yield, which is no UncertainParam.*: yields, demand"),
        (lambda m: {"yields": 1.5}, "1.5 is not an uncertainty set"),
        (lambda m: {"yields": sf.Box(), ("yields", "demand"): sf.Box()}, "yields is given two"),
        (lambda m: {"yields": sf.Polyhedron([m.demand[1] <= 45])}, r"holds demand\[1\], but"),
        (lambda m: {"yields": sf.Box(), "demand": sf.Budget(1, {"enuf": 2})}, "names enuf"),
    ],
)
def test_bad_sets_are_named(uncertainty, message):
    model = order_model()
    with pytest.raises(sf.ModelError, match=message):
        sf.robust_counterpart(model, uncertainty(model))


def test_a_parameter_that_is_only_observed_needs_a_set_too():
    model = order_model()
    model.signal = sf.UncertainParam(nominal=1, deviation=1)
    sets = {"yields": sf.Box(), "demand": sf.Box()}
    sf.robust_counterpart(model, sets)
    model.y = sf.AdjustableVar(depends_on=model.signal)
    with pytest.raises(sf.ModelError, match="signal has no uncertainty set"):
        sf.robust_counterpart(model, sets)


@pytest.mark.parametrize(
    ("uncertainty", "message"),
    [
        (sf.Budget(2), "share their sets in another way"),
        ({"yields": sf.Budget(2), "demand": sf.Box()}, "For demand, .* built for Budget"),
        ({"demand": sf.Scenarios([[1, 2]])}, "Scenarios are part of a counterpart"),
    ],
)
def test_a_change_that_needs_a_rebuild_changes_nothing(uncertainty, message):
    robust = sf.robust_counterpart(order_model(), {"yields": sf.Budget(1), "demand": sf.Budget(1)})
    with pytest.raises(sf.ModelError, match=message):
        sf.set_uncertainty(robust, uncertainty)
    assert sf.solve_robust(robust).value == pytest.approx(68 / 1.25)
