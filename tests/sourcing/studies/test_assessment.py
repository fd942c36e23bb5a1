import random
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._sourcing.studies import comparison
from tests.tiny_instances import tiny_case

# Only a guard against a hang. The front of the tiny table is (7, 11), (9, 10), (13, 9), (14, 8)
# and (16, 4).
PATIENCE = 300
WASTEFUL = {("Bolt", "Cheap"): 3, ("Bolt", "Quick"): 3, ("Nut", "Quick"): 2}


@pytest.fixture
def tiny():
    return sf.read_quotes("example:tiny")


def compared(instance, plan):
    found = sf.verify(instance, plan, compare_seconds=PATIENCE).comparison
    figures = [(a.cost, a.time, a.cost_saving, a.time_saving) for a in found.alternatives]
    return found.verdict, found.complete, figures


def test_the_short_deliveries_add_up_to_the_worst_case():
    for seed in range(100):
        instance, gamma, k = tiny_case(seed)
        rng = random.Random(seed)
        plan = {(o.component, o.supplier): rng.randint(0, 9) for o in instance.offers}
        check = sf.verify(instance, plan, gamma=gamma, deviation=k)
        for cover in check.components:
            lost = [s.lost_units for s in check.worst_case if s.component == cover.component]
            assert len(lost) < gamma + 1
            assert sum(lost) == pytest.approx(cover.expected_units - cover.worst_case_units)


def test_no_plan_of_the_front_is_beaten(tiny):
    result = sf.solve(tiny)
    for point in range(1, len(result.points) + 1):
        assert compared(tiny, result.pick(point=point)) == ("unbeaten", True, [])


def test_a_beaten_plan_gets_the_cheapest_and_the_fastest_that_beat_it(tiny):
    assert compared(tiny, WASTEFUL) == ("beaten", True, [(13, 9, 3, 0.5), (16, 4, 0, 5.5)])


def test_an_infeasible_plan_gets_the_price_of_feasibility(tiny):
    short = {("Bolt", "Cheap"): 4, ("Nut", "Cheap"): 2}
    assert compared(tiny, short) == ("unbeaten", True, [(9, 10, -3, 0)])
    assert compared(tiny, {}) == ("unbeaten", True, [(16, 4, -16, -4)])


def test_a_table_with_no_plan_has_no_front(tiny):
    assert compared(sf.Instance(tiny.offers, 100), {}) == ("no_plan", True, [])


def test_an_incomplete_front_proves_only_what_it_holds(tiny, monkeypatch):
    result = sf.solve(tiny)
    stopped = replace(result, status="partial", stopped_by="time_limit")
    monkeypatch.setattr(comparison, "solve", lambda *_, **__: stopped)
    assert compared(tiny, result.pick()) == ("unproven", False, [])
    assert compared(tiny, WASTEFUL)[:2] == ("beaten", False)


def test_a_table_too_large_to_solve_is_still_checked():
    offer = sf.Offer(component="A", supplier="S", unit_price="1000000.000001")
    check = sf.verify(sf.Instance([offer], 10**12), {("A", "S"): 10**12}, compare_seconds=PATIENCE)
    assert (check.feasible, check.comparison.verdict) == (True, "skipped")
    assert check.comparison.message


def test_python_neither_simulates_nor_solves_unasked(tiny):
    check = sf.verify(tiny, WASTEFUL)
    assert (check.service_level, check.comparison.verdict) == (None, "skipped")
    assert sf.verify(tiny, WASTEFUL, simulate=100).service_level == 1
