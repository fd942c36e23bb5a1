from dataclasses import replace

import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.nsga2.run import solve_nsga2
from sourcefront._sourcing.methods.nsga2.settings import checked_settings
from sourcefront._sourcing.model.problem import Problem
from tests.outside_data import DATA, read_front, read_rows
from tests.rule_cases import FEATURES, GROUPS_AND_REBATES, brute_force_with_rules, rule_case

BEYOND_THE_PAPER = ("capacity", "min_spend", "order_max_suppliers")
GROUPS = DATA / "reference" / "groups"


def evolve(instance, **options):
    return sf.solve(instance, method="nsga2", **options)


def with_rules(instance, rules, time_model="serial"):
    return sf.Instance(instance.offers, instance.demand, rules, time_model)


def offer(component, supplier, price, **terms):
    return sf.Offer(component=component, supplier=supplier, unit_price=price, **terms)


def share_of_front_found(preset, cases):
    """Checks every plan on the way, and that plans are found just where there are any."""
    found = total = 0
    for instance, gamma, k in cases:
        model, exact = {"gamma": gamma, "deviation": k}, brute_force_with_rules(instance, gamma, k)
        try:
            result = evolve(instance, **model, preset=preset, population=20, generations=15)
        except sf.SolverError:
            order = instance.rules.order
            assert not exact or order.max_cost is not None or order.max_time is not None
            total += len(exact[:20])
            continue
        assert result.status == ("heuristic" if exact else "infeasible")
        for number in range(len(result.points)):
            plan = result.pick(point=number + 1)
            assert sf.verify(instance, plan, **model).feasible
            assert any(cost <= plan.cost and time <= plan.time for cost, time in exact)
        found, total = found + len(set(result.points) & set(exact)), total + len(exact[:20])
    return found / total


@pytest.mark.parametrize("feature", FEATURES)
def test_the_default_preset_honours_each_feature(feature):
    assert share_of_front_found("default", (rule_case(seed, feature) for seed in range(8))) > 0.5


@pytest.mark.parametrize("feature", [name for name in FEATURES if name not in BEYOND_THE_PAPER])
def test_the_paper_preset_honours_each_feature(feature):
    assert share_of_front_found("paper", (rule_case(seed, feature) for seed in range(8))) > 0.1


@pytest.mark.parametrize("feature", GROUPS_AND_REBATES)
def test_the_default_preset_honours_groups_and_rebates(feature):
    cases = (rule_case(seed, [feature, *GROUPS_AND_REBATES[seed::7]]) for seed in range(7))
    assert share_of_front_found("default", cases) > 0.5


@pytest.mark.parametrize("case", read_rows(GROUPS / "index.csv"), ids=lambda case: case["table"])
def test_the_default_preset_finds_the_reference_fronts_of_groups(case):
    instance = sf.read_quotes(GROUPS / case["table"], rules=GROUPS / case["rules"])
    result = evolve(instance, gamma=float(case["gamma"]), generations=60)
    assert list(result.points) == read_front(GROUPS / case["front"])


def test_the_paper_preset_counts_rebates():
    assert share_of_front_found("paper", (rule_case(seed, "rebates") for seed in range(4))) > 0.1


def test_the_default_preset_honours_features_together():
    assert share_of_front_found("default", map(rule_case, range(60))) > 0.8


def test_the_paper_preset_honours_features_together():
    usable = [name for name in FEATURES if name not in BEYOND_THE_PAPER]
    cases = (rule_case(seed, usable[seed % 5 :: 2 + seed % 4]) for seed in range(40))
    assert share_of_front_found("paper", cases) > 0.3


@pytest.mark.parametrize(
    ("rules", "name"),
    [
        ({"suppliers": {"S1": {"capacity": 100}}}, "capacity"),
        ({"suppliers": {"S1": {"min_spend": 500}}}, "min_spend"),
        ({"order": {"max_suppliers": 4}}, "max_suppliers"),
        ({"groups": {"A": {"suppliers": ["S1"], "min_units": 9}}}, "min_units"),
    ],
)
def test_the_paper_preset_refuses_a_shared_limit_by_name(rules, name):
    with pytest.raises(sf.InputError, match=f"{name}.*default preset"):
        evolve(with_rules(sf.generate(2, 5, seed=1), rules), preset="paper")


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_finding_no_plan_is_not_called_infeasible(preset):
    # Equal shares need 6 units of each, which is more than A has.
    offers = [offer("P", "A", 1, pack_size=2, max_order=4), offer("P", "B", 1, pack_size=3)]
    instance = sf.Instance(offers, 5, {"components": {"P": {"max_share": 0.5}}})
    outcome = solve_nsga2(Problem(instance), checked_settings(preset, generations=3), Watch())
    assert (outcome.plans.size, outcome.status) == (0, "heuristic")
    assert "proves nothing" in outcome.message
    assert "milp" in outcome.message


def test_more_than_is_needed_is_ordered_to_reach_a_price_break():
    low = offer("P", "A", 10)
    instance = sf.Instance([low, replace(low, min_order=1000, unit_price=8)], 900)
    assert list(evolve(instance, generations=0).points) == [(8000, 0)]


def test_a_supplier_limit_is_met_where_few_suppliers_quote_for_each_component():
    # The dearest supplier of each row is the only one that can serve all of it.
    cells = [(row, column) for row in range(4) for column in range(6)]
    offers = [offer(f"P{r}{c}", f"Row{r}", 3) for r, c in cells]
    offers += [offer(f"P{r}{c}", f"Column{c}", 2) for r, c in cells]
    instance = sf.Instance(offers, 10, {"order": {"max_suppliers": 4}})
    assert list(evolve(instance, population=20, generations=20).points) == [(24 * 10 * 3, 0)]


@pytest.mark.parametrize(
    ("terms", "rules", "time_model"),
    [
        ({"breaks": 3, "fixed_costs": True, "dual_sourcing": True}, None, "serial"),
        ({}, None, "parallel"),
        ({"supplier_fixed_costs": True}, None, "serial"),
        pytest.param(
            {},
            {"suppliers": {f"S{v}": {"capacity": 490} for v in range(1, 5)}},
            "serial",
            # This reference is only approximate.
            marks=[pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*beat the reference")],
        ),
    ],
)
def test_the_default_preset_stays_close_to_the_best_known_front(terms, rules, time_model):
    instance = sf.generate(6, 4, seed=11, **terms)
    instance = with_rules(instance, rules or instance.rules, time_model)
    score = sf.score(evolve(instance, generations=40), sf.solve(instance, workers=1))
    assert score.hypervolume_ratio >= 0.985


def test_the_population_gathers_within_max_cost():
    instance = sf.generate(6, 4, seed=11)
    options = {"population": 40, "generations": 40}
    limit = evolve(instance, **options).points[10][0]
    assert len(evolve(with_rules(instance, {"order": {"max_cost": limit}}), **options).points) > 30
