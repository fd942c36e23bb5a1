"""`explain` against brute force on seeded tiny instances, and its command."""

import copy
import operator
import random
import signal
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import pytest

import sourcefront as sf
from tests.cli.conftest import cli, in_scratch_folder  # noqa: F401
from tests.outside_data import DATA, needs_data
from tests.rule_cases import (
    CRITERIA,
    FEATURES,
    GROUPS_AND_REBATES,
    brute_force_with_rules,
    rule_case,
)

STEP = Decimal("0.000001")
# Brute force tries an offer with no limit only so far, which a low price can make too few.
BOUNDED = [feature for feature in FEATURES if feature != "unlimited"]


def solved_case(seed):
    """An instance that has plans, its result and one of its plans."""
    rng = random.Random(seed)
    while True:
        features = rng.sample(BOUNDED, rng.randint(2, 5)) + rng.sample(GROUPS_AND_REBATES, seed % 3)
        features += rng.sample(CRITERIA, 3 * (seed % 2))
        instance, gamma, k = rule_case(rng.getrandbits(32), features)
        if instance.rules and brute_force_with_rules(instance, gamma, k):
            result = sf.solve(instance, gamma=gamma, deviation=k, workers=1)
            return result, result.pick(point=rng.randint(1, len(result.points)))


def least_cost(result, plan, rules, offers=None):
    """Of the plans that are no worse in the other objectives."""
    old = result.instance
    try:
        instance = sf.Instance(
            offers or old.offers, old.demand, rules, old.time_model, objectives=old.objectives
        )
    except sf.InputError:
        return None
    _, *limits = result.points[plan.point - 1]
    front = brute_force_with_rules(instance, result.gamma, result.deviation)
    return next((cost for cost, *rest in front if all(map(operator.le, rest, limits))), None)


def without(document, dotted_key):
    rules = table = copy.deepcopy(document)
    *path, key = (part.strip('"') for part in dotted_key.split("."))
    for part in path:
        table = table[part]
    del table[key]
    if path[0] == "groups" and table.keys() <= {"suppliers", "components", "where"}:
        del rules["groups"][path[1]]
    return rules


def wins(result, plan, key, price):
    """Whether some plan that orders from the offer at this price is as good as the chosen one."""
    rows = [o for o in result.instance.offers if (o.component, o.supplier) == key]
    first = min(rows, key=lambda row: row.min_order).unit_price
    offers = [
        replace(o, unit_price=(o.unit_price * price / first).quantize(STEP, ROUND_HALF_UP))
        if o in rows
        else o
        for o in result.instance.offers
    ]
    rules = result.instance.rules.document()
    tables = rules.setdefault("components", {})
    required = (tables.get("*", {}) | tables.get(key[0], {})).get("require", ())
    tables.setdefault(key[0], {})["require"] = [*required, key[1]]
    cost = least_cost(result, plan, rules, offers)
    return cost is not None and cost <= plan.cost


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(6, 120))
def test_savings_are_those_of_brute_force(seed):
    result, plan = solved_case(seed)
    found = sf.explain(result, plan, workers=1, time_limit=600)
    assert found.cost == found.cost_bound == plan.cost
    assert {own.rule for own in found.rules} == {
        r.dotted_key for r in result.instance.rules.each if r.key != "column"
    }
    for own in found.rules:
        cost = least_cost(result, plan, without(result.instance.rules.document(), own.rule))
        expected = None if cost is None else pytest.approx(plan.cost - cost, abs=1e-9)
        assert (own.rule, own.saving, own.exact) == (own.rule, expected, True)


@pytest.mark.parametrize("seed", seeds(3, 80))
def test_prices_to_win_are_those_of_brute_force(seed):
    result, plan = solved_case(1000 + seed)
    lost = sorted({(o.component, o.supplier) for o in result.instance.offers} - set(plan))
    supplier = random.Random(seed).choice(lost)[1] if lost else "S0"
    found = sf.explain(result, plan, supplier=supplier, workers=1, time_limit=600)
    assert sorted((own.component, supplier) for own in found.offers) == [
        key for key in lost if key[1] == supplier
    ]
    for own in found.offers:
        key, price = (own.component, supplier), -STEP
        if own.price_to_win is not None:
            price = Decimal(str(own.price_to_win))
            assert wins(result, plan, key, price)
        above = [price + STEP, *(price + STEP + Decimal(n * n) / 40 for n in range(1, 14))]
        above = [higher for higher in above if higher <= Decimal(str(own.unit_price))]
        assert [higher for higher in above if wins(result, plan, key, higher)] == []


def two_suppliers(rules=None):
    offers = [
        sf.Offer(component="Bolt", supplier="Acme", unit_price=10),
        sf.Offer(component="Bolt", supplier="Birch", unit_price=12),
        sf.Offer(component="Nut", supplier="Acme", unit_price=3),
        sf.Offer(component="Nut", supplier="Birch", unit_price=4, transport_cost=1),
        sf.Offer(component="Nut", supplier="Birch", unit_price=3, transport_cost=1, min_order=50),
    ]
    return sf.solve(sf.Instance(offers, 100, rules))


def test_the_command_gives_each_rule_and_each_lost_offer(cli):  # noqa: F811
    rules = {
        "components": {"Bolt": {"max_share": 0.7}},
        "suppliers": {"Acme": {"fixed_cost": 25, "capacity": 900}},
    }
    sf.save_result(two_suppliers(rules), "r.json")
    found = cli("explain r.json --supplier Birch --format json").json
    assert [(own["rule"], own["saving"]) for own in found["rules"]] == [
        ("components.Bolt.max_share", 60),
        ("suppliers.Acme.fixed_cost", 25),
        ("suppliers.Acme.capacity", 0),
    ]
    # Its second break, at three quarters of the first, must come to 3 with transport.
    (offer,) = found["offers"]
    assert (offer["component"], offer["price_to_win"]) == ("Nut", pytest.approx(8 / 3, abs=1e-6))
    text = " ".join(cli("explain r.json --supplier Birch").out.split())
    for phrase in (
        "Bolt at most 70% of the units from one supplier 60.00",
        "1 other rule would save nothing",
        "wins 1 of its 2 offers",
    ):
        assert phrase in text
    assert cli("explain r.json --format csv").out.splitlines()[1].startswith("components.Bolt.max")


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--supplier Brich", 2, "the nearest name is 'Birch'"),
        ("--time-limit 0", 2, "seconds above 0"),
        ("--max-cost 1", 1, "No point has a cost of at most 1"),
    ],
)
def test_refusals(cli, options, code, message):  # noqa: F811
    sf.save_result(two_suppliers(), "r.json")
    ran = cli(f"explain r.json {options}")
    assert ran.code == code and message in ran.err


def test_several_suppliers_are_each_answered(cli):  # noqa: F811
    prices = {"Acme": 10, "Birch": 12, "Cedar": 15}
    offers = [sf.Offer(component="Bolt", supplier=s, unit_price=p) for s, p in prices.items()]
    sf.save_result(sf.solve(sf.Instance(offers, 100)), "r.json")
    line = "explain r.json --supplier Cedar --supplier Acme --supplier Birch"
    found = cli(f"{line} --format json").json
    assert [(own["supplier"], own["price_to_win"]) for own in found["offers"]] == [
        ("Cedar", 10),
        ("Birch", 10),
    ]
    assert found["won"] == {"Cedar": [], "Acme": ["Bolt"], "Birch": []}
    assert all(f"{name} wins" in cli(line).out for name in prices)


@needs_data
@pytest.mark.slow
def test_under_a_spend_share_every_lost_offer_gets_a_narrow_range():
    table = DATA / "slow" / "tender_60.csv"
    result = sf.solve(sf.read_quotes(table, rules=table.with_suffix(".toml")), gamma=0)
    offers = sf.explain(result, supplier="Birch", time_limit=600).offers
    assert len(offers) == 40
    for own in offers:
        assert own.price_range[1] - own.price_range[0] <= 0.01 * own.unit_price


def many_capacities():
    """Of 14 suppliers with a capacity, only the last is cheap enough for its own to bind."""
    names = [f"S{n:02}" for n in range(14)]
    offers = [
        sf.Offer(component=c, supplier=s, unit_price=20 - n)
        for n, s in enumerate(names)
        for c in "PQ"
    ]
    rules = {name: {"capacity": 60, "fixed_cost": 1} for name in names}
    return sf.solve(sf.Instance(offers, 50, {"suppliers": rules}))


def test_the_rule_with_the_highest_shadow_price_is_solved_first():
    def press(progress):
        if (progress.stage, progress.done) in (
            ("Pricing the rules", 1),
            ("Screening the rules", 0),
        ):
            signal.raise_signal(signal.SIGINT)

    found = sf.explain(many_capacities(), progress=press)
    assert found.stopped_by == "interrupt"
    assert (found.rules[0].rule, found.rules[0].saving) == ("suppliers.S13.capacity", 41)


def test_rules_that_time_left_unexamined_are_named(cli):  # noqa: F811
    sf.save_result(many_capacities(), "r.json")
    text = " ".join(cli("explain r.json --time-limit 1e-9").out.split())
    assert "Not examined in time, and perhaps dearer than any listed: S00, " in text


def test_a_dominated_plan_is_explained_by_the_cheapest_that_is_no_slower():
    quotes = sf.generate(components=3, suppliers=4, seed=1)
    instance = sf.Instance(quotes.offers, quotes.demand, {"components": {"*": {"max_share": 0.5}}})
    rough = sf.solve(instance, method="nsga2", population=8, generations=1, preset="paper")
    plan = rough.pick(point=1)
    found = sf.explain(rough, plan, workers=1, time_limit=600)
    assert found.cost_bound <= found.cost == sf.solve(instance).pick(max_time=plan.time).cost
    assert found.cost < plan.cost


def test_what_time_leaves_open_gets_a_range_that_holds_the_truth():
    rules = {"components": {"Bolt": {"max_share": 0.7}}, "suppliers": {"Acme": {"fixed_cost": 25}}}
    result = two_suppliers(rules)
    found = sf.explain(result, supplier="Birch", time_limit=1e-9)
    assert found.stopped_by == "time_limit"
    assert {own.rule: (own.saving_range, own.exact) for own in found.rules} == {
        "components.Bolt.max_share": ((0, None), False),
        "suppliers.Acme.fixed_cost": ((25, 25), True),
    }
    assert [(own.price_to_win, own.exact) for own in found.offers] == [(None, False)]


def test_rules_that_cannot_bind_take_no_solve_of_their_own():
    instance = sf.generate(components=3, suppliers=4, seed=1)
    rules = {"suppliers": {f"S{n}": {"capacity": 5000, "min_spend": 1} for n in range(1, 5)}}
    result, stages = sf.solve(sf.Instance(instance.offers, instance.demand, rules)), []
    found = sf.explain(result, progress=lambda progress: stages.append(progress.stage))
    assert [(own.saving, own.exact) for own in found.rules] == [(0, True)] * 8
    assert stages.count("Screening the rules") == 1 and "Pricing the rules" not in stages
