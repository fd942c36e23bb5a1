"""The keys of [criteria.NAME] that say what a criterion is, and what it costs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from sourcefront._sourcing.model.criteria import RESERVED_NAMES, Criterion
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import INFINITE, OfferTerm, Rule


def _basis(value: Any) -> str:
    if value not in ("unit", "spend"):
        raise ValueError('"unit" or "spend"')
    return str(value)


@dataclass(frozen=True)
class CriterionRule(Rule):
    column: str = ""
    per: str = "unit"

    section = "criteria"
    qualifiers = (("per", _basis),)

    @classmethod
    def in_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        return cls(name, table[cls.key], table.get("column", name), table.get("per", "unit"))

    def entries(self) -> dict[str, Any]:
        return {"column": self.column, "per": self.per, self.key: self.value}

    def quantity_bound(self, row: Offer) -> int:
        return 0

    @property
    def criterion(self) -> Criterion:
        return Criterion(self.name, self.column, self.per)

    @property
    def subject(self) -> str:
        return f"The criterion {self.name}"


class CriterionColumn(CriterionRule, OfferTerm):
    """Every table has one, so that a criterion with no other key is still totalled."""

    key = "column"
    read = staticmethod(values.column_heading)
    is_definition = True

    @classmethod
    def in_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        return super().in_table(name, {cls.key: name, **table})

    def contradictions(self, table: Mapping[str, Any]) -> Iterator[str]:
        if self.name.lower() in RESERVED_NAMES or not self.name.strip():
            column = values.toml_value(self.column)
            yield f"outputs use that name already. Take another, with column = {column}."

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        return Decimal(0), Decimal(0)

    @property
    def description(self) -> str:
        basis = "what is spent" if self.per == "spend" else "the units ordered"
        return f"the column {self.column} times {basis}"


class _CriterionCharge(CriterionRule, OfferTerm):
    read = staticmethod(values.number)

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        return Decimal(0), INFINITE


class CriterionCost(_CriterionCharge):
    key, words = "cost", "a cost of {} for each unit of its total"


class CriterionPenalty(_CriterionCharge):
    key, words = "penalty", "a penalty of {} for each unit of its total, which is not paid"
