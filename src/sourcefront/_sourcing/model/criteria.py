"""Criteria: further columns of numbers that count as a cost, a limit or an objective."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.decimals import rounded
from sourcefront._sourcing.model.offer import Offer

COST_AND_TIME = ("cost", "time")
PAID = "paid"
# Outputs list a criterion's total beside these, under its name.
RESERVED_NAMES = (*COST_AND_TIME, PAID, "point")


@dataclass(frozen=True)
class Criterion:
    """A table [criteria.NAME] of the rules, without its limits."""

    name: str
    column: str
    per: str = "unit"
    cost: Decimal = Decimal(0)
    penalty: Decimal = Decimal(0)

    def amount(self, row: Offer) -> Decimal:
        """What one unit adds to the total."""
        value = dict(row.criteria)[self.name]
        return rounded(value * row.unit_price if self.per == "spend" else value)

    def charge(self, row: Offer) -> Decimal:
        """What is paid for that."""
        return rounded(self.cost * self.amount(row)) if self.cost else Decimal(0)

    def unpaid(self, row: Offer) -> Decimal:
        """What that counts as cost besides."""
        return rounded(self.penalty * self.amount(row)) if self.penalty else Decimal(0)


def checked_objectives(given: Iterable[str] | str | None) -> tuple[str, ...]:
    """From a list of names, or one text with commas between them."""
    if given is None:
        return COST_AND_TIME
    if not isinstance(given, Iterable):
        raise InputError(f'Give objectives as a list of names, such as ["cost", "co2"]: {given!r}.')
    written = (
        str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)
    )
    names = tuple(name.lower() if name.lower() in RESERVED_NAMES else name for name in written)
    if not (2 <= len(set(names)) == len(names) <= 3 and names[0] == "cost" and all(names)):
        raise InputError(
            f"The objectives are {','.join(names)!r}, but must be two or three different names, "
            "cost first, such as cost,co2 or cost,time,co2."
        )
    if taken := set(names) & set(RESERVED_NAMES) - set(COST_AND_TIME):
        raise InputError(f"{taken.pop()} cannot be an objective; choose time or a criterion.")
    return names
