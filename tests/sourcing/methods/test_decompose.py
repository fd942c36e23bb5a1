import random
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._sourcing.methods import thread_pool
from tests.brute_force import brute_force_front
from tests.enumeration import enumerated_front
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.tiny_instances import tiny_case


def medium_case(seed):
    """Large enough that boxes are bounded and split, with twins, ties and offers lost whole."""
    rng = random.Random(seed)
    suppliers, width = rng.choice([(2, 200), (3, 40), (4, 16), (5, 9), (6, 6), (8, 3)])
    same_yield, certain = rng.random() < 0.25, rng.random() < 0.2
    offers, demand = [], {}
    for name in ["A", "B"][: rng.randint(1, 2)]:
        own = []
        for index in range(suppliers):
            least = rng.choice([1, 1, 2, width // 3, width])
            offer = sf.Offer(
                component=name,
                supplier=f"S{index}",
                min_order=least,
                max_order=least + rng.randint(width // 2, width),
                unit_price=rng.choice([0, 10, 12, *[round(rng.uniform(10, 13), 2)] * 9]),
                production_time=rng.choice([0, 0.2, *[round(rng.uniform(0.1, 0.3), 3)] * 6]),
                transport_time=rng.choice([1, 1, 2, 2.5, 3]),
                production_reliability=0.9 if same_yield else round(rng.uniform(0.7, 1), 2),
                production_sd=0 if certain else rng.choice([0, 0.03, 0.05, 0.1, 0.2, 1]),
            )
            if own and rng.random() < 0.3:
                changed = rng.choice([[], ["transport_time"], ["min_order", "max_order"]])
                fields = {field: getattr(offer, field) for field in ["supplier", *changed]}
                offer = replace(rng.choice(own), **fields)
            own.append(offer)
        offers += own
        demand[name] = round(sum(offer.max_order for offer in own) * rng.uniform(0.1, 0.5))
    return sf.Instance(offers, demand), rng.choice([0, 0.4, 1, 1.5, 2, 3.25, 9])


@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in range(0, 300, 100)])
def test_equals_brute_force(seeds):
    for seed in seeds:
        instance, gamma, k = tiny_case(seed)
        result = sf.solve(instance, gamma=gamma, deviation=k, method="decompose")
        expected = brute_force_front(instance, gamma, k)
        assert list(result.points) == expected, seed
        assert result.status == ("complete" if expected else "infeasible"), seed


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 200, 50)])
def test_equals_enumeration_where_boxes_are_split(seeds):
    for seed in seeds:
        instance, gamma = medium_case(seed)
        result = sf.solve(instance, gamma=gamma, method="decompose")
        assert list(result.points) == enumerated_front(instance, gamma), seed


@needs_data
@pytest.mark.parametrize("case", read_rows(DATA / "reference/index.csv"), ids=lambda c: c["front"])
@pytest.mark.filterwarnings("ignore")
def test_reproduces_reference_front(case):
    instance = sf.read_quotes(DATA / "reference" / case["table"])
    result = sf.solve(instance, gamma=float(case["gamma"]), method="decompose")
    assert (result.status, result.gap) == ("complete", 0)
    assert list(result.points) == read_front(DATA / "reference" / case["front"])


def test_every_point_has_its_own_verified_plan():
    instance = sf.generate(3, 4, seed=1, demand=60)
    result = sf.solve(instance, gamma=1.5)
    for number, point in enumerate(result.points, start=1):
        check = sf.verify(instance, result.pick(point=number), gamma=1.5)
        assert (check.feasible, check.cost, check.time) == (True, *point)


def test_plans_do_not_depend_on_the_workers():
    instance = sf.generate(7, 4, seed=2, demand=80)
    one, many = (sf.solve(instance, workers=workers) for workers in (1, 3))
    assert one.points == many.points
    numbers = range(1, len(one.points) + 1)
    assert [one.pick(point=n) for n in numbers] == [many.pick(point=n) for n in numbers]


def test_many_identical_offers_share_equally():
    offers = [
        sf.Offer(component="A", supplier=f"S{n}", unit_price=2, production_sd=0.1)
        for n in range(10)
    ]
    # Ten equal orders x are worth 10x − 0.1x in the worst case.
    plan = sf.solve(sf.Instance(offers, 99_000), gamma=1, time_limit=120).pick()
    assert list(plan.values()) == [10_000] * 10


def test_close_prices_with_one_certain_yield_are_solved():
    offers = [
        sf.Offer(
            component="A",
            supplier=f"S{n}",
            unit_price=f"12.{n:03}",
            max_order=1000,
            production_reliability=0.95,
        )
        for n in range(12)
    ]
    result = sf.solve(sf.Instance(offers, 2375.1), gamma=0, time_limit=120)
    assert result.status == "complete"
    assert list(result.pick().values()) == [1000, 1000, 501]


def test_a_shortfall_of_exactly_the_tolerance_is_met():
    offer = sf.Offer(component="A", supplier="S", unit_price=1, production_reliability=0.999)
    # 1,001,001 × 0.999 = 999,999.999
    assert sf.solve(sf.Instance([offer], 1_000_000)).points == ((1_001_001, 0),)


def test_unlimited_offers_that_can_be_lost_whole():
    offers = [sf.Offer(component="A", supplier=s, unit_price=1, production_sd=1) for s in "ST"]
    # Γ = 1.9 leaves a tenth of the smaller order.
    assert dict(sf.solve(sf.Instance(offers, 10), gamma=1.9).pick()) == {
        ("A", "S"): 100,
        ("A", "T"): 100,
    }


def assert_partial(result, instance, reason):
    assert (result.status, result.stopped_by, result.gap) == ("partial", reason, None)
    assert len(result.points) > 1
    for number in range(1, len(result.points) + 1):
        assert sf.verify(instance, result.pick(point=number)).feasible


def test_a_time_limit_before_any_search_still_gives_plans():
    instance = sf.generate(5, 4, seed=3)
    assert_partial(sf.solve(instance, time_limit=1e-9), instance, "time_limit")


def test_a_front_past_the_size_limit_is_partial(monkeypatch):
    monkeypatch.setattr(thread_pool, "MAX_POINTS", 300)
    instance = sf.generate(9, 4, seed=3)
    assert_partial(sf.solve(instance, tolerance=0), instance, "size_limit")


def test_totals_beyond_exact_integers_are_refused():
    offer = sf.Offer(component="A", supplier="S", unit_price="999999.000001")
    with pytest.raises(sf.InputError, match="cannot be held exactly"):
        sf.solve(sf.Instance([offer], 10**9))
