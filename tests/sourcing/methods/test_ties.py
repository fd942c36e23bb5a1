"""No order is split where one supplier would do as well, and of equals the faster is taken."""

import random

import pytest

import sourcefront as sf

METHODS = {
    "auto": {},
    "certified": {"tolerance": 0.05},
    "milp": {"method": "milp"},
    "nsga2": {"method": "nsga2", "population": 16, "generations": 8},
    "paper": {"method": "nsga2", "preset": "paper", "population": 16, "generations": 20},
}


def equal_offers(rules=None, model="serial", **terms):
    """Three that differ only in transport, and a slower component that hides the difference."""
    offers = [
        sf.Offer(component="P", supplier=name, unit_price=2, transport_time=days, **terms)
        for name, days in (("Slow", 3), ("Quick", 1), ("Middling", 2))
    ]
    offers.append(sf.Offer(component="Q", supplier="Far", unit_price=1, transport_time=50))
    return sf.Instance(offers, {"P": 40, "Q": 1}, rules, model)


def orders(result):
    [_] = result.points
    return {supplier: units for (part, supplier), units in result.pick().items() if part == "P"}


@pytest.mark.parametrize("model", ["serial", "parallel"])
@pytest.mark.parametrize("method", METHODS)
def test_of_equal_offers_the_fastest_gets_the_whole_order(method, model):
    result = sf.solve(equal_offers(model=model, production_time=1), gamma=0, **METHODS[method])
    assert orders(result) == {"Quick": 40}


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (equal_offers(max_order=25), {"Quick": 25, "Middling": 15}),
        (equal_offers(min_order=12, max_order=35), {"Quick": 28, "Middling": 12}),
        (equal_offers({"suppliers": {"Quick": {"capacity": 30}}}), {"Middling": 40}),
        (equal_offers({"components": {"P": {"exclude": ["Quick"]}}}), {"Middling": 40}),
        (equal_offers({"components": {"P": {"max_share": 0.5}}}), {"Quick": 20, "Middling": 20}),
    ],
    ids=["max_order", "min_order", "capacity", "exclude", "max_share"],
)
def test_limits_and_rules_come_first(instance, expected, method):
    assert orders(sf.solve(instance, gamma=0, **METHODS[method])) == expected


def test_a_split_that_protects_stays():
    result = sf.solve(equal_offers(production_sd=0.2), gamma=1)
    assert len(orders(result)) == 3


def test_orders_that_compete_for_a_capacity_do_not_all_move():
    offers = [
        sf.Offer(
            component=f"P{n}", supplier=name, unit_price=1, transport_time=9 if n == 0 else days
        )
        for n in range(7)
        for name, days in (("Slow", 3), ("Quick", 1))
    ]
    demand = {offer.component: 10 for offer in offers}
    instance = sf.Instance(offers, demand, {"suppliers": {"Quick": {"capacity": 35}}})
    plan = sf.solve(instance, gamma=0).pick()
    assert sf.verify(instance, plan, gamma=0).feasible
    assert sorted(plan.values()) == [10] * 7


def tied_instance(seed):
    """Few distinct values, so that plans tie in every way."""
    rng = random.Random(seed)
    offers = [
        sf.Offer(
            component=component,
            supplier=supplier,
            unit_price=rng.choice([1, 1, 2]),
            production_time=rng.choice([0, 0, 1]),
            transport_time=rng.choice([0, 1, 2, 4]),
            min_order=rng.choice([1, 1, 2]),
            max_order=rng.choice([3, 6, 6]),
            pack_size=rng.choice([1, 1, 1, 2]),
            production_sd=rng.choice([0, 0, 0.1]),
        )
        for component in "PQ"
        for supplier in "ABC"
    ]
    policies = [{}, {}, {"capacity": 6}, {"fixed_cost": 1}, {"min_spend": 5}]
    rules = {"suppliers": {name: rng.choice(policies) for name in "AB"}} if seed % 2 else None
    demand = {name: rng.randint(2, 5) for name in "PQ"}
    return sf.Instance(offers, demand, rules, rng.choice(["serial", "serial", "parallel"]))


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 300))]
)
def test_no_single_supplier_does_as_well_as_a_split(seed):
    instance, gamma = tied_instance(seed), seed // 2 % 2
    for method in ("auto", "milp", "nsga2"):
        result = sf.solve(instance, gamma=gamma, **METHODS[method])
        for point in range(len(result.points)):
            plan = result.pick(point=point + 1)
            assert sf.verify(instance, plan, gamma=gamma).feasible
            for component in "PQ":
                rest = {key: units for key, units in plan.items() if key[0] != component}
                used = [key for key in plan if key not in rest]
                for order in ({key: x} for key in used if len(used) > 1 for x in range(1, 7)):
                    other = sf.verify(instance, rest | order, gamma=gamma)
                    as_well = other.cost <= plan.cost and other.time <= plan.time
                    assert not (other.feasible and as_well), (method, dict(plan), order)
