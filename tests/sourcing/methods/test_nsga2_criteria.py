"""NSGA-II and the Evaluator with criteria and other objectives, against brute force."""

import numpy as np
import pytest

import sourcefront as sf
from tests.rule_cases import brute_force_with_rules, rule_case

OBJECTIVES = ("cost,co2", "cost,time,co2", "cost,co2,quality")
UNTIED = ("price_breaks", "parallel", "max_cost", "incremental", "fractions", "penalty")
TIED = ("max_time", "max_total", "min_average", "rebates", "supplier_fixed_cost", "capacity")


def cases(features):
    for seed, feature in enumerate(features * 2):
        # Under incremental tiers, a criterion on spend cannot take the place of time.
        objectives = OBJECTIVES[
            1 if feature == "incremental" else (seed + seed // len(features)) % 3
        ]
        instance, gamma, k = rule_case(seed, [feature, objectives])
        if exact := brute_force_with_rules(instance, gamma, k):
            yield instance, {"gamma": gamma, "deviation": k}, np.array(exact)


@pytest.mark.parametrize(
    ("preset", "features", "share"), [("default", UNTIED + TIED, 0.9), ("paper", UNTIED, 0.6)]
)
def test_most_of_each_front_is_found_and_nothing_beats_it(preset, features, share):
    shares = []
    for instance, model, exact in cases(features):
        options = {"preset": preset, "population": 40, "generations": 25}
        found = sf.solve(instance, method="nsga2", **model, **options).values
        assert (exact <= found[:, None] + 1e-9).all(axis=2).any(axis=1).all()
        on_front = np.isclose(exact, found[:, None]).all(axis=2).sum()
        shares.append(on_front / min(len(exact), 40))
    assert len(shares) > len(features)
    assert np.mean(shares) > share


def test_the_evaluator_gives_the_objectives_that_verify_does():
    for instance, model, _ in cases(("fractions", "max_total", "order_codes")):
        evaluator = sf.Evaluator(instance, **model)
        drawn = np.random.default_rng(0).random((4, len(evaluator.upper))) * evaluator.upper
        population = evaluator.repair(drawn)
        values, feasible, _ = evaluator.evaluate(population)
        assert (evaluator.objectives, feasible.all()) == (instance.objectives, True)
        for row, plan in zip(values.tolist(), evaluator.solutions(population), strict=True):
            check = sf.verify(instance, plan, **model)
            totals = {"cost": check.cost, "time": check.time, **check.totals}
            assert check.feasible
            assert row == [totals[name] for name in instance.objectives]
