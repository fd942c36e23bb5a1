"""An offer with several order codes, as the disjoint price breaks that the methods take.

A quantity takes the cheapest code that can supply it, and of equals the fastest. The axis of
quantities is cut wherever a row starts or ends, or two rows' costs cross. Between two cuts the
rows have a fixed ranking, and a quantity goes to the first whose pack divides it.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.offer import Offer

# Each change of code is a break of its own, and so a binary variable of the MILP.
MAX_CODE_CHANGES = 5000
_ENDLESS = 2**62

# A row, and the least and most that is ordered under it, in whole packs; most 0 for nothing.
Break = tuple[Offer, int, int]


class _Line(NamedTuple):
    slope: Fraction
    start: Fraction

    def at(self, quantity: int) -> Fraction:
        return self.slope * quantity + self.start


class _Supply(NamedTuple):
    """A row supplies the multiples of its pack from `least` up to, but not including, `end`."""

    place: int
    row: Offer
    least: int
    end: int
    cost: _Line
    time: _Line


def has_codes(rows: Sequence[Offer]) -> bool:
    """Whether one supplier's rows for one component are under more than one code."""
    return len(rows) > 1 and len({row.order_code for row in rows}) > 1


def order_limit(rows: Sequence[Offer]) -> int | None:
    """The largest order that one supplier's rows take, or None if there is no limit."""
    if len(rows) == 1 and rows[0].max_order is None and rows[0].stock is None:
        return None
    ends = [end for _, least, end in spans(rows) if least < end]
    return None if _ENDLESS in ends else max(ends, default=1) - 1


def code_breaks(rows: Sequence[Offer], enough: Sequence[int], rounds_up: bool) -> list[Break]:
    """By rising quantity. Each row is followed up to its first order of `enough` or more.

    With `rounds_up`, no rule objects to a larger order. Quantities are then left out where the
    next whole pack of another code costs no more and takes no longer.
    """
    supplies = _supplies(rows)
    wanted = {supply.place: enough[supply.place] for supply in supplies}
    cuts = {cut for supply in supplies for cut in (supply.least, supply.end)}
    cuts.update(cut for pair in combinations(supplies, 2) for cut in _crossing(*pair))
    breaks: list[Break] = []
    for start, end in pairwise(sorted(cuts)):
        for row, least, most in _Stretch(supplies, start, end, rounds_up).breaks(wanted):
            if breaks and breaks[-1][0] is row and breaks[-1][2] + row.pack_size == least:
                least = breaks.pop()[1]
            breaks.append((row, least, most))
            if len(breaks) > MAX_CODE_CHANGES:
                raise InputError(
                    f"The cheapest order code of {row.supplier!r} for {row.component!r} changes "
                    f"with the quantity more than the limit of {MAX_CODE_CHANGES:,} times. Give "
                    "the code with the smallest packs a max_order, or leave it out."
                )
    return breaks


def last_change_to_faster(rows: Sequence[Offer]) -> int | None:
    """The last quantity at which a faster code takes over from a slower one, in some packs.

    None if no code is faster than another.
    """
    pairs = [
        (slow, fast)
        for slow, fast in permutations(_supplies(rows), 2)
        if slow.row.order_code != fast.row.order_code and not _no_slower(slow, fast)
    ]
    ends = [slow.end for slow, fast in pairs if slow.end < fast.end]
    crossings = [cut for pair in pairs for cut in _crossing(*pair)]
    return max([0, *ends, *crossings]) if pairs else None


class _Stretch:
    """The quantities between two cuts."""

    def __init__(self, supplies: list[_Supply], start: int, end: int, rounds_up: bool) -> None:
        self._start, self._end = start, end
        present = (supply for supply in supplies if supply.least <= start < supply.end)
        self._ranking: list[_Supply] = []
        self._better_packs: dict[int, list[int]] = {}
        for supply in sorted(present, key=lambda s: (s.cost.at(start), s.time.at(start))):
            packs = [better.row.pack_size for better in self._ranking]
            if all(supply.row.pack_size % pack for pack in packs):
                self._ranking.append(supply)
                self._better_packs[supply.place] = packs
        self._dominated = {
            supply.place: _dominated(supply, self._ranking[0], start, end)
            for supply in (self._ranking[1:] if rounds_up else ())
        }

    def breaks(self, wanted: dict[int, int]) -> Iterator[Break]:
        """A row leaves `wanted` once it has had its last useful order."""
        start = self._start
        while True:
            firsts = sorted(
                (self._first_order(supply, start, wanted), supply)
                for supply in self._ranking
                if supply.place in wanted
            )
            if not firsts or firsts[0][0] >= self._end:
                return
            (least, supply), pack = firsts[0], firsts[0][1].row.pack_size
            shared = (math.lcm(pack, other) for other in self._better_packs[supply.place])
            ends = [self._end, *(first for first, _ in firsts[1:])]
            ends += [in_packs(least, both) for both in shared]
            last_useful = in_packs(max(wanted[supply.place], least), pack)
            most = min((min(ends) - 1) // pack * pack, last_useful)
            if most >= wanted[supply.place]:
                del wanted[supply.place]
            yield supply.row, least, most
            start = most + 1

    def _first_order(self, supply: _Supply, start: int, wanted: dict[int, int]) -> int:
        pack, dominated = supply.row.pack_size, self._dominated.get(supply.place, range(0))
        quantity = in_packs(start, pack)
        if quantity in dominated:
            if wanted[supply.place] < dominated.stop:
                del wanted[supply.place]
                return _ENDLESS
            quantity = in_packs(dominated.stop, pack)
        while not all(quantity % other for other in self._better_packs[supply.place]):
            quantity += pack
        return quantity


def _dominated(supply: _Supply, best: _Supply, start: int, end: int) -> range:
    """The quantities at which the next whole pack of `best` is no dearer and no slower."""
    pack = best.row.pack_size
    if best.time.start > supply.time.start:
        return range(0)
    work = (_Line(own.time.slope, Fraction(0)) for own in (supply, best))
    for own, other in ((supply.cost, best.cost), work):
        saving, extra = own.slope - other.slope, other.at(pack - 1) - own.start
        if saving < 0 or (saving == 0 and extra > 0):
            return range(0)
        start = max(start, math.ceil(extra / saving) if saving else 0)
    return range(start, (end - 1) // pack * pack + 1)


def spans(rows: Sequence[Offer]) -> Iterator[tuple[Offer, int, int]]:
    """For rows by rising min_order: each one's least order, and one more than its largest."""
    for place, row in enumerate(rows):
        higher = (other for other in rows[place + 1 :] if other.order_code == row.order_code)
        below_next = next((other.min_order - 1 for other in higher), None)
        limits = [n for n in (row.max_order, row.stock, below_next) if n is not None]
        end = min(limits) // row.pack_size * row.pack_size + 1 if limits else _ENDLESS
        yield row, in_packs(max(row.min_order, 1), row.pack_size), end


def _supplies(rows: Sequence[Offer]) -> list[_Supply]:
    return [
        _Supply(
            place,
            row,
            least,
            end,
            _Line(Fraction(row.unit_price + row.transport_cost), Fraction(row.fixed_cost)),
            _Line(Fraction(row.production_time), Fraction(row.transport_time)),
        )
        for place, (row, least, end) in enumerate(spans(rows))
        if least < end
    ]


def _crossing(first: _Supply, second: _Supply) -> list[int]:
    """The cuts around the quantity at which two rows change places, if they do."""
    one, other = (
        (first.time, second.time) if first.cost == second.cost else (first.cost, second.cost)
    )
    if one.slope == other.slope:
        return []
    equal = (other.start - one.start) / (one.slope - other.slope)
    shared = range(max(first.least, second.least), min(first.end, second.end))
    return [cut for cut in (math.ceil(equal), math.floor(equal) + 1) if cut in shared]


def _no_slower(one: _Supply, other: _Supply) -> bool:
    return one.time.slope <= other.time.slope and one.time.start <= other.time.start


def in_packs(quantity: int, pack: int) -> int:
    """Rounded up to whole packs."""
    return -(-quantity // pack) * pack
