"""Criteria as costs, limits and objectives, against brute force and outside fronts."""

import random
from dataclasses import replace

import numpy as np
import pytest

import sourcefront as sf
from tests.outside_data import DATA, needs_data, read_rows
from tests.rule_cases import (
    CRITERIA,
    FEATURES,
    GROUPS_AND_REBATES,
    TERMS,
    brute_force_with_rules,
    rule_case,
)

TERMS_OF_CRITERIA, THREE = CRITERIA[:6], ["cost", "time", "co2"]
# Under incremental tiers, a criterion on spend is refused in the place of time.
OTHERS = [*FEATURES, *GROUPS_AND_REBATES, *(term for term in TERMS if term != "incremental")]


def mixed_case(seed, objectives):
    rng = random.Random(seed)
    features = [*rng.sample(TERMS_OF_CRITERIA, rng.randint(1, 2)), *rng.sample(OTHERS, 2)]
    features += [rng.choice(GROUPS_AND_REBATES[1:])] if "where" in features else []
    return rule_case(seed, features + ([objectives] if objectives else []))


def assert_complete(instance, gamma, k, **options):
    result = sf.solve(instance, gamma=gamma, deviation=k, **options)
    expected = brute_force_with_rules(instance, gamma, k)
    assert list(result.points) == expected
    assert result.status == ("complete" if expected else "infeasible")


def assert_within_gap(result, front, tolerance):
    assert result.gap <= tolerance
    for point in np.array(front):
        assert (result.values <= point * (1 + result.gap) + 1e-9).all(axis=1).any()


def slow_from(first, last):
    return [pytest.param(n, marks=[pytest.mark.slow] * (n >= first)) for n in range(last)]


@pytest.mark.parametrize("seed", slow_from(6, 60))
@pytest.mark.parametrize("objectives", [None, "cost,co2"])
def test_criteria_among_other_rules_give_the_front_of_brute_force(seed, objectives):
    assert_complete(*mixed_case(seed, objectives))


def test_a_relaxation_whose_weighted_sum_is_zero():
    assert_complete(*mixed_case(50, "cost,co2"))


@pytest.mark.parametrize("seed", slow_from(1, 25))
@pytest.mark.parametrize("objectives", ["cost,time,co2", "cost,co2,quality"])
def test_three_objectives_among_other_rules_give_the_front_of_brute_force(seed, objectives):
    assert_complete(*mixed_case(seed, objectives))


@pytest.mark.parametrize("others", [["max_time"], ["max_time", "parallel", "price_breaks"]])
def test_max_time_holds_where_time_is_no_objective(others):
    assert_complete(*rule_case(3, ["cost,co2", *others]))


@pytest.mark.parametrize(
    "others",
    [
        ["price_breaks"],
        ["parallel"],
        ["max_cost", "max_time"],
        pytest.param(["fractions"], marks=pytest.mark.slow),
    ],
)
def test_independent_components_are_enumerated_and_sliced_alike(others):
    instance, gamma, k = rule_case(1, ["cost,time,co2", *others])
    assert_complete(instance, gamma, k)
    sliced = sf.solve(instance, gamma=gamma, deviation=k, tolerance=0.03)
    assert_within_gap(sliced, brute_force_with_rules(instance, gamma, k), 0.03)


@pytest.mark.parametrize("seed", slow_from(1, 15))
def test_slices_prove_a_true_gap_under_any_rules(seed):
    instance, gamma, k = mixed_case(seed, "cost,time,co2")
    result = sf.solve(instance, gamma=gamma, deviation=k, tolerance=0.03)
    if front := brute_force_with_rules(instance, gamma, k):
        assert_within_gap(result, front, 0.03)
    else:
        assert result.status == "infeasible"


def test_a_dense_front_of_three_objectives_is_within_its_gap_also_when_thinned():
    instance = sf.generate(4, 4, seed=1, demand=30, criteria=True, objectives=THREE)
    whole = sf.solve(instance)
    assert (whole.status, len(whole.points)) == ("complete", 8068)
    assert_within_gap(sf.solve(instance, tolerance=0.005), whole.points, 0.005)
    few = sf.solve(instance, tolerance=0.005, points=12)
    assert len(few.points) == 12
    assert_within_gap(few, whole.points, 0.05)


def test_rules_that_leave_a_component_no_order_are_named_with_three_objectives():
    instance = sf.generate(2, 3, seed=1, demand=8, criteria=True, objectives=THREE)
    result = sf.solve(replace(instance, rules={"components": {"P1": {"max_share": 0.3}}}))
    assert (result.status, "max_share" in result.message) == ("infeasible", True)


def test_an_average_can_call_for_an_order_far_beyond_demand():
    """10 units at 50 are made up for by 300 at 81, which cost less than 10 at 100."""
    offers = [
        sf.Offer(component=part, supplier=name, unit_price=price, criteria={"quality": quality})
        for part, name, price, quality in [
            ("Motor", "Cheap", 10, 50),
            ("Motor", "Dear", 50, 100),
            ("Screw", "Cheap", "0.01", 81),
        ]
    ]
    instance = sf.Instance(offers, 10, {"criteria": {"quality": {"min_average": 80}}})
    result = sf.solve(instance, gamma=0)
    assert result.status == "complete"
    assert dict(result.pick()) == {("Motor", "Cheap"): 10, ("Screw", "Cheap"): 300}


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"max_total": 5}, "raise max_total to 20"),
        ({"min_average": 4}, "lower min_average to 3"),
        ({"max_average": 1}, "raise max_average to 2"),
    ],
)
def test_a_limit_that_leaves_no_plan_is_named_with_the_least_change(keys, remedy):
    offers = [
        sf.Offer(component="P", supplier=f"S{n}", unit_price=1, max_order=20, criteria={"c": n})
        for n in (2, 3)
    ]
    result = sf.solve(sf.Instance(offers, 10, {"criteria": {"c": keys}}))
    assert result.status == "infeasible"
    assert result.message.endswith(f"[criteria.c] {remedy}")


@pytest.mark.slow
@pytest.mark.parametrize("objectives", [["cost", "co2"], THREE])
def test_a_service_level_holds_for_any_objectives(objectives):
    instance = sf.generate(2, 3, seed=1, demand=20, criteria=True, objectives=objectives)
    result = sf.solve(instance, service_level=0.9)
    assert result.objectives == tuple(objectives)
    check = sf.verify(instance, plan := result.pick(), gamma=0, simulate=20_000, compare_seconds=0)
    assert check.totals == plan.totals
    assert check.service_level > 0.89


def test_what_cannot_be_combined_is_refused_by_name():
    instance = sf.generate(22, 4, seed=1, criteria=True, objectives=THREE)
    risky = replace(
        instance, offers=[replace(o, disruption_probability=0.01) for o in instance.offers]
    )
    for order, options, named in [
        (instance, {"on_time": 0.9}, "--on-time"),
        (instance, {"method": "decompose"}, "--tolerance"),
        (risky, {"service_level": 0.2}, "disruption_probability"),
    ]:
        with pytest.raises(sf.InputError, match=named):
            sf.solve(order, **options)


@needs_data
@pytest.mark.parametrize("method", ["auto", pytest.param("milp", marks=pytest.mark.slow)])
def test_the_outside_fronts_are_reproduced(method):
    index = DATA / "reference" / "criteria" / "index.csv"
    cases = read_rows(index)
    assert cases
    for case in cases:
        table, rules, front = (index.parent / case[key] for key in ("table", "rules", "front"))
        objectives = case["objectives"].split(",")
        instance = sf.read_quotes(table, rules=rules, objectives=objectives, ignore=["duty"])
        result = sf.solve(instance, gamma=float(case["gamma"]), method=method)
        assert result.status == "complete"
        assert result.values.tolist() == np.loadtxt(front, delimiter=",", skiprows=1).tolist()
