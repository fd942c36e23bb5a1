"""Rules across components in one linear form, so that a method that takes it takes them all."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.breaks import Break, PerUnit
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.rules.base import Scope

# Leaves space in 64 bits for the sum of two totals.
MAX_TOTAL_STEPS = 2**61


class Nonzeros(NamedTuple):
    """The nonzeros of a sparse matrix, by rising row."""

    row: Ints
    column: Ints
    value: Ints


# Places, and their coefficients.
_Terms = tuple[Ints, Ints | int]
NO_TERMS = np.zeros(0, dtype=np.int64), 0


class Row(NamedTuple):
    key: str
    limit: int
    units: _Terms
    used: _Terms
    variables: _Terms


class TierRows(NamedTuple):
    """A tier's binary needs the spend in the row `threshold`, and `amount` limits its gain."""

    threshold: int
    amount: int


@dataclass(frozen=True)
class LinkingRows:
    """units·x + used·u + variables·y ≤ limit, in whole numbers.

    x is the quantity in each price break, u is 1 where x > 0, and the breaks are those of all the
    components, end to end. Each y is a whole number from 0 to `upper`, and adds `cost` a unit to
    the plan's cost. An *indicator* is a binary y that must be 1 if any of its offers is used. A y
    that is no binary must have a cost, be the only such one in its rows, and be whole at its best
    whenever the rest are, since no method branches on it.
    """

    keys: tuple[str, ...]
    # The dotted key of the rule that each row is for.
    rules: tuple[str, ...]
    # The dotted keys of the rules that no plan within the quantity bounds can break, or pay for.
    idle: frozenset[str]
    limit: Ints
    units: Nonzeros
    used: Nonzeros
    variables: Nonzeros
    labels: tuple[str, ...]
    cost: Ints
    upper: Ints
    # Rows are indicators, and columns their offers.
    indicators: Nonzeros
    # Each supplier's tiers of spend, rising, from which a method may derive stronger rows.
    tiers: tuple[tuple[TierRows, ...], ...] = ()

    @property
    def ties_components(self) -> bool:
        return bool(len(self.limit) or len(self.cost))

    @property
    def limits_amounts(self) -> bool:
        """Whether the rows look at more than which indicators are 1."""
        return bool(len(self.units.row) or len(self.used.row))

    def row(self, row: int) -> Row:
        def terms(entries: Nonzeros) -> _Terms:
            own = slice(*entries.row.searchsorted([row, row + 1]))
            return entries.column[own], entries.value[own]

        parts = map(terms, (self.units, self.used, self.variables))
        return Row(self.keys[row], int(self.limit[row]), *parts)

    def extended(self, rows: Sequence[Row], upper: Ints = NO_TERMS[0]) -> "LinkingRows":
        """With rows that every plan meets, and the bounds of any free variables that they need."""
        keys, limits, units, used, variables = zip(*rows, strict=True)

        def joined(entries: Nonzeros, terms: Sequence[_Terms]) -> Nonzeros:
            row, column, value = _entries(terms)
            return Nonzeros(*map(np.append, entries, (len(self.limit) + row, column, value)))

        return replace(
            self,
            keys=self.keys + keys,
            rules=self.rules + ("",) * len(rows),
            limit=np.append(self.limit, limits),
            units=joined(self.units, units),
            used=joined(self.used, used),
            variables=joined(self.variables, variables),
            labels=self.labels + ("",) * len(upper),
            cost=np.append(self.cost, 0 * upper),
            upper=np.append(self.upper, upper),
        )


class Breaks(NamedTuple):
    """Every price break, in the order of `LinkingRows`. `offer` numbers the offers likewise."""

    each: Sequence[Break]
    offer: Ints
    most: Ints
    unit_price: Ints


class LinkingRowsBuilder:
    """*Amounts* of some breaks have two rows: what each step adds, and what any order adds once."""

    def __init__(self, breaks: Breaks, cost_scale: Scale) -> None:
        self.cost_scale, self.most = cost_scale, breaks.most
        self.unit_scale = Scale(max((own.scale.places for own in breaks.each), default=0))
        self._breaks = breaks
        self._usable = np.bincount(breaks.offer, breaks.most > 0)
        quoted: dict[str, list[int]] = {}
        for place, own in enumerate(breaks.each):
            quoted.setdefault(own.row.supplier, []).append(place)
        self._quoted = {name: np.array(own) for name, own in quoted.items()}
        self.suppliers = tuple(quoted)
        self._rows: list[tuple[str, int, _Terms, _Terms, Mapping[int, int]]] = []
        self.tiers: list[list[TierRows]] = []
        self._labels: list[str] = []
        self._cost: list[int] = []
        self._upper: list[int] = []
        self._indicators: dict[bytes, tuple[int, Ints]] = {}

    def breaks(self, suppliers: Collection[str], scope: Scope = None) -> Ints:
        """The places of these suppliers' breaks that can take an order."""
        places = np.concatenate(
            [NO_TERMS[0], *(self._quoted[name] for name in suppliers if name in self._quoted)]
        )
        if scope is not None:
            places = places[np.array([scope(own.row) for own in self.each(places)], dtype=bool)]
        usable: Ints = places[self.most[places] > 0]
        return usable

    def largest_total(self, breaks: Ints, amounts: Ints) -> int:
        """An offer takes only one of its breaks."""
        largest: dict[int, int] = {}
        columns = self._breaks.offer[breaks], self.most[breaks], *amounts
        for offer, most, rate, once in zip(*(column.tolist() for column in columns), strict=True):
            largest[offer] = max(largest.get(offer, 0), most * max(rate, 0) + once)
        return sum(largest.values())

    def each(self, breaks: Ints) -> list[Break]:
        return [self._breaks.each[b] for b in breaks.tolist()]

    def amounts(self, breaks: Ints, per_unit: PerUnit, scale: Scale) -> Ints:
        """As Python's exact integers."""
        terms = [
            (own.rate(per_unit, scale), own.once(per_unit, scale)) for own in self.each(breaks)
        ]
        return np.array(terms, dtype=object).reshape(-1, 2).T

    def spend(self, breaks: Ints) -> Ints:
        once = [own.once(attrgetter("unit_price"), self.cost_scale) for own in self.each(breaks)]
        return np.array([self._breaks.unit_price[breaks], once], dtype=np.int64)

    def units(self, breaks: Ints) -> Ints:
        """In steps of `unit_scale`."""
        places = np.array([own.scale.places for own in self.each(breaks)], dtype=np.int64)
        return np.array([10 ** (self.unit_scale.places - places), 0 * places])

    def variable(self, label: str, upper: int, cost: int = 0, number: int | None = None) -> int:
        """`label` is a word, an underscore and a name. Model files get a number between them."""
        kind, _, name = label.partition("_")
        self._labels.append(f"{kind}_{len(self._labels) + 1 if number is None else number}_{name}")
        self._cost.append(cost)
        self._upper.append(upper)
        return len(self._labels) - 1

    def indicator(self, supplier: str) -> int:
        """A variable that is 1 if the supplier has any order."""
        number = self.suppliers.index(supplier) + 1
        return self.any_used(f"engaged_{supplier}", self.breaks([supplier]), number)

    def any_used(self, label: str, breaks: Ints, number: int | None = None) -> int:
        """A variable that is 1 if any of these breaks has an order."""
        offer = self._breaks.offer
        is_partial = np.bincount(offer[breaks], minlength=len(self._usable)) < self._usable
        offers = np.unique(offer[breaks[~is_partial[offer[breaks]]]])
        if (
            key := label.partition("_")[2].encode() + b"\0" + offers.tobytes()
        ) not in self._indicators:
            self._indicators[key] = (
                self.variable(label, int(len(offers) > 0), number=number),
                offers,
            )
        indicator = self._indicators[key][0]
        if not len(rest := breaks[is_partial[offer[breaks]]]):
            return indicator
        # An indicator knows only whole offers.
        either = self.variable(label, 1)
        self.at_most("any_used", 0, variables={indicator: 1, either: -1})
        for own in np.unique(offer[rest]):
            self.at_most("any_used", 0, used=(rest[offer[rest] == own], 1), variables={either: -1})
        return either

    def charge(self, variable: int, cost: int) -> None:
        self._cost[variable] += cost

    def at_most(
        self,
        key: str,
        limit: int,
        *,
        amounts: tuple[Ints, Ints] | None = None,
        used: _Terms = NO_TERMS,
        variables: Mapping[int, int] | None = None,
    ) -> int:
        """Add a row, and number it. `amounts` or `used` are places of breaks, and coefficients."""
        if max(map(abs, [limit, *(variables or {}).values()])) > MAX_TOTAL_STEPS:
            raise InputError(f"A rule's {key} is too large to be held exactly; lower it.")
        units: _Terms = NO_TERMS
        if amounts is not None:
            units, used = ((amounts[0], own) for own in amounts[1].astype(np.int64))
        self._rows.append((key, limit, units, used, variables or {}))
        return len(self._rows) - 1

    @property
    def additions(self) -> tuple[int, int]:
        """Changes whenever a row or a cost is added."""
        return len(self._rows), sum(map(abs, self._cost))

    def finished(self, rules: Sequence[str], idle: Collection[str]) -> LinkingRows:
        """A variable that costs nothing, and only ever loosens rows, is fixed at its largest."""
        held = {v for *_, own in self._rows for v, value in own.items() if value > 0}
        kept = [v for v, cost in enumerate(self._cost) if cost or v in held]
        place = {variable: index for index, variable in enumerate(kept)}
        limits, terms = [], []
        for _, limit, _, _, own in self._rows:
            limits.append(limit - sum(c * self._upper[v] for v, c in own.items() if v not in place))
            pairs = [(place[v], value) for v, value in own.items() if v in place]
            columns, coefficients = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
            terms.append((columns, coefficients))
        offers = dict(self._indicators.values())
        return LinkingRows(
            tuple(row[0] for row in self._rows),
            tuple(rules),
            frozenset(idle),
            np.array(limits, dtype=np.int64),
            _entries([row[2] for row in self._rows]),
            _entries([row[3] for row in self._rows]),
            _entries(terms),
            tuple(self._labels[v] for v in kept),
            np.array([self._cost[v] for v in kept], dtype=np.int64),
            np.array([self._upper[v] for v in kept], dtype=np.int64),
            _entries([(offers[v], 1) if v in offers else NO_TERMS for v in kept]),
            tuple(tuple(own) for own in self.tiers if own),
        )


def _entries(rows: Sequence[_Terms]) -> Nonzeros:
    parts = [np.broadcast_arrays(row, *terms) for row, terms in enumerate(rows)]
    entries = np.hstack([np.zeros((3, 0), dtype=np.int64), *map(np.array, parts)])
    return Nonzeros(*np.ascontiguousarray(entries[:, entries[2] != 0]))
