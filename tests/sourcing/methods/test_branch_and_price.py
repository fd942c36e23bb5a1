"""Branch and price against brute force, the MILP and published optima."""

import random
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.problem import Problem
from tests.outside_data import DATA, needs_data, read_rows
from tests.rule_cases import (
    ACROSS_COMPONENTS,
    FEATURES,
    GROUPS_AND_REBATES,
    TERMS,
    brute_force_with_rules,
    rule_case,
)

TIED = DATA / "tied"


def tied_case(seed):
    rng = random.Random(seed)
    across = rng.sample([*ACROSS_COMPONENTS, *GROUPS_AND_REBATES], rng.randint(1, 4))
    # Brute force stops at 30 units, which groups and rebates can make too few.
    others = [name for name in rng.sample(FEATURES, 3) if name != "unlimited"]
    return rule_case(seed, across + others)


def true_gap(points, exact):
    def factor(ours, theirs):
        return 1 if ours <= theirs else ours / theirs if theirs else float("inf")

    return max(min(max(map(factor, ours, theirs)) for ours in points) for theirs in exact) - 1


@pytest.mark.parametrize(
    "seeds", [range(1, 41), pytest.param(range(41, 600), marks=pytest.mark.slow)]
)
def test_the_gap_is_never_below_the_true_one_and_no_order_is_wrongly_infeasible(seeds):
    complete = feasible = 0
    for seed in seeds:
        instance, gamma, k = tied_case(seed)
        exact = brute_force_with_rules(instance, gamma, k)
        request = Request(tolerance=[0, 0.001, 0.05][seed % 3])
        result = find_front(Problem(instance, gamma, k), "branch-and-price", request, Watch())
        assert (result.status == "infeasible") == (not exact), seed
        if exact:
            assert true_gap(result.points, exact) <= result.gap + 1e-12, seed
            assert result.gap <= request.tolerance + 1e-9, seed
            assert result.status != "complete" or list(result.points) == exact, seed
            complete, feasible = complete + (result.status == "complete"), feasible + 1
    assert complete >= feasible / 3 >= len(seeds) / 10


@pytest.mark.parametrize(
    "seeds", [range(7, 12), pytest.param(range(12, 100), marks=pytest.mark.slow)]
)
def test_the_rows_for_rebate_tiers_cut_off_no_plan(seeds):
    for seed in seeds:
        terms = random.Random(seed).sample([*TERMS, "price_breaks", "pack_size", "max_share"], 3)
        instance, gamma, k = rule_case(seed, ["rebates", *terms])
        exact, request = brute_force_with_rules(instance, gamma, k), Request(tolerance=0.001)
        result = find_front(Problem(instance, gamma, k), "branch-and-price", request, Watch())
        assert bool(exact) == bool(result.points), seed
        assert not exact or true_gap(result.points, exact) <= result.gap + 1e-12, seed


def test_tiers_that_compete_for_the_same_spend_are_proven_in_few_nodes():
    """With a big M alone, the relaxation earns every supplier's top rate."""
    order = sf.generate(30, 8, seed=1, shape="bom")
    spend = sf.solve(replace(order, rules=None), tolerance=0.05).points[0].cost / 8
    tiers = [{"from_spend": round(spend * n), "rate": 0.02 * n} for n in (1, 2, 3)]
    rules = {"suppliers": {offer.supplier: {"rebates": tiers} for offer in order.offers}}
    reports, request = [], Request(tolerance=0.01, cheapest_only=True)
    problem = Problem(replace(order, rules=rules))
    result = find_front(problem, "branch-and-price", request, Watch(progress=reports.append))
    assert result.gap <= 0.01 and sum(not own.note for own in reports) < 10, len(reports)


def test_the_gap_that_is_reported_never_rises_and_is_proven():
    reports = []
    order = sf.generate(8, 5, seed=2, shape="bom", criteria=True, objectives=["cost", "co2"])
    result = sf.solve(order, tolerance=0.01, progress=reports.append)
    gaps = [float(own.stage.split()[-1][:-1]) / 100 for own in reports if ", now " in own.stage]
    assert len(set(gaps)) > 3 and gaps == sorted(gaps, reverse=True)
    assert result.gap <= gaps[-1] + 1e-5


def test_the_gap_holds_wherever_the_search_is_interrupted():
    for seed in range(16):
        instance, gamma, k = tied_case(seed)
        exact, reports = brute_force_with_rules(instance, gamma, k), []

        def press(progress, reports=reports, after=2 + seed):
            reports.append(progress)
            if len(reports) == after:
                watch.interrupt()  # noqa: B023

        watch = Watch(progress=press)
        try:
            result = find_front(Problem(instance, gamma, k), "branch-and-price", Request(0), watch)
        except KeyboardInterrupt:
            continue
        if result.gap is not None:
            assert true_gap(result.points, exact) <= result.gap + 1e-12, seed


def test_a_free_offer_beside_a_minimum_spend():
    terms = [("Stock", 0, 0.05, 1), ("Acme", 1.20, 0.01, 10), ("Birch", 1.35, 0.02, 5)]
    offers = [
        sf.Offer(component="A", supplier=name, unit_price=p, production_time=w, transport_time=t)
        for name, p, w, t in terms
    ]
    instance = sf.Instance(offers, 1000, {"suppliers": {"Acme": {"min_spend": 500}}})
    result = sf.solve(instance, gamma=0, method="branch-and-price", tolerance=0.01)
    assert result.points[0] == (0, 51)
    assert result.points[-1].time <= 20 * 1.01
    assert result.gap <= 0.01


def test_the_plans_do_not_depend_on_the_workers():
    plain = sf.generate(12, 5, seed=3, supplier_fixed_costs=True, capacities=True)
    one, many = (sf.solve(plain, tolerance=0.003, workers=count) for count in (1, 3))
    assert one.method == "branch-and-price"
    assert (one.points, one.gap, one.pick()) == (many.points, many.gap, many.pick())


def test_a_deadline_that_the_rules_rule_out_is_proven_so():
    """Each component has a quick supplier of its own, but only two suppliers may be used."""
    offers = [
        sf.Offer(component=f"P{n}", supplier=name, unit_price=1, transport_time=time)
        for n in range(30)
        for name, time in ((f"Quick {n}", 1), ("Slow", 9))
    ]
    instance = sf.Instance(offers, 5, {"order": {"max_suppliers": 2}})
    result = sf.solve(instance, method="branch-and-price")
    assert (result.status, result.points) == ("complete", ((150, 9),))
    hurried = replace(instance, rules={"order": {"max_suppliers": 2, "max_time": 8}})
    assert find_front(Problem(hurried), "auto", Request(), Watch()).status == "infeasible"


@needs_data
@pytest.mark.parametrize(
    "case",
    [
        pytest.param(row, marks=[] if row["table"][:5] in ("cap41", "cap12") else pytest.mark.slow)
        for row in read_rows(TIED / "index.csv")
    ],
    ids=lambda row: row["table"],
)
@pytest.mark.filterwarnings("ignore")
def test_reaches_the_published_or_best_known_cost(case):
    instance = sf.read_quotes(
        TIED / case["table"], rules=TIED / case["rules"], accept=["zero-price"]
    )
    result, best = sf.solve(instance, gamma=float(case["gamma"])), float(case["cheapest"])
    assert result.points[0].cost <= best * (1.02 if result.message else 1.001)
    # Prices are rounded, so the optimum can differ from the published one by a little.
    assert result.points[0].cost / (1 + result.gap) <= best * (1 + 1e-7)
