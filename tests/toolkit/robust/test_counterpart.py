import io
import math
import pickle
import random

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct

import sourcefront as sf
from tests.brute_force import worst_case
from tests.toolkit.robust.small_models import RandomModel, cover_model, extreme_shares, optimum

# A counterpart that evaluated an uncertain parameter would warn.
pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")
every_set = pytest.mark.parametrize("full", [sf.Budget(math.inf), sf.Box(), sf.Ellipsoid(math.inf)])


@pytest.mark.parametrize("seed", range(20))
def test_the_dual_form_equals_the_sorted_deviations(seed):
    rng = random.Random(seed)
    yields = [(rng.uniform(0.5, 1), rng.choice([0, 0.1, rng.uniform(0, 0.5)])) for _ in range(5)]
    yields = [(0.9, 0.1), *yields[: rng.randint(0, 5)]]
    size = len(yields)
    quantities = [rng.choice([0, 10, rng.randint(1, 99)]) for _ in range(size)]
    gamma = rng.choice([0, 0.4, 1, 1.5, 2.75, size, 9])
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), bounds=lambda _, j: (quantities[j], quantities[j]))
    model.units = pyo.Var()
    model.a = sf.UncertainParam(
        range(size), nominal=lambda _, j: yields[j][0], deviation=lambda _, j: yields[j][1]
    )
    model.row = pyo.Constraint(expr=sum(model.a[j] * model.x[j] for j in model.x) >= model.units)
    model.most = pyo.Objective(expr=model.units, sense=pyo.maximize)
    assert optimum(model, sf.Budget(gamma)) == pytest.approx(worst_case(yields, quantities, gamma))


@pytest.mark.parametrize("seed", range(48))
def test_equals_the_model_with_every_extreme_scenario_written_out(seed):
    gamma = [0, 0.3, 1, 1.5, 2, 2.75, 3, 4][seed % 8]
    case = RandomModel(seed)
    explicit = sf.solve_robust(case.written_out(extreme_shares(4, gamma)))
    assert explicit.status == "optimal"
    robust = optimum(case.uncertain(), sf.Box() if gamma == 4 else sf.Budget(gamma))
    assert robust == pytest.approx(explicit.value, abs=1e-5)


@pytest.mark.parametrize(
    ("domain", "delta", "uncertainty", "profit"),
    [
        (pyo.NonNegativeIntegers, 0.01, sf.Budget(2), 17_673),
        (pyo.NonNegativeReals, 0.05, sf.Box(), 17_568.75),
    ],
)
def test_the_production_example(domain, delta, uncertainty, profit):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=domain, bounds=(0, 1000))
    model.y = pyo.Var(within=domain, bounds=(0, 1500))
    model.a = sf.UncertainParam(["x", "y"], nominal={"x": 4, "y": 2}, deviation=delta)
    model.both = pyo.Constraint(expr=model.x + model.y <= 1750)
    model.wood = pyo.Constraint(expr=model.a["x"] * model.x + model.a["y"] * model.y <= 4800)
    model.profit = pyo.Objective(expr=12 * model.x + 9 * model.y, sense=pyo.maximize)
    assert optimum(model, uncertainty) == pytest.approx(profit, abs=1e-6)


@every_set
def test_the_original_is_untouched(full):
    def printed(model):
        model.pprint(ostream=(text := io.StringIO()))
        return text.getvalue()

    model = cover_model()
    model.units = pyo.Expression(expr=model.a["a"] * model.x["a"])
    model.enough = pyo.Constraint(expr=model.units >= 1)
    before = printed(model)
    assert optimum(model, full) == pytest.approx(24)
    assert printed(model) == before
    model.a["a"] = 1.5
    assert optimum(model, full) == pytest.approx(18)


def test_another_solver_takes_a_budget_counterpart_as_it_is():
    robust = sf.robust_counterpart(cover_model(), sf.Budget(0.5))
    pyo.SolverFactory("highs").solve(robust)
    assert pyo.value(robust.cost) == pytest.approx(16)


@pytest.mark.parametrize("kind", [sf.Budget, sf.Ellipsoid])
@pytest.mark.parametrize(
    ("own", "total"),
    [({"cover[a]": 0}, 18), ({"cover": 0.5}, 16), ({"cover": 0.5, "cover[b]": 0}, 14)],
)
def test_a_constraint_has_its_own_size_which_changes_without_a_rebuild(kind, own, total):
    assert optimum(cover_model(), kind(1, own)) == pytest.approx(total)
    robust = sf.robust_counterpart(cover_model(), kind(0))
    for uncertainty, expected in [(kind(0), 12), (kind(1, own), total), (kind(math.inf), 24)]:
        sf.set_uncertainty(robust, uncertainty)
        assert sf.solve_robust(robust).value == pytest.approx(expected)


def test_right_hand_sides_in_indexed_blocks():
    def fill(block, index):
        block.x = pyo.Var()
        block.capacity = sf.UncertainParam(nominal=10 * index, deviation=2)
        block.fits = pyo.Constraint(expr=block.x <= block.capacity)

    model = pyo.ConcreteModel()
    model.protection = pyo.Block([1, 2], rule=fill)
    model.most = pyo.Objective(expr=sum(b.x for b in model.protection.values()), sense=pyo.maximize)
    assert optimum(model, sf.Budget(0.5, {"protection[2].fits": 1})) == 9 + 18


@every_set
def test_a_parameter_in_two_terms_takes_one_value(full):
    model = cover_model()
    model.hedged = pyo.Constraint(expr=model.a["a"] * model.x["a"] <= model.a["a"] * model.x["b"])
    assert optimum(model, full) == pytest.approx(24)


@every_set
def test_mutable_params_fixed_variables_and_bounds_stay_live(full):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(nominal=2, deviation=1)
    model.scale = pyo.Param(initialize=0, mutable=True)
    model.capacity = pyo.Param(initialize=20, mutable=True)
    model.x = pyo.Var(bounds=(1, 1))
    model.y = pyo.Var(within=pyo.NonNegativeReals)
    model.y.fix(0)
    model.z = pyo.Var()
    model.use = pyo.Expression(expr=model.a * (model.scale * model.x + model.y))
    model.fits = pyo.Constraint(expr=model.use + model.z <= model.capacity)
    model.most = pyo.Objective(expr=model.z, sense=pyo.maximize)
    robust = sf.robust_counterpart(model, full)
    for change, expected in [
        (lambda: None, 20),
        (lambda: robust.y.fix(2), 20 - 3 * 2),
        (lambda: robust.scale.set_value(1), 20 - 3 * 3),
        (lambda: robust.capacity.set_value(30), 30 - 3 * 3),
        (lambda: robust.scale.set_value(-5), 30 + 1 * 3),
        (lambda: robust.y.fix(9), 30 - 3 * 4),
        (lambda: robust.y.unfix(), 30 + 1 * 5),
    ]:
        change()
        assert sf.solve_robust(robust).value == pytest.approx(expected)


@every_set
def test_a_bound_can_later_let_a_variable_go_negative(full):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam(nominal=2, deviation=1)
    model.x = pyo.Var(bounds=(0, 5))
    model.cost = pyo.Objective(expr=model.a * model.x)
    robust = sf.robust_counterpart(model, full)
    robust.x.setlb(-4)
    assert sf.solve_robust(robust).value == pytest.approx(-4)


@every_set
@pytest.mark.parametrize("upper", [None, math.inf, 99])
def test_a_protected_row_can_be_switched_off(full, upper):
    model = cover_model()
    model.more = pyo.Constraint(expr=(10, model.a["a"] * model.x["a"], upper))
    robust = sf.robust_counterpart(model, full)
    assert sf.solve_robust(robust).value == pytest.approx(32)
    robust.more.deactivate()
    assert sf.solve_robust(robust).value == pytest.approx(24)


@every_set
def test_an_inactive_objective_is_protected_and_shows_its_worst_case(full):
    model = cover_model()
    model.risky = pyo.Objective(expr=model.a["a"] * (model.x["a"] - 2 * model.x["b"]))
    model.risky.deactivate()
    robust = sf.robust_counterpart(model, full)
    sf.solve_robust(robust)
    assert not robust.risky.active
    assert pyo.value(robust.risky) == pytest.approx(0.5 * (12 - 24))


@every_set
def test_a_counterpart_can_be_cloned_and_pickled(full):
    model = pyo.ConcreteModel()
    model.a = sf.UncertainParam([1], nominal=lambda _, i: 2, deviation=lambda _, i: 1)
    model.x = pyo.Var()
    model.row = pyo.Constraint(expr=model.a[1] * model.x >= 3)
    model.cost = pyo.Objective(expr=model.x)
    robust = sf.robust_counterpart(model, full)
    for copy in (robust.clone(), pickle.loads(pickle.dumps(robust))):
        assert sf.solve_robust(copy).value == pytest.approx(3)
        assert sf.worst_cases(copy)["row"].realisation == {"a[1]": 1}
    assert robust.x.value is None


def test_an_equality_may_hold_a_parameter_with_no_deviation():
    model = cover_model()
    model.sure = sf.UncertainParam(nominal=2, deviation=0)
    model.exactly = pyo.Constraint(expr=model.sure * model.x["a"] == 30)
    assert optimum(model, sf.Box()) == pytest.approx(27)


@every_set
@pytest.mark.parametrize(("limit", "status"), [(1.5, "optimal"), (1.4, "infeasible")])
def test_a_row_with_no_variable_still_counts(full, limit, status):
    model = cover_model()
    model.small = pyo.Constraint(expr=model.a["a"] <= limit)
    assert sf.solve_robust(sf.robust_counterpart(model, full)).status == status


def test_a_long_chain_of_expressions_is_no_deeper_than_python_allows():
    model = pyo.ConcreteModel()
    model.demand = sf.UncertainParam(range(400), nominal=2, deviation=1)
    model.x = pyo.Var()
    model.stock = pyo.Expression(
        range(400), rule=lambda m, t: (m.stock[t - 1] if t else m.x) - m.demand[t]
    )
    model.lasts = pyo.Constraint(expr=model.stock[399] >= 0)
    model.cost = pyo.Objective(expr=model.x)
    assert optimum(model, sf.Budget(5)) == pytest.approx(805)


def test_a_protected_objective_cannot_be_turned_round():
    model = cover_model()
    model.cost.expr = model.a["a"] * model.x["a"]
    robust = sf.robust_counterpart(model, sf.Box())
    robust.cost.sense = pyo.maximize
    with pytest.raises(sf.ModelError, match="sense of cost changed"):
        sf.solve_robust(robust)


def disjunct(model):
    def fill(block):
        block.row = pyo.Constraint(expr=model.a["a"] * model.x["a"] >= 1)

    return Disjunct(rule=fill)


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.a["a"] * m.x["a"] == 1), "bad is an equality"),
        (lambda m: pyo.Constraint(expr=m.x["a"] == m.a["a"]), "bad is an equality"),
        (lambda m: pyo.Constraint(expr=(1, m.a["a"] * m.x["a"], 1)), "bad is an equality"),
        (lambda m: pyo.Constraint(expr=m.a["a"] * m.a["b"] * m.x["a"] >= 1), "UncertainProduct"),
        (lambda m: pyo.Constraint(expr=m.a["a"] ** 2 + m.x["a"] >= 1), "bad is not linear"),
        (lambda m: pyo.Constraint(expr=m.x["a"] / m.a["a"] >= 1), "bad is not linear"),
        (lambda m: pyo.Constraint(expr=m.x["a"] >= pyo.exp(m.a["a"])), "bad is not linear"),
        (lambda m: pyo.Constraint(expr=m.x["a"] >= abs(m.a["a"])), "bad is not linear"),
        (lambda m: pyo.Objective(expr=m.a["a"] * m.x["a"] * m.x["b"]), "bad is not linear"),
        (lambda m: pyo.Var(bounds=(0, m.a["a"])), "bound of bad"),
        (lambda m: pyo.LogicalConstraint(expr=pyo.lnot(m.x["a"] >= m.a["a"])), "bad has an unc"),
        (disjunct, "bad.row has an uncertain parameter"),
    ],
)
def test_what_cannot_be_protected_is_named(component, message):
    model = cover_model()
    model.bad = component(model)
    with pytest.raises(sf.ModelError, match=message):
        sf.robust_counterpart(model, sf.Budget(1))


def test_a_model_with_nothing_to_protect_gets_a_warning():
    model = cover_model()
    model.cover.deactivate()
    with pytest.warns(sf.InputWarning, match="protects nothing"):
        sf.robust_counterpart(model, sf.Box())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m, r: sf.Budget(-1), "Γ is -1"),
        (lambda m, r: sf.Budget(1, {"cover": math.nan}), "Γ of cover is nan"),
        (lambda m, r: sf.Budget(1, {m.cover: 2}), "must map names"),
        (lambda m, r: sf.Ellipsoid("2"), "θ is '2'"),
        (lambda m, r: sf.Ellipsoid(1, tolerance=0), "tolerance is 0"),
        (lambda m, r: sf.robust_counterpart(m, sf.Budget(1, {"covr": 2})), "names covr"),
        (lambda m, r: sf.robust_counterpart(m, 1.5), "give Budget"),
        (lambda m, r: sf.robust_counterpart(r, sf.Box()), "already a robust counterpart"),
        (lambda m, r: sf.robust_counterpart(pyo.AbstractModel(), sf.Box()), "ConcreteModel"),
        (lambda m, r: sf.set_uncertainty(m, sf.Budget(1)), "no protected constraint"),
        (lambda m, r: sf.set_uncertainty(r, sf.Box()), "built for Budget"),
        (lambda m, r: sf.set_uncertainty(r, sf.Budget(1, {"cost": 2})), "names cost"),
        (lambda m, r: r.a["a"].set_value(3), r"a\[a\] is built into"),
    ],
)
def test_bad_calls_are_named(call, message):
    model = cover_model()
    with pytest.raises(sf.ModelError, match=message):
        call(model, sf.robust_counterpart(model, sf.Budget(1)))


def gain_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.NonNegativeReals, bounds=(None, 4))
    model.a = sf.UncertainParam(nominal=2, deviation=1)
    model.gain = pyo.Objective(expr=model.a * model.x, sense=pyo.maximize)
    return model


@every_set
def test_an_objective_that_is_a_term_of_another_meets_that_ones_worst_case(full):
    model = gain_model()
    model.rest = pyo.Objective(expr=10 * model.x - model.gain, sense=pyo.maximize)
    robust = sf.robust_counterpart(model, full)
    assert sf.solve_robust(robust, robust.rest).value == pytest.approx(28)
    assert sf.worst_cases(robust)["rest"].realisation == {"a": 3}


def test_an_inactive_row_on_an_uncertain_objective_stays_uncertain():
    model = gain_model()
    model.cap = pyo.Constraint(expr=model.gain <= 6)
    model.cap.deactivate()
    robust = sf.robust_counterpart(model, sf.Box())
    robust.cap.activate()
    with pytest.raises(sf.ModelError, match="cap holds the uncertain parameter a"):
        sf.solve_robust(robust)


@every_set
def test_a_variable_that_takes_the_other_sign_needs_a_rebuild(full):
    robust = sf.robust_counterpart(gain_model(), full)
    robust.x.domain = pyo.Reals
    with pytest.raises(sf.ModelError, match=r"x can now be negative, but .* when gain was"):
        sf.solve_robust(robust)
    robust.x.setlb(0)
    assert sf.solve_robust(robust).value == pytest.approx(4)
    robust.x.fix(-1)
    with pytest.raises(sf.ModelError, match="x can now be negative"):
        sf.solve_robust(robust)


def test_a_variable_fixed_outside_its_domain_is_protected_where_it_is():
    model = gain_model()
    model.x.fix(-1, skip_validation=True)
    assert optimum(model, sf.Box()) == pytest.approx(-3)


def test_a_parameter_that_is_part_of_no_model_is_named():
    model = gain_model()
    model.cap = pyo.Constraint(expr=sf.UncertainParam(nominal=2, deviation=1) * model.x <= 6)
    with pytest.raises(sf.ModelError, match="cap holds an uncertain parameter that is part of no"):
        sf.robust_counterpart(model, sf.Box())


@pytest.mark.parametrize("uncertainty", [sf.Budget(1.5), sf.Ellipsoid(1.2)])
@pytest.mark.parametrize("before", [5, 500])
def test_a_protected_row_with_a_new_bound_is_solved_but_not_reported(uncertainty, before):
    def counterpart(limit):
        model = pyo.ConcreteModel()
        model.x = x = pyo.Var(range(3), within=pyo.NonNegativeIntegers)
        model.a = sf.UncertainParam(range(3), nominal=[3, 5, 4], deviation=[1, 4, 3])
        model.fits = pyo.Constraint(expr=pyo.sum_product(model.a, x) <= limit)
        goals = [x[0] + 3 * x[1], x[2]]
        model.goal = pyo.Objective(range(2), rule=lambda _, i: goals[i], sense=pyo.maximize)
        return sf.robust_counterpart(model, uncertainty)

    robust, rebuilt = counterpart(before), counterpart(50)
    robust.fits.set_value(robust.fits.body <= 50)
    front, expected = (sf.pareto_front(m, m.goal).values.tolist() for m in (robust, rebuilt))
    assert front == expected
    with pytest.raises(sf.ModelError, match="fits was rewritten"):
        sf.worst_cases(robust)
