"""Plans: one at a time for users, and many at once without repeating what they share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, cast

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.decimals import MAX_PLACES

Orders = Mapping[tuple[str, str], float]
# A component, a supplier and an order code. None is the cheapest code that can supply the order.
Line = tuple[str, str, str | None]


class CodedOrders(dict[tuple[str, str], float]):
    """{(component, supplier): quantity}. `by_code` has the lines of which each is the sum."""

    def __init__(self, lines: Iterable[tuple[Line, float]]) -> None:
        self.by_code: dict[Line, float] = {}
        for line, quantity in lines:
            self.by_code[line] = round(self.by_code.get(line, 0) + quantity, MAX_PLACES)
            self[line[:2]] = round(self.get(line[:2], 0) + quantity, MAX_PLACES)


def lines_of(orders: Orders | Mapping[Line, float]) -> dict[Line, float]:
    """Keys may name a code. An order that was changed after it was read no longer has any."""
    given: dict[Any, float] = dict(orders.items())
    read = CodedOrders(getattr(orders, "by_code", {}).items())
    kept = {line: n for line, n in read.by_code.items() if read[line[:2]] == given.get(line[:2])}
    changed = (key for key, quantity in given.items() if quantity != read.get(key))
    return kept | {cast(Line, (*key, None)[:3]): given[key] for key in changed}


class Plan(Mapping[tuple[str, str], float]):
    """A point's orders, as a mapping {(component, supplier): quantity}. Offers left out are 0.

    `Result.pick` makes one. Each quantity is the sum of a supplier's order codes, which `by_code`
    has as {(component, supplier, order_code): quantity}. Functions that take a plan also take a
    plain dictionary of either kind. An order with no code takes the cheapest that can supply it.

    Args:
        orders: The quantities.
        point: Its number on the front, from 1 for the cheapest.
        cost: Its total cost.
        time: Its time, by the instance's time model.
        totals: Those two by name, each criterion's total, and with a penalty what is "paid".
    """

    def __init__(
        self,
        orders: Orders | Mapping[Line, float],
        *,
        point: int,
        cost: float,
        time: float,
        totals: Mapping[str, float] | None = None,
    ) -> None:
        self._orders = CodedOrders(lines_of(orders).items())
        self.by_code = self._orders.by_code
        self.point = point
        self.cost = cost
        self.time = time
        # Pricing the orders takes an evaluation, which most plans never need.
        self._priced: Callable[[], list[dict[str, Any]]] | None = None
        self.totals = {"cost": cost, "time": time, **(totals or {})}

    def records(self) -> list[dict[str, str | float]]:
        """The rows of its plan file, as `pandas.DataFrame` takes them."""
        return [
            {key: float(cell) if isinstance(cell, Decimal) else cell for key, cell in row.items()}
            for row in plan_records(self)
        ]

    def __getitem__(self, key: tuple[str, str]) -> float:
        return self._orders[key]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self._orders)

    def __len__(self) -> int:
        return len(self._orders)

    def __repr__(self) -> str:
        totals = ", ".join(f"{name} {value}" for name, value in self.totals.items())
        return f"<Plan {self.point}: {totals}, {len(self)} orders>"


def plan_records(orders: Orders) -> list[dict[str, Any]]:
    """A row for each line. Only a plan from a result knows its prices."""
    if isinstance(orders, Plan) and orders._priced:
        return orders._priced()
    lines = lines_of(orders)
    has_codes = any(code for *_, code in lines)
    return [
        {"component": component, "supplier": supplier, "quantity": quantity}
        | ({"order_code": code} if has_codes else {})
        for (component, supplier, code), quantity in lines.items()
    ]


class Runs(NamedTuple):
    """One component's share of many plans.

    Plans from `starts[i]` up to the next start order row `rows[i]` of `quantities`, which has a
    column for each order code. `starts` rises from 0.
    """

    quantities: Ints
    starts: Ints
    rows: Ints

    @classmethod
    def compact(cls, quantities: Ints, starts: Ints, rows: Ints) -> "Runs":
        """The same plans, with equal neighbours joined and unused rows dropped."""
        starts, rows = joined_runs(starts, rows)
        used, rows = np.unique(rows, return_inverse=True)
        return cls(quantities[used], starts, rows)

    def rows_of(self, plans: Ints) -> Ints:
        return self.rows[np.searchsorted(self.starts, plans, side="right") - 1]

    def orders_of(self, plans: Ints) -> Ints:
        return self.quantities[self.rows_of(plans)]


def joined_runs(starts: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Drop each run that repeats the value of the run before it."""
    changes = np.ones(len(values), dtype=bool)
    changes[1:] = values[1:] != values[:-1]
    return starts[changes], values[changes]


@dataclass(frozen=True)
class PlanSet:
    """A sequence of plans.

    Neighbours on a front differ in few components, so the size follows the number of changes and
    not plans × offers.
    """

    size: int
    components: tuple[Runs, ...]

    @classmethod
    def from_quantities(cls, quantities: Sequence[Ints]) -> "PlanSet":
        """From one plans × offers matrix for each component."""
        size = len(quantities[0])
        components = []
        for matrix in quantities:
            distinct, rows = np.unique(matrix, axis=0, return_inverse=True)
            components.append(Runs(distinct, *joined_runs(np.arange(size), rows.ravel())))
        return cls(size, tuple(components))

    @classmethod
    def listing(cls, quantities: Sequence[Ints]) -> "PlanSet":
        """As `from_quantities`, but with no search for repeats."""
        every = np.arange(len(quantities[0]))
        return cls(len(every), tuple(Runs(matrix, every, every) for matrix in quantities))

    @classmethod
    def joined(cls, sets: Sequence["PlanSet"]) -> "PlanSet":
        """One sequence after another."""
        sets = [own for own in sets if own.size] or sets[:1]
        if len(sets) == 1:
            return sets[0]
        firsts = np.cumsum([0, *(own.size for own in sets)])
        components = []
        for parts in zip(*(own.components for own in sets), strict=True):
            offsets = np.cumsum([0, *(len(runs.quantities) for runs in parts)])
            components.append(
                Runs(
                    np.concatenate([runs.quantities for runs in parts]),
                    np.concatenate([r.starts + n for r, n in zip(parts, firsts, strict=False)]),
                    np.concatenate([r.rows + n for r, n in zip(parts, offsets, strict=False)]),
                )
            )
        return cls(int(firsts[-1]), tuple(components))

    def select(self, plans: Ints) -> "PlanSet":
        """The given plans, in the given order."""
        starts = np.arange(len(plans))
        if np.array_equal(plans, starts) and len(plans) == self.size:
            return self
        return PlanSet(
            len(plans),
            tuple(Runs.compact(c.quantities, starts, c.rows_of(plans)) for c in self.components),
        )

    def quantities(self, plan: int) -> list[Ints]:
        """One plan's quantities, component by component."""
        index = np.array([plan])
        return [runs.quantities[runs.rows_of(index)[0]] for runs in self.components]
