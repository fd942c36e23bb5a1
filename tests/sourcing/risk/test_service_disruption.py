"""A service level where suppliers fail whole."""

import signal
from itertools import product

import numpy as np
import pytest

import sourcefront as sf
from benchmarks.scenario_check import plans_along, risky_table, service_levels


def offer(component, supplier, price, chance, **more):
    return sf.Offer(
        component=component,
        supplier=supplier,
        unit_price=price,
        disruption_probability=chance,
        **more,
    )


def solved(instance, target=0.95, **options):
    result = sf.solve(instance, service_level=target, **options)
    assert (result.status, result.gap, result.method) == ("heuristic", None, "selection")
    assert all(sf.verify(instance, plan, gamma=0).feasible for plan in plans_along(result, 4))
    return result


def exact_level(instance, plan):
    """For certain yields of 1, over every failure state."""
    chances, level = {o.supplier: o.disruption_probability for o in instance.offers}, 0
    for working in product([0, 1], repeat=len(chances)):
        state = dict(zip(chances, working, strict=True))
        got = {
            n: sum(q * state[s] for (c, s), q in plan.items() if c == n) for n in instance.demand
        }
        if all(got[name] >= demand for name, demand in instance.demand.items()):
            level += np.prod([1 - f if state[name] else f for name, f in chances.items()])
    return level


@pytest.mark.parametrize(
    ("limited", "distribution"),
    [(True, "normal"), pytest.param(False, "beta", marks=pytest.mark.slow)],
)
def test_the_whole_front_holds_in_an_independent_simulation(limited, distribution):
    instance = risky_table(2, 4, 7, limited=limited)
    result = solved(instance, distribution=distribution, points=6)
    levels = service_levels(instance, plans_along(result), 100_000, distribution)
    assert 0.947 < levels.min() < 0.96
    assert result.service.lowest >= 0.95


@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_plan_is_near_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    chances = dict(zip("STU", rng.choice([0.012, 0.03, 0.07, 0.13], 3).tolist(), strict=True))
    offers = [offer(c, s, int(rng.integers(10, 16)), f) for c in "AB" for s, f in chances.items()]
    instance, keys = sf.Instance(offers, 2), [(o.component, o.supplier) for o in offers]
    prices = [int(o.unit_price) for o in offers]
    plans = (
        dict(zip(keys, q, strict=True))
        for q in sorted(product(range(4), repeat=6), key=lambda q: np.dot(q, prices))
    )
    best = next(
        p
        for p in plans
        if exact_level(instance, p) >= 0.95 and sf.verify(instance, p, gamma=0).feasible
    )
    assert 1 <= solved(instance).points[0].cost / sf.verify(instance, best).cost <= 1.02


def test_components_that_share_a_supplier_share_its_risk():
    names = [f"P{n}" for n in range(30)]
    instance = sf.Instance(
        [offer(n, s, p, 0.03) for n in names for s, p in (("S", 1), ("T", 2))], 97
    )
    assert dict(solved(instance).pick()) == {(name, "S"): 100 for name in names}


def test_three_suppliers_insure_each_other_with_half_each():
    instance = sf.Instance([offer("A", name, 1, 0.1) for name in "STU"], 100)
    assert sorted(solved(instance).pick().values()) == [50, 50, 50]


def test_many_suppliers_are_sampled_and_not_overfitted():
    offers = [offer(f"P{n}", f"S{(n + k) % 14}", 1 + k, 0.05) for n in range(14) for k in range(3)]
    instance = sf.Instance(offers, 10)
    assert service_levels(instance, plans_along(solved(instance)), 100_000).min() > 0.947


@pytest.mark.parametrize(
    ("rules", "quantities"),
    [
        ({"order": {"max_suppliers": 2}}, [100, 100, 0]),
        ({"suppliers": {"U": {"fixed_cost": 500}}}, [100, 100, 0]),
        ({"suppliers": {"U": {"capacity": 30}}}, [100, 100, 0]),
        ({"suppliers": {"U": {"min_spend": 12 * 120}}}, [50, 50, 60]),
        ({"components": {"*": {"exclude": ["S"]}}}, [0, 100, 100]),
    ],
)
def test_rules_are_kept(rules, quantities):
    offers = [offer(c, s, p, 0.1) for c in "AB" for s, p in zip("STU", (10, 11, 12), strict=True)]
    instance = sf.Instance(offers, 100, rules)
    plan = solved(instance).pick()
    by_hand = {(c, s): q for c in "AB" for s, q in zip("STU", quantities, strict=True)}
    assert exact_level(instance, plan) >= 0.95
    assert plan.cost <= sf.verify(instance, by_hand).cost


def test_packs_and_price_breaks_are_used():
    offers = [
        offer("A", "S", 2, 0.01, pack_size=7),
        offer("A", "S", 1, 0.01, min_order=130, pack_size=25),
    ]
    assert dict(solved(sf.Instance(offers, 100)).pick()) == {("A", "S"): 150}


def test_a_sole_source_that_fails_too_often_is_named():
    instance = sf.Instance([offer("A", "S", 1, 0.2), offer("B", "T", 1, 0.001)], 10)
    result = sf.solve(instance, service_level=0.95)
    assert result.status == "infeasible"
    assert "limited by A (0.80" in result.message


def test_a_level_that_the_rules_forbid_is_not_called_infeasible():
    offers = [offer("A", name, 1, 0.1) for name in "ST"]
    with pytest.raises(sf.SolverError, match="no proof"):
        sf.solve(sf.Instance(offers, 10, {"order": {"max_suppliers": 1}}), service_level=0.95)


def test_all_or_nothing_yields_get_a_second_source_and_not_a_huge_order():
    figures = {"production_reliability": 0.93, "production_sd": 0.25}
    instance = sf.Instance(
        [offer(c, s, p, 0, **figures) for c in "ABC" for s, p in (("S", 1), ("T", 3))], 100
    )
    result = solved(instance, 0.97, distribution="beta")
    assert result.points[0].cost <= 3 * 4 * 102
    assert service_levels(instance, [result.pick()], 100_000, "beta")[0] > 0.967


def test_an_interrupt_keeps_the_plans_found():
    def interrupt(progress):
        if progress.stage.startswith("Choosing") and progress.done:
            signal.raise_signal(signal.SIGINT)

    result = sf.solve(risky_table(4, 3, 1, limited=False), service_level=0.8, progress=interrupt)
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
    assert result.service.lowest >= 0.8
