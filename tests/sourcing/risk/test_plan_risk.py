import math
import tracemalloc
from dataclasses import replace

import pytest
from scipy import stats

import sourcefront as sf
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.risk.intervals import share_interval
from sourcefront._sourcing.risk.plan_risk import quick_service_level, simulate_plan


def offer(component="A", supplier="S", mean=0.9, sd=0.05):
    return sf.Offer(
        component=component,
        supplier=supplier,
        unit_price=1,
        production_reliability=mean,
        production_sd=sd,
    )


def simulated(offers, demand, quantity, scenarios=200_000, distribution="normal", seed=0):
    plan = {(each.component, each.supplier): quantity for each in offers}
    return simulate_plan(Problem(sf.Instance(offers, demand)), plan, scenarios, distribution, seed)


@pytest.mark.parametrize("factor", ["production", "transport"])
@pytest.mark.parametrize(
    ("distribution", "share"), [("normal", stats.norm(0.9, 0.05)), ("beta", stats.beta(31.5, 3.5))]
)
def test_one_supplier_and_one_factor_follow_the_closed_form(factor, distribution, share):
    only = replace(offer(mean=1, sd=0), **{f"{factor}_reliability": 0.9, f"{factor}_sd": 0.05})
    found = simulated([only], 100, 120, distribution=distribution)
    shortfall = share.expect(lambda x: 100 - 120 * x, lb=0, ub=100 / 120)
    assert found.service_level == pytest.approx(share.sf(100 / 120), abs=0.002)
    assert found.expected_shortfall == pytest.approx(shortfall, rel=0.03)
    assert found.components[0].service_level == found.service_level


def test_the_intervals_hold_the_truth_95_times_in_100():
    level, shortfall = stats.norm.cdf(1), 5 * (stats.norm.pdf(1) - stats.norm.sf(1))
    runs = [simulated([offer()], 85, 100, 2000, seed=seed) for seed in range(600)]
    for truth, name in ((level, "service_level"), (shortfall, "expected_shortfall")):
        for figures in (runs, [run.components[0] for run in runs]):
            intervals = [getattr(each, f"{name}_interval") for each in figures]
            assert 0.92 < sum(low <= truth <= high for low, high in intervals) / 600 < 0.98


@pytest.mark.parametrize("successes", [0, 3, 40])
def test_the_interval_is_wilsons(successes):
    expected = stats.binomtest(successes, 40).proportion_ci(method="wilson")
    assert share_interval(successes, 40) == pytest.approx(tuple(expected))


def test_the_whole_order_needs_every_one_of_many_components():
    found = simulated([offer(f"P{n}") for n in range(150)], 77.5, 100, 70_000)
    assert found.service_level == pytest.approx(stats.norm.cdf(2.5) ** 150, abs=0.007)
    product = math.prod(part.service_level for part in found.components)
    assert found.service_level == pytest.approx(product, abs=0.007)


def test_risk_goes_to_the_suppliers_that_vary():
    offers = [
        offer(component, supplier, sd=sd)
        for component, wild in (("A", 0.06), ("B", 0.1))
        for supplier, sd in (("Sure", 0), ("Mild", 0.02), ("Wild", wild))
    ]
    found = simulated(offers, 260, 100, 50_000)
    wild, mild = found.suppliers
    assert (wild.supplier, wild.main_component, mild.supplier) == ("Wild", "B", "Mild")
    assert wild.risk_share > 0.85
    assert (wild.risk_share + mild.risk_share, found.underorder_share) == pytest.approx((1, 0))
    total = wild.expected_shortfall + mild.expected_shortfall
    assert total == pytest.approx(found.expected_shortfall, rel=1e-4)


def test_ordering_too_little_is_not_laid_on_a_supplier():
    found = simulated([offer(sd=0.01)], 100, 50, 1000)
    assert (found.service_level, found.underorder_share) == pytest.approx((0, 1), abs=0.01)
    assert found.expected_shortfall == pytest.approx(55, abs=0.1)


@pytest.mark.parametrize("distribution", ["normal", "beta"])
@pytest.mark.parametrize(
    ("demand", "quantity", "level"),
    [(7, 10, 1), (7, 9, 0), (7, 0, 0), (0, 0, 1), (7 * 10**7, 10**8, 1), (7 * 10**7, 10**8 - 1, 0)],
)
def test_certain_yields_agree_with_the_evaluator(distribution, demand, quantity, level):
    found = simulated([offer(mean=0.7, sd=0)], demand, quantity, 10, distribution)
    assert (found.service_level, found.suppliers) == (level, ())


def test_only_the_seed_changes_the_figures(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    first = simulated([offer()], 85, 100)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert simulated([offer()], 85, 100) == first
    assert simulated([offer()], 85, 100, seed=1).service_level != first.service_level


def test_memory_does_not_grow_with_the_scenarios(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    tracemalloc.start()
    try:
        simulated([offer()], 85, 100, 12_000_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 24_000_000


@pytest.mark.parametrize("demand", [60, 78, 95])
def test_the_quick_level_is_the_simulation_on_fewer_scenarios(demand):
    offers = [offer(f"P{n}") for n in range(200)]
    problem, plan = Problem(sf.Instance(offers, demand)), {(o.component, "S"): 100 for o in offers}
    seen = quick_service_level(problem, plan)
    assert seen.service_level == simulate_plan(problem, plan, seen.scenarios).service_level


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("simulate", 0),
        ("simulate", 1.5),
        ("simulate", 10**10),
        ("distribution", "uniform"),
        ("seed", -1),
        ("compare_seconds", -1),
        ("compare_seconds", math.nan),
    ],
)
def test_bad_arguments_are_refused(option, value):
    with pytest.raises(sf.InputError, match=str(value)):
        sf.verify(sf.Instance([offer()], 1), {}, **{option: value})
