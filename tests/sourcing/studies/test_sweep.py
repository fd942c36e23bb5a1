import signal
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import NormalDist, fmean, stdev

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._sourcing.methods import stages
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.sweep import solver
from sourcefront._sourcing.studies.sweep.rows import priced_rows
from sourcefront._sourcing.studies.sweep.sweep import repeated_runs
from sourcefront._toolkit.benchmark.campaign.runner import CampaignResults
from sourcefront._toolkit.benchmark.campaign.trial import Failure, Trial
from tests.tiny_instances import tiny_case

SMALL_RUNS = {"method": "nsga2", "preset": "paper", "population": 8, "generations": 3}


def one_offer(**fields):
    offer = sf.Offer(component="P", supplier="S", unit_price=2, production_time=1, **fields)
    return sf.Instance([offer], 720)


def front(*points, status="heuristic", message=""):
    return Trial(np.array(points, dtype=float), status, 0.0, message=message)


@pytest.mark.parametrize("seed", range(60))
def test_the_least_cost_and_time_never_fall_as_gamma_rises(seed):
    instance, _, deviation = tiny_case(seed)
    gammas = [0, 0.3, 1, 1.5, 2, 2.75, 4]
    rows = sf.sweep(instance, gammas=gammas, deviation=deviation, simulate=1).rows
    assert {row.status for row in rows} <= {"complete", "infeasible"}
    for lower, higher in pairwise(rows):
        if higher.status == "complete":
            assert lower.status == "complete"
            assert lower.cheapest_cost <= higher.cheapest_cost
            assert lower.fastest_time <= higher.fastest_time


@pytest.mark.parametrize("seed", range(60))
def test_nothing_changes_once_gamma_reaches_the_number_of_suppliers(seed):
    instance, _, deviation = tiny_case(seed)
    most = max(Counter(offer.component for offer in instance.offers).values())
    gammas = [most, most + 0.5, 100]
    rows = sf.sweep(instance, gammas=gammas, deviation=deviation, simulate=50).rows
    assert len(rows) == 3
    assert len({replace(row, gamma=0, message="") for row in rows}) == 1


def test_prices_rise_strictly_up_to_the_number_of_suppliers_where_all_are_needed():
    instance = sf.generate(3, 2, seed=1, demand=1000)
    instance = replace(instance, offers=[replace(o, max_order=800) for o in instance.offers])
    rows = sf.sweep(instance, gammas=[0, 1, 1.5, 2, 3], simulate=1).rows
    for prices in ([r.cheapest_price_cost for r in rows], [r.fastest_price_time for r in rows]):
        assert 0 == prices[0] < prices[1] < prices[2] < prices[3] == prices[4]


def test_a_row_holds_the_statistics_of_the_front_that_is_checked_on_paper():
    (row,) = sf.sweep(sf.read_quotes("example:tiny"), gammas=[1]).rows
    # The points are (7, 11), (9, 10), (13, 9), (14, 8) and (16, 4).
    assert (row.runs, row.points, row.status) == (1, 5, "complete")
    assert (row.min_cost, row.max_cost, row.mean_cost) == (7, 16, 11.8)
    assert (row.min_time, row.max_time, row.mean_time) == (4, 11, 8.4)
    assert row.sd_cost == pytest.approx(10.96**0.5)
    assert row.cv_time == pytest.approx(5.84**0.5 / 8.4)
    assert (row.cheapest_cost, row.cheapest_time) == (7, 11)
    assert (row.fastest_cost, row.fastest_time) == (16, 4)
    # Five bolts at 0.9 ± 0.1 give four unless they fall a deviation short.
    assert row.cheapest_service_level == pytest.approx(NormalDist().cdf(1), abs=0.015)
    assert row.fastest_service_level == 1
    assert row.cheapest_service_level < row.service_level < 1


def test_the_price_is_against_gamma_zero_even_where_that_is_not_asked_for():
    found = sf.sweep(one_offer(production_reliability=0.9, production_sd=0.1), gammas=[1])
    (row,) = found.rows
    # 720 ÷ 0.9 is 800 units, and 720 ÷ 0.8 is 900.
    assert (found.baseline.gamma, found.baseline.mean_cost) == (0, 1600)
    assert (row.price_cost, row.cheapest_price_cost, row.fastest_price_cost) == (200,) * 3
    assert (row.price_time, row.cheapest_price_time, row.fastest_price_time) == (100,) * 3


@pytest.mark.parametrize(("uncertain", "units"), [("production", 900), ("transport", 800)])
def test_one_uncertainty_is_guarded_against_but_both_are_simulated(uncertain, units):
    instance = one_offer(production_sd=0.2, transport_sd=0.1)
    (row,) = sf.sweep(instance, gammas=[1], uncertain=uncertain, simulate=100_000).rows
    assert row.mean_time == units
    rng = np.random.default_rng(1)
    delivered = units * rng.normal(1, 0.2, 100_000) * rng.normal(1, 0.1, 100_000)
    assert row.service_level == pytest.approx(np.mean(delivered >= 720), abs=0.008)


def test_guarding_against_a_factor_that_is_certain_gets_a_warning():
    with pytest.warns(sf.InputWarning, match="no transport_sd"):
        sf.sweep(one_offer(production_sd=0.1), gammas=[1], uncertain="transport")


def test_repeated_runs_are_those_of_solve_and_their_statistics_are_over_their_means():
    instance = sf.generate(3, 4, seed=1)
    found = sf.sweep(instance, gammas=[2], seeds=3, workers=1, **SMALL_RUNS)
    base, fronts = (
        [sf.solve(instance, gamma=gamma, seed=seed, **SMALL_RUNS).points for seed in (1, 2, 3)]
        for gamma in (0, 2)
    )
    before, means = ([fmean(p.cost for p in each) for each in runs] for runs in (base, fronts))
    (row,) = found.rows
    assert (found.statistics_over, row.status, row.runs) == ("runs", "heuristic", 3)
    assert (row.min_cost, row.max_cost) == pytest.approx((min(means), max(means)))
    assert row.sd_cost == pytest.approx(stdev(means))
    assert row.price_cost == pytest.approx(fmean(means) - fmean(before))
    assert row.fastest_time == pytest.approx(fmean(each[-1].time for each in fronts))
    assert found.baseline.service_level < row.service_level


def test_a_row_says_which_runs_it_lacks():
    rows = priced_rows(
        {0: [Failure("No time.")] * 2, 1: [front((1, 4), (3, 0)), Failure("It died.")]}, True
    )
    assert (rows[0].status, rows[0].mean_cost) == ("failed", None)
    assert (rows[1].status, rows[1].runs, rows[1].mean_cost) == ("partial", 1, 2)
    assert rows[1].message == "1 of 2 runs did not finish. The first: It died."
    assert rows[1].price_cost is rows[1].sd_cost is None


def test_an_interrupt_drops_a_budget_with_only_some_of_its_runs():
    class Stopped:
        def run(self, tasks, store):
            return CampaignResults([front((1, 1))] * 3 + [None], interrupted=True)

    problems = [Problem(one_offer(), gamma) for gamma in (0, 1)]
    answers, interrupted = repeated_runs(problems, None, 2, Stopped())
    assert (list(answers), interrupted) == ([0], True)


@pytest.mark.parametrize(
    ("module", "step"), [(stages, "checked_result"), (solver, "quick_service_level")]
)
def test_ctrl_c_keeps_the_finished_rows(monkeypatch, module, step):
    """`solve` calls the first step after its search, too late to make its result partial."""
    original = getattr(module, step)

    def interrupting(problem, *more):
        if problem.gamma == 1:
            signal.raise_signal(signal.SIGINT)
        return original(problem, *more)

    monkeypatch.setattr(module, step, interrupting)
    found = sf.sweep(sf.read_quotes("example:tiny"), gammas=[0, 0.5, 1, 2])
    assert (found.interrupted, found.planned) == (True, 4)
    assert [row.gamma for row in found.rows] == [0, 0.5]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"gammas": []}, "from 1 to 1,000 budgets"),
        ({"gammas": "0:4:1"}, "list of numbers"),
        ({"gammas": [1, -1]}, "gamma is -1"),
        ({"uncertain": "weather"}, "choose from both"),
        ({"method": "guess"}, "no method 'guess'"),
        ({"simulate": 0}, "simulate is 0"),
        ({"seeds": 3}, "need the method nsga2"),
        ({"population": 10}, "need the method nsga2"),
        ({"method": "nsga2", "time_limit": 0}, "time limit is 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(sf.InputError, match=words):
        sf.sweep(sf.read_quotes("example:tiny"), **arguments)


def test_input_that_a_worker_refuses_ends_the_sweep():
    instance = sf.generate(130, 4, seed=1)
    with pytest.raises(sf.InputError, match="genes"):
        sf.sweep(instance, gammas=[0], method="nsga2", population=100_000, seeds=1)


def test_rules_carry_over_and_a_budget_that_they_fix_stands():
    instance = one_offer(production_sd=0.2, transport_sd=0.1)
    instance = replace(instance, rules={"components": {"P": {"gamma": 1}}})
    rows = sf.sweep(instance, gammas=[0, 1], uncertain="production").rows
    assert [row.mean_time for row in rows] == [900, 900]


def test_a_tolerance_is_for_each_solve():
    found = sf.sweep(sf.generate(6, 4, seed=1, demand=26_000), gammas=[1], tolerance=0.01)
    assert [row.status for row in found.rows] == ["approximate"]


@pytest.mark.filterwarnings("ignore:.*protects nothing")
def test_a_table_with_no_deviations_has_no_service_level():
    instance = sf.Instance([sf.Offer(component="A", supplier="S", unit_price=2)], 3)
    rows = sf.sweep(instance, gammas=[0, 1]).rows
    assert [(row.mean_cost, row.service_level) for row in rows] == [(6, None), (6, None)]
