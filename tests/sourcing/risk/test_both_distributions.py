"""Without a choice of distribution, a service level is the lower of normal's and beta's."""

import numpy as np
import pytest
from scipy import stats

import sourcefront as sf

PARTS = [f"P{n}" for n in range(20)]
# The share from 0 to 1 with a mean of 0.98 and a deviation of 0.04.
BOUNDED_SHARE = stats.beta(0.98 * 11.25, 0.02 * 11.25)


def offer(component, mean, sd):
    figures = {"production_reliability": mean, "production_sd": sd}
    return sf.Offer(component=component, supplier="S", unit_price=1, **figures)


@pytest.fixture(scope="module")
def twenty_parts():
    return sf.Instance([offer(name, 0.98, 0.04) for name in PARTS], 1000)


def true_level(plan):
    return np.prod([BOUNDED_SHARE.sf(1000 / units) for units in plan.values()])


def test_twenty_parts_reach_the_level_with_shares_that_cannot_pass_1(twenty_parts):
    result = sf.solve(twenty_parts, service_level=0.95)
    assert (result.service.distribution, result.doubts) == ("both", ())
    assert 0.95 <= true_level(result.pick()) < 0.96


def test_a_plan_for_normal_yields_alone_is_found_out(twenty_parts):
    plan = sf.solve(twenty_parts, service_level=0.95, distribution="normal").pick()
    assert true_level(plan) == pytest.approx(0.56, abs=0.03)
    stated = sf.verify(twenty_parts, plan, simulate=20_000).service_level
    assert stated == pytest.approx(true_level(plan), abs=0.012)


def test_one_delivery_in_a_hundred_at_80_percent(tmp_path):
    received = np.array([800, *np.resize([990, 995, 1000], 99)])
    rows = [f"{name},S,1,1000,{units}" for name in PARTS for units in np.tile(received, 3)]
    history, table = tmp_path / "history.csv", tmp_path / "quotes.csv"
    history.write_text("\n".join(["component,supplier,unit_price,ordered,received", *rows]))
    sf.estimate(history, out=table)
    instance = sf.read_quotes(table, demand=1000)

    def reached(**options):
        plan = sf.solve(instance, service_level=0.95, **options).pick()
        return np.prod([np.mean(received / 1000 * units >= 1000) for units in plan.values()])

    assert reached(distribution="beta") < 0.95 <= reached()


def test_each_level_is_the_lower_of_its_two():
    # A skewed share is mostly above its mean, and far more often far below it.
    instance = sf.Instance([offer("Tight", 0.98, 0.04), offer("Ample", 0.98, 0.04)], 980)
    plan = {("Tight", "S"): 1000, ("Ample", "S"): 1150}
    normal, beta, both = (
        sf.verify(instance, plan, simulate=20_000, **options).simulation
        for options in ({"distribution": "normal"}, {"distribution": "beta"}, {})
    )
    assert both.service_level == normal.service_level < beta.service_level
    assert both.components == (normal.components[0], beta.components[1])
    assert beta.components[1].service_level < normal.components[1].service_level


def test_a_sweep_states_the_lower_level(twenty_parts):
    normal, beta, both = (
        [
            row.service_level
            for row in sf.sweep(twenty_parts, gammas=[0, 1], deviation=3, **own).rows
        ]
        for own in ({"distribution": "normal"}, {"distribution": "beta"}, {})
    )
    assert both == list(map(min, normal, beta))
    assert both[1] < normal[1] - 0.3


def test_a_choice_by_probability_holds_under_each_distribution():
    figures = {"production_reliability": 0.98, "production_sd": 0.04}
    offers = [
        sf.Offer(component=c, supplier="S", unit_price=1, disruption_probability=0.01, **figures)
        for c in PARTS[:5]
    ]
    result = sf.solve(sf.Instance(offers, 1000), service_level=0.95)
    assert result.method == "selection"
    assert 0.95 <= 0.99 * true_level(result.pick()) < 0.96
