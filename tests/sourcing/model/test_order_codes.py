"""Stock and order codes, against every plan tried by the definition alone."""

import itertools
import random
from decimal import Decimal

import pytest

import sourcefront as sf
from tests.brute_force import moments, undominated, worst_case

LARGEST = 40


def drawn_offers(rng, largest):
    for supplier in "ST":
        shared = {"production_reliability": rng.choice([1, 0.9]), "production_sd": 0.05}
        for code in "abc"[: rng.randint(1, 3)]:
            stock = rng.choice([largest, rng.randint(0, LARGEST)])
            for least in rng.sample([1, 3, 8], rng.randint(1, 2)):
                yield sf.Offer(
                    component="P",
                    supplier=supplier,
                    order_code=code,
                    stock=stock,
                    min_order=least,
                    max_order=rng.choice([None, None, least + rng.randint(0, 12)]),
                    pack_size=rng.choice([1, 1, 2, 3, 4]),
                    unit_price=rng.randint(1, 4),
                    fixed_cost=rng.choice([0, 0, 6]),
                    production_time=rng.choice([0, 0, 1]),
                    transport_time=rng.choice([1, 1, 5]),
                    **shared,
                )


def orders_of(rows):
    """Each quantity that can be had, with its cost, work, transport time and spend."""
    found = {0: (0, 0, 0, 0)}
    for x in range(1, LARGEST + 1):
        able = []
        for row in sorted(rows, key=lambda row: row.min_order):
            higher = [r for r in rows if r.order_code == row.order_code]
            if row.min_order > x or any(row.min_order < r.min_order <= x for r in higher):
                continue
            if x % row.pack_size == 0 and x <= min(row.stock, row.max_order or x):
                spend = row.unit_price * x
                able.append(
                    (spend + row.fixed_cost, row.production_time * x, row.transport_time, spend)
                )
        if able:
            found[x] = min(able, key=lambda terms: (terms[0], terms[1] + terms[2]))
    return found


RULES = [
    ({}, lambda x, y, spend: True),
    ({"components": {"P": {"min_suppliers": 2}}}, lambda x, y, spend: x and y),
    ({"components": {"P": {"max_share": 0.6}}}, lambda x, y, spend: 5 * max(x, y) <= 3 * (x + y)),
    ({"components": {"P": {"max_share": 0.5}}}, lambda x, y, spend: x == y),
    (
        {"components": {"P": {"min_share": 0.4}}},
        lambda x, y, spend: not (x and y) or 5 * min(x, y) >= 2 * (x + y),
    ),
    ({"groups": {"G": {"suppliers": ["S"], "min_units": 6}}}, lambda x, y, spend: x >= 6),
    ({"suppliers": {"S": {"capacity": 7}}}, lambda x, y, spend: x <= 7),
    ({"suppliers": {"S": {"min_spend": 30}}}, lambda x, y, spend: not x or spend >= 30),
]


def front_by_trial(offers, demand, gamma, allows):
    own = [[offer for offer in offers if offer.supplier == name] for name in "ST"]
    yields = [moments(rows[0], 1) for rows in own]
    points = {
        (float(s[0] + t[0]), float(s[1] + t[1] + max(s[2], t[2])))
        for (x, s), (y, t) in itertools.product(*(orders_of(rows).items() for rows in own))
        if allows(x, y, s[3]) and worst_case(yields, (x, y), gamma) >= demand * (1 - 1e-9)
    }
    return undominated(points)


def check_against_trial(seed, method):
    rng = random.Random(seed)
    offers, demand = list(drawn_offers(rng, LARGEST)), rng.randint(1, 24)
    (rules, allows), gamma = RULES[seed % len(RULES)], rng.choice([0, 1])
    result = sf.solve(sf.Instance(offers, demand, rules), gamma=gamma, method=method, tolerance=0)
    assert list(result.points) == front_by_trial(offers, demand, gamma, allows)


@pytest.mark.parametrize("seed", range(35))
def test_the_front_is_that_of_every_plan_tried(seed):
    check_against_trial(seed, "auto")


@pytest.mark.parametrize("seed", range(100, 107))
def test_the_milp_agrees(seed):
    check_against_trial(seed, "milp")


def loose_and_reel(demand, pack, **loose):
    names = {"component": "P", "supplier": "S"}
    offers = [
        sf.Offer(**names, order_code="L", unit_price="0.3", **{"transport_time": 5} | loose),
        sf.Offer(**names, order_code="R", unit_price="0.1", pack_size=pack, transport_time=5),
    ]
    return sf.Instance(offers, demand)


def test_a_large_demand_takes_whole_packs_of_the_cheaper_code():
    assert dict(sf.solve(loose_and_reel(10**7 + 1, 10)).pick()) == {("P", "S"): 10**7 + 10}


def test_one_unit_more_than_a_pack_is_the_way_to_the_faster_code():
    assert sf.solve(loose_and_reel(1000, 1000, transport_time=1)).points == ((100, 5), (300.3, 1))


def test_too_many_changes_of_code_are_refused():
    with pytest.raises(sf.InputError, match="Give the code with the smallest packs a max_order"):
        sf.solve(loose_and_reel(10**7, 10, transport_time=1))


def test_an_order_above_the_stock_is_a_violation():
    [violation] = sf.verify(loose_and_reel(5, 10, stock=3), {("P", "S"): 5}).violations
    assert "no other code takes it" in violation
    offer = sf.Offer(component="P", supplier="S", unit_price=Decimal(1), stock=4)
    [violation] = sf.verify(sf.Instance([offer], 5), {("P", "S"): 5}).violations
    assert "above its stock of 4" in violation
