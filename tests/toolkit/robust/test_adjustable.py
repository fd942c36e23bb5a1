import gc
import pickle

import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.robust.small_models import optimum

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")
every_set = pytest.mark.parametrize("full", [sf.Box(), sf.Budget(2), sf.Ellipsoid(2)])


def delivery_model(depends_on=lambda m, t: [m.d[r] for r in m.d if r <= t]):
    """Each delivery must equal the demand so far."""
    model = pyo.ConcreteModel()
    model.d = sf.UncertainParam([1, 2], nominal=[10, 20], lower=[8, 20], upper=[15, 26])
    model.y = sf.AdjustableVar([1, 2], depends_on=depends_on, bounds=(0, 50))
    model.sent = pyo.Constraint(
        [1, 2], rule=lambda m, t: m.y[t] == sum(m.d[r] for r in m.d if r <= t)
    )
    model.cost = pyo.Objective(expr=model.y[2] - model.y[1])
    return model


@every_set
def test_an_equality_holds_by_its_rule(full):
    robust = sf.robust_counterpart(delivery_model(), full)
    assert sf.solve_robust(robust).value == pytest.approx(26)
    rule = robust.y.decision_rule(2)
    assert rule.coefficients == pytest.approx({"d[1]": 1, "d[2]": 1})
    assert (rule.constant, robust.y[2].value) == pytest.approx((0, 30), abs=1e-6)
    for realisation in ({"d[1]": 9, "d[2]": 22}, {"d": {1: 9, 2: 22}}, {robust.d: [9, 22]}):
        assert rule(realisation) == pytest.approx(31)
    assert robust.y.decision_rule(1)({"d[1]": 9}) == pytest.approx(9)
    cases = sf.worst_cases(robust)
    assert (cases["sent[2]"].worst, cases["y_bounds[2]"].worst) == pytest.approx((0, 9), abs=1e-6)


def test_a_rule_prints_as_a_formula():
    assert str(sf.DecisionRule(3, {"a": -0.5, "b": 0, "c[1]": 2})) == "3 - 0.5*a + 2*c[1]"


def test_every_way_to_say_what_is_seen():
    model = delivery_model()
    model.e = sf.UncertainParam(nominal=0, deviation=1)
    both = ["d[1]", "d[2]"]
    forms = [
        (model.d, both),
        (model.d.values(), both),
        (model.e, ["e"]),
        (model.d[2], ["d[2]"]),
        ([model.d, model.e, model.d[1]], [*both, "e"]),
        ({"a": model.d[1]}, ["d[1]"]),
        (lambda m, _: m.d[:], both),
        (model.d[:], both),
        ([], []),
    ]
    for number, (depends_on, _) in enumerate(forms):
        model.add_component(f"z{number}", sf.AdjustableVar(["a"], depends_on=depends_on))
    model.scalar = sf.AdjustableVar(depends_on=lambda m: m.e, bounds=(1, 2))
    robust = sf.robust_counterpart(model, sf.Box())
    sf.solve_robust(robust)
    for number, (_, names) in enumerate(forms):
        assert list(robust.component(f"z{number}").decision_rule("a").coefficients) == names
    assert 1 <= robust.scalar.decision_rule()({"e": 1}) <= 2


def test_an_abstract_model_a_copy_and_a_pickle():
    model = pyo.AbstractModel()
    model.T = pyo.Set()
    model.d = sf.UncertainParam(model.T, lower=0, upper=4)
    model.y = sf.AdjustableVar(model.T, depends_on=model.d, within=pyo.NonNegativeReals)
    model.met = pyo.Constraint(model.T, rule=lambda m, t: m.y[t] >= m.d[t])
    model.cost = pyo.Objective(rule=lambda m: sum(m.y.values()))
    instance = model.create_instance({None: {"T": {None: [1, 2, 3]}}})
    robust = sf.robust_counterpart(instance, sf.Polyhedron([sum(instance.d.values()) <= 5]))
    assert sf.solve_robust(robust.clone()).value == pytest.approx(5)
    model = delivery_model()
    del model.sent
    model.last = pyo.Constraint(expr=model.y[2] - model.y[1] == model.d[2])
    robust = sf.robust_counterpart(model, sf.Polyhedron([model.d[2] <= model.d[1] + 8]))
    assert sf.solve_robust(pickle.loads(pickle.dumps(robust))).value == pytest.approx(23)


@every_set
def test_an_equality_can_be_switched_off(full):
    robust = sf.robust_counterpart(delivery_model(), full)
    robust.sent[2].deactivate()
    assert sf.solve_robust(robust).value == pytest.approx(-8)
    robust.sent[2].activate()
    assert sf.solve_robust(robust).value == pytest.approx(26)


@pytest.mark.parametrize("kind", [sf.Budget, sf.Ellipsoid])
def test_a_set_of_one_point_needs_no_matching(kind):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(nominal=2, deviation=1)
    model.b = sf.UncertainParam(nominal=0, deviation=1)
    model.x = pyo.Var(bounds=(0, 3))
    model.y = sf.AdjustableVar(depends_on=model.b)
    model.row = pyo.Constraint(expr=model.a * model.x == model.y + model.b)
    model.most = pyo.Objective(expr=model.x, sense=pyo.maximize)
    robust = sf.robust_counterpart(model, kind(0))
    for size, best in [(0, 3), (0.1, 0), (0, 3)]:
        sf.set_uncertainty(robust, kind(size))
        assert sf.solve_robust(robust).value == pytest.approx(best, abs=1e-6)


def test_a_mutable_bound_stays_live_and_a_fixed_entry_does_not_adjust():
    model = delivery_model()
    model.most = pyo.Param(initialize=41, mutable=True)
    model.y[2].setub(model.most)
    robust = sf.robust_counterpart(model, sf.Box())
    assert sf.solve_robust(robust).status == "optimal"
    robust.most = 40.9
    assert sf.solve_robust(robust).status == "infeasible"
    model.sent[1].deactivate()
    model.y[1].fix(4)
    assert optimum(model, sf.Box()) == pytest.approx(37)


def test_a_row_on_a_protected_objective_can_be_added():
    robust = sf.robust_counterpart(delivery_model(), sf.Box())
    robust.cheap = pyo.Constraint(expr=robust.cost <= 25)
    assert sf.solve_robust(robust).status == "infeasible"


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (
            lambda m: sf.AdjustableVar(depends_on=m.d, within=pyo.Binary),
            "bad is adjustable and int",
        ),
        (lambda m: sf.AdjustableVar([1], depends_on=m.d, domain=pyo.Integers), "fractional"),
        (lambda m: sf.AdjustableVar(depends_on=m.y), "y, which is no UncertainParam"),
        (lambda m: sf.AdjustableVar(depends_on=None), "None, which is no UncertainParam"),
        (lambda m: sf.AdjustableVar([1, 2], depends_on={1: []}), r"nothing for bad\[2\]"),
        (lambda m: sf.AdjustableVar([1], depends_on={1: [], 7: []}), "the key 7"),
        (lambda m: sf.AdjustableVar(depends_on=delivery_model().d), "not part of this model"),
        (lambda m: sf.AdjustableVar(depends_on=m.d, bounds=(0, m.d[1])), "bound of bad"),
        (lambda m: pyo.Constraint(expr=m.d[2] * m.y[1] >= 1), "uncertain coefficient d.*quadratic"),
        (lambda m: pyo.Objective(expr=m.d[1] * m.y[1]), r"In bad, the adjustable variable y\[1\]"),
        (lambda m: pyo.Constraint(expr=m.y[1] * m.y[2] >= 1), "bad is not linear"),
        (lambda m: pyo.Constraint(expr=m.y[1] == m.d[2]), r"every value of d\[2\], since none"),
        (lambda m: pyo.SOSConstraint(var=m.y, sos=1), "bad has an adjustable variable"),
    ],
)
def test_what_no_rule_can_do_is_named(component, message):
    model = delivery_model()
    with pytest.raises(sf.ModelError, match=message):
        model.bad = component(model)
        if "this model" in message:
            gc.collect()
        sf.robust_counterpart(model, sf.Box())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.y[1].setub(12), "only at the nominal values"),
        (lambda r: r.y[1].fix(10), "only at the nominal values"),
        (
            lambda r: r.add_component("late", pyo.Constraint(expr=r.y[1] <= 12)),
            "late holds the adj",
        ),
    ],
)
def test_a_change_that_would_hold_only_at_nominal_is_refused(change, message):
    robust = sf.robust_counterpart(delivery_model(), sf.Box())
    change(robust)
    with pytest.raises(sf.ModelError, match=message):
        sf.solve_robust(robust)


def test_a_rule_that_cannot_be_read_says_why():
    model = delivery_model()
    robust = sf.robust_counterpart(model, sf.Box())
    with pytest.raises(sf.ModelError, match="Only a robust counterpart has rules"):
        model.y.decision_rule(1)
    with pytest.raises(sf.ModelError, match="Solve the counterpart first"):
        robust.y.decision_rule(1)
    sf.solve_robust(robust)
    with pytest.raises(sf.ModelError, match=r"depends on d\[2\]"):
        robust.y.decision_rule(2)({"d[1]": 9})
