"""An order to place: the offers, each component's demand, the rules, and what time means."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from types import MappingProxyType
from typing import Any, Literal, cast, get_args

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.columns import accepted_kinds
from sourcefront._sourcing.model.criteria import COST_AND_TIME, checked_objectives
from sourcefront._sourcing.model.offer import (
    SHARES,
    Offer,
    checked_number,
    disruption_probabilities,
)
from sourcefront._sourcing.model.rules import Rules
from sourcefront._sourcing.model.rules.base import Offered

TimeModel = Literal["serial", "parallel"]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """An order to place. It is checked when it is made, and cannot be changed.

    Args:
        offers: The `Offer`s. Those of one supplier for one component are its price breaks.
        demand: The good units needed: one number for every component, or {component: units}.
        rules: Sourcing rules, as nested dictionaries in the shape of a rules file, or the `Rules`
            of another instance.
        time_model: "serial" for the suppliers' summed workload plus the longest transport, or
            "parallel" for the latest arrival.
        unquoted: {component: units} for what is needed but has no offer. No plan exists then,
            unless `solve` is asked for a partial one.
        currency: That of every cost, such as "EUR", if it is known. It only labels figures.
        time_unit: Likewise for times, such as "days".
        accepted: The kinds of doubt that are settled, as by `accept` in `read_quotes`.
        as_of: The day on which the offers were valid, where their table has dates.
        objectives: Two or three of "cost", "time" and the criteria, cost first. By default cost
            and time. A criterion that the rules do not list is totalled by the unit.
        assumed: The columns that hold the buyer's own values, as from `fill` in `read_quotes`. They
            are left off the orders that go to suppliers.

    Raises:
        InputError: The offers, demands and rules do not fit together. Every fault is listed.
    """

    offers: tuple[Offer, ...]
    demand: Mapping[str, float]
    rules: Rules
    time_model: TimeModel
    unquoted: Mapping[str, float]
    currency: str | None = field(compare=False)
    time_unit: str | None = field(compare=False)
    accepted: frozenset[str] = field(compare=False)
    as_of: date | None = field(compare=False)
    objectives: tuple[str, ...]
    assumed: frozenset[str] = field(compare=False)

    def __init__(
        self,
        offers: Iterable[Offer],
        demand: Mapping[str, float] | float,
        rules: Rules | Mapping[str, Any] | None = None,
        time_model: str = "serial",
        unquoted: Mapping[str, float] | None = None,
        currency: str | None = None,
        time_unit: str | None = None,
        accepted: Iterable[str] | None = None,
        as_of: date | None = None,
        objectives: Iterable[str] | None = None,
        assumed: Iterable[str] = (),
    ) -> None:
        offers = tuple(offers)
        if strangers := [offer for offer in offers if type(offer) is not Offer]:
            raise InputError(f"Expected Offer objects, not {type(strangers[0]).__name__}.")
        if time_model not in get_args(TimeModel):
            raise InputError(f"There is no time model {time_model!r}; choose serial or parallel.")
        offers = _sharing_disruptions(offers)
        grouped = grouped_offers(offers)
        given = demand if isinstance(demand, Mapping) else dict.fromkeys(grouped, demand)
        if faults := list(_faults(grouped, given)):
            raise InputError(*faults)
        checked = _checked_demands({name: given[name] for name in grouped})
        lacking = _checked_demands(unquoted or {})
        if quoted := [name for name in lacking if name in grouped]:
            raise InputError(f"Component {quoted[0]!r} has offers, so it is not unquoted.")
        lacking = {name: units for name, units in lacking.items() if units}
        object.__setattr__(self, "unquoted", MappingProxyType(lacking))
        object.__setattr__(self, "currency", currency)
        object.__setattr__(self, "time_unit", time_unit)
        object.__setattr__(self, "accepted", accepted_kinds(accepted))
        object.__setattr__(self, "assumed", frozenset(assumed))
        object.__setattr__(self, "as_of", as_of)
        object.__setattr__(self, "offers", offers)
        object.__setattr__(self, "demand", MappingProxyType(checked))
        object.__setattr__(self, "objectives", checked_objectives(objectives))
        object.__setattr__(self, "rules", _with_criteria(rules, self.objectives, grouped))
        _check_columns(offers, self.rules)
        object.__setattr__(self, "time_model", cast(TimeModel, time_model))

    @property
    def components(self) -> tuple[str, ...]:
        """The components' names, in the order of their first offers."""
        return tuple(self.demand)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.demand)} components, {len(self.offers)} offers>"

    def __hash__(self) -> int:
        return hash((self.offers, tuple(self.demand.items()), self.rules, self.time_model))

    def __reduce__(self) -> tuple[type["Instance"], tuple[object, ...]]:
        # A mapping proxy cannot be pickled.
        labels = dict(self.unquoted), self.currency, self.time_unit, self.accepted, self.as_of
        terms = self.offers, dict(self.demand), self.rules, self.time_model
        return Instance, (*terms, *labels, self.objectives, self.assumed)


def _with_criteria(given: object, objectives: Iterable[str], offered: Offered) -> Rules:
    rules = _parsed(given, offered) if given else Rules()
    known = {*COST_AND_TIME, *(criterion.name for criterion in rules.criteria)}
    if tables := {name: {"column": name} for name in objectives if name not in known}:
        return Rules((*rules.each, *_parsed({"criteria": tables}, offered).each))
    return rules


def _check_columns(offers: Sequence[Offer], rules: Rules) -> None:
    if faults := [f"{r.heading}: {why}" for r in rules.each for why in r.unknown_cells(offers)]:
        raise InputError(*dict.fromkeys(faults))
    for name in (criterion.name for criterion in rules.criteria):
        if lacking := next((offer for offer in offers if name not in dict(offer.criteria)), None):
            raise InputError(
                f"The offer of {lacking.supplier!r} for {lacking.component!r} has no value for "
                f"the criterion {name!r}. Give it in the Offer's criteria, or name the criterion "
                "to read_quotes(), in its rules or its objectives."
            )


def _parsed(rules: object, offered: Offered) -> Rules:
    # The kinds of rule need NumPy, which reading a table without rules does not.
    from sourcefront._sourcing.model.rules.parse import parse_rules

    return parse_rules(rules, offered)


def grouped_offers(offers: Iterable[Offer]) -> dict[str, dict[str, list[Offer]]]:
    """The rows of each component and supplier, in the table's order."""
    grouped: dict[str, dict[str, list[Offer]]] = {}
    for offer in offers:
        grouped.setdefault(offer.component, {}).setdefault(offer.supplier, []).append(offer)
    return grouped


def _sharing_disruptions(offers: tuple[Offer, ...]) -> tuple[Offer, ...]:
    """Every offer of a supplier takes the disruption probability that any of them gives."""
    chances = disruption_probabilities(offers)
    lacking = [o for o in offers if o.disruption_probability != chances.get(o.supplier, 0)]
    if differing := dict.fromkeys(o.supplier for o in lacking if o.disruption_probability):
        raise InputError(
            *(
                f"The offers of {name!r} must share one disruption_probability."
                for name in differing
            )
        )
    if not lacking:
        return offers
    return tuple(replace(o, disruption_probability=chances.get(o.supplier, 0)) for o in offers)


def _checked_demands(demands: Mapping[str, float]) -> dict[str, float]:
    """A large table repeats few demands, so each plain number is checked once."""
    seen: dict[float, float] = {}
    checked = {}
    for name, units in demands.items():
        if type(units) is not float:
            checked[name] = _checked_demand(name, units)
        elif units in seen:
            checked[name] = seen[units]
        else:
            checked[name] = seen[units] = _checked_demand(name, units)
    return checked


def _checked_demand(component: str, demand: float) -> float:
    number = checked_number("demand", demand, f"Component {component!r}")
    return int(number) if number == number.to_integral_value() else float(number)


def _faults(
    grouped: Mapping[str, Mapping[str, list[Offer]]], demand: Mapping[str, float]
) -> Iterator[str]:
    if not grouped:
        yield "An instance needs at least one offer."
    for component, suppliers in grouped.items():
        for supplier, rows in suppliers.items():
            if len(rows) == 1:
                continue
            if len({(row.order_code, row.min_order) for row in rows}) < len(rows):
                yield f"{supplier!r} has two offers for {component!r} at one min_order; keep one."
            if len({(r.order_code, r.stock) for r in rows}) > len({r.order_code for r in rows}):
                yield f"The price breaks of {supplier!r} for {component!r} must share one stock."
            for name in (f for f in SHARES if len({getattr(row, f) for row in rows}) > 1):
                yield f"The price breaks of {supplier!r} for {component!r} must share one {name}."
    yield from (f"Component {name!r} has no demand." for name in grouped if name not in demand)
    yield from (f"Component {name!r} has no offers." for name in demand if name not in grouped)
