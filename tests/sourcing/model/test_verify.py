import random

import pytest

import sourcefront as sf
from tests.brute_force import moments, worst_case
from tests.tiny_instances import tiny_case


def test_worst_case_units_follow_the_definition():
    for seed in range(200):
        instance, gamma, k = tiny_case(seed)
        rng = random.Random(seed)
        plan = {(o.component, o.supplier): rng.randint(0, 9) for o in instance.offers}
        for cover in sf.verify(instance, plan, gamma=gamma, deviation=k).components:
            offers = [o for o in instance.offers if o.component == cover.component]
            quantities = [plan[o.component, o.supplier] for o in offers]
            expected = worst_case([moments(o, k) for o in offers], quantities, gamma)
            assert cover.worst_case_units == pytest.approx(expected, abs=1e-12)


def test_each_violation_is_listed_with_its_figures():
    offers = [
        sf.Offer(component="A", supplier=s, unit_price=1.5, min_order=3, max_order=5) for s in "ST"
    ]
    check = sf.verify(sf.Instance(offers, 10), {("A", "S"): 2, ("A", "T"): 6})
    assert (check.feasible, check.cost) == (False, 12)
    assert check.violations == (
        "A: the order of 2 from S is below its min_order of 3",
        "A: the order of 6 from T is above its max_order of 5",
        "A: 8 worst-case units are 2 short of the demand of 10",
    )


def test_totals_beyond_64_bits_do_not_wrap():
    offer = sf.Offer(component="A", supplier="S", unit_price="1000000.000001")
    assert sf.verify(sf.Instance([offer], 1), {("A", "S"): 10**12}).cost == 1.000000000001e18


def test_an_order_for_no_offer_is_refused():
    offer = sf.Offer(component="A", supplier="S", unit_price=1)
    with pytest.raises(sf.InputError, match="no offer"):
        sf.verify(sf.Instance([offer], 1), {("B", "S"): 1})
