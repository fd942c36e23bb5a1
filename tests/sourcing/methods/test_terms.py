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
    found, exact = solved([TERMS[0], TERMS[1 + seed % 2], rule], seed, tolerance=0)
    assert found == exact


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(
    "features",
    [
        *(("order_codes", rule) for rule in ("require", "max_share", "min_suppliers", "parallel")),
        ("fractions", "capacity"),
        ("incremental", "min_spend"),
        ("free_from_spend", "incremental"),
    ],
    ids=" ".join,
)
def test_a_term_with_a_rule(features, method):
    found, exact = solved(features, 2, method=method, tolerance=0)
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
