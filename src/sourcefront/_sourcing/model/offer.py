"""One supplier's quote for one component."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from dataclasses import field as dataclass_field
from decimal import Decimal, InvalidOperation
from itertools import repeat
from operator import is_not
from typing import Any

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.columns import (
    BREAK_TYPES,
    QUANTITY,
    QUOTE_COLUMNS,
    UNIT_PRICE,
    Column,
    Kind,
    Scope,
)
from sourcefront._sourcing.model.decimals import (
    Quantity,
    as_quantity,
    plain_quantity,
    rounded,
    to_decimal,
)
from sourcefront._toolkit.robust.moments import product_moments

SHARES = tuple(
    name
    for name, column in QUOTE_COLUMNS.items()
    if column.kind is Kind.SHARE and column.scope is not Scope.BREAK
)
_COLUMNS = {
    **QUOTE_COLUMNS,
    "quantity": QUANTITY,
    "quoted_price": UNIT_PRICE,
    "criteria": Column("criteria", Kind.ANY_UNIT),
}
_TYPES: dict[Kind, Callable[[Decimal], object]] = {
    Kind.QUANTITY: as_quantity,
    Kind.MONEY: rounded,
    Kind.TIME: rounded,
    Kind.SHARE: float,
}


def checked_number(field: str, value: Any, owner: str) -> Decimal:
    """A value given from Python as a decimal, or an error that names its owner and field."""
    try:
        number = to_decimal(value)
    except InvalidOperation:
        raise InputError(f"{owner}: {field} is {value!r}, but must be a number.") from None
    if fault := _COLUMNS[field].fault(number):
        raise InputError(f"{owner}: {field} is {value}, but {fault}.")
    return number


def checked_quantity(value: Any, owner: str) -> float:
    """As a plan holds it."""
    return plain_quantity(as_quantity(checked_number("quantity", value, owner)))


@dataclass(frozen=True, slots=True, kw_only=True)
class Offer:
    """One supplier's quote for one component: a row of the quote table.

    Costs and times are kept as decimals, rounded to six places. Several offers of one supplier for
    one component, with different `min_order`, are its price breaks.

    Args:
        component: What is bought.
        supplier: Who sells it. One name is one supplier in every component.
        unit_price: For each unit ordered.
        min_order: The least that can be ordered, other than nothing.
        max_order: The most, or None for no limit.
        transport_cost: For each unit ordered.
        production_time: For each unit ordered.
        transport_time: For each shipment.
        production_reliability: The mean share of units that are made well.
        transport_reliability: The mean share of those that arrive well.
        production_sd: The standard deviation of the first share.
        transport_sd: That of the second.
        correlation: Pearson's, between the two shares.
        fixed_cost: Paid once if anything is ordered.
        pack_size: Quantities are multiples of it. With decimals, parts of a unit can be bought.
        stock: The most that can be ordered under its code, whatever the break, or None.
        break_type: "all-units", or "incremental" where `unit_price` is paid only for the units
            from `min_order` on, and the rest cost what they do under the breaks below.
        order_code: The supplier's own code. Each code has its own breaks, packs, stock and times.
            A plan may mix them. They share one yield, and count as one supplier.
        currency: The supplier's own currency, where `unit_price` was converted from it.
        quoted_price: The price of one unit in that currency.
        details: (heading, text) pairs, such as a description, that are shown on its orders.
        disruption_probability: The chance that the supplier delivers nothing, of any component.
            The shares above describe its other deliveries. One offer gives it for all of them.
        transport_time_sd: The standard deviation of `transport_time`, which is then its mean.
        tail_sd: The standard deviation of a normal whose lower tail covers that of the good share.
            Normal yields are widened to it, if it is above `delivery_sd`. Γ and beta ignore it.
        criteria: Its value for each criterion of the rules, as {name: value} or as pairs.
        tags: Its text under each heading that a group's `where` names, in the same forms.

    Raises:
        InputError: A value is out of range. Every fault is listed.
    """

    component: str
    supplier: str
    unit_price: Decimal
    min_order: Quantity = 1
    max_order: Quantity | None = None
    transport_cost: Decimal = Decimal(0)
    production_time: Decimal = Decimal(0)
    transport_time: Decimal = Decimal(0)
    production_reliability: float = 1.0
    transport_reliability: float = 1.0
    production_sd: float = 0.0
    transport_sd: float = 0.0
    correlation: float = 0.0
    fixed_cost: Decimal = Decimal(0)
    pack_size: Quantity = 1
    stock: Quantity | None = None
    break_type: str = BREAK_TYPES[0]
    order_code: str = ""
    currency: str = dataclass_field(default="", compare=False)
    quoted_price: Decimal | None = dataclass_field(default=None, compare=False)
    details: tuple[tuple[str, str], ...] = dataclass_field(default=(), compare=False)
    disruption_probability: float = 0.0
    transport_time_sd: Decimal = Decimal(0)
    tail_sd: float = 0.0
    criteria: tuple[tuple[str, Decimal], ...] = ()
    tags: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        owner = f"Offer of {self.supplier!r} for {self.component!r}"
        faults = list(self._convert_fields(owner))
        if not faults:
            faults = [f"{owner}: {fault}." for fault in self._conflicts()]
        if faults:
            raise InputError(*faults)

    @property
    def is_incremental(self) -> bool:
        """Whether the lower breaks' prices are paid for the units below `min_order`."""
        return self.break_type == "incremental"

    @property
    def yield_mean(self) -> float:
        """μ: the share of an order that is expected to arrive good, disruptions included."""
        return self._yield_moments()[0]

    @property
    def yield_sd(self) -> float:
        """s: the standard deviation of that share."""
        return self._yield_moments()[1]

    @property
    def delivery_mean(self) -> float:
        """The mean good share where the supplier is not disrupted."""
        return self._delivery_moments()[0]

    @property
    def delivery_sd(self) -> float:
        """The standard deviation of that share."""
        return self._delivery_moments()[1]

    def _yield_moments(self) -> tuple[float, float]:
        mean, sd = self._delivery_moments()
        if not (chance := self.disruption_probability):
            return mean, sd
        return (1 - chance) * mean, math.sqrt((1 - chance) * (sd**2 + chance * mean**2))

    def _delivery_moments(self) -> tuple[float, float]:
        return product_moments(
            self.production_reliability,
            self.production_sd,
            self.transport_reliability,
            self.transport_sd,
            self.correlation,
        )

    def _convert_fields(self, owner: str) -> Iterator[str]:
        """Give each field its declared type, and yield the faults of those that cannot take it."""
        for field in ("component", "supplier"):
            name = getattr(self, field)
            if not isinstance(name, str) or not name.strip():
                yield f"{owner}: {field} must be text that is not empty."
        if not (isinstance(self.order_code, str) and isinstance(self.currency, str)):
            yield f"{owner}: order_code and currency must be text."
        if self.break_type not in BREAK_TYPES:
            yield f"{owner}: break_type is {self.break_type!r}, but must be one of {BREAK_TYPES}."
        for field in ("details", "tags"):
            texts = getattr(self, field)
            try:
                every = texts.items() if isinstance(texts, Mapping) else texts
                object.__setattr__(self, field, tuple((str(k), str(v)) for k, v in every))
            except (TypeError, ValueError):
                yield f"{owner}: {field} must be (heading, text) pairs."
        try:
            given = dict(self.criteria).items()
            pairs = ((str(k), checked_number("criteria", v, f"{owner}, {k}")) for k, v in given)
            object.__setattr__(self, "criteria", tuple(pairs))
        except InputError as error:
            yield str(error)
        except (TypeError, ValueError):
            yield f"{owner}: criteria must be a dictionary, such as {{'co2': 1.5}}."
        for field, convert in _CONVERSIONS.items():
            value = getattr(self, field)
            if value is None and field in ("max_order", "stock", "quoted_price"):
                continue
            try:
                object.__setattr__(self, field, convert(checked_number(field, value, owner)))
            except InputError as error:
                yield str(error)

    def _conflicts(self) -> Iterator[str]:
        if self.max_order is not None and self.min_order > self.max_order:
            yield f"min_order {self.min_order} is above max_order {self.max_order}"
        if self.transport_time_sd and not self.transport_time:
            yield f"transport_time_sd {self.transport_time_sd} needs a transport_time above 0"
        if self.correlation < 0 and self.delivery_mean < 0:
            yield f"correlation {self.correlation} makes the mean yield negative"


_CONVERSIONS = {
    field.name: Decimal if field.name == "quoted_price" else _TYPES[column.kind]
    for field in fields(Offer)
    if (column := _COLUMNS.get(field.name)) and column.kind in _TYPES
}


def have_deviations(offers: Iterable[Offer]) -> bool:
    """Whether any yield is uncertain."""
    return any(o.production_sd or o.transport_sd or o.disruption_probability for o in offers)


def disruption_probabilities(offers: Iterable[Offer]) -> dict[str, float]:
    """Of the suppliers that can fail whole."""
    return {o.supplier: o.disruption_probability for o in offers if o.disruption_probability}


def offers_from_columns(
    components: Sequence[str],
    suppliers: Sequence[str],
    numbers: Mapping[str, Sequence[Decimal | None]],
    others: Mapping[str, Sequence[object]],
) -> list[Offer]:
    """The offers of a table that has passed the checks of `Offer`. None is a field's default.

    A column repeats few values, so each is converted once, where `Offer()` would for every row.
    """
    offers = [object.__new__(Offer) for _ in components]
    columns: dict[str, Iterable[object]] = {"component": components, "supplier": suppliers}
    for field in fields(Offer):
        values = numbers.get(field.name)
        if values and any(map(is_not, values, repeat(None))):
            convert = _CONVERSIONS[field.name]
            # By identity, since 1.30 equals 1.3 but is written back differently.
            converted = {
                key: field.default if value is None else convert(value)
                for key, value in dict(zip(map(id, values), values, strict=True)).items()
            }
            columns[field.name] = map(converted.__getitem__, map(id, values))
        elif field.name not in columns:
            columns[field.name] = others.get(field.name) or repeat(field.default)
    for name, column in columns.items():
        deque(map(getattr(Offer, name).__set__, offers, column), maxlen=0)
    return offers
