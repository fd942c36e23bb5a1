import random
from dataclasses import replace

import pytest

import sourcefront as sf
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.rule_cases import FEATURES, brute_force_with_rules, rule_case

SEPARABLE = [name for name in FEATURES if name not in ("capacity", "min_spend")]
RULES = DATA / "reference" / "rules"


@pytest.fixture
def unexplained(monkeypatch):
    """Explaining a conflict takes MILP solves, and has tests of its own."""
    monkeypatch.setattr(
        "sourcefront._sourcing.explain.conflict.diagnosis.explain_conflict", lambda *_: ""
    )


def assert_exact(seed, features, method):
    instance, gamma, k = rule_case(seed, features)
    result = sf.solve(instance, gamma=gamma, deviation=k, method=method)
    expected = brute_force_with_rules(instance, gamma, k)
    assert list(result.points) == expected, (seed, features)
    assert result.status == ("complete" if expected else "infeasible")


@pytest.mark.parametrize("feature", SEPARABLE)
def test_decompose_equals_brute_force_for_each_rule(feature, unexplained):
    for seed in range(12):
        assert_exact(seed, [feature], "decompose")


def test_decompose_equals_brute_force_for_combinations(unexplained):
    for seed in range(80):
        assert_exact(seed, random.Random(seed).sample(SEPARABLE, 5), "decompose")


def test_auto_is_complete_on_small_coupled_orders(unexplained):
    for seed in range(12):
        features = [("capacity", "min_spend")[seed % 2], *random.Random(seed).sample(FEATURES, 2)]
        assert_exact(seed, features, "auto")


def wide_case(seed):
    """One component whose boxes are bounded and split, under rules within a component."""
    rng = random.Random(seed)
    count, width = rng.choice([(2, 150), (3, 45), (4, 17)])
    offers = []
    for supplier in range(count):
        starts = sorted(rng.sample(range(1, width), rng.choice([1, 1, 2, 3])))
        shared = {"production_reliability": rng.choice([0.8, 0.9, 0.97]), "production_sd": 0.04}
        offers += [
            sf.Offer(
                component="P0",
                supplier=f"S{supplier}",
                min_order=start,
                max_order=rng.choice([width, rng.randint(start, width)]),
                unit_price=round(rng.uniform(10, 13) - place, 1),
                production_time=round(rng.uniform(0.1, 0.3), 2),
                transport_time=rng.choice([1, 1, 2, 3]),
                fixed_cost=rng.choice([0, 0, 20]),
                pack_size=rng.choice([1, 1, 1, 2, 3]),
                **shared,
            )
            for place, start in enumerate(starts)
        ]
    choices = {
        "min_suppliers": rng.randint(2, count),
        "max_suppliers": count - 1,
        "min_share": rng.choice([0.1, 0.25]),
        "max_share": rng.choice([0.5, 0.6, 0.8]),
        "require": ["S0"],
    }
    rules = {key: value for key, value in choices.items() if rng.random() < 0.35}
    if "min_suppliers" in rules:
        rules.pop("max_suppliers", None)
    demand, model = rng.randint(width // 3, width), rng.choice(["serial", "serial", "parallel"])
    return sf.Instance(offers, demand, {"components": {"*": rules}}, model), rng.choice([0, 1, 1.5])


def test_decompose_equals_brute_force_where_boxes_are_split(unexplained):
    for seed in range(150):
        instance, gamma = wide_case(seed)
        result = sf.solve(instance, gamma=gamma, method="decompose")
        assert list(result.points) == brute_force_with_rules(instance, gamma), seed


@needs_data
@pytest.mark.parametrize("case", read_rows(RULES / "index.csv"), ids=lambda case: case["table"])
def test_reproduces_reference_front(case):
    rules = RULES / case["rules"] if case["rules"] else None
    instance = sf.read_quotes(RULES / case["table"], rules=rules, time_model=case["time_model"])
    result = sf.solve(instance, gamma=float(case["gamma"]))
    assert (result.status, list(result.points)) == ("complete", read_front(RULES / case["front"]))


@pytest.mark.parametrize("rule", ["capacity", "min_spend"])
def test_decompose_refuses_shared_amounts_by_name(rule):
    instance = replace(sf.generate(2, 3, seed=1), rules={"suppliers": {"S1": {rule: 100}}})
    with pytest.raises(sf.InputError, match=rule):
        sf.solve(instance, method="decompose")


def test_shared_capacity_gets_many_plans_and_a_small_gap():
    plain = sf.generate(12, 4, seed=4)
    rules = {"suppliers": {f"S{number}": {"capacity": 950} for number in range(1, 5)}}
    result = sf.solve(replace(plain, rules=rules), gamma=1.5, tolerance=0.003)
    assert result.status == "approximate"
    assert result.gap <= 0.003
    assert len(result.points) >= 100
    assert result.points[0].cost > sf.solve(plain, gamma=1.5).points[0].cost
