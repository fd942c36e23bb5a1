"""Which stages `auto` runs, and what it claims when one is cut short."""

import random
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._methods import auto, stages
from sourcefront._methods.decompose import fronts
from sourcefront._methods.regions.bridges import Bridges
from sourcefront._methods.regions.search import RegionSearch
from sourcefront._pareto.epsilon.search import Search
from sourcefront._sourcing.problem import Problem
from sourcefront._watch import Watch
from tests.rule_cases import FEATURES, brute_force_with_rules, rule_case


def mixed_rules():
    plain = sf.generate(6, 5, seed=2, packs=True, dual_sourcing=True)
    terms = {"capacity": 520, "fixed_cost": 200, "min_spend": 2000}
    suppliers = {offer.supplier: terms for offer in plain.offers}
    rules = plain.rules.document() | {"order": {"max_suppliers": 4}, "suppliers": suppliers}
    return replace(plain, rules=rules)


def test_too_many_supplier_sets_leave_small_orders_complete(monkeypatch):
    monkeypatch.setattr("sourcefront._methods.effort.MAX_SETS", 0)
    monkeypatch.setattr("sourcefront._analysis.conflict.explain_conflict", lambda *_: "")
    for seed in range(24):
        rule = ("supplier_fixed_cost", "order_max_suppliers")[seed % 2]
        instance, gamma, k = rule_case(seed, [rule, *random.Random(seed).sample(FEATURES, 2)])
        result = sf.solve(instance, gamma=gamma, deviation=k)
        assert list(result.points) == brute_force_with_rules(instance, gamma, k), seed
        assert result.status in ("complete", "infeasible")


def test_the_milp_does_not_prove_again_what_a_floor_shows(monkeypatch):
    offers = [
        sf.Offer(component="A", supplier=name, unit_price=price, production_time=time)
        for name, price, time in [("slow", 1, 2), ("fast", 2, 1)]
    ]
    instance = sf.Instance(offers, 30, {"suppliers": {"fast": {"min_spend": 6}}})
    solves, solve = [], Search._solve
    monkeypatch.setattr(Search, "_solve", lambda *a, **k: solves.append(a) or solve(*a, **k))
    result = sf.solve(instance)
    assert (result.status, result.method) == ("complete", "milp")
    assert result.points == tuple((30 + fast, 60 - fast) for fast in (0, *range(3, 31)))
    assert len(solves) < 10


def test_mixed_rules_start_from_evolved_plans(monkeypatch):
    monkeypatch.setattr(auto, "_MILP_OFFERS", 0)
    monkeypatch.setattr(auto, "_MILP_FRONT", 0)
    monkeypatch.setattr(stages, "_GENERATIONS", 3)
    instance = mixed_rules()
    result = sf.solve(instance, tolerance=0.1)
    evolved = sf.solve(instance, method="nsga2", generations=3)
    assert (result.status, result.gap <= 0.1) == ("approximate", True)
    for cost, time in evolved.points:
        assert result.pick(max_cost=cost).time <= time


@pytest.mark.parametrize(("time_limit", "status"), [(600, "partial"), (None, "approximate")])
def test_a_stage_that_runs_out_of_time_does_not_blame_the_bounds(monkeypatch, time_limit, status):
    def cut_short(search):
        search._close_to(0.2)

    monkeypatch.setattr(RegionSearch, "run", cut_short)
    monkeypatch.setattr(auto, "_MILP_OFFERS", 0)
    monkeypatch.setattr(auto, "_MILP_FRONT", 0)
    monkeypatch.setattr(stages, "_GENERATIONS", 1)
    result = sf.solve(mixed_rules(), time_limit=time_limit)
    assert (result.status, result.gap > 0.001) == (status, True)
    assert "time limit" in result.message.replace("-", " ")


def test_ctrl_c_in_a_long_exact_search_leaves_a_certified_front(monkeypatch):
    def interrupted(_search, _tolerance, job):
        job.watch.interrupt()
        job.checkpoint(0)

    monkeypatch.setattr(auto, "_NOTICEABLE_EFFORT", 1)
    monkeypatch.setattr(fronts.FrontSearch, "front", interrupted)
    result = sf.solve(sf.generate(22, 4, seed=1))
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
    assert result.gap <= 0.001
    assert len(result.points) >= 200


def test_offers_that_tie_get_a_choice_before_the_fine_search(monkeypatch):
    """Price and time lie on one line, so that nearly every plan is as good as the bound."""
    terms = {"component": "A", "production_reliability": 0.9, "production_sd": 0.05}
    offers = [
        sf.Offer(supplier=f"S{n}", unit_price=10 + n, production_time=9 - n, **terms)
        for n in range(8)
    ]
    watch, build = Watch(), Bridges.build

    def coarse_only(bridges, region, target):
        if target < 0.01:
            watch.interrupt()
        build(bridges, region, target)

    monkeypatch.setattr(Bridges, "build", coarse_only)
    run = stages.Stages(Problem(sf.Instance(offers, 260), 1.5), 1, watch, strict=False)
    run.regions(0.001, 600)
    assert run.findings.gap() < 0.02
    assert len(run.findings.front()) >= 50
