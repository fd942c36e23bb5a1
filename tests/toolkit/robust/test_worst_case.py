import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.robust.small_models import RandomModel, cover_model, extreme_shares


def slack(row):
    lower, body, upper = row
    return min(
        math.inf if lower is None else body - lower, math.inf if upper is None else upper - body
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_realisation_attains_the_worst_of_every_extreme_scenario(seed):
    case, gamma = RandomModel(seed), [0.3, 1, 1.5, 4][seed % 4]
    robust = sf.robust_counterpart(case.uncertain(), sf.Budget(gamma))
    solution = sf.solve_robust(robust)
    x = [variable.value for variable in robust.x.values()]
    scenarios = [case.values(shares) for shares in extreme_shares(4, gamma)]
    found = sf.worst_cases(robust)
    assert list(found) == ["rows[1]", "rows[2]", "rows[3]", "goal"]

    def realised(name):
        return [found[name].realisation.get(f"a[{j}]", case.nominal[j]) for j in range(4)]

    for index, name in enumerate(list(found)[:3]):
        least = min(slack(case.rows(a, x)[index]) for a in scenarios)
        assert found[name].worst == pytest.approx(least, abs=1e-9)
        assert slack(case.rows(realised(name), x)[index]) == pytest.approx(least, abs=1e-9)
    assert found["goal"].worst == pytest.approx(solution.value)
    assert case.objective(realised("goal"), x) == pytest.approx(solution.value)
    assert found["goal"].nominal == pytest.approx(case.objective(case.nominal, x))


def sum_model(weights, lower=None, upper=None):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(weights)), initialize=dict(enumerate(weights)))
    model.a = sf.UncertainParam(range(len(weights)), nominal=0, deviation=1)
    model.row = pyo.Constraint(expr=(lower, pyo.sum_product(model.a, model.x), upper))
    return model


def test_an_ellipsoid_stops_at_the_box():
    robust = sf.robust_counterpart(sum_model([100, -3, 4], upper=110), sf.Ellipsoid(math.sqrt(2)))
    case = sf.worst_cases(robust)["row"]
    assert case.realisation == pytest.approx({"a[0]": 1, "a[1]": -0.6, "a[2]": 0.8})
    assert (case.nominal, case.worst) == pytest.approx((110, 5))


@pytest.mark.parametrize(
    ("lower", "upper", "bound"),
    [(None, 2, 5 / 16), (-2, 2, 10 / 16), (-4, 2, 5 / 16), (None, 4, 0), (-1.9, 2, None)],
)
def test_a_solution_has_a_bound_only_if_it_is_robust(lower, upper, bound):
    robust = sf.robust_counterpart(sum_model([1] * 4, lower, upper), sf.Budget(2))
    assert sf.worst_cases(robust)["row"].violation_bound == pytest.approx(bound)


def test_a_solution_can_be_tried_against_another_set():
    robust = sf.robust_counterpart(cover_model(), sf.Budget(0.5))
    sf.solve_robust(robust)
    assert sf.worst_cases(robust, sf.Box())["cover[a]"].worst == pytest.approx(-2)
    assert sf.worst_cases(robust)["cover[a]"].worst == pytest.approx(0)


def test_an_unsolved_model_is_named():
    with pytest.raises(sf.ModelError, match=r"x\[a\], in cover\[a\], has no value"):
        sf.worst_cases(sf.robust_counterpart(cover_model(), sf.Box()))


@pytest.mark.parametrize("size", [1, 2, 5, 10])
def test_the_binomial_bound_is_attained_by_coin_tosses(size):
    totals = np.array([sum(signs) for signs in itertools.product([-1, 1], repeat=size)])
    for gamma in range(size % 2, size, 2):
        assert sf.Budget(gamma).violation_bound(size) == pytest.approx(np.mean(totals >= gamma))


@pytest.mark.parametrize("uncertainty", [sf.Budget(2.5), sf.Budget(5), sf.Ellipsoid(1.5)])
def test_no_weights_break_the_bound(uncertainty):
    signs = np.array(list(itertools.product([-1, 1], repeat=10)))
    for weights in np.random.default_rng(0).uniform(0.5, 1, (10, 10)):
        robust = sf.robust_counterpart(sum_model(weights.tolist(), upper=0), uncertainty)
        protection = -sf.worst_cases(robust)["row"].worst
        assert 0 < np.mean(signs @ weights > protection) <= uncertainty.violation_bound(10)


def test_the_closed_forms():
    assert sf.Budget(5).violation_bound(50, formula="exponential") == pytest.approx(math.exp(-0.25))
    assert sf.Budget(3).violation_bound(4) == pytest.approx((1 + 4 / 2) / 16)
    assert sf.Ellipsoid(2).violation_bound(50) == pytest.approx(math.exp(-2))
    for whole_box in (sf.Budget(4), sf.Ellipsoid(2), sf.Box()):
        assert whole_box.violation_bound(4) == 0


@pytest.mark.parametrize("size", [1, 2, 5, 10, 101, 2000])
@pytest.mark.parametrize("probability", [0, 1e-9, 0.01, 0.3, 0.5, 0.7, 1])
def test_the_set_for_a_bound_is_the_smallest(size, probability):
    for kind, field, options in [
        (sf.Budget, "gamma", {}),
        (sf.Budget, "gamma", {"formula": "exponential"}),
        (sf.Ellipsoid, "theta", {}),
    ]:
        found = kind.for_bound(probability, size, **options)
        assert found.violation_bound(size, **options) <= probability
        radius = getattr(found, field)
        if probability == 0:
            assert radius == (size if kind is sf.Budget else math.sqrt(size))
        elif radius > 1e-6:
            assert kind(radius - 1e-6).violation_bound(size, **options) > probability


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sf.Budget.for_bound(5, 10), "from 0 to 1"),
        (lambda: sf.Ellipsoid.for_bound(0.1, 0), "1 or more"),
        (lambda: sf.Budget(1).violation_bound(2.5), "parameters is 2.5"),
        (lambda: sf.Budget(1).violation_bound(3, formula="normal"), "give 'binomial'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(sf.InputError, match=message):
        call()


def test_a_component_is_its_own_key():
    model = cover_model()
    model.cost.set_value(model.a["a"] * model.x["a"] + model.x["b"])
    robust = sf.robust_counterpart(model, sf.Budget(1))
    sf.solve_robust(robust)
    cases = sf.worst_cases(robust)
    assert cases[robust.cover["a"]] is cases["cover[a]"]
    assert robust.cost in cases
    assert cases.get(robust.cost) is cases["cost"]
    with pytest.raises(KeyError, match=r"cover is indexed; use a key such as 'cover\[a\]'"):
        cases[robust.cover]
