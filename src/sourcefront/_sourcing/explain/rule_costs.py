"""What each rule costs: the fall in the least cost when that rule alone is dropped.

An order can have hundreds of rules, of which few matter. So those of single suppliers and
components are first dropped all together, and put back as the relaxed plan turns out to break
them, as in constraint generation. The last relaxation bounds the saving of every rule still
dropped, and only the rules that were put back need a solve of their own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from sourcefront._sourcing.explain.what_if import (
    INFINITE,
    LeastCost,
    WhatIf,
    cost_of,
    evaluated,
    is_allowed,
)
from sourcefront._sourcing.model.evaluate import rule_checks
from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import EVERY_COMPONENT, Rule
from sourcefront._sourcing.model.rules.base import ComponentRule, LinkingRule
from sourcefront._sourcing.model.verify import plan_set

# The solves that a round of screening is expected to be followed by.
_SOLVES_AFTER_SCREENING = 6
# So many rules with the highest shadow prices are solved before any other.
_LIKELY_DEAREST = 3


@dataclass(frozen=True)
class RuleCost:
    """What one rule adds to the cost of the cheapest plan that is no slower than the chosen one.

    Attributes:
        rule: Its dotted key, such as "suppliers.S1.capacity".
        text: The rule as a rules file has it.
        saving: How much cheaper the best plan found is without it. It is negative where the rule
            helps, as a rebate does, and None where no plan was found without it.
        saving_range: The least and the most that the true saving can be, or None for no bound.
        exact: Whether `saving` is proven.
    """

    rule: str
    text: str
    saving: float | None
    saving_range: tuple[float | None, float | None]
    exact: bool


class RuleCostSearch:
    """`base` is the least cost under every rule. Any solve may find it a better plan."""

    def __init__(self, what_if: WhatIf, base: LeastCost) -> None:
        self.base = base
        self._what_if = what_if
        self._problem = what_if.limited
        self._estimates: Mapping[str, float] = {}
        # The least cost without each rule, as far as it is known.
        self._costs = dict.fromkeys(what_if.rules, INFINITE)
        self._bounds = dict.fromkeys(what_if.rules, Decimal(0))
        self._common_keys = {rule.key for rule in what_if.rules if rule.name == EVERY_COMPONENT}

    def search(self, estimates: Mapping[str, float]) -> None:
        """`estimates` rank the rules, by their dotted keys."""
        what_if, self._estimates = self._what_if, estimates
        charges = self._charges()
        budget = self._problem.instance.rules.order.max_cost
        for rule, amount in charges.items():
            if budget is None or self.base.cost - amount <= budget:
                self._costs[rule] = self.base.cost - amount
        # Where the best plan pays all that a rule can charge, no plan gains more without it.
        settled = {rule for rule, amount in charges.items() if amount == rule.cost_range[1]}
        settled |= set(filter(what_if.is_implied, what_if.rules))
        open_rules = [rule for rule in what_if.rules if rule not in settled]
        priced = (rule for rule in open_rules if rule.restricts and self._estimate(rule) > 0)
        likely = sorted(priced, key=self._estimate, reverse=True)[:_LIKELY_DEAREST]
        # These and the rules that reach furthest tend to cost most, so they are sure of their time.
        general = list(dict.fromkeys([*likely, *(r for r in open_rules if not _is_local(r))]))
        local = [rule for rule in open_rules if rule not in general]
        screened = [rule for rule in local if self._never_helps(rule)]
        others = [rule for rule in local if not self._never_helps(rule)]
        self._price_each(general, len(others) + _SOLVES_AFTER_SCREENING * bool(screened))
        put_back = self._screened(screened, len(others))
        self._price_each(others + [rule for rule in put_back if not self._is_narrow(rule)], 0)

    def _estimate(self, rule: Rule) -> float:
        return self._estimates.get(rule.dotted_key, 0)

    def _price_each(self, rules: Sequence[Rule], solves_after: int) -> None:
        for done, rule in enumerate(rules):
            if self._what_if.watch.stop_reason:
                break
            self._what_if.watch.report("Pricing the rules", done, len(rules))
            self._price(rule, len(rules) - done - 1 + solves_after)

    def _charges(self) -> dict[Rule, Decimal]:
        """What each rule that changes the cost adds to that of the best plan."""
        assert self.base.orders is not None
        figures, scale = evaluated(self._problem, self.base.orders), self._problem.cost_scale
        return {rule: scale.exact(int(steps[0])) for rule, steps in figures.charges.items()}

    def _is_narrow(self, rule: Rule) -> bool:
        """Whether its range is no wider than the gaps of two solves would leave it anyway."""
        low, high = self._result(rule, charge=Decimal(0)).saving_range
        return None not in (low, high) and (high or 0) - (low or 0) <= 2 * (
            self.base.cost - self.base.bound
        )

    def results(self) -> tuple[RuleCost, ...]:
        """The dearest rule first, and of those with no saving found, the likeliest to have one."""
        charges, rules = (
            self._charges(),
            sorted(self._what_if.rules, key=self._estimate, reverse=True),
        )
        costs = [self._result(rule, charges.get(rule, Decimal(0))) for rule in rules]
        return tuple(sorted(costs, key=lambda own: -(own.saving or 0)))

    def _never_helps(self, rule: Rule) -> bool:
        """Whether dropping it can never raise the least cost, as dropping an override can."""
        overrides = rule.section == "components" and rule.name != EVERY_COMPONENT
        if rule.sets_protection or (overrides and rule.overrides and rule.key in self._common_keys):
            return False
        return rule.cost_range[0] >= 0

    def _screened(self, dropped: list[Rule], solves_after: int) -> list[Rule]:
        """Bound the savings of all these rules. Returns those that need their own solve."""
        what_if, put_back = self._what_if, list[Rule]()
        while dropped:
            what_if.watch.report("Screening the rules")
            solves_left = len(put_back) + solves_after + _SOLVES_AFTER_SCREENING
            relaxed = what_if.least_cost(what_if.without(dropped), solves_left, self.base.orders)
            if relaxed.orders is None:
                return put_back + dropped
            hindering = self._learn(relaxed, dropped)
            if relaxed.cost >= self.base.cost or not hindering:
                break
            put_back += hindering if len(hindering) > 1 else []
            dropped = [rule for rule in dropped if rule not in hindering]
        return put_back

    def _price(self, rule: Rule, solves_left: int) -> None:
        variant = self._what_if.without([rule])
        found = self._what_if.least_cost(variant, solves_left, self.base.orders)
        self._costs[rule] = min(self._costs[rule], found.cost)
        self._learn(found, [rule])

    def _learn(self, found: LeastCost, dropped: Sequence[Rule]) -> list[Rule]:
        """Use a solve without `dropped`. Returns those of them that its plan breaks or pays."""
        for rule in dropped:
            self._bounds[rule] = max(self._bounds[rule], found.bound)
        if all(map(self._never_helps, dropped)):
            self.base = self.base._replace(bound=max(self.base.bound, found.bound))
        if found.orders is None:
            return []
        figures = evaluated(self._problem, found.orders)
        if is_allowed(figures) and (cost := cost_of(self._problem, figures)) < self.base.cost:
            self.base = LeastCost(found.orders, cost, self.base.bound)
        broken = _broken_component_rules(self._problem, found.orders) | {
            rule
            for rule in dropped
            if isinstance(rule, LinkingRule)
            and (
                rule.cost(figures.totals)
                or any(check.broken[0] for check in rule.checks(figures.totals))
            )
        }
        hindering: list[Rule] = [rule for rule in dropped if rule in broken]
        if len(hindering) == 1:
            self._costs[hindering[0]] = min(self._costs[hindering[0]], found.cost)
        return hindering

    def _result(self, rule: Rule, charge: Decimal) -> RuleCost:
        base, cost, bound = self.base, self._costs[rule], self._bounds[rule]
        if self._never_helps(rule):
            cost = min(cost, base.cost - charge)
        if not rule.restricts and rule.cost_range[1] <= 0:
            bound = max(bound, base.bound)
        least, most = base.bound - cost, base.cost - bound if bound else INFINITE
        if cost == 0 or bound == INFINITE:
            most = base.cost - cost
        if self._never_helps(rule):
            least = max(least, Decimal(0))
        if not rule.restricts:
            most = min(most, rule.cost_range[1])
        if self._what_if.is_implied(rule):
            cost, most = base.cost, Decimal(0)
        saving, low, high = (
            float(v) if v.is_finite() else None for v in (base.cost - cost, least, most)
        )
        return RuleCost(rule.dotted_key, str(rule), saving, (low, high), least == most)


def _is_local(rule: Rule) -> bool:
    """Dropping a rule of the whole order would change the plan too much to bound the others."""
    return rule.section in ("suppliers", "components") and rule.name != EVERY_COMPONENT


def _broken_component_rules(problem: Problem, orders: Orders) -> set[ComponentRule]:
    parts = zip(problem.components, plan_set(problem, orders).components, strict=True)
    return {
        rule
        for component, runs in parts
        for rule in component.own_rules
        if any(check.broken[0] for check in rule_checks(component, rule, runs.quantities))
    }
