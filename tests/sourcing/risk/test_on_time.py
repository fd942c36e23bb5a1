"""Fronts whose times are promises."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import sourcefront as sf
from benchmarks.scenario_check import (
    on_time_shares,
    plans_along,
    risky_table,
    service_levels,
    transport_times,
)


def offer(component, supplier, price, mean, sd):
    return sf.Offer(
        component=component,
        supplier=supplier,
        unit_price=price,
        transport_time=mean,
        transport_time_sd=sd,
    )


def test_every_promise_is_kept_as_often_as_asked():
    instance = risky_table(3, 3, 2, late=True, limited=False)
    result = sf.solve(instance, on_time=0.9)
    assert (result.status, result.gap, result.on_time) == ("heuristic", None, 0.9)
    assert on_time_shares(instance, plans_along(result, 8)) == pytest.approx(0.9, abs=0.006)


@pytest.mark.parametrize("time_model", ["serial", "parallel"])
def test_a_promise_is_the_least_that_is_kept(time_model):
    instance = replace(risky_table(2, 3, 5, late=True, limited=False), time_model=time_model)
    plan = sf.solve(instance, on_time=0.8).pick()
    kept, sooner = (
        sf.verify(instance, plan, due=plan.time - d, simulate=1).on_time for d in (0, 0.01)
    )
    assert sooner < 0.8 <= kept


def test_a_punctual_supplier_beats_an_erratic_one_with_a_lower_mean():
    instance = sf.Instance([offer("A", "Erratic", 1, 20, 10), offer("A", "Punctual", 1, 22, 0)], 5)
    result = sf.solve(instance, gamma=0, on_time=0.9)
    assert (dict(result.pick()), result.points) == ({("A", "Punctual"): 5}, ((5, 22),))


def test_the_front_is_near_that_of_brute_force():
    rng = np.random.default_rng(3)
    offers = [
        offer(c, s, *rng.integers([10, 10, 1], [30, 30, 10]).tolist())
        for c in "ABCD"
        for s in "STU"
    ]
    instance = sf.Instance(offers, 1)
    points = np.array(sf.solve(instance, gamma=0, on_time=0.9).points)
    days = {o: transport_times(o, 20_000, rng) for o in offers}
    for chosen in product(*np.array(offers).reshape(4, 3)):
        cost = sum(float(o.unit_price) for o in chosen)
        time = np.quantile(np.max([days[o] for o in chosen], axis=0), 0.9)
        assert (points <= [cost * 1.02, time * 1.02]).all(axis=1).any()


def test_with_a_service_level_and_stored(tmp_path):
    instance = risky_table(2, 3, 4, late=True, limited=False)
    result = sf.solve(instance, service_level=0.9, on_time=0.95, points=4)
    sf.save_result(result, tmp_path / "r.json")
    stored = sf.load_result(tmp_path / "r.json")
    assert (stored.points, stored.on_time, stored.service) == (result.points, 0.95, result.service)
    assert on_time_shares(instance, plans_along(stored)) == pytest.approx(0.95, abs=0.005)
    assert service_levels(instance, plans_along(stored), 50_000).min() > 0.895


def test_max_time_limits_the_promise():
    offers = [offer(c, s, p, 10, sd) for c in "AB" for s, p, sd in (("S", 1, 3), ("T", 2, 1))]

    def within(limit):
        return sf.solve(
            sf.Instance(offers, 1, {"order": {"max_time": limit}}), gamma=0, on_time=0.9
        )

    assert [point.cost for point in within(14.5).points] == [3, 4]
    assert within(11).status == "infeasible"
    with pytest.raises(sf.SolverError, match=r"may exist. The earliest promise found is 11\.7"):
        within(11.5)


def test_certain_times_are_a_doubt_and_once_accepted_give_the_usual_front():
    instance = sf.generate(2, 3, seed=1)
    with pytest.raises(sf.InputError, match=r"transport_time_sd.*--accept no-time-deviations"):
        sf.solve(instance, on_time=0.9)
    result = sf.solve(replace(instance, accepted=["no-time-deviations"]), on_time=0.9)
    assert (result.status, result.points) == ("complete", sf.solve(instance).points)


@pytest.mark.parametrize("chance", [0, 1, 90, float("nan"), "soon"])
def test_a_chance_that_is_no_probability_is_refused(chance):
    with pytest.raises(sf.InputError, match="on-time probability"):
        sf.solve(sf.generate(1, 2, seed=1), on_time=chance)
