import random
from dataclasses import replace

import highspy
import pytest

import sourcefront as sf
from sourcefront._core.render import plain_text
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.report.chosen_plan import plan_document
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.rule_cases import FEATURES, GROUPS_AND_REBATES, brute_force_with_rules, rule_case

GROUPS = DATA / "reference" / "groups"


def offers(**prices):
    return [
        sf.Offer(component=name[0], supplier=name[2:], unit_price=price)
        for name, price in prices.items()
    ]


@needs_data
@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("case", read_rows(GROUPS / "index.csv"), ids=lambda case: case["table"])
def test_reproduces_reference_front(case, method):
    instance = sf.read_quotes(GROUPS / case["table"], rules=GROUPS / case["rules"])
    result = sf.solve(instance, gamma=float(case["gamma"]), method=method)
    assert (result.status, list(result.points)) == ("complete", read_front(GROUPS / case["front"]))


@pytest.mark.parametrize("seeds", [range(14), pytest.param(range(14, 300), marks=pytest.mark.slow)])
def test_mixes_with_the_other_rules_equal_brute_force(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        features = [GROUPS_AND_REBATES[seed % 7], rng.choice(GROUPS_AND_REBATES)]
        features += [name for name in rng.sample(FEATURES, 2) if name != "unlimited"]
        instance, gamma, k = rule_case(seed, features)
        method = ("auto", "milp")[seed // 7 % 2]
        result = find_front(Problem(instance, gamma, k), method, Request(), Watch())
        assert list(result.points) == brute_force_with_rules(instance, gamma, k), seed
        assert result.status in ("complete", "infeasible"), seed


@pytest.mark.parametrize("method", ["auto", "milp", "branch-and-price"])
@pytest.mark.parametrize(
    ("rules", "cost", "surplus"),
    [
        # 100 of B cost 1,000, so A must come to as much: 1,000 units where 10 would do.
        ({"groups": {"G": {"suppliers": ["S"], "min_spend_share": 0.5}}}, 2000, "990 of A from S"),
        ({"groups": {"G": {"suppliers": ["T"], "max_spend_share": 0.8}}}, 1250, "240 of A from S"),
        (
            {"groups": {"G": {"suppliers": ["S"], "min_spend_share": 0.2, "max_spend_share": 0.3}}},
            1250,
            "to meet [groups.G] min_spend_share = 0.2",
        ),
        ({"groups": {"G": {"components": ["A"], "min_units": 70}}}, 1070, "60 of A from S"),
        (
            {"suppliers": {"T": {"rebates": [{"from_spend": 1050, "rate": 0.1}]}}},
            955,
            "5 of B from T, to reach a rebate of T",
        ),
    ],
)
def test_over_ordering_without_a_max_order_is_found_and_explained(rules, cost, surplus, method):
    instance = sf.Instance(offers(A_S=1, B_T=10), {"A": 10, "B": 100}, rules)
    result = sf.solve(instance, method=method)
    assert (result.status, result.points) == ("complete", ((cost, 0),))
    assert surplus in plain_text(plan_document(result, result.pick()).blocks)


def test_shares_that_pull_against_each_other_claim_only_what_is_proven():
    caps = {name: {"suppliers": [name], "max_spend_share": 0.4} for name in "ST"}
    table = offers(A_S=1, A_T=2, A_U=3)
    result = sf.solve(sf.Instance(table, 110, {"groups": caps}))
    limited = [replace(offer, max_order=200) for offer in table]
    assert result.points == sf.solve(sf.Instance(limited, 110, {"groups": caps})).points
    assert result.status == "complete"
    with pytest.raises(sf.SolverError, match=r"larger ones were not tried.*max_order"):
        sf.solve(sf.Instance(table[:2], 110, {"groups": caps}))
    crowded = {"groups": caps, "order": {"max_suppliers": 0}}
    assert "max_suppliers = 0" in sf.solve(sf.Instance(table, 110, crowded)).message
    assert sf.solve(sf.Instance(limited[:2], 110, {"groups": caps})).status == "infeasible"


def opposing_shares(*more):
    table = [*offers(A_S=101, A_T=103), *more]
    sides = {"East": [offer.supplier for offer in table if offer.supplier != "T"], "West": ["T"]}
    caps = {name: {"suppliers": own, "max_spend_share": 0.5} for name, own in sides.items()}
    return sf.Instance(table, 1, {"groups": caps})


DEAR = sf.Offer(component="A", supplier="U", unit_price=103, fixed_cost=100_000)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("more", [(), (DEAR,)])
def test_opposing_shares_order_as_much_as_it_takes_to_balance(more, method):
    # Equal spends first come at 103 × 101 on each side.
    result = sf.solve(opposing_shares(*more), method=method)
    assert (result.status, result.points) == ("complete", ((2 * 103 * 101, 0),))


def test_an_export_under_opposing_shares_holds_the_cheapest_plan(tmp_path):
    sf.export_model(opposing_shares(DEAR), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(2 * 103 * 101)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_front_that_meets_a_group_rule_unasked_is_complete(method):
    terms = [("A", "S", 1, "0", 2), ("A", "T", 2, "0.5", 1), ("B", "T", 3, "0.5", 9)]
    table = [
        sf.Offer(component=c, supplier=s, unit_price=price, production_time=work, transport_time=t)
        for c, s, price, work, t in terms
    ]
    shares = {"components": {"*": {"min_share": 0.2}}}
    group = {"groups": {"G": {"suppliers": ["S"], "min_spend_share": 0.01}}}
    result = sf.solve(sf.Instance(table, 10, shares | group), method=method)
    assert (result.status, result.points) == ("complete", ((40, 14),))


def test_a_ban_for_every_component_holds_beside_a_components_own():
    bans = {"components": {"*": {"exclude": ["S"]}, "A": {"exclude": ["T"]}}}
    instance = sf.Instance(offers(A_S=1, A_T=2, A_U=3), 10, bans)
    assert sf.solve(instance).points == ((30, 0),)
    assert not sf.verify(instance, {("A", "S"): 10}).feasible
    savings = {own.rule: own.saving for own in sf.explain(sf.solve(instance)).rules}
    assert savings == {'components."*".exclude': 20, "components.A.exclude": 10}


def test_a_rebate_is_rounded_down_on_each_unit_and_the_highest_rate_wins():
    tiers = [{"from_spend": 0, "rate": 0.333333}, {"from_spend": 1, "rate": 0.01}]
    instance = sf.Instance(offers(A_S=0.7), 1000, {"suppliers": {"S": {"rebates": tiers}}})
    # 0.7 × 0.333333 = 0.2333331, which is 0.233333 a unit.
    assert sf.verify(instance, {("A", "S"): 1000}).cost == 466.667


def test_a_conflict_names_the_group_and_what_would_mend_it():
    rules = {"groups": {"Far east": {"suppliers": ["T"], "max_units": 60}}}
    result = sf.solve(sf.Instance(offers(A_S=1, B_T=10), {"A": 10, "B": 100}, rules))
    assert '[groups."Far east"] raise max_units to 100' in result.message


def test_rules_are_written_and_stored_whole(tmp_path):
    instance, gamma, k = rule_case(3, ["rebates", "min_units", "max_spend_share"])
    sf.write_quotes(instance, tmp_path / "quotes.csv")
    sf.write_rules(instance, tmp_path / "rules.toml")
    assert sf.read_quotes(tmp_path / "quotes.csv", rules=tmp_path / "rules.toml") == instance
    sf.save_result(sf.solve(instance, gamma=gamma, deviation=k), tmp_path / "result.json")
    assert sf.load_result(tmp_path / "result.json").instance.rules == instance.rules


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"groups": {"G": {"suppliers": ["S"]}}}, r"\[groups.G\] sets no limit"),
        ({"groups": {"G": {"suppliers": ["s"], "max_units": 1}}}, "the nearest is 'S'"),
        ({"groups": {"G": {"components": ["Z"], "min_units": 1}}}, "components names 'Z'"),
        ({"groups": {"G": {"min_units": 5, "max_units": 4}}}, "min_units = 5 is above"),
        ({"groups": {"G": {"max_spend_share": 30}}}, "a share from 0 to 1"),
        ({"suppliers": {"S": {"rebates": [{"rate": 0.1}]}}}, "a list of tiers"),
        ({"suppliers": {"S": {"rebates": [{"from_spend": 1, "rate": 2}]}}}, "rate is a share"),
    ],
)
def test_bad_rules_are_refused_by_name(rules, message):
    with pytest.raises(sf.InputError, match=message):
        sf.Instance(offers(A_S=1, B_T=10), 1, rules)
