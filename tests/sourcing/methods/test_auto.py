"""Which stages `auto` runs, and what it claims when one is cut short."""

import json
import os
import re
import signal
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.auto.features import Features
from sourcefront._sourcing.methods.auto.schedule import Policy, schedule
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.problem import Problem


def planned(instance, seconds=45, **request):
    features = Features.of(SearchState(Problem(instance)))
    return [step.method.name for step in schedule(features, Request(**request), seconds, Policy())]


def ran(result):
    return [stage.method for stage in result.stages]


def solve_under(instance, **policy):
    return find_front(Problem(instance), "auto", Request(), Watch(), Policy(**policy))


@pytest.mark.parametrize(
    ("size", "options", "first"),
    [
        ((22, 260), {}, ["decompose"]),
        ((600, 260), {}, ["weighted-sums", "decompose"]),
        ((600, 260), {"seconds": 1}, ["weighted-sums", "decompose"]),
        ((22, 260_000), {}, ["weighted-sums"]),
        ((22, 260), {"tolerance": 0.01}, ["weighted-sums"]),
        ((22, 260_000), {"tolerance": 0}, ["decompose"]),
        ((22, 260_000), {"points": 2}, ["decompose"]),
    ],
)
def test_the_first_stages_follow_the_forecast_and_the_request(size, options, first):
    instance = sf.generate(size[0], 4, seed=1, demand=size[1])
    assert planned(instance, **options)[: len(first)] == first


def test_auto_certifies_what_is_too_large_to_complete():
    instance = sf.generate(40, 4, seed=3)
    complete, result = sf.solve(instance), solve_under(instance, small_effort=10)
    assert (complete.status, ran(complete)) == ("complete", ["decompose"])
    assert (result.status, ran(result)) == ("approximate", ["weighted-sums"])
    assert sf.score(result, complete).epsilon <= result.gap <= 0.001
    assert result.stages[-1].gap == result.gap


def test_an_exact_search_that_belies_its_forecast_gives_way_to_a_certified_front():
    result = solve_under(sf.generate(40, 4, seed=3), tick_limit=1000)
    assert (result.status, ran(result)) == ("approximate", ["decompose", "weighted-sums"])
    assert result.gap <= 0.001


def test_the_default_time_limit_is_named_and_is_no_partial_result():
    result = solve_under(sf.generate(40, 4, seed=3), seconds=1e-9)
    assert (result.status, result.stopped_by) == ("heuristic", None)
    assert "--time-limit" in result.message


def test_the_milp_finishes_a_tiny_front_that_the_rules_bind():
    offers = [
        sf.Offer(component="A", supplier=name, unit_price=price, production_time=time)
        for name, price, time in [("slow", 1, 2), ("fast", 2, 1)]
    ]
    result = sf.solve(sf.Instance(offers, 30, {"suppliers": {"fast": {"min_spend": 6}}}))
    assert (result.status, ran(result)) == ("complete", ["decompose-relaxed", "milp"])
    assert result.points == tuple((30 + fast, 60 - fast) for fast in (0, *range(3, 31)))


def test_rules_that_do_not_bind_cost_no_further_stage():
    plain = sf.generate(4, 3, seed=1)
    result = sf.solve(replace(plain, rules={"suppliers": {"S1": {"min_spend": 1}}}))
    assert (result.status, ran(result)) == ("complete", ["decompose-relaxed"])
    assert result.points == sf.solve(plain).points


def test_ctrl_c_in_a_long_exact_search_leaves_a_certified_front():
    def interrupt_the_second_stage(progress):
        if progress.note and progress.stage.startswith("Stage 2"):
            os.kill(os.getpid(), signal.SIGINT)

    result = sf.solve(sf.generate(450, 4, seed=1), progress=interrupt_the_second_stage)
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
    assert ran(result) == ["weighted-sums", "decompose"]
    assert result.gap <= 0.001
    assert len(result.points) >= 200


def test_offers_that_tie_get_a_choice_before_the_fine_search():
    """Price and time lie on one line, so that nearly every plan is as good as the bound."""
    terms = {"component": "A", "production_reliability": 0.9, "production_sd": 0.05}
    offers = [
        sf.Offer(supplier=f"S{n}", unit_price=10 + n, production_time=9 - n, **terms)
        for n in range(8)
    ]
    watch = Watch(progress=lambda p: re.search(r"now [01]\.", p.stage) and watch.interrupt())
    result = find_front(Problem(sf.Instance(offers, 260), 1.5), "auto", Request(0.001), watch)
    assert result.gap < 0.02
    assert len(result.points) >= 50


@pytest.mark.parametrize("method", ["decompose", "milp", "nsga2"])
def test_a_named_method_runs_only_itself(method, tmp_path):
    instance = sf.generate(2, 3, seed=1, demand=12, supplier_fixed_costs=True)
    options = {"generations": 1} if method == "nsga2" else {}
    result = sf.solve(instance, method=method, **options)
    sf.save_result(result, tmp_path / "result.json")
    assert ran(result) == [method]
    assert sf.load_result(tmp_path / "result.json").stages == result.stages
    assert json.loads((tmp_path / "result.json").read_text())["stages"][0]["method"] == method
