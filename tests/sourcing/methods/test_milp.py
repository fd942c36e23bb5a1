import os
import random
import signal
import threading
from contextlib import suppress
from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._toolkit.exact.epsilon import base_search
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.brute_force import brute_force_front
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.tiny_instances import tiny_case

REFERENCE = DATA / "reference"


def milp(instance, **options):
    return sf.solve(instance, method="milp", **options)


def reference_cases(*tables, slow=()):
    cases = [
        pytest.param(row, id=row["front"], marks=[pytest.mark.slow] if row["table"] in slow else [])
        for row in read_rows(REFERENCE / "index.csv")
        if row["table"] in (*tables, *slow)
    ]
    return pytest.mark.parametrize("case", cases)


def random_order(components, suppliers=4):
    rng = random.Random(0)
    offers = [
        sf.Offer(
            component=f"P{component}",
            supplier=f"S{supplier}",
            min_order=rng.randint(5, 15),
            max_order=rng.randint(110, 146),
            unit_price=round(rng.uniform(12, 16), 1),
            production_time=round(rng.uniform(0.12, 0.25), 2),
            transport_time=round(rng.uniform(26, 42), 1),
            production_reliability=round(rng.uniform(0.85, 1), 2),
            production_sd=round(rng.uniform(0.01, 0.05), 3),
        )
        for component in range(components)
        for supplier in range(suppliers)
    ]
    return sf.Instance(offers, 260)


def pair(demand, **cheap):
    """A cheap, slow offer and a dear, fast one."""
    offers = [
        sf.Offer(component="P", supplier="cheap", unit_price=2, production_time=2, **cheap),
        sf.Offer(component="P", supplier="fast", unit_price=7, production_time=1),
    ]
    return sf.Instance(offers, demand)


def assert_covers(result, front):
    factor = 1 + result.gap
    for cost, time in front:
        assert any(p.cost <= cost * factor and p.time <= time * factor for p in result.points)


@pytest.mark.parametrize(
    "seed", [*range(80), *(pytest.param(s, marks=pytest.mark.slow) for s in range(80, 600))]
)
def test_equals_brute_force(seed):
    instance, gamma, deviation = tiny_case(seed)
    front = brute_force_front(instance, gamma, deviation)
    result = milp(instance, gamma=gamma, deviation=deviation)
    assert list(result.points) == front
    assert (result.status, result.gap) == (("complete", 0) if front else ("infeasible", None))
    if front:
        sample = milp(instance, gamma=gamma, deviation=deviation, points=3)
        assert sample.status == ("sampled" if len(front) > 3 else "complete")
        assert len(sample.points) == min(3, len(front))
        assert {front[0], front[-1]} <= set(sample.points) <= set(front)
        if sample.gap is not None:
            assert_covers(sample, front)


@pytest.mark.parametrize("seed", range(25))
def test_tells_apart_the_sixth_decimal(seed):
    instance, gamma, deviation = tiny_case(seed)
    rng = random.Random(seed)
    fields = ("unit_price", "production_time", "transport_time")
    offers = [
        replace(o, **{f: float(getattr(o, f)) + 20 + rng.randint(0, 3) / 10**6 for f in fields})
        for o in instance.offers
    ]
    instance = sf.Instance(offers, instance.demand)
    result = milp(instance, gamma=gamma, deviation=deviation)
    assert list(result.points) == brute_force_front(instance, gamma, deviation)
    assert result.status in ("complete", "infeasible")


def test_plans_that_are_short_by_less_than_the_solver_sees_are_cut_off(monkeypatch):
    cuts, cut = [], base_search.with_an_increase
    monkeypatch.setattr(base_search, "with_an_increase", lambda *a: cuts.append(a) or cut(*a))
    instance = pair(4, production_reliability=0.33333333)
    result = milp(instance)
    assert (result.status, list(result.points)) == ("complete", brute_force_front(instance, 1))
    assert cuts


def test_a_huge_order_limit_does_not_let_one_unit_through_unseen():
    offers = [
        sf.Offer(component="P", supplier="near", unit_price=1, max_order=3_000_000),
        sf.Offer(component="P", supplier="far", unit_price=2, min_order=500, transport_time=9),
        sf.Offer(component="P", supplier="dear", unit_price=900),
    ]
    result = milp(sf.Instance(offers, 3_000_001))
    assert (result.status, result.points) == ("complete", ((3_000_501, 9), (3_000_900, 0)))


def test_totals_past_the_solvers_precision_are_not_called_proven():
    offers = [replace(offer, unit_price=offer.unit_price * 1001) for offer in pair(1).offers]
    result = milp(sf.Instance(offers, 10**8), points=5)
    assert (result.status, result.stopped_by, result.gap) == ("partial", "size_limit", None)
    assert len(result.points) == 5
    assert "decompose" in result.message


@pytest.mark.parametrize(
    ("instance", "message"),
    [(pair(10**10), "at most 1,000,000,000"), (pair(1, production_reliability=1e-7), "yield")],
)
def test_refuses_what_highs_cannot_hold(instance, message):
    with pytest.raises(sf.InputError, match=message):
        milp(instance)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"time_model": "parallel"},
        {"rules": {"order": {"max_cost": 2150, "max_time": 68}}},
        {"rules": {"suppliers": {"S1": {"fixed_cost": 20}, "S2": {"fixed_cost": 9}}}},
    ],
)
def test_solves_the_components_apart_and_equals_decompose(options):
    instance, stages = replace(sf.generate(4, 4, seed=5, demand=30), **options), []
    result = milp(instance, progress=lambda step: stages.append(step.stage))
    assert "Adding up the fronts of 4 blocks" in stages
    assert result.status == "complete"
    assert result.points == sf.solve(instance, method="decompose").points


def test_three_objectives_equal_those_of_auto():
    objectives = ["cost", "time", "co2"]
    instance = sf.generate(3, 3, seed=2, demand=12, criteria=True, objectives=objectives)
    result = milp(instance)
    assert (result.status, result.points) == ("complete", sf.solve(instance, tolerance=0).points)


def test_the_same_input_gives_the_same_plans():
    instance = random_order(2)
    twins = [replace(offer, supplier=f"{offer.supplier} twin") for offer in instance.offers[:2]]
    instance = sf.Instance([*instance.offers, *twins], 260)
    first, second = milp(instance, points=4), milp(instance, points=4)
    assert all(dict(first.pick(point=n)) == dict(second.pick(point=n)) for n in range(1, 5))


@pytest.mark.parametrize(("components", "calls"), [(1, 0), (1, 2), (3, 0), (3, 4), (3, 20)])
def test_a_failing_solver_leaves_a_partial_result(monkeypatch, components, calls):
    answers, minimise = iter(range(calls)), HighsSolver.minimise

    def failing(*arguments, **options):
        if next(answers, None) is None:
            return Answer("failed", detail="Solve error")
        return minimise(*arguments, **options)

    monkeypatch.setattr(HighsSolver, "minimise", failing)
    result = milp(instance := random_order(components), gamma=1.5)
    assert (result.status, result.stopped_by) == ("partial", "solver_error")
    assert "Solve error" in result.message and result.points
    if result.gap is not None:
        assert_covers(result, sf.solve(instance, gamma=1.5, method="decompose").points)


def test_the_time_limit_keeps_what_was_found():
    # A busy machine needs longer for the first plan.
    for seconds in (2, 8, 32):
        with suppress(sf.SolverError):
            result = milp(random_order(22, 8), gamma=1.5, time_limit=seconds)
            break
    assert (result.status, result.stopped_by) == ("partial", "time_limit")
    assert result.points


def test_ctrl_c_keeps_what_was_found():
    def press_soon(progress):
        if progress.stage == "Solving 22 blocks for each objective":
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()

    result = milp(random_order(22), gamma=1.5, time_limit=60, progress=press_soon)
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
    assert result.points


def test_ctrl_c_stops_the_model_from_being_built():
    built = []

    def press(progress):
        built.extend([progress.done] * (not progress.note))
        if progress.done == 3:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        milp(random_order(50), progress=press)
    assert built == [0, 1, 2, 3]


def test_time_that_runs_out_before_any_plan_is_an_error():
    with pytest.raises(sf.SolverError, match="time limit"):
        milp(random_order(50), time_limit=1e-6)


@needs_data
@reference_cases("2x3.csv", slow=["../purchasing/adventureworks_quotes.csv"])
def test_reproduces_a_reference_front(case):
    result = milp(sf.read_quotes(REFERENCE / case["table"]), gamma=float(case["gamma"]))
    assert result.status == "complete"
    assert list(result.points) == read_front(REFERENCE / case["front"])


@needs_data
@reference_cases("2x4.csv", "3x6.csv", "4x4.csv")
def test_reproduces_ten_points_of_a_reference_front(case):
    front = read_front(REFERENCE / case["front"])
    result = milp(sf.read_quotes(REFERENCE / case["table"]), gamma=float(case["gamma"]), points=10)
    assert (result.status, len(result.points)) == ("sampled", 10)
    assert {front[0], front[-1]} <= set(result.points) <= set(front)
    assert_covers(result, front)


@needs_data
@pytest.mark.slow
def test_real_quantities_in_the_millions_give_plans_but_no_proof():
    result = milp(sf.read_quotes(DATA / "purchasing" / "scms_quotes.csv"), points=3)
    assert (result.status, result.stopped_by, result.gap) == ("partial", "size_limit", None)
    assert len(result.points) == 3
