"""Amounts and times with their currency and unit, where those are known."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from sourcefront._core.errors import InputError
from sourcefront._core.wording import figure
from sourcefront._sourcing.model.instance import Instance

_LONGEST_LABEL = 20


@dataclass(frozen=True)
class FigureUnits:
    """Each is empty where it is not known."""

    currency: str = ""
    time: str = ""

    @classmethod
    def of(
        cls, instance: Instance, currency: str | None = None, time_unit: str | None = None
    ) -> "FigureUnits":
        """Those that the quote table named, or else those given."""
        from sourcefront._sourcing.files.grids.units import meanings

        for label in (currency, time_unit):
            if label is not None and not (isinstance(label, str) and _is_plain(label)):
                raise InputError(f"{label!r} is no currency or unit; give one such as EUR or days.")
        if currency and instance.currency and not meanings(currency) & meanings(instance.currency):
            raise InputError(
                f"The quotes are in {instance.currency}, not {currency}; leave it out."
            )
        if time_unit and instance.time_unit not in (None, time_unit, f"{time_unit}s"):
            raise InputError(
                f"The times are in {instance.time_unit}, not {time_unit}; leave it out."
            )
        code = currency or instance.currency or ""
        code = code.upper() if len(code) == 3 else code
        return cls(code, instance.time_unit or time_unit or "")

    @cached_property
    def sign(self) -> str:
        """What stands before an amount: a symbol, or a code and a space."""
        if not self.currency:
            return ""
        from babel.numbers import get_currency_symbol

        symbol = get_currency_symbol(self.currency, "en_US")
        return f"{symbol}\N{NO-BREAK SPACE}" if symbol[-1].isalpha() else symbol

    def money(self, amount: Decimal | float, places: int = 2) -> str:
        return f"{'−' * (amount < 0)}{self.sign}{abs(amount):,.{places}f}"

    def duration(self, time: Decimal | float) -> str:
        number = figure(Decimal(str(time)).normalize())
        return f"{number} {self.time.removesuffix('s') if number == '1' else self.time}".strip()


def _is_plain(label: str) -> bool:
    return 0 < len(label) <= _LONGEST_LABEL and label.isprintable() and label == label.strip()
