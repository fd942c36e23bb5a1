from dataclasses import replace
from itertools import pairwise

import pytest

import sourcefront as sf
from sourcefront._sourcing.generator.commercial_terms import even_plan
from sourcefront._sourcing.model.problem import Problem

RULES = {"dual_sourcing": True, "supplier_fixed_costs": True, "capacities": True}
TERMS = {"breaks": 3, "fixed_costs": True, "packs": True}


def test_features_leave_the_plain_values_and_each_other_as_they_are():
    full = Problem(sf.generate(5, 6, seed=3, max_suppliers=4, **TERMS, **RULES))
    lowest = [offer for component in full.components for offer in component.offers]
    assert {len(rows) for component in full.components for rows in component.breaks} == {3}
    assert all(offer.fixed_cost > 0 and offer.pack_size > 1 for offer in lowest)
    plain = [replace(offer, fixed_cost=0, pack_size=1) for offer in lowest]
    assert plain == list(sf.generate(5, 6, seed=3).offers)
    unpacked = [replace(offer, pack_size=1) for offer in lowest]
    assert unpacked == list(sf.generate(5, 6, seed=3, fixed_costs=True).offers)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("demand", [0, 1, 7, 260, 10**9])
def test_every_break_is_cheaper_and_can_be_ordered(tmp_path, demand):
    instance = sf.generate(4, 3, seed=1, demand=demand, breaks=20, packs=True)
    sf.write_quotes(instance, tmp_path / "q.csv")
    for component in Problem(sf.read_quotes(tmp_path / "q.csv")).components:
        for rows in component.breaks:
            assert all(high.unit_price < low.unit_price for low, high in pairwise(rows))


@pytest.mark.parametrize("demand", [0, 1, 3, 26, 260, 700, 10**9])
@pytest.mark.parametrize(("suppliers", "limit"), [(2, None), (4, None), (7, None), (6, 4), (9, 5)])
def test_every_feature_at_once_is_feasible_at_full_gamma(suppliers, limit, demand):
    instance = sf.generate(
        20, suppliers, seed=demand, demand=demand, max_suppliers=limit, **TERMS, **RULES
    )
    usable = [component.offers[:limit] for component in Problem(instance).components]
    plan = even_plan(usable, demand, min(suppliers, 4))
    assert sf.verify(instance, plan, gamma=suppliers).violations == ()


def test_the_capacities_rule_out_the_cheapest_plan():
    cheapest = sf.solve(sf.generate(22, 4, seed=1), points=2).pick(point=1)
    check = sf.verify(sf.generate(22, 4, seed=1, capacities=True), cheapest)
    assert check.violations
    assert all("against capacity" in violation for violation in check.violations)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{"breaks": 2}, {"shape": "bom"}])
def test_criteria_change_nothing_else_and_can_be_read_back(tmp_path, options):
    objectives = ["cost", "time", "co2"]
    full = sf.generate(6, 4, seed=3, criteria=True, objectives=objectives, **options)
    plain = sf.generate(6, 4, seed=3, **options)
    assert tuple(replace(offer, criteria=()) for offer in full.offers) == plain.offers
    assert len({offer.criteria for offer in full.offers}) > 6
    table, rules = tmp_path / "q.csv", tmp_path / "r.toml"
    sf.write_quotes(full, table)
    sf.write_rules(full, rules)
    assert sf.read_quotes(table, rules=rules, objectives=objectives) == full
    assert len(sf.read_quotes(table).offers) == len(plain.offers)
