"""A service level together with rules that limit the protection."""

import signal

import pytest

import sourcefront as sf


def offer(component, supplier, **more):
    figures = {"unit_price": 1, "production_reliability": 0.9, "production_sd": 0.05, **more}
    return sf.Offer(component=component, supplier=supplier, **figures)


def among_free_components(offers, rules):
    """1,250 units meet a demand 97.7% of the time, which five components cannot all afford."""
    return sf.Instance([*offers, *(offer(name, "Free") for name in "WXYZ")], 1000, rules)


TWO_SMALL = [offer("A", "S", max_order=1250), offer("A", "T", max_order=1250)]


@pytest.mark.parametrize(
    ("offers", "rules"),
    [
        ([offer("A", "S")], {"suppliers": {"S": {"capacity": 1250}}}),
        ([offer("A", "S"), offer("B", "S")], {"suppliers": {"S": {"capacity": 2520}}}),
        (TWO_SMALL, {"components": {"A": {"max_suppliers": 1}}}),
        (TWO_SMALL, {"order": {"max_suppliers": 2}}),
    ],
)
def test_a_rule_that_holds_back_some_components_leaves_the_others_free(offers, rules):
    instance = among_free_components(offers, rules)
    result = sf.solve(instance, service_level=0.95, distribution="normal")
    check = sf.verify(instance, result.pick(), gamma=0, simulate=100_000, distribution="normal")
    assert (result.status, check.feasible) == ("complete", True)
    assert 0.947 < check.service_level < 0.96


@pytest.mark.parametrize(
    "rules", [{"suppliers": {"S": {"capacity": 125}}}, {"order": {"max_cost": 125}}]
)
def test_rules_that_limit_the_protection_give_the_best_within_them(rules):
    instance = sf.Instance([offer("A", "S", production_sd=0.1)], 100, rules)
    assert sf.solve(instance, service_level=0.8).service.lowest >= 0.8
    with pytest.raises(sf.SolverError, match=r"no proof .* best found is 0\.84.* relax the rules"):
        sf.solve(instance, service_level=0.95)


@pytest.mark.parametrize("own", [{"deviation": 1}, {"gamma": 0}])
def test_a_fixed_protection_that_is_too_low_is_no_proof_of_infeasibility(own):
    instance = among_free_components([offer("A", "S")], {"components": {"A": own}})
    with pytest.raises(sf.InputError, match=r"too low .* that of A \(0\.\d+\)\. Remove"):
        sf.solve(instance, service_level=0.95)


def test_a_components_own_gamma_is_made_up_for_by_its_deviation():
    instance = among_free_components([offer("A", "S")], {"components": {"A": {"gamma": 0.25}}})
    result = sf.solve(instance, service_level=0.95)
    own, free = result.protection["A"], result.protection["W"]
    assert own.gamma * own.deviation == pytest.approx(free.deviation, abs=0.15)


def test_plans_that_partly_reach_the_level_do_not_order_all_they_can():
    choice = [
        offer("A", "S", max_order=700, production_time=2),
        offer("A", "T", max_order=1300, unit_price=2, production_time=1),
    ]
    instance = among_free_components(choice, {"components": {"A": {"deviation": 1.4}}})
    result = sf.solve(instance, service_level=0.95)
    assert result.status == "heuristic"
    assert result.service.lowest >= 0.95
    assert result.pick()["W", "Free"] < 1500


def test_an_interrupt_keeps_the_earlier_trials():
    stages = []

    def interrupt_the_second_trial(progress):
        if "Simulating deliveries" in stages:
            signal.raise_signal(signal.SIGINT)
        stages.append(progress.stage)

    # One more unit is such a large step that the first trial overshoots.
    instance = sf.Instance([offer("A", "S")], 10)
    try:
        result = sf.solve(instance, service_level=0.8, progress=interrupt_the_second_trial)
    except KeyboardInterrupt:
        pytest.fail("the trial that reached the level was lost")
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
