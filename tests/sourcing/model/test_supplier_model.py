import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.rule_cases import CRITERIA, FEATURES, GROUPS_AND_REBATES, TERMS, rule_case

EVERY_FEATURE = (*FEATURES, *GROUPS_AND_REBATES, *TERMS, *CRITERIA)
pytestmark = pytest.mark.filterwarnings("ignore:No active constraint")


def front_of(model, gamma, objectives=("cost", "time")):
    robust = sf.robust_counterpart(model, sf.Budget(gamma))
    return sf.pareto_front(robust, list(map(robust.component, objectives)))


@pytest.mark.parametrize(("seed", "feature"), list(enumerate(EVERY_FEATURE)))
def test_made_robust_it_gives_the_front_of_solve(seed, feature):
    instance, gamma, k = rule_case(seed, [feature, FEATURES[seed % 3]])
    expected = sf.solve(instance, gamma=gamma, deviation=k, tolerance=0)
    front = front_of(
        sf.supplier_model(instance, deviation=k, max_order=60), gamma, instance.objectives
    )
    assert front.status == expected.status
    assert [tuple(row) for row in front.values.round(6)] == [tuple(p) for p in expected.points]


def bolts(rules=None, **terms):
    offers = [
        sf.Offer(component="bolt", supplier="Acme", unit_price=2, production_sd=0.2, **terms),
        sf.Offer(component="bolt", supplier="Brandt", unit_price=3, transport_time=4, max_order=90),
    ]
    return sf.Instance(offers, demand=10, rules=rules)


def test_a_row_of_ones_own_can_call_for_far_more_than_demand():
    model = sf.supplier_model(bolts(max_order=500))
    model.large = pyo.Constraint(expr=sum(model.quantity.values()) >= 550)
    assert front_of(model, 1).values.tolist() == [[2 * 500 + 3 * 50, 4]]


def test_a_dearer_break_stays_open():
    offers = [
        sf.Offer(component="bolt", supplier="A", unit_price=2, production_sd=0.1),
        sf.Offer(
            component="bolt",
            supplier="A",
            unit_price=1.5,
            min_order=100,
            max_order=200,
            production_sd=0.1,
        ),
    ]
    model = sf.supplier_model(sf.Instance(offers, demand=5))
    model.large = pyo.Constraint(expr=model.quantity["bolt", "A"] >= 80)
    assert front_of(model, 1).values.tolist() == [[150, 0]]


def test_nothing_that_follows_from_demand_outlives_its_row():
    model = sf.supplier_model(bolts(max_order=5, transport_time=1))
    model.demand.deactivate()
    model.less = pyo.Constraint(expr=model.good_units["bolt"] >= 2)
    assert front_of(model, 1).values.tolist() == [[6, 1]]


def test_a_components_own_gamma_holds_unless_the_budget_names_its_row():
    model = sf.supplier_model(bolts({"components": {"bolt": {"gamma": 1}}}, max_order=50))
    assert front_of(model, 0).values[-1].tolist() == [26, 0]
    robust = sf.robust_counterpart(model, sf.Budget(1, per_constraint={"demand": 0}))
    assert sf.pareto_front(robust, [robust.cost, robust.time]).values.tolist() == [[20, 0]]


def test_an_offer_with_no_limit_is_refused_by_name():
    with pytest.raises(sf.InputError, match="'Acme' for 'bolt' has no max_order"):
        sf.supplier_model(bolts())
    assert sf.supplier_model(bolts(), max_order=70).quantity["bolt", "Acme"].ub == 70
    limited = bolts({"suppliers": {"Acme": {"capacity": 40}}})
    assert sf.supplier_model(limited).quantity["bolt", "Acme"].ub == 40
