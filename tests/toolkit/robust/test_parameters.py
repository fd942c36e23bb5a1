import math

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.robust.small_models import cover_model, optimum


@pytest.mark.parametrize(
    "use",
    [
        lambda model, _: pyo.value(model.a["a"]),
        lambda model, _: model.a["a"].value,
        lambda model, _: pyo.value(2 * model.a["a"] + 1),
        lambda model, _: pyo.SolverFactory("highs").solve(model),
        lambda model, _: pyo.SolverFactory("appsi_highs").solve(model),
        lambda model, folder: model.write(str(folder / "model.lp")),
        lambda model, folder: model.write(str(folder / "model.mps")),
        lambda model, folder: model.write(str(folder / "model.nl")),
    ],
)
def test_taking_the_nominal_value_is_never_silent(use, tmp_path):
    with pytest.warns(sf.InputWarning, match="a is uncertain, but was taken at its nominal value"):
        use(cover_model(), tmp_path)


def test_a_scalar_evaluates_to_its_nominal_value_with_a_warning():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(nominal=3, deviation=1)
    assert (model.a.nominal, model.a.deviation) == ({None: 3}, {None: 1})
    with pytest.warns(sf.InputWarning):
        assert pyo.value(model.a) == 3


def test_values_come_from_params_arrays_and_rules():
    model = pyo.ConcreteModel()
    model.price = pyo.Param([0, 1], initialize={0: 10, 1: 20}, mutable=True)
    model.a = sf.UncertainParam([0, 1], nominal=model.price, deviation=lambda m, i: m.price[i] / 10)
    model.b = sf.UncertainParam([0, 1], nominal=np.array([10, 20]), deviation=[1, 2])
    for parameter in (model.a, model.b):
        assert (parameter.nominal, parameter.deviation) == ({0: 10, 1: 20}, {0: 1, 1: 2})


def test_an_abstract_model_declares_it_from_its_data():
    model = pyo.AbstractModel()
    model.I = pyo.Set()
    model.mean = pyo.Param(model.I)
    model.a = sf.UncertainParam(model.I, nominal=lambda m, i: m.mean[i], deviation=1)
    model.x = pyo.Var()
    model.row = pyo.Constraint(model.I, rule=lambda m, i: m.x >= m.a[i])
    model.cost = pyo.Objective(rule=lambda m: m.x)
    instance = model.create_instance({None: {"I": {None: [1, 2]}, "mean": {1: 5, 2: 7}}})
    assert optimum(instance, sf.Box()) == 8


def test_an_entry_left_out_cannot_be_used_or_set():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam([1, 2], nominal={1: 5}, deviation=1)
    with pytest.raises(sf.ModelError, match=r"a\[2\] has no nominal value"):
        model.a[2]
    with pytest.raises(sf.ModelError, match=r"a\[2\] has no nominal value"):
        model.a[2] = 3


@pytest.mark.parametrize(
    ("nominal", "deviation", "message"),
    [
        (1, -0.1, r"deviation of bad\[1\] is -0.1"),
        (1, math.nan, "is nan"),
        (1, lambda m, i: None, "is None"),
        (1, {1: 0.1}, r"bad\[2\] has no deviation"),
        (math.inf, 0, "finite nominal"),
        ("7", 0, "finite nominal"),
        ({1: 1, 3: 1}, 0, "3, which is not in its index set"),
        (lambda m, i: 2 * m.a["a"], 0, "not certain"),
        (1, lambda m, i: m.x["a"], "not certain"),
    ],
)
def test_bad_values_are_named(nominal, deviation, message):
    with pytest.raises(sf.ModelError, match=message):
        cover_model().bad = sf.UncertainParam([1, 2], nominal=nominal, deviation=deviation)


@pytest.mark.parametrize(
    "first", [(2, 0.5), ({"i": 2}, 0.5), {"i": (2, 0.5)}, lambda _, index: (2, 0.5)]
)
def test_a_product_has_the_moments_of_its_factors(first):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainProduct(["i"], first=first, second=(3, 2), correlation={"i": 0.5}, k=2)
    # Cov = 0.5, so the variance is 1 + 2.25 + 16 + 6 + 0.25.
    assert model.a.nominal == {"i": 6.5}
    assert model.a.deviation["i"] == pytest.approx(2 * math.sqrt(25.5))


def test_a_scalar_product_is_protected():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainProduct(first=(2, 0), second=(3, 0.5))
    model.x = pyo.Var()
    model.row = pyo.Constraint(expr=model.a * model.x >= 10)
    model.cost = pyo.Objective(expr=model.x)
    assert optimum(model, sf.Box()) == pytest.approx(2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"first": (1, -0.1)}, r"first standard deviation of a\[1\] is -0.1"),
        ({"second": 0.9}, "second factor of .* give a pair"),
        ({"second": lambda _, i: {}[i]}, r"a\[1\] has no second factor"),
        ({"correlation": 1.5}, "from -1 to 1"),
        ({"k": -1}, r"k of a\[1\] is -1"),
    ],
)
def test_bad_factors_are_named(change, message):
    with pytest.raises(sf.ModelError, match=message):
        pyo.ConcreteModel().a = sf.UncertainProduct(
            [1], **{"first": (1, 0.1), "second": (1, 0.1), **change}
        )


STRAY = {0: 0.1, 1: 0.1, 7: 0.1}
FACTORS = {"first": (1, 0.1), "second": (1, 0.1)}


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        (sf.UncertainParam, {"nominal": 1, "deviation": STRAY}),
        (sf.UncertainProduct, FACTORS | {"first": (1, STRAY)}),
        (sf.UncertainProduct, FACTORS | {"second": dict.fromkeys(STRAY, (1, 0.1))}),
        (sf.UncertainProduct, FACTORS | {"correlation": STRAY}),
        (sf.UncertainProduct, FACTORS | {"k": STRAY}),
    ],
)
def test_a_stray_key_is_refused_in_any_argument(kind, arguments):
    with pytest.raises(sf.ModelError, match="value for 7, which is not in its index set"):
        pyo.ConcreteModel().a = kind(range(2), **arguments)


def test_lists_and_arrays_follow_the_order_of_the_index_sets():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(["y", "x"], nominal=[1, 2], deviation=np.array([3, 4]))
    assert (model.a.lower, model.a.upper) == ({"y": -2, "x": -2}, {"y": 4, "x": 6})
    table = [[1, 2, 3], [4, 5, 6]]
    model.b = sf.UncertainParam(["y", "x"], pyo.RangeSet(3), lower=table, upper=3 * np.array(table))
    assert (model.b.nominal["x", 1], model.b.deviation["y", 3]) == (8, 3)
    model.c = sf.UncertainProduct(["y", "x"], first=[(1, 0), (2, 0)], second=([3, 4], 0))
    assert model.c.nominal == {"y": 3, "x": 8}


def test_limits_stay_where_they_are_when_the_nominal_value_moves():
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(nominal=1, lower=0, upper=4)
    model.x = pyo.Var()
    model.row = pyo.Constraint(expr=model.x >= model.a)
    model.cost = pyo.Objective(expr=model.x)
    assert optimum(model, sf.Budget(0.5)) == pytest.approx(2.5)
    model.a = 3
    assert optimum(model, sf.Budget(0.5)) == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"nominal": 1}, "takes nominal and deviation, or else both"),
        ({"nominal": 1, "upper": 2}, "For a deviation to one side only"),
        ({"nominal": 1, "deviation": 1, "lower": 0, "upper": 2}, "or else both"),
        ({"lower": 3, "upper": 2}, "no less than the lower value 3"),
        ({"lower": 0, "upper": math.inf}, r"upper value of a\[1\] is inf"),
        ({"nominal": 5, "lower": 0, "upper": 2}, "between its lower and upper values, 0 and 2"),
        ({"lower": [0, 1, 2], "upper": 5}, "lower value of a has 3 values for 2 indexes"),
    ],
)
def test_bad_intervals_are_named(values, message):
    with pytest.raises(sf.ModelError, match=message):
        pyo.ConcreteModel().a = sf.UncertainParam([1, 2], **values)
