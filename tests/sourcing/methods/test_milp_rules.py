import random
from dataclasses import replace

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.milp.milp_front import solve_milp
from sourcefront._sourcing.methods.milp.one_plan import find_plan
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.program import Answer, StoppedError
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.rule_cases import FEATURES, brute_force_with_rules, rule_case

REFERENCE = DATA / "reference" / "rules"


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


def points_of(problem, outcome):
    if outcome.plans.size:
        figures = evaluate_plans(problem, outcome.plans)
        assert (figures.feasible & figures.within_limits).all()
        assert (list(figures.cost), list(figures.time)) == (list(outcome.cost), list(outcome.time))
    pairs = zip(outcome.cost, outcome.time, strict=True)
    return [(problem.cost_scale.value(c), problem.time_scale.value(t)) for c, t in pairs]


def assert_equals_brute_force(*case):
    front, problem = brute_force_with_rules(*case), Problem(*case)
    whole, one = solve_milp(problem, None, Watch()), find_plan(problem, Watch())
    assert (whole.status, points_of(problem, whole)) == (
        "complete" if front else "infeasible",
        front,
    )
    assert bool(one) == bool(front)


def stopped_watch():
    watch = Watch()
    watch.interrupt()
    return watch


@pytest.mark.parametrize("seed", seeds(2, 20))
@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_alone_equals_brute_force(feature, seed):
    assert_equals_brute_force(*rule_case(100 * FEATURES.index(feature) + seed, [feature]))


@pytest.mark.parametrize("seed", seeds(60, 800))
def test_combinations_equal_brute_force(seed):
    assert_equals_brute_force(*rule_case(seed))


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_rules_tell_apart_the_sixth_decimal(seed):
    features = ["price_breaks", "pack_size", "min_spend", *(["parallel"] if seed % 2 else [])]
    instance, gamma, k = rule_case(seed, features)
    rng = random.Random(seed)
    fields = ("unit_price", "production_time", "transport_time")
    offers = [
        replace(o, **{f: float(getattr(o, f)) + rng.randint(0, 3) / 10**6 for f in fields})
        for o in instance.offers
    ]
    shares = {"*": {"max_share": 0.666666, "min_share": 0.200001}}
    rules = instance.rules.document() | {"components": shares}
    assert_equals_brute_force(
        sf.Instance(offers, instance.demand, rules, instance.time_model), gamma, k
    )


def test_packs_too_large_for_one_row():
    offers = [
        sf.Offer(component="P", supplier="bulk", unit_price=1, pack_size=2_000_003),
        sf.Offer(component="P", supplier="loose", unit_price=3, max_order=1, transport_time=1),
    ]
    result = sf.solve(sf.Instance(offers, 2_000_004), method="milp")
    assert (result.status, result.points) == ("complete", ((2_000_006, 1), (4_000_006, 0)))


def test_a_limit_below_a_time_that_no_choice_changes():
    offer = sf.Offer(component="P", supplier="S", unit_price=1, transport_time=5)
    problem = Problem(sf.Instance([offer], 3, {"order": {"max_time": 4}}))
    assert solve_milp(problem, None, Watch()).status == "infeasible"


def test_points_are_sampled_after_the_limits_cut_the_front():
    instance, gamma, k = rule_case(1, ["capacity"])
    front = brute_force_with_rules(instance, gamma, k)
    limits = {"order": {"max_cost": front[-2][0], "max_time": front[1][1]}}
    instance = sf.Instance(instance.offers, instance.demand, instance.rules.document() | limits)
    problem = Problem(instance, gamma, k)
    sample = solve_milp(problem, 2, Watch())
    assert (sample.status, points_of(problem, sample)) == ("sampled", [front[1], front[-2]])


def test_known_plans_are_kept_and_change_no_answer():
    problem = Problem(*rule_case(1, ["capacity", "price_breaks", "max_share"]))
    cold = solve_milp(problem, None, Watch())
    rows = [runs.quantities[runs.rows_of(np.array([0, 2]))] for runs in cold.plans.components]
    with_an_empty_plan = PlanSet.listing([np.vstack([own, 0 * own[:1]]) for own in rows])
    front = points_of(problem, cold)
    assert points_of(problem, solve_milp(problem, None, Watch(), with_an_empty_plan)) == front
    stopped = solve_milp(problem, None, stopped_watch(), with_an_empty_plan)
    assert (stopped.status, points_of(problem, stopped)) == ("partial", [front[0], front[2]])


@pytest.mark.parametrize(
    "rules",
    [
        {"suppliers": {f"S{number}": {"capacity": 3300} for number in range(1, 7)}},
        {"order": {"max_suppliers": 4}},
    ],
)
def test_a_large_tied_order_gets_its_first_plan_without_the_compact_model(monkeypatch, rules):
    plain = sf.generate(components=60, suppliers=6, seed=1)
    problem = Problem(sf.Instance(plain.offers, plain.demand, rules))
    monkeypatch.setattr(HighsSolver, "minimise", lambda *_, **__: Answer("failed"))
    assert find_plan(problem, Watch())


def test_a_stop_or_a_failure_is_never_called_infeasible(monkeypatch):
    offers = [sf.Offer(component="P", supplier=name, unit_price=1) for name in "AB"]
    problem = Problem(sf.Instance(offers, 3, {"components": {"P": {"max_share": 0.4}}}))

    def endings(watch):
        whole = solve_milp(problem, None, watch)
        try:
            assert find_plan(problem, watch) is None
            one = "infeasible", None, 0
        except StoppedError as stop:
            one = "partial", stop.reason, 0
        return {one, (whole.status, whole.stopped_by, whole.plans.size)}

    assert endings(Watch()) == {("infeasible", None, 0)}
    assert endings(stopped_watch()) == {("partial", "interrupt", 0)}
    monkeypatch.setattr(HighsSolver, "minimise", lambda *_, **__: Answer("failed"))
    assert endings(Watch()) == {("partial", "solver_error", 0)}


def test_rows_past_the_solvers_precision_prove_nothing():
    offers = [sf.Offer(component="P", supplier=name, unit_price=1) for name in "AB"]
    problem = Problem(sf.Instance(offers, 10**8, {"components": {"P": {"max_share": 0.499999}}}))
    with pytest.raises(StoppedError, match="size_limit"):
        find_plan(problem, Watch())


@needs_data
@pytest.mark.parametrize("case", read_rows(REFERENCE / "index.csv"), ids=lambda row: row["table"])
def test_reproduces_a_reference_front(case):
    rules = REFERENCE / case["rules"] if case["rules"] else None
    instance = sf.read_quotes(REFERENCE / case["table"], rules=rules, time_model=case["time_model"])
    result = sf.solve(instance, gamma=float(case["gamma"]), method="milp")
    assert result.status == "complete"
    assert list(result.points) == read_front(REFERENCE / case["front"])
