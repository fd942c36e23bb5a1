from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import sourcefront as sf


def independent_level(instance, plan, scenarios=200_000, beta=False):
    """Written apart from the product's simulation."""
    rng, received = np.random.default_rng(99), dict.fromkeys(instance.demand, 0)
    for o in instance.offers:
        if quantity := plan.get((o.component, o.supplier)):
            scores = rng.multivariate_normal(
                [0, 0], [[1, o.correlation], [o.correlation, 1]], scenarios
            )
            share = 1
            for z, mean, sd in zip(
                scores.T,
                (o.production_reliability, o.transport_reliability),
                (o.production_sd, o.transport_sd),
                strict=True,
            ):
                size = mean * (1 - mean) / sd**2 - 1
                law = stats.beta(mean * size, (1 - mean) * size) if beta else stats.norm(mean, sd)
                # Sorted draws, put in the scores' order, make the same copula.
                share = share * np.sort(law.rvs(scenarios, random_state=rng))[z.argsort().argsort()]
            received[o.component] = received[o.component] + quantity * share
    return np.all([received[name] >= need for name, need in instance.demand.items()], axis=0).mean()


def single(demand, **fields):
    return sf.Instance([sf.Offer(component="A", supplier="S", unit_price=1, **fields)], demand)


@pytest.mark.parametrize("distribution", ["normal", "beta"])
def test_plans_along_the_front_reach_the_level_without_waste(distribution):
    instance = sf.generate(5, 4, seed=21)
    result = sf.solve(instance, service_level=0.95, distribution=distribution)
    assert result.status == "complete"
    assert result.service.lowest >= 0.95
    levels = [
        independent_level(instance, result.pick(point=number), 100_000, distribution == "beta")
        for number in np.linspace(1, len(result.points), 4).astype(int)
    ]
    assert min(levels) >= 0.947
    assert max(levels) <= result.service.highest + 0.003 <= 0.985


def test_one_uncertain_factor_gives_the_normal_quantile():
    instance = single(10_000, production_reliability=0.9, production_sd=0.05)
    (quantity,) = sf.solve(instance, service_level=0.9, distribution="normal").pick().values()
    assert 0.9 <= stats.norm(0.9, 0.05).sf(10_000 / quantity) <= 0.905


def test_risk_is_spent_where_protection_is_dearest():
    offers = [
        sf.Offer(component=name, supplier="S", unit_price=price, production_sd=0.05)
        for name, price in (("cheap", 1), ("dear", 100))
    ]
    protection = sf.solve(sf.Instance(offers, 1000), service_level=0.95).protection
    assert protection["dear"].deviation < 1.7 < 3 < protection["cheap"].deviation


def test_certain_yields_are_a_doubt_and_once_accepted_need_no_protection():
    instance = single(95, production_reliability=0.95)
    with pytest.raises(sf.InputError, match="--accept no-deviations"):
        sf.solve(instance, service_level=0.99)
    with pytest.raises(sf.InputError, match="--accept no-deviations"):
        sf.verify(instance, {("A", "S"): 100}, simulate=10)
    result = sf.solve(replace(instance, accepted=["no-deviations"]), service_level=0.99)
    assert (result.points, result.service.lowest) == (((100, 0),), 1)


def test_a_level_out_of_reach_gives_the_best():
    instance = single(100, max_order=125, production_reliability=0.9, production_sd=0.1)
    result = sf.solve(instance, service_level=0.95)
    assert result.status == "infeasible"
    assert "out of reach. The best is 0.84" in result.message


def test_the_stored_result_holds_the_protection(tmp_path):
    result = sf.solve(sf.generate(2, 3, seed=1), service_level=0.9, points=5)
    sf.save_result(result, tmp_path / "result.json")
    stored = sf.load_result(tmp_path / "result.json")
    assert (stored.protection, stored.service) == (result.protection, result.service)
    assert (stored.status, stored.points) == ("sampled", result.points)


def test_a_stop_before_any_simulation_claims_nothing():
    with pytest.raises(sf.SolverError, match="service level"):
        sf.solve(sf.generate(2, 3, seed=1), service_level=0.9, time_limit=1e-9)


def test_a_service_level_takes_the_place_of_the_budget():
    instance = single(500, production_sd=0.01)
    given = sf.solve(instance, gamma=2, deviation=9, service_level=0.5)
    assert given.points == sf.solve(instance, service_level=0.5).points


@pytest.mark.parametrize("level", [0, 1, 95, float("nan"), "high"])
def test_a_level_that_is_no_probability_is_refused(level):
    with pytest.raises(sf.InputError, match="service level"):
        sf.solve(single(5), service_level=level)
