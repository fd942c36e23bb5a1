import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import integrate, stats

import sourcefront as sf
from tests.toolkit.robust.test_adjustable import delivery_model

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")


def two_rows():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam([0, 1], nominal=0.1, lower=0, upper=1)
    model.x = pyo.Var(initialize=2)
    model.both = pyo.Constraint(expr=model.x * (model.a[0] + model.a[1]) <= 2)
    model.first = pyo.Constraint(expr=(0.5, model.a[0] * model.x, 1.5))
    model.certain = pyo.Constraint(expr=model.x <= 3)
    model.gain = pyo.Objective(expr=model.a[1] * model.x, sense=pyo.maximize)
    return model


def test_shares_equal_areas():
    found = sf.simulate_robust(sf.robust_counterpart(two_rows(), sf.Budget(1)), 100_000)
    assert found.holds == pytest.approx({"both": 0.5, "first": 0.5, "certain": 1}, abs=0.006)
    assert found.all_hold == pytest.approx(0.25, abs=0.006)
    assert stats.kstest(found.objectives["gain"], stats.uniform(0, 2).cdf).pvalue > 1e-3
    ends = sf.simulate_robust(two_rows(), 100_000, distribution="endpoints")
    assert (ends.holds["both"], ends.holds["first"]) == pytest.approx((0.75, 0), abs=0.006)


def test_a_seed_gives_the_same_draws_whatever_the_set():
    model = two_rows()
    counterpart = sf.robust_counterpart(model, sf.Polyhedron([model.a[0] <= 0.5]))
    first, again, other = (
        sf.simulate_robust(own, 50, seed=seed).objectives["gain"].tolist()
        for own, seed in [(model, 1), (counterpart, 1), (model, 2)]
    )
    assert first == again != other


def test_a_broken_certain_row_counts():
    model = two_rows()
    model.certain.set_value(model.x <= 1)
    found = sf.simulate_robust(model)
    assert (found.holds[model.certain], found.all_hold) == (0, 0)


@pytest.mark.parametrize("k", [0, 1])
def test_a_product_is_drawn_from_its_own_factors(k):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainProduct(first=(2, 0.5), second=(1, 0.8), correlation=0.6, k=k)
    model.x = pyo.Var(initialize=1)
    model.row = pyo.Constraint(expr=model.a * model.x >= 0.5)
    model.b = sf.UncertainParam(nominal=0, deviation=1)
    model.other = pyo.Objective(expr=model.b)

    def density(first):
        second = stats.norm.sf(0.5 / first, 1 + 0.6 * 0.8 * (first - 2) / 0.5, 0.8 * 0.8)
        return stats.norm.pdf(first, 2, 0.5) * second

    exact = integrate.quad(density, 1e-9, 6)[0]
    assert sf.simulate_robust(model, 200_000).holds["row"] == pytest.approx(exact, abs=0.004)


@pytest.mark.parametrize("full", [sf.Box(), sf.Ellipsoid(2)])
def test_rules_are_followed_and_tight_rows_hold(full):
    model = delivery_model()
    model.y[2].setub(41)
    robust = sf.robust_counterpart(model, full)
    sf.solve_robust(robust)
    robust.cheap = pyo.Constraint(expr=robust.cost <= 30)
    found = sf.simulate_robust(robust, 100, distribution="endpoints")
    assert found.all_hold == 1
    assert set(found.objectives["cost"].round(5)) == {20, 26}
    past = [{robust.d: [10, 21]}, {"d": {1: 30, 2: 25}}]
    replayed = sf.simulate_robust(robust, realisations=past)
    assert (replayed.samples, replayed.holds["y_bounds[2]"], replayed.all_hold) == (2, 0.5, 0.5)
    np.testing.assert_allclose(replayed.objectives[robust.cost], [21, 25], rtol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"samples": 0}, "samples is 0"),
        ({"samples": 10**9}, "at most"),
        ({"seed": -1}, "seed is -1"),
        ({"distribution": "normal"}, "give 'uniform' or 'endpoints'"),
        ({"realisations": []}, "one or more"),
        ({"realisations": {"a[0]": 1}}, "one or more"),
        ({"realisations": [{"a[0]": 1}]}, r"In realisation 1, a\[1\] is None"),
        ({"realisations": [{"a": {0: 1, 1: math.nan}}]}, r"a\[1\] is nan"),
        ({"realisations": [{"a": {0: 1, 1: 1}, "b": 1}]}, "a value for b"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(sf.InputError, match=message):
        sf.simulate_robust(two_rows(), **arguments)


def test_a_model_with_no_solution_in_it_is_named():
    with pytest.raises(sf.ModelError, match="only the counterpart has its rules"):
        sf.simulate_robust(delivery_model())
    with pytest.raises(sf.ModelError, match="has no value"):
        sf.simulate_robust(sf.robust_counterpart(delivery_model(), sf.Box()))
