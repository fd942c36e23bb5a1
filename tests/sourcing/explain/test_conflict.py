import random
import re
import tomllib
from decimal import Decimal
from itertools import combinations

import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.explain.conflict import infeasible_set
from sourcefront._sourcing.explain.conflict.diagnosis import explain_conflict
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.rule_cases import brute_force_with_rules, rule_case

RESTRICTIONS = (
    *("min_suppliers", "max_suppliers", "min_share", "max_share", "require", "exclude"),
    *("capacity", "min_spend", "order_max_suppliers", "max_cost", "max_time"),
)
# A change that is this much smaller must not do.
STEPS = {"min_share": "0.001", "max_share": "0.001", "min_spend": "0.01"}
STEPS |= {"max_cost": "0.000001", "max_time": "0.000001"}


def order(rules, components=("P",), suppliers="ABC", time_model="serial", **terms):
    """Each component needs 10 units, and each supplier is dearer and faster than the one before."""
    offers = [
        sf.Offer(component=c, supplier=s, unit_price=1 + n, production_time=3 - n, **terms)
        for c in components
        for n, s in enumerate(suppliers)
    ]
    return Problem(sf.Instance(offers, 10, rules, time_model))


def explained(problem, watch=None):
    return explain_conflict(problem, watch or Watch()).splitlines()


def test_a_rule_for_every_component_is_mended_for_all_of_them():
    wide, narrow = order({}, ["P"]).instance, order({}, ["Q"], "AB").instance
    rules = {"components": {"*": {"max_share": 0.3}}}
    assert explained(Problem(sf.Instance(wide.offers + narrow.offers, 10, rules))) == [
        "No plan for P meets the rules. This rule alone leaves none:",
        '  [components."*"] max_share = 0.3',
        "This change gives a plan:",
        '  [components."*"] raise max_share to 0.5',
        "To loosen a rule for this component alone, repeat its key under [components.P].",
    ]


def test_rules_that_play_no_part_are_left_out():
    rules = {
        "order": {"max_cost": 1000},
        "components": {"*": {"min_share": 0.1}, "Q": {"min_suppliers": 2, "exclude": ["A", "C"]}},
        "suppliers": {"B": {"capacity": 50}},
    }
    assert explained(order(rules, ["P", "Q"])) == [
        "No plan for Q meets the rules. This is a smallest set of rules that conflict:",
        "  [components.Q] min_suppliers = 2",
        '  [components.Q] exclude = ["A"]',
        '  [components.Q] exclude = ["C"]',
        "Any one of these changes gives a plan:",
        "  [components.Q] lower min_suppliers to 1",
        '  [components.Q] take "A" out of exclude',
        '  [components.Q] take "C" out of exclude',
    ]


def test_capacities_that_only_fall_short_over_the_whole_order():
    rules = {"suppliers": {"A": {"capacity": 12}, "B": {"capacity": 15}}}
    assert explained(order(rules, ["P", "Q", "R"], "AB")) == [
        "No plan for the order meets the rules. This is a smallest set of rules that conflict:",
        "  [suppliers.A] capacity = 12",
        "  [suppliers.B] capacity = 15",
        "Any one of these changes gives a plan:",
        "  [suppliers.B] raise capacity to 18",
        "  [suppliers.A] raise capacity to 15",
    ]


@pytest.mark.parametrize(
    ("time_model", "limits", "changes"),
    [
        ("serial", {"max_cost": 30, "max_time": 40}, ["max_time to 50", "max_cost to 40"]),
        ("parallel", {"max_cost": 20, "max_time": 15}, ["max_cost to 30", "max_time to 30"]),
    ],
)
def test_a_budget_against_a_deadline(time_model, limits, changes):
    lines = explained(order({"order": limits}, ["P", "Q"], time_model=time_model))
    assert lines[-2:] == [f"  [order] raise {change}" for change in changes]


def test_a_components_own_protection_can_be_part_of_it():
    rules = {"components": {"P": {"deviation": 3, "max_suppliers": 1}}}
    lines = explained(order(rules, max_order=12, production_sd=0.1))
    assert "  [components.P] deviation = 3" in lines
    assert "  [components.P] lower deviation to 1.66" in lines


def test_an_override_that_is_left_out_does_not_bring_back_the_common_rule():
    tables = {"*": {"max_share": 0.1}, "P": {"max_share": 0.6, "max_suppliers": 1}}
    assert explained(order({"components": tables}))[1:3] == [
        "  [components.P] max_suppliers = 1",
        "  [components.P] max_share = 0.6",
    ]


def two_conflicts():
    """Three rules conflict for P, and one alone for Q."""
    tables = {"P": {"exclude": ["A", "B", "C"]}, "Q": {"min_suppliers": 4}}
    return order({"components": tables}, ["P", "Q"])


def test_the_smaller_of_two_conflicts_is_named_and_the_other_admitted():
    assert explained(two_conflicts()) == [
        "No plan for Q meets the rules. This rule alone leaves none:",
        "  [components.Q] min_suppliers = 4",
        "This change ends this conflict, but another conflict remains:",
        "  [components.Q] lower min_suppliers to 3",
    ]


def test_smallest_is_not_claimed_without_a_proof(monkeypatch):
    monkeypatch.setattr(infeasible_set, "_SETS_FOR_PROOF", 0)
    assert explained(two_conflicts())[0].endswith("none can be dropped from the list:")


@pytest.mark.parametrize("cause", ["interrupt", "solver"])
def test_a_search_that_cannot_finish_claims_nothing_more(monkeypatch, cause):
    watch = Watch()
    if cause == "interrupt":
        watch.interrupt()
    else:
        monkeypatch.setattr(HighsSolver, "minimise", lambda *_, **__: Answer("failed"))
    rules = {"components": {"P": {"min_share": 0.4, "max_share": 0.45, "require": ["B"]}}}
    text = explain_conflict(order(rules), watch)
    assert "before it could tell if all take part" in text
    assert 'require = ["B"]' in text
    assert text.endswith("before it found a change that gives a plan.")


def test_a_mend_that_is_not_proven_least_says_so(monkeypatch):
    monkeypatch.setattr(HighsSolver, "minimise", lambda *_, **__: Answer("failed"))
    lines = explained(order({"order": {"max_time": 5}}))
    assert lines[-1] == "  [order] raise max_time to 30 (a smaller change may do)"


def place_of(heading):
    """The path to a table in the rules document."""
    ((section, rest),) = tomllib.loads(heading).items()
    return (section, *rest)


def document_of(rules):
    document = {}
    for (*path, key), value in rules.items():
        table = document
        for name in path:
            table = table.setdefault(name, {})
        table[key] = value
    return document


def flattened(document):
    """{(section, name, key): value}"""
    rules = {("order", key): value for key, value in document.get("order", {}).items()}
    for section in ("components", "suppliers"):
        for name, table in document.get(section, {}).items():
            rules |= {(section, name, key): value for key, value in table.items()}
    return rules


def infeasible_case(seed):
    """One with no override, so that a rule is dropped by deleting its key."""
    rng = random.Random(seed)
    while True:
        features = rng.sample(RESTRICTIONS, rng.randint(2, 5))
        features += rng.sample(["price_breaks", "pack_size", "fixed_cost", "parallel"], 1)
        instance, *protection = rule_case(rng.randrange(10**6), features)
        plain = sf.Instance(instance.offers, instance.demand)
        counts = [key for key in flattened(instance.rules.document()) if "min_suppliers" in key]
        if (
            len(counts) < 2
            and not brute_force_with_rules(instance, *protection)
            and brute_force_with_rules(plain, *protection)
        ):
            return instance, *protection


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 200))]
)
def test_every_claim_holds_by_brute_force(seed):
    instance, *protection = infeasible_case(seed)
    rules = flattened(instance.rules.document())

    def has_plan(kept):
        ruled = sf.Instance(
            instance.offers, instance.demand, document_of(kept), instance.time_model
        )
        return bool(brute_force_with_rules(ruled, *protection))

    text = explain_conflict(Problem(instance, *protection), Watch())
    named = [(*place_of(h), key) for h, key in re.findall(r"^  (\S+) (\w+) = ", text, re.M)]
    assert re.search("smallest|alone", text)
    assert not has_plan({key: rules[key] for key in named})
    for fewer in combinations(rules, len(named) - 1):
        assert has_plan({key: rules[key] for key in fewer})

    remains = "another conflict remains" in text
    assert remains or "gives a plan:" in text
    dropped = [{key: rules[key] for key in rules if key != one} for one in named]
    assert remains != any(map(has_plan, dropped))
    changes = re.findall(r"^  (\S+) (raise|lower) (\w+) to (\S+)$", text, re.M)
    removals = re.findall(r'^  (\S+) take "\w+" out of (\w+)$', text, re.M)
    assert len(changes + removals) == (len(named) if remains else sum(map(has_plan, dropped)))
    for heading, verb, key, value in changes if not remains else ():
        step = Decimal(STEPS.get(key, 1)) * (1 if verb == "raise" else -1)
        changed = (*place_of(heading), key)
        assert has_plan(rules | {changed: Decimal(value)})
        assert not has_plan(rules | {changed: Decimal(value) - step})
    for heading, key in removals if not remains else ():
        assert has_plan(rules | {(*place_of(heading), key): []})
