"""A new rule and a new method, each written in one place, as docs/development.md describes."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from openpyxl import load_workbook

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.decompose.method import Decompose
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.offer_tables import kernels_honour, largest_orders
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import kinds, values
from sourcefront._sourcing.model.rules.base import Check, LinkingRule


class Commitment(LinkingRule):
    """Units that were promised to a supplier."""

    section, key = "suppliers", "commitment"
    words = "at least {} units, as promised"
    read = staticmethod(values.count)

    def quantity_bound(self, row):
        return self.value

    def checks(self, totals):
        yield Check(totals.units(self.name) < self.value, lambda _: f"{self.name} is owed units")

    def add_linking_rows(self, rows):
        own = rows.breaks([self.name])
        rows.at_most(self.key, -self.value, amounts=(own, -rows.units(own)))


class Handling(LinkingRule):
    """A charge for each supplier's paperwork, where it is used."""

    section, key, charge_name = "suppliers", "handling", "Handling"
    restricts = False
    read = staticmethod(values.count)

    def quantity_bound(self, row):
        return 0

    def checks(self, totals):
        return ()

    def cost(self, totals):
        return (totals.units(self.name) > 0) * totals.cost_scale.steps(Decimal(self.value))

    def add_linking_rows(self, rows):
        rows.charge(rows.indicator(self.name), rows.cost_scale.steps(Decimal(self.value)))


class LargestOrders:
    name = "largest-orders"

    def supports(self, rule):
        return kernels_honour(rule)

    def run(self, known, request, watch):
        plans = PlanSet.listing([largest_orders(table)[np.newaxis] for table in known.tables])
        return Outcome(plans, None, None, "heuristic")


OFFERS = [
    sf.Offer(component=component, supplier=supplier, unit_price=price)
    for component, supplier, price in [("A", "S", 1), ("A", "T", 3), ("B", "S", 2), ("B", "T", 5)]
]
COMMITTED = sf.Instance(OFFERS, 4, sf.Rules((Commitment("T", 11),)))


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_new_rule_is_solved_for_even_where_it_takes_more_than_demand(method):
    result = sf.solve(COMMITTED, method=method)
    # 11 of A from T and 4 of B from S cost 41; 7 of A and 4 of B from T would too.
    assert (result.status, result.points) == ("complete", ((41, 0),))
    assert sf.verify(COMMITTED, {("A", "S"): 4, ("B", "S"): 4}).violations == ("T is owed units",)


def test_new_rules_go_from_a_rules_file_to_a_report(tmp_path, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", (*kinds.KINDS, Commitment, Handling))
    monkeypatch.chdir(tmp_path)
    sf.write_quotes(COMMITTED, "quotes.csv")
    (tmp_path / "rules.toml").write_text("[suppliers.T]\ncommitment = 11\nhandling = 7\n")
    sf.save_result(sf.solve(sf.read_quotes("quotes.csv", rules="rules.toml")), "result.json")
    result = sf.load_result("result.json")
    assert result.points == ((41 + 7, 0),)
    savings = {own.rule: own.saving for own in sf.explain(result).rules}
    assert savings == {"suppliers.T.commitment": 48 - 12, "suppliers.T.handling": 7}
    for name in ("report.html", "report.xlsx"):
        sf.write_report(result, name)
    cells = " ".join(str(row) for sheet in load_workbook("report.xlsx") for row in sheet.values)
    for text in ((tmp_path / "report.html").read_text("utf-8"), cells):
        assert "T: at least 11 units, as promised; handling = 7." in text
        assert "Handling" in text


def test_a_new_rule_takes_part_in_the_diagnosis_of_a_conflict():
    capped = sf.Instance(OFFERS, 4, {"suppliers": {"T": {"capacity": 10}}})
    rules = sf.Rules(capped.rules.each + COMMITTED.rules.each)
    result = sf.solve(replace(capped, rules=rules))
    assert result.status == "infeasible"
    assert "[suppliers.T] commitment = 11" in result.message
    assert "raise capacity to 11" in result.message


@pytest.mark.parametrize("method", ["decompose", LargestOrders()])
def test_a_method_refuses_a_rule_that_it_does_not_know(method):
    with pytest.raises(sf.InputError, match=r"cannot honour the rule \[suppliers.T\] commitment"):
        find_front(Problem(COMMITTED), method, Request(), Watch())


def test_a_rule_that_does_not_bound_its_over_ordering_cannot_be_made():
    class Forgetful(LinkingRule):
        read, checks, add_linking_rows = values.count, Commitment.checks, None

    with pytest.raises(TypeError, match="quantity_bound"):
        Forgetful("T", 1)


def test_a_new_method_has_its_plans_evaluated_and_its_stage_recorded():
    # Without the rule, one supplier alone would take the place of each split.
    split = sf.Instance(OFFERS, 4, {"components": {"*": {"min_suppliers": 2}}})
    result = find_front(Problem(split), LargestOrders(), Request(), Watch())
    assert (result.status, result.points) == ("heuristic", ((44, 0),))
    assert [stage.method for stage in result.stages] == ["largest-orders"]


def test_a_wrong_claim_by_a_method_is_caught():
    class Boastful(Decompose):
        name = "boastful"

        def run(self, known, request, watch):
            outcome = super().run(known, request, watch)
            return replace(outcome, cost=outcome.cost - 1)

    with pytest.raises(sf.SolverError, match="re-evaluation"):
        find_front(Problem(sf.Instance(OFFERS, 4)), Boastful(), Request(), Watch())
