"""Order codes, incremental tiers, fractions and waivers, with every rule, against brute force."""

import random

import pytest

import sourcefront as sf
from tests.rule_cases import (
    FEATURES,
    GROUPS_AND_REBATES,
    TERMS,
    brute_force_with_rules,
    rule_case,
)

RULES = (*FEATURES, *GROUPS_AND_REBATES)


def solved(features, case, **options):
    instance, gamma, k = rule_case(case, features)
    result = sf.solve(instance, gamma=gamma, deviation=k, workers=1, **options)
    return list(result.points), brute_force_with_rules(instance, gamma, k)


@pytest.mark.parametrize(("seed", "rule"), list(enumerate(RULES)))
def test_auto_with_each_rule(seed, rule):
    found, exact = solved([*TERMS[:3], rule], seed, tolerance=0)
    assert found == exact


@pytest.mark.parametrize(
    "rule", ["require", "max_share", "min_suppliers", "parallel", "rebates", "min_spend_share"]
)
def test_milp_with_some_rules(rule):
    found, exact = solved([*TERMS, rule], 1, method="milp")
    assert found == exact


@pytest.mark.parametrize("seed", range(4))
def test_nsga2_finds_feasible_plans_near_the_cheapest(seed):
    found, exact = solved([*TERMS, "require"], seed, method="nsga2", seed=1, generations=20)
    assert exact[0][0] <= found[0][0] <= 1.1 * exact[0][0]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(100, 200))
def test_random_mixtures(seed, method):
    rng = random.Random(seed)
    features = rng.sample(TERMS, rng.randint(1, 4)) + rng.sample(RULES, rng.randint(1, 4))
    found, exact = solved(features, seed, method=method, tolerance=0)
    assert found == exact
