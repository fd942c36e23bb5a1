"""Costs and times as exact decimals, and as the scaled integers that methods compare."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

MAX_PLACES = 6
MAX_QUANTITY_PLACES = 3

Number = Decimal | int | float | str
# An int wherever it is whole.
Quantity = int | Decimal


def to_decimal(value: Number) -> Decimal:
    """The decimal that was written: 0.1 is one tenth, not the float nearest to it."""
    return value if isinstance(value, Decimal) else Decimal(str(value))


def places(value: Decimal) -> int:
    """How many decimals a finite value needs."""
    _, digits, exponent = value.as_tuple()
    significant = len(bytes(digits).rstrip(b"\0"))
    return max(0, significant - len(digits) - int(exponent)) if significant else 0


def rounded(value: Decimal) -> Decimal:
    """The value with at most `MAX_PLACES` decimals."""
    if int(value.as_tuple().exponent) >= -MAX_PLACES:
        return value
    return value.quantize(Decimal(f"1e-{MAX_PLACES}"), ROUND_HALF_UP, Context(prec=60))


def as_quantity(value: Decimal) -> Quantity:
    return int(value) if value == value.to_integral_value() else value.normalize()


def plain_quantity(value: Quantity) -> float:
    """As a plan holds it: an int, or else a float."""
    return value if isinstance(value, int) else float(value)


@dataclass(frozen=True)
class Scale:
    """Counts a total or a quantity in steps of 10^-places."""

    places: int

    @classmethod
    def fitting(cls, values: Iterable[Decimal]) -> "Scale":
        return cls(max(map(places, set(values)), default=0))

    def per_step(self, quantities: "Scale") -> "Scale":
        """Counts an amount for one unit as this one counts that for one step of `quantities`."""
        return Scale(self.places - quantities.places) if quantities.places else self

    def steps(self, value: Decimal | int) -> int:
        """The whole steps in `value`, rounded down."""
        if not value:
            return 0
        numerator, denominator = value.as_integer_ratio()
        return int(numerator * 10**self.places // denominator)

    def steps_reaching(self, value: Decimal | int) -> int:
        """The whole steps in `value`, rounded up."""
        numerator, denominator = value.as_integer_ratio()
        return int(-(-numerator * 10**self.places // denominator))

    def exact(self, steps: int) -> Decimal:
        return Decimal(f"{steps}e-{self.places}")

    def quantity(self, steps: int) -> Quantity:
        return as_quantity(self.exact(steps)) if self.places else int(steps)

    def value(self, steps: int) -> float:
        return float(Fraction(int(steps), 10**self.places))


def with_cents(amount: Decimal) -> Decimal:
    """The same amount, with every decimal that it needs and at least two."""
    whole, _, decimals = f"{amount:f}".partition(".")
    return Decimal(f"{whole}.{decimals.rstrip('0'):0<2}")
