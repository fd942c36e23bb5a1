"""Service levels that are out of reach, and yields that a normal fits badly."""

import re

import pytest

import sourcefront as sf


def offer(component, mean=0.93, sd=0.25, supplier="S", **more):
    figures = {"production_reliability": mean, "production_sd": sd, **more}
    return sf.Offer(component=component, supplier=supplier, unit_price=1, **figures)


def test_the_limiting_component_is_named_without_a_search():
    instance = sf.Instance([offer("Safe", 0.9, 0.01), offer("Shaky")], 100)
    result = sf.solve(instance, service_level=0.95, distribution="beta")
    assert (result.status, result.method) == ("infeasible", "simulation")
    assert "limited by Shaky (0.9" in result.message
    assert "Safe" not in result.message
    assert result.message.endswith("Ask for less, or add another supplier for it.")


def test_a_second_supplier_brings_the_level_within_reach():
    instance = sf.Instance(
        [offer("A", max_order=120), offer("A", supplier="T", max_order=120)], 100
    )
    assert sf.solve(instance, service_level=0.95, distribution="beta").service.lowest >= 0.95


def test_max_order_is_blamed_where_there_is_one():
    instance = sf.Instance([offer("A", 0.9, 0.1, max_order=125)], 100)
    assert "raise max_order for A" in sf.solve(instance, service_level=0.95).message


def test_a_near_miss_does_not_read_as_the_target():
    # 1,000 units are 3.65 standard deviations above demand, which is a level of 0.99987.
    instance = sf.Instance([offer("A", 0.9, 0.1, max_order=1000)], 535)
    result = sf.solve(instance, service_level=0.9999, distribution="normal")
    assert re.search(r"best is 0\.9998\d*,", result.message)


@pytest.mark.parametrize(
    ("sd", "distribution", "count"), [(0.25, "normal", 1), (0.25, "both", 0), (0.05, "normal", 0)]
)
def test_a_poor_normal_fit_is_told_where_it_was_chosen(sd, distribution, count):
    instance = sf.Instance([offer("A", sd=sd), offer("B", sd=sd)], 100)
    assert len(sf.solve(instance, service_level=0.6, distribution=distribution).doubts) == count


def test_a_simulated_check_tells_of_the_offers_that_are_ordered():
    instance = sf.Instance([offer("A"), offer("A", supplier="T")], 100)
    check = sf.verify(instance, {("A", "T"): 200}, simulate=1000, distribution="normal")
    assert "fit 1 offer badly: A from T" in check.doubts[0]
