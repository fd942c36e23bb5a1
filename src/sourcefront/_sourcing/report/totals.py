"""The figures of a whole plan, such as its cost and time, with their currency and unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.document import EVERY_DIGIT, WHOLE, Column, NumberFormat, Table, fixed
from sourcefront._core.errors import InputError
from sourcefront._core.wording import counted, figure
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.decimals import Scale, with_cents
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.result import PlanFront

_LONGEST_LABEL = 20
# From here on, two decimals of a criterion leave five digits.
_LARGE_TOTAL = 100
# More digits than any total has.
_EXACT = Context(prec=60, rounding=ROUND_HALF_UP)
_CENT = Decimal("0.01")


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

    def price(self, amount: Decimal | float) -> str:
        """With every decimal that it has, and at least two."""
        digits = with_cents(Decimal(str(amount))).copy_abs()
        return f"{'−' if amount < 0 else ''}{self.sign}{digits:,f}"

    def money(self, amount: Decimal | float) -> str:
        """With two decimals, unless nothing would be left of it."""
        return self.price(_cents(Decimal(str(amount))) or amount)

    def duration(self, time: Decimal | float) -> str:
        return self._with_unit(figure(Decimal(str(time)).normalize()))

    @property
    def money_format(self) -> NumberFormat:
        return NumberFormat(self.money, _quoted(self.sign) + "#,##0.00")

    @property
    def price_format(self) -> NumberFormat:
        return NumberFormat(self.price, _quoted(self.sign) + "#,##0.00####")

    def time_format(self, places: int | None = None) -> NumberFormat:
        digits = EVERY_DIGIT if places is None else fixed(places)
        code = digits.spreadsheet + _quoted(f" {self.time}".rstrip())
        return NumberFormat(lambda time: self._with_unit(digits.text(time)), code)

    def _with_unit(self, number: str) -> str:
        return f"{number} {self.time.removesuffix('s') if number == '1' else self.time}".strip()


def quantity_format(quantities: Iterable[Decimal | float]) -> NumberFormat:
    """With as many decimals as any of them needs."""
    return fixed(Scale.fitting(Decimal(str(quantity)) for quantity in quantities).places)


def _cents(amount: Decimal) -> Decimal:
    return amount.quantize(_CENT, context=_EXACT)


def _is_plain(label: str) -> bool:
    return 0 < len(label) <= _LONGEST_LABEL and label.isprintable() and label == label.strip()


def _quoted(text: str) -> str:
    """Text within a spreadsheet's number format."""
    return '"{}"'.format(text.replace('"', "")) if text else ""


def _integers(values: Ints) -> Iterable[int]:
    """As Python integers, made in batches, since each takes many times the memory."""
    return chain.from_iterable(part.tolist() for part in np.array_split(values, 32))


class Total(NamedTuple):
    """One figure, for each plan of a front."""

    key: str
    title: str
    steps: Ints
    scale: Scale
    format: NumberFormat
    # The decimals that people see.
    places: int

    def at(self, index: int) -> Decimal:
        return self.scale.exact(int(self.steps[index]))

    def decimals(self, indices: Ints) -> Iterable[Decimal]:
        return map(partial(_EXACT.multiply, self.scale.exact(1)), _integers(self.steps[indices]))

    def floats(self) -> Iterable[float]:
        unit = 10**self.scale.places
        return (steps / unit for steps in _integers(self.steps))


def totals(front: PlanFront, units: FigureUnits | None = None) -> list[Total]:
    """What every output gives for a whole plan. `units` are by default the table's."""
    units = units or FigureUnits.of(front.problem.instance)
    every = []
    for name, steps in front.steps.items():
        scale = front.problem.scales[name]
        if name in ("cost", PAID):
            every.append(Total(name, name.title(), steps, scale, units.money_format, 2))
        elif name == "time":
            duration = units.time_format(scale.places)
            every.append(Total(name, "Time", steps, scale, duration, scale.places))
        else:
            is_large = scale.value(steps.max(initial=0)) >= _LARGE_TOTAL
            places = min(scale.places, 2) if is_large else scale.places
            every.append(Total(name, name, steps, scale, fixed(places), places))
    return every


def point_table(
    front: PlanFront,
    indices: Ints | None = None,
    units: FigureUnits | None = None,
    keys: Sequence[str] = (),
) -> Table:
    """The number and the totals of some points, or of all. `keys` chooses among the totals."""
    indices = np.arange(front.plans.size) if indices is None else indices
    every = {total.key: total for total in totals(front, units)}
    figures = [every[key] for key in keys or every]
    columns = [Column(total.title, total.key, total.format) for total in figures]
    rows = zip(_integers(indices + 1), *(total.decimals(indices) for total in figures), strict=True)
    # Without a thousands separator, so that it can be pasted after --point.
    return Table.of_rows([Column("Point", "point", WHOLE._replace(text=str)), *columns], rows)


def payment(front: PlanFront, index: int) -> Decimal:
    """A plan's cost without its penalties, which nobody pays and so nobody saves."""
    return front.problem.cost_scale.exact(int(front.further.get(PAID, front.cost)[index]))


def totals_text(front: PlanFront, plan: Plan, units: FigureUnits | None = None) -> str:
    suppliers = counted(len({supplier for _, supplier in plan}), "supplier")
    orders = counted(len(plan.by_code), "order")
    figures = (_total_text(front, plan.point - 1, own) for own in totals(front, units))
    return f"{', '.join(figures)}, {orders} from {suppliers}"


def _total_text(front: PlanFront, index: int, total: Total) -> str:
    """With a criterion's average, where a rule limits that."""
    text = f"{total.key} {total.format.text(total.at(index))}"
    keys = front.problem.instance.rules.document().get("criteria", {}).get(total.key, {})
    if not keys.keys() & {"min_average", "max_average"}:
        return text
    lines, by_spend = front.lines(index), keys["per"] == "spend"
    basis = sum(line.goods if by_spend else Decimal(line.quantity) for line in lines)
    return f"{text} ({float(total.at(index) / basis):,.5g} on average)" if basis else text
