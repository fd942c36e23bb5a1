"""An instance together with the protection asked of its plans."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.breaks import ENDLESS, Break, breaks_of, quantity_scale
from sourcefront._sourcing.model.criteria import PAID, Criterion
from sourcefront._sourcing.model.decimals import MAX_PLACES, Scale
from sourcefront._sourcing.model.instance import Instance, grouped_offers
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import RuleTable
from sourcefront._sourcing.model.rules.base import ComponentRule

# A shortfall of at most this share of the demand counts as met.
SHORTFALL_TOLERANCE = 1e-9


class Protection(NamedTuple):
    """Γ, and the number k of standard deviations by which a delivery may fall short."""

    gamma: float
    deviation: float


@dataclass(frozen=True)
class Component:
    """What one component's suppliers must cover.

    Its quantities have a column for each order code, and a supplier's codes stand together.
    They count the steps of `scale`. `breaks` has each code's rows, by min_order.
    """

    name: str
    demand: float
    breaks: tuple[tuple[Offer, ...], ...]
    gamma: float
    deviation: float
    rules: RuleTable

    @property
    def own_rules(self) -> tuple[ComponentRule, ...]:
        return cast(tuple[ComponentRule, ...], self.rules.each)

    @cached_property
    def codes(self) -> tuple[Offer, ...]:
        """Each code's lowest row."""
        return tuple(rows[0] for rows in self.breaks)

    @cached_property
    def offers(self) -> tuple[Offer, ...]:
        """One row of each supplier, which has the yield that all its rows share."""
        return tuple({code.supplier: code for code in self.codes}.values())

    @property
    def has_codes(self) -> bool:
        """Whether any supplier has several."""
        return len(self.offers) < len(self.codes)

    @cached_property
    def offer_of(self) -> Ints:
        """For each code, its place in `offers`."""
        places = {offer.supplier: place for place, offer in enumerate(self.offers)}
        return np.array([places[code.supplier] for code in self.codes])

    def columns_of(self, supplier: str, code: str | None = None) -> list[int]:
        """That of one code, or with None all of the supplier's."""
        return [
            column
            for column, row in enumerate(self.codes)
            if row.supplier == supplier and code in (None, row.order_code)
        ]

    def by_offer(self, quantities: Ints) -> Ints:
        """With each supplier's codes added up, along the last axis."""
        if not self.has_codes:
            return quantities
        starts = np.flatnonzero(np.diff(self.offer_of, prepend=-1))
        return np.add.reduceat(quantities, starts, axis=-1)

    @cached_property
    def scale(self) -> Scale:
        return quantity_scale(row for rows in self.breaks for row in rows)

    @property
    def demand_in_steps(self) -> float:
        return float(self.demand * 10**self.scale.places)

    def units(self, quantities: Ints) -> Floats:
        """What each supplier is ordered in all, in the table's own unit."""
        units: Floats = self.by_offer(quantities).astype(float) / 10**self.scale.places
        return units

    @cached_property
    def ranges(self) -> tuple[tuple[Break, ...], ...]:
        """The same as `breaks`, in steps."""
        return tuple(breaks_of(rows, self.scale) for rows in self.breaks)

    @cached_property
    def has_tiers(self) -> bool:
        return any(row.is_incremental for rows in self.breaks for row in rows[1:])

    @cached_property
    def order_limits(self) -> tuple[int | None, ...]:
        """Each code's largest order, or None for no limit."""
        largest = (max(each.most for each in own) for own in self.ranges)
        return tuple(None if most == ENDLESS else most for most in largest)

    @cached_property
    def yield_means(self) -> tuple[float, ...]:
        return tuple(offer.yield_mean for offer in self.offers)

    @cached_property
    def yield_deviations(self) -> tuple[float, ...]:
        """d = min(k·s, μ): a delivery cannot lose more than all of it."""
        return tuple(
            min(self.deviation * offer.yield_sd, mean)
            for offer, mean in zip(self.offers, self.yield_means, strict=True)
        )


@dataclass(frozen=True)
class Problem:
    """Everything that defines a front.

    A component's protection comes from its rules, else from its entry in `protection`, if that is
    given, else from `gamma` and `deviation`. With `on_time`, a plan's time is the least that it
    keeps with that probability. Only the evaluator knows such times, and no method does.
    """

    instance: Instance
    gamma: float = 1.0
    deviation: float = 1.0
    protection: tuple[Protection, ...] = ()
    on_time: float | None = None
    # Where no bound on over-ordering is proven, orders are tried up to this spend at least.
    tried_spend: float = field(default=0.0, compare=False)
    # If given, every order up to this size is kept, even where no point of the front can need it.
    order_cap: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise InputError(
                f"Expected an Instance, not {type(self.instance).__name__}; "
                "read a quote table with read_quotes()."
            )
        for name in ("gamma", "deviation"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
                raise InputError(f"{name} is {value!r}, but must be a finite number, 0 or more.")
            object.__setattr__(self, name, float(value))
        if (chance := self.on_time) is not None:
            if not isinstance(chance, Real) or not 0 < float(chance) < 1:
                raise InputError(
                    f"The on-time probability is {chance!r}, but must be above 0 and below 1, "
                    "such as 0.9."
                )
            object.__setattr__(self, "on_time", float(chance))

    @property
    def parallel(self) -> bool:
        return self.instance.time_model == "parallel"

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.instance.objectives

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.instance.rules.criteria

    def unit_cost(self, row: Offer) -> Decimal:
        """What one unit adds to a plan's cost, the criteria's costs and penalties included."""
        cost = row.unit_price + row.transport_cost
        for criterion in self.criteria:
            cost += criterion.charge(row) + criterion.unpaid(row)
        return cost

    def unit_penalty(self, row: Offer) -> Decimal:
        """The part of `unit_cost` that nobody pays."""
        return sum((criterion.unpaid(row) for criterion in self.criteria), Decimal(0))

    @cached_property
    def scales(self) -> dict[str, Scale]:
        """Of a plan's totals: cost, time, each criterion's, and with a penalty what is paid."""
        scales = {"cost": self.cost_scale, "time": self.time_scale}
        for criterion in self.criteria:
            scales[criterion.name] = self.scale_fitting(partial(map, criterion.amount))
        if any(criterion.penalty for criterion in self.criteria):
            scales[PAID] = self.cost_scale
        return scales

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """Each with Γ capped at its number of suppliers."""
        grouped = grouped_offers(self.instance.offers)
        common = (Protection(self.gamma, self.deviation),) * len(grouped)
        return tuple(
            self._component(name, list(suppliers.values()), protection)
            for (name, suppliers), protection in zip(
                grouped.items(), self.protection or common, strict=True
            )
        )

    @cached_property
    def suppliers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(offer.supplier for offer in self.instance.offers))

    @cached_property
    def row_terms(self) -> dict[str, Any]:
        """By component, what the evaluator has read from its rows, for it to use again."""
        return {}

    @cached_property
    def unit_scale(self) -> Scale:
        """Of units that are added up over components."""
        return quantity_scale(self.instance.offers)

    def scale_fitting(self, amounts: Callable[[Sequence[Offer]], Iterable[Decimal]]) -> Scale:
        """For the totals of what `amounts` lists for one unit of each of some rows."""
        places = [Scale.fitting(amounts(rows)).places + more for more, rows in self._priced_rows]
        return Scale(max(places))

    @cached_property
    def _priced_rows(self) -> list[tuple[int, Sequence[Offer]]]:
        """By the decimals of their quantities: every row, at each price that is paid under it."""
        offers = self.instance.offers
        if not self.unit_scale.places and not any(row.is_incremental for row in offers):
            return [(0, offers)]
        rows: dict[int, list[Offer]] = {}
        for own in (own for part in self.components for code in part.ranges for own in code):
            rows.setdefault(own.scale.places, []).extend([own.row, *(n for n, _ in own.earlier)])
        return list(rows.items())

    @cached_property
    def cost_scale(self) -> Scale:
        def amounts(offers: Sequence[Offer]) -> list[Decimal]:
            own = [v for o in offers for v in (o.unit_price, o.transport_cost, o.fixed_cost)]
            own += [v for c in self.criteria for o in offers for v in (c.charge(o), c.unpaid(o))]
            return own + [v for rule in self.instance.rules.each for v in rule.amounts(offers)]

        return self.scale_fitting(amounts)

    @cached_property
    def time_scale(self) -> Scale:
        offers = self.instance.offers
        scale = self.scale_fitting(
            lambda rows: (v for o in rows for v in (o.production_time, o.transport_time))
        )
        if self.on_time and (widest := max(offer.transport_time_sd for offer in offers)):
            # A promise is rounded up: to hundredths, or to three digits of the largest deviation.
            return Scale(max(scale.places, 2, min(2 - widest.adjusted(), MAX_PLACES)))
        return scale

    def _component(self, name: str, rows: list[list[Offer]], common: Protection) -> Component:
        rules = self.instance.rules.of_component(name)
        return Component(
            name,
            self.instance.demand[name],
            tuple(code for own in rows for code in _by_code(own)),
            float(min(common.gamma if rules.gamma is None else rules.gamma, len(rows))),
            float(common.deviation if rules.deviation is None else rules.deviation),
            rules,
        )


def _by_code(rows: list[Offer]) -> Iterable[tuple[Offer, ...]]:
    if len(rows) == 1:
        return (tuple(rows),)
    codes: dict[str, list[Offer]] = {}
    for row in rows:
        codes.setdefault(row.order_code, []).append(row)
    return (tuple(sorted(own, key=lambda row: row.min_order)) for own in codes.values())
