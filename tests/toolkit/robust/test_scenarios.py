"""Scenarios with exact recourse, against brute force and the model written out."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.toolkit.robust.small_models import RandomModel

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))]
ORDERS = range(7)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_recourse_it_is_the_model_written_out(seed):
    case, shares = RandomModel(seed), np.random.default_rng(seed).uniform(-1.5, 1.5, (5, 4))
    scenarios = sf.Scenarios([{"a": case.values(own)} for own in shares.tolist()])
    expected = sf.solve_robust(case.written_out(shares.tolist())).value
    robust = sf.robust_counterpart(case.uncertain(), scenarios)
    assert sf.solve_robust(robust).value == pytest.approx(expected, abs=1e-6)
    assert sf.worst_cases(robust)["goal"].worst == pytest.approx(expected, abs=1e-6)


class Tree:
    """An order in advance, and a whole order after each of two demands, at an uncertain yield."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.prices = random.integers(2, 9, 3).tolist()
        columns = [random.integers(0, 3, 6), random.integers(0, 3, 6), random.choice([0.5, 1], 6)]
        self.rows = np.column_stack(columns).tolist()
        self.scenarios = [{"d": {1: a, 2: b}, "good": good} for a, b, good in self.rows]

    def model(self):
        model = pyo.ConcreteModel()
        model.d = d = sf.UncertainParam([1, 2], nominal=1, deviation=0)
        model.good = sf.UncertainParam(lower=0.5, upper=1)
        model.x = pyo.Var(within=pyo.Integers, bounds=(0, 6))
        model.y = y = sf.AdjustableVar(
            [1, 2], depends_on={1: d[1], 2: d}, within=pyo.Integers, bounds=(0, 6)
        )
        model.first = pyo.Constraint(expr=model.x + model.good * y[1] >= d[1])
        model.second = pyo.Constraint(expr=model.x + model.good * (y[1] + y[2]) >= d[1] + d[2])
        model.cost = pyo.Objective(expr=self.cost(model.x, y[1], y[2], model.good))
        model.advance = pyo.Objective(expr=model.x)
        return model

    def cost(self, x, first, second, good):
        return 3 * x + self.prices[1] * first + 2 * self.prices[2] * good * second

    def worst_cost(self, x, seen=(), orders=()):
        """By backward induction: the worst next demand, and the best order for it."""
        rows = [row for row in self.rows if tuple(row[: len(seen)]) == seen]
        if len(orders) == 2:
            holds = all(x + g * orders[0] >= a and x + g * sum(orders) >= a + b for a, b, g in rows)
            return max(self.cost(x, *orders, good) for *_, good in rows) if holds else math.inf
        return max(
            min(self.worst_cost(x, (*seen, demand), (*orders, order)) for order in ORDERS)
            for demand in {row[len(seen)] for row in rows}
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_recourse_over_three_stages_agrees_with_backward_induction(seed):
    tree = Tree(seed)
    robust = sf.robust_counterpart(tree.model(), sf.Scenarios(tree.scenarios))
    costs = [tree.worst_cost(x) for x in ORDERS]
    assert sf.solve_robust(robust, robust.cost).value == min(costs)

    orders = list(zip(robust.y.recourse(1), robust.y.recourse(2), strict=True))
    paid = [tree.cost(robust.x.value, *y, row[2]) for y, row in zip(orders, tree.rows, strict=True)]
    assert max(paid) == min(costs)
    assert [robust.y.decision_rule(2)(own) for own in tree.scenarios] == robust.y.recourse(2)
    for (one, first), (other, second) in itertools.combinations(
        zip(tree.rows, orders, strict=True), 2
    ):
        assert all(first[t] == second[t] for t in (0, 1) if one[: t + 1] == other[: t + 1])
    replayed = sf.simulate_robust(robust, realisations=tree.scenarios)
    assert (replayed.all_hold, replayed.objectives["cost"].tolist()) == (1, paid)
    case = sf.worst_cases(robust)["cost"]
    assert (case.worst, case.nominal, case.violation_bound) == (max(paid), None, None)
    assert list(case.realisation.values()) == tree.rows[paid.index(max(paid))]

    front = sf.pareto_front(robust, [robust.advance, robust.cost])
    best = [[x, cost] for x, cost in enumerate(costs) if cost < min(costs[:x], default=math.inf)]
    assert (front.status, front.values.tolist()) == ("complete", best)
    # An objective that was not optimised still shows its worst scenario, and no more.
    sf.solve_robust(robust, robust.advance)
    assert pyo.value(robust.cost) == pytest.approx(sf.worst_cases(robust)["cost"].worst)


def pallet_model(seed, count, most=None):
    """Two suppliers with uncertain yields, and then whole pallets of two sizes."""
    random = np.random.default_rng(seed)
    past = np.column_stack([random.integers(5, 11, (count, 2)) / 10, random.integers(9, 30, count)])
    model = pyo.ConcreteModel()
    model.a = a = sf.UncertainParam(range(3), nominal=1, deviation=0)
    model.x = x = pyo.Var(range(2), within=pyo.Integers, bounds=(0, 14))
    model.y = y = sf.AdjustableVar([3, 7], depends_on=a, within=pyo.Integers, bounds=(0, most))
    model.met = pyo.Constraint(expr=a[0] * x[0] + a[1] * x[1] + 3 * y[3] + 7 * y[7] >= a[2])
    model.cost = pyo.Objective(expr=9 * a[0] * x[0] + 8 * x[1] + 40 * y[3] + 85 * y[7])
    return model, past


def pallet_costs(past, most):
    """By each first decision and scenario, the cost with the best recourse."""
    first, second, small, large = np.ix_(range(15), range(15), *[range(most + 1)] * 2)
    costs = []
    for one, other, demand in past:
        is_met = one * first + other * second + 3 * small + 7 * large >= demand - 1e-9
        cost = 9 * one * first + 8 * second + 40 * small + 85 * large
        costs.append(np.where(is_met, cost, np.inf).min(axis=(2, 3)))
    return np.stack(costs, axis=-1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("most", [1, 10])
def test_many_scenarios_each_get_their_best_recourse(seed, most):
    model, past = pallet_model(seed, 30, most)
    sign = 1 if seed % 2 else -1
    model.cost.expr, model.cost.sense = sign * model.cost.expr, sign
    model.spare = pyo.Objective(expr=model.y[7])
    robust, costs = sf.robust_counterpart(model, sf.Scenarios(past)), pallet_costs(past, most)
    found, best = sf.solve_robust(robust, robust.cost), costs.max(axis=-1).min()
    if best == math.inf:
        assert found.status == "infeasible"
        return
    assert (found.status, found.value) == ("optimal", pytest.approx(sign * best))
    paid = sf.simulate_robust(robust, realisations=past).objectives["cost"]
    assert sign * paid == pytest.approx(costs[robust.x[0].value, robust.x[1].value])
    assert pyo.value(robust.spare) == max(robust.y.recourse(7))


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_recourse_beside_another_set_and_a_limit_agrees_with_enumeration(seed):
    model, past = pallet_model(seed, 8)
    model.fee = sf.UncertainParam([3, 7], nominal=0, deviation=[9, 20])
    model.cost.expr += model.fee[3] * model.y[3] + model.fee[7] * model.y[7]
    model.large = pyo.Objective(expr=model.y[7])
    kind, size = [(sf.Budget, np.maximum), (sf.Ellipsoid, np.hypot)][seed % 2]
    robust = sf.robust_counterpart(model, {"a": sf.Scenarios(past), "fee": kind(1)})
    robust.few = pyo.Constraint(expr=robust.large <= 1)
    first, second, small, large = np.ix_(range(15), range(15), range(11), range(2))
    later = 8 * second + 40 * small + 85 * large + size(9 * small, 20 * large)
    costs = [
        np.where(a * first + b * second + 3 * small + 7 * large >= d, 9 * a * first + later, np.inf)
        for a, b, d in past - [0, 0, 1e-9]
    ]
    best = np.min(costs, axis=(3, 4)).max(axis=0).min()
    assert sf.solve_robust(robust, robust.cost).value == pytest.approx(best, rel=1e-5)
    assert max(robust.y.recourse(7)) <= 1


def test_a_stop_at_any_solve_leaves_a_robust_solution_or_none(monkeypatch):
    model, past = pallet_model(1, 6)
    minimise, outcomes = HighsSolver.minimise, []
    best = sf.solve_robust(sf.robust_counterpart(model, sf.Scenarios(past)))
    for allowed in range(best.solves):
        calls = iter(range(allowed))

        def stopping(*call, calls=calls, **how):
            return Answer("stopped") if next(calls, None) is None else minimise(*call, **how)

        monkeypatch.setattr(HighsSolver, "minimise", stopping)
        robust = sf.robust_counterpart(model, sf.Scenarios(past))
        try:
            found = sf.solve_robust(robust)
        except sf.SolverError:
            continue
        outcomes.append(found.status)
        cases = sf.worst_cases(robust)
        assert cases["met"].worst > -1e-9
        assert cases["cost"].worst == pytest.approx(found.value)
        assert found.status == "partial" or found.value == pytest.approx(best.value)
    assert set(outcomes) == {"partial", "optimal"}


@pytest.mark.parametrize("within", [pyo.Reals, pyo.Integers])
def test_a_quadratic_cost_takes_its_worst_scenario(within):
    model = pyo.ConcreteModel()
    model.demand = sf.UncertainParam(lower=0, upper=10)
    model.x = pyo.Var(bounds=(0, 10))
    model.y = sf.AdjustableVar(depends_on=model.demand, within=within, bounds=(0, 10))
    model.met = pyo.Constraint(expr=model.x + model.y >= model.demand)
    model.cost = pyo.Objective(expr=4 * model.x + model.y**2)
    robust = sf.robust_counterpart(model, sf.Scenarios([3, 9, 8]))
    assert sf.solve_robust(robust).value == pytest.approx(32, abs=1e-4)
    assert robust.y.recourse() == pytest.approx([0, 2, 1], abs=0.01)


@pytest.mark.parametrize("seed", [*SEEDS[2:3], *SEEDS[4:12]])
def test_a_front_is_found_with_each_scenario_as_a_block(seed):
    random, sizes = np.random.default_rng(seed), [7, 11, 13]
    past = np.column_stack([random.integers(3, 9, (6, 3)), random.integers(60, 140, 6)])
    fees = random.integers(5, 30, 3).tolist()
    model = pyo.ConcreteModel()
    model.a = a = sf.UncertainParam(range(4), nominal=1, deviation=0)
    model.open = pyo.Var(range(3), within=pyo.Binary)
    model.y = y = sf.AdjustableVar(range(3), depends_on=a, within=pyo.Integers, bounds=(0, 20))
    model.met = pyo.Constraint(expr=pyo.sum_product(sizes, y) >= a[3])
    model.room = pyo.Constraint(range(3), rule=lambda m, j: y[j] <= 20 * m.open[j])
    model.cost = pyo.Objective(expr=sum(a[j] * y[j] for j in y))
    model.fees = pyo.Objective(expr=pyo.sum_product(fees, model.open))
    robust = sf.robust_counterpart(model, sf.Scenarios(past))
    front = sf.pareto_front(robust, [robust.cost, robust.fees])

    values = []
    for chosen in list(itertools.product((0, 1), repeat=3))[1:]:
        orders = np.indices(1 + 20 * np.array(chosen)).reshape(3, -1).T
        worst = max((orders @ own[:3])[orders @ sizes >= own[3]].min() for own in past)
        values.append([worst, np.dot(fees, chosen)])
    values = np.unique(values, axis=0)
    best = [own for own in values.tolist() if (values <= own).all(axis=1).sum() == 1]
    assert (front.status, front.blocks, front.values.tolist()) == ("complete", 6, best)


def stock_model(sees=lambda m: m.demand):
    model = pyo.ConcreteModel()
    model.demand = sf.UncertainParam([1, 2], lower=0, upper=20)
    model.price = sf.UncertainParam(nominal=3, deviation=1)
    model.x = pyo.Var(bounds=(0, None))
    model.y = sf.AdjustableVar(depends_on=sees(model), bounds=(0, None))
    model.left = sf.AdjustableVar(depends_on=sees(model), bounds=(0, 10))
    model.met = pyo.Constraint(expr=model.x + model.y == sum(model.demand.values()) + model.left)
    model.cost = pyo.Objective(expr=model.x + model.price * model.y)
    return model


PAST = [(5, 10), (30, 10), (10, 20)]


@pytest.mark.parametrize(
    "realisations",
    [
        [{"demand": {1: a, 2: b}} for a, b in PAST],
        [{"demand[2]": b, "demand[1]": a} for a, b in PAST],
        [{"demand": list(own)} for own in PAST],
        [{"demand": pd.Series({2: b, 1: a})} for a, b in PAST],
        np.array(PAST),
        pd.DataFrame(PAST, columns=["demand[1]", "demand[2]"]).iloc[:, ::-1],
        pd.DataFrame(PAST, columns=pd.MultiIndex.from_product([["demand"], [1, 2]])),
        pd.DataFrame(PAST, columns=[1, 2], index=["May", "June", "July"]),
        pd.DataFrame(PAST, columns=["1", "2"]),
    ],
)
def test_every_way_to_list_them_beside_a_budget(realisations):
    sets = {"demand": sf.Scenarios(realisations), "price": sf.Budget(0.5)}
    robust = sf.robust_counterpart(stock_model(), sets)
    assert sf.solve_robust(robust).value == pytest.approx(25 + 3.5 * 15)
    assert sf.worst_cases(robust)["cost"].realisation == pytest.approx(
        {"demand[1]": 30, "demand[2]": 10, "price": 3.5}
    )


@pytest.mark.parametrize("kind", [sf.Budget, sf.Ellipsoid])
def test_the_other_set_can_change_and_the_counterpart_be_copied(kind):
    robust = sf.robust_counterpart(stock_model(), {"demand": sf.Scenarios(PAST), "price": kind(0)})
    sf.set_uncertainty(robust, {"price": kind(1)})
    for copy in (robust.clone(), pickle.loads(pickle.dumps(robust)), robust):
        assert sf.solve_robust(copy).value == pytest.approx(25 + 4 * 15)
    robust.met.deactivate()
    assert sf.solve_robust(robust).value == pytest.approx(0, abs=1e-5)


def test_a_variable_is_affine_in_what_the_scenarios_leave_to_another_set():
    model = stock_model(sees=lambda m: [m.demand, m.price])
    model.cost.expr = model.x + 2 * model.y
    model.met.set_value(model.x + model.y == model.demand[1] * model.price + model.left)
    robust = sf.robust_counterpart(model, {"demand": sf.Scenarios(PAST), "price": sf.Box()})
    # The need runs from 5·2 to 30·4, and at most 10 may be left.
    assert sf.solve_robust(robust).value == pytest.approx(20 + 2 * 100)
    assert robust.y.decision_rule()({"demand": {1: 30, 2: 10}, "price": 4}) == pytest.approx(100)
    given = [{"demand": own, "price": price} for own in PAST for price in (2, 3.3, 4)]
    assert sf.simulate_robust(robust, realisations=given).all_hold == 1


def test_separate_scenarios_hold_in_every_combination_and_joint_ones_do_not():
    prices = [6, 2, 2]
    separate = {"demand": sf.Scenarios(PAST), "price": sf.Scenarios(prices)}
    joint = sf.Scenarios([{"demand": d, "price": p} for d, p in zip(PAST, prices, strict=True)])
    for uncertainty, cost in [(separate, 115), (joint, 55), (dict.fromkeys(separate, joint), 55)]:
        robust = sf.robust_counterpart(stock_model(), uncertainty)
        assert sf.solve_robust(robust).value == pytest.approx(cost)


def test_an_affine_rule_is_tried_against_past_data():
    model = stock_model()
    model.cost.expr = model.x + 3 * model.y
    robust = sf.robust_counterpart(model, sf.Box())
    sf.solve_robust(robust)
    rule = robust.y.decision_rule()
    worst = max(robust.x.value + 3 * rule({robust.demand: own}) for own in PAST)
    past = {"demand": sf.Scenarios(PAST)}
    assert sf.worst_cases(robust, past)["cost"].worst == pytest.approx(worst)


def test_a_solution_with_no_recourse_is_tried_beyond_its_scenarios():
    model = pyo.ConcreteModel()
    model.demand = sf.UncertainParam(lower=0, upper=20)
    model.x = pyo.Var()
    model.enough = pyo.Constraint(expr=model.x >= model.demand)
    model.cost = pyo.Objective(expr=model.x)
    robust = sf.robust_counterpart(model, sf.Scenarios([4, 15]))
    assert sf.solve_robust(robust).value == 15
    assert sf.worst_cases(robust)["enough"].nominal == 5
    assert sf.worst_cases(robust, sf.Box())["enough"].worst == -5
    assert sf.simulate_robust(robust).all_hold == pytest.approx(0.75, abs=0.02)
    assert (
        sf.simulate_robust(robust, realisations=pd.DataFrame({"demand": [9, 16]})).all_hold == 0.5
    )
    robust.enough.set_value(robust.enough.body >= 1)
    with pytest.raises(sf.ModelError, match="enough was rewritten"):
        sf.solve_robust(robust)


@pytest.mark.parametrize(
    ("realisations", "message"),
    [
        ([], "one or more"),
        ({"demand": PAST[0]}, "one or more"),
        ([3], "A realisation is int"),
        ([{"demand": PAST[0]}], "no value for price"),
        ([{"demand[1]": 1, "price": 1}], r"no value for demand\[2\]"),
        ([{"demand": PAST[0], "price": 1}, {"demand": PAST[0]}], "In scenario 2, price is None"),
        ([{"demand": [1, 2, 3]}], "3 values for 2"),
        ([{"demand": 1}], "a value for demand, which is no entry"),
        (pd.DataFrame({"price": [1, None]}), "In scenario 2, price is nan"),
        (pd.DataFrame({"price": ["1,5"]}), "In scenario 1, price is '1,5'"),
        (pd.DataFrame({"price": [1], "date": ["May"]}), "Scenario 1 has a value for date"),
        (pd.DataFrame([[1, 2]], columns=["price", "price"]), "the column 'price' twice"),
    ],
)
def test_bad_scenarios_are_named(realisations, message):
    with pytest.raises(sf.ModelError, match=message):
        sf.robust_counterpart(stock_model(), sf.Scenarios(realisations))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.y.setub(3), "only in some scenarios"),
        (lambda r: r.y.fix(0), "only in some scenarios"),
        (lambda r: r.add_component("late", pyo.Constraint(expr=r.y <= 3)), "late holds the adj"),
        (lambda r: sf.set_uncertainty(r, sf.Box()), "Scenarios are part of a counterpart"),
        (lambda r: sf.worst_cases(r, sf.Box()), "has a value only in its own scenarios"),
        (sf.simulate_robust, "has a value only in its own scenarios"),
        (
            lambda r: r.y.decision_rule()({"demand": {1: 5, 2: 11}}),
            r"none of them has demand\[1\] = 5.0, demand\[2\] = 11.0",
        ),
    ],
)
def test_what_holds_only_in_some_scenarios_is_refused(call, message):
    sets = {"demand": sf.Scenarios(PAST), "price": sf.Box()}
    robust = sf.robust_counterpart(stock_model(), sets)
    sf.solve_robust(robust)
    with pytest.raises(sf.ModelError, match=message):
        call(robust)
        sf.solve_robust(robust)
