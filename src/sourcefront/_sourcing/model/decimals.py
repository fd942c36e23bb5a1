"""Costs and times as exact decimals, and as the scaled integers that methods compare."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

MAX_PLACES = 6

Number = Decimal | int | float | str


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


@dataclass(frozen=True)
class Scale:
    """Counts an objective in steps of 10^-places."""

    places: int

    @classmethod
    def fitting(cls, values: Iterable[Decimal]) -> "Scale":
        return cls(max(map(places, set(values)), default=0))

    def steps(self, value: Decimal) -> int:
        """The whole steps in `value`, rounded down."""
        if not value:
            return 0
        numerator, denominator = value.as_integer_ratio()
        return int(numerator * 10**self.places // denominator)

    def steps_reaching(self, value: Decimal) -> int:
        """The whole steps in `value`, rounded up."""
        numerator, denominator = value.as_integer_ratio()
        return int(-(-numerator * 10**self.places // denominator))

    def exact(self, steps: int) -> Decimal:
        return Decimal(f"{steps}e-{self.places}")

    def value(self, steps: int) -> float:
        return float(Fraction(int(steps), 10**self.places))
