"""The rules that restrict a plan, one by one, and the looser values that each could take."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import Loosening

_PROTECTION_STEP = Decimal("0.01")
_ONLY_DROPPED = Loosening(Decimal(0), Decimal(0))
_NARROWEST_FIRST = ("components", "suppliers", "groups", "criteria", "order")


@dataclass(frozen=True, eq=False)
class Restriction:
    """A rule, or one name of a rule's list. `components` are the indices of those it bears on."""

    rule: Rule
    components: frozenset[int] = field(repr=False)
    loosening: Loosening = _ONLY_DROPPED

    @property
    def value(self) -> Decimal:
        """For a rule whose value is a number."""
        return Decimal(str(self.rule.value))

    @property
    def most_steps(self) -> int:
        step, loosest = self.loosening
        return max(0, math.ceil(loosest / step) - math.floor(self.value / step)) if step else 0

    def value_after(self, steps: int) -> Decimal:
        if not steps:
            return self.value
        step, loosest = self.loosening
        value = (math.floor(self.value / step) + steps) * step
        return min(value, loosest) if step > 0 else max(value, loosest)

    def loosened(self, steps: int) -> Rule:
        return replace(self.rule, value=self.value_after(steps)) if steps else self.rule

    def __str__(self) -> str:
        if isinstance(self.rule.value, tuple):
            return str(self.rule)
        return f"{self.rule.heading} {self.rule.key} = {number_text(self.value)}"


# Each restriction in force, with the steps by which it is loosened. To leave one out is loosest.
Loosened = Mapping[Restriction, int]


def number_text(value: Decimal) -> str:
    """As TOML takes it."""
    text = f"{value + 0:f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def restrictions(problem: Problem) -> list[Restriction]:
    """From the narrowest to the widest."""
    rules = problem.instance.rules
    found: list[Restriction] = []
    for rule in rules.each:
        if rule.restricts:
            governed = [
                index
                for index, component in enumerate(problem.components)
                if rule.section != "components" or rule in component.own_rules
            ]
            found += _restrictions_of(rule, governed, problem)
    found.sort(key=lambda own: _NARROWEST_FIRST.index(own.rule.section))
    return [own for own in found if own.components]


def default_protection(problem: Problem, index: int, key: str) -> float:
    """A component's Γ or k where no rule sets it."""
    return float(getattr(problem.protection[index] if problem.protection else problem, key))


def _restrictions_of(rule: Rule, governed: list[int], problem: Problem) -> Iterator[Restriction]:
    if rule.sets_protection:
        # Less protection than the order's own never restricts.
        own = {
            i: k for i in governed if rule.value > (k := default_protection(problem, i, rule.key))
        }
        lowest = Decimal(str(min(own.values(), default=0)))
        yield Restriction(rule, frozenset(own), Loosening(-_PROTECTION_STEP, lowest))
        return
    listed = isinstance(rule.value, tuple)
    for part in [replace(rule, value=(name,)) for name in rule.value] if listed else [rule]:
        quoting = {
            index: names
            for index in governed
            if (
                names := {
                    offer.supplier
                    for offer in problem.components[index].offers
                    if part.concerns(offer.component, offer.supplier)
                }
            )
        }
        suppliers = len(set().union(*quoting.values()))
        if rule.section == "components":
            suppliers = max(map(len, quoting.values()), default=0)
        loosening = part.loosening(suppliers, problem.cost_scale) or _ONLY_DROPPED
        yield Restriction(part, frozenset(quoting), loosening)
