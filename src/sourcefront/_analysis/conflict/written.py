"""The rules as the user wrote them, one by one, and the looser values that each could take."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from sourcefront._sourcing.parse_rules import heading
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.rules import EVERY_COMPONENT, given

PROTECTION_KEYS = ("gamma", "deviation")
_SHARE_STEP = Decimal("0.001")
_PROTECTION_STEP = Decimal("0.01")


@dataclass(frozen=True, eq=False)
class Rule:
    """One key of one table; `require` and `exclude` give a rule for each name in their list.

    `components` are the indices of those that it bears on. Level 0 is its value as written, and
    each level is one `step` looser, up to the `loosest` value, where it no longer restricts.
    """

    section: str
    name: str
    key: str
    value: Any
    components: frozenset[int] = field(repr=False)
    step: Decimal = Decimal(0)
    loosest: Decimal = Decimal(0)

    @property
    def heading(self) -> str:
        return "[order]" if self.section == "order" else heading(self.section, self.name)

    @property
    def top_level(self) -> int:
        if not self.step:
            return 0
        return max(0, math.ceil(self.loosest / self.step) - math.floor(self.value / self.step))

    def at(self, level: int) -> Any:
        if not level:
            return self.value
        value = (math.floor(self.value / self.step) + level) * self.step
        return min(value, self.loosest) if self.step > 0 else max(value, self.loosest)

    def __str__(self) -> str:
        if isinstance(self.value, str):
            return f"{self.heading} {self.key} = [{quoted(self.value)}]"
        return f"{self.heading} {self.key} = {number_text(self.value)}"


# Each rule in force, with its level. Leaving one out is looser than any level.
Levels = Mapping[Rule, int]


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def number_text(value: Decimal) -> str:
    """As TOML takes it."""
    text = f"{value + 0:f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def written_rules(problem: Problem) -> list[Rule]:
    """Those that can restrict a plan, from the narrowest to the widest."""
    rules = (*_of_components(problem), *_of_suppliers(problem), *_of_order(problem))
    return [rule for rule in rules if rule.components]


def unruled(problem: Problem, index: int, key: str) -> float:
    """A component's Γ or k where no rule sets it."""
    return float(getattr(problem.protection[index] if problem.protection else problem, key))


def _of_components(problem: Problem) -> Iterator[Rule]:
    tables = {name: given(table) for name, table in problem.instance.rules.components}
    places = {component.name: index for index, component in enumerate(problem.components)}
    for name, keys in tables.items():
        for key, value in keys.items():
            governed = (
                frozenset(i for own, i in places.items() if key not in tables.get(own, ()))
                if name == EVERY_COMPONENT
                else frozenset([places[name]])
            )
            if isinstance(value, tuple):
                for supplier in value:
                    yield Rule("components", name, key, supplier, governed & _of(problem, supplier))
                continue
            if key in PROTECTION_KEYS:
                # Less protection than the order's own never restricts.
                governed = frozenset(i for i in governed if value > unruled(problem, i, key))
            step, loosest = _loosening(problem, key, governed)
            yield Rule("components", name, key, Decimal(str(value)), governed, step, loosest)


def _loosening(problem: Problem, key: str, governed: frozenset[int]) -> tuple[Decimal, Decimal]:
    if key in PROTECTION_KEYS:
        lowest = min((unruled(problem, index, key) for index in governed), default=0)
        return -_PROTECTION_STEP, Decimal(str(lowest))
    most_offers = max((len(problem.components[index].offers) for index in governed), default=0)
    return {
        "min_suppliers": (Decimal(-1), Decimal(0)),
        "max_suppliers": (Decimal(1), Decimal(most_offers)),
        "min_share": (-_SHARE_STEP, Decimal(0)),
        "max_share": (_SHARE_STEP, Decimal(1)),
    }[key]


def _of_suppliers(problem: Problem) -> Iterator[Rule]:
    for name, table in problem.instance.rules.suppliers:
        if table.capacity is not None:
            yield Rule("suppliers", name, "capacity", Decimal(table.capacity), _of(problem, name))
        if table.min_spend:
            step = -problem.cost_scale.exact(1)
            yield Rule("suppliers", name, "min_spend", table.min_spend, _of(problem, name), step)


def _of_order(problem: Problem) -> Iterator[Rule]:
    every = frozenset(range(len(problem.components)))
    suppliers = Decimal(len({offer.supplier for offer in problem.instance.offers}))
    for key, value in given(problem.instance.rules.order).items():
        loosening = (Decimal(1), suppliers) if key == "max_suppliers" else ()
        yield Rule("order", "", key, Decimal(value), every, *loosening)


def _of(problem: Problem, supplier: str) -> frozenset[int]:
    """The components that a supplier quotes for."""
    parts = enumerate(problem.components)
    return frozenset(i for i, part in parts if any(o.supplier == supplier for o in part.offers))
