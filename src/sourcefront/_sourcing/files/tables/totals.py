"""Telling rows of totals from rows of data, where a supplier too may be called Total."""

import math
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.numbers import rough_value
from sourcefront._sourcing.files.tables.table import TextTable

_WORD = r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe)?|totale|totaal|average|合计|合計"
_HINT = re.compile("tota|sum|gesamt|average|合", re.IGNORECASE)
_LABEL = re.compile(rf"\W{{0,4}}(?:{_WORD})\W{{0,4}}", re.IGNORECASE)
# Such as "Total for Acme" and "Bolt total".
_LONG_LABEL = re.compile(rf"^\W{{0,4}}(?:{_WORD})\b|\b(?:{_WORD})\W{{0,4}}$", re.IGNORECASE)
_NO_NAME = re.compile(r"[-–—]*|all(?: \w+)?", re.IGNORECASE)
_SUM_FORMULA = re.compile(r"=(?:SUM|SUBTOTAL)\(", re.IGNORECASE)


def drop_totals(table: TextTable, spanning: Sequence[str]) -> None:
    """`spanning` are the names that a row of data may leave to the row above."""
    totals = _Totals(table, spanning).find()
    if not totals:
        return
    # Among and below its last totals a bid has such rows as "Tax", which have no quantity.
    demands = table.texts("demand")
    last_item = max((n for n, text in enumerate(demands) if text and n not in totals), default=-1)
    is_bid = len(table.layout.keys) == 1 and last_item >= 0
    start = min((n for n in totals if is_bid and n > last_item), default=len(demands))
    closing = [table.rows[n] for n in range(start, len(demands)) if n not in totals]
    table.titles_and_notes += [(row.number, row) for row in closing]
    table.drop_rows([table.rows[index] for index in totals], "holds totals, and is left out")
    table.drop_rows(closing, "follows the totals with no demand, and is left out")


class _Totals:
    def __init__(self, table: TextTable, spanning: Sequence[str]) -> None:
        self._table = table
        layout, places = table.layout, {name: own.position for name, own in table.columns.items()}
        self._keys = [places[name] for name in layout.keys]
        self._spanning = {places[name] for name in spanning}
        self._numbers = [places[name] for name in layout.numbers if name in places]
        self._required = [places[name] for name in layout.numbers if name in layout.required]
        self._suspects = self._suspect_rows()
        self._sums: dict[tuple[int, str], list[float]] = {}

    def find(self) -> set[int]:
        totals, start = set(), 0
        for index in sorted(self._suspects):
            if self._is_total(index, start):
                totals.add(index)
                start = index + 1
        return totals

    def _suspect_rows(self) -> set[int]:
        rows = self._table.rows
        if not self._keys:
            return {n for n, row in enumerate(rows) if _LABEL.fullmatch(row[0])}
        suspects = set()
        for position in self._keys:
            names = [row[position] for row in rows]
            if labels := set(filter(_LONG_LABEL.search, filter(_HINT.search, set(names)))):
                suspects |= {
                    index
                    for index, name in enumerate(names)
                    if name in labels
                    and (_LABEL.fullmatch(name) or not self._has_both_names(index))
                }
        first, last = self._keys[0], self._keys[-1]
        return suspects | {n for n, row in enumerate(rows) if not (row[first] or row[last])}

    def _has_both_names(self, index: int) -> bool:
        return len(self._keys) > 1 and all(self._names(index))

    def _names(self, index: int) -> list[str]:
        return [self._table.rows[index][position] for position in self._keys]

    @cached_property
    def _full_names(self) -> set[tuple[int, str]]:
        """Those that some row gives together with its other name."""
        rows = (row for row in self._table.rows if all(row[key] for key in self._keys))
        return {(key, row[key]) for row in rows for key in self._keys}

    def _is_total(self, index: int, start: int) -> bool:
        row, names = self._table.rows[index], self._names(index)
        if len(names) == 1:
            return self._is_total_of_one_name(index, start)
        if not any(names):
            return any(map(_LABEL.fullmatch, row)) or self._adds_up(index, start, 2)
        if all(names):
            return self._is_named_total(index, start)
        [(position, label)] = ((key, row[key]) for key in self._keys if row[key])
        if (position, label) in self._full_names:
            return False
        if self._adds_up(index, start, 1):
            return True
        number, plain = row.number, bool(_LABEL.fullmatch(label))
        may_span = bool(self._spanning - {position})
        if may_span and all(row[required] for required in self._required):
            if plain:
                advice = "Write both its component and its supplier, or delete it"
                reason = f"{shown(label)} could be a name or a row of totals. {advice}"
                self._table.fault(number, reason)
            return plain
        return plain or any(row[other] for other in range(len(row)) if other != position)

    def _is_total_of_one_name(self, index: int, start: int) -> bool:
        """In one supplier's table, or in demands, where a part may be a "Total station"."""
        row, [name] = self._table.rows[index], self._names(index)
        if _LABEL.fullmatch(name) or self._adds_up(index, start, 2):
            return True
        if not name:
            return any(map(_LONG_LABEL.search, row))
        demand = self._table.columns.get("demand")
        return not all(row[at] for at in (*self._required, *(demand[:1] if demand else ())))

    def _is_named_total(self, index: int, start: int) -> bool:
        names, adds_up = self._names(index), self._adds_up(index, start, 2)
        if adds_up and any(map(_NO_NAME.fullmatch, names)):
            return True
        label = next(filter(_LABEL.fullmatch, names))
        if not adds_up and label.casefold() == "total":
            return False
        cause = f"{shown(label)} is read as a name, but the row looks like totals"
        self._table.doubt([self._table.rows[index]], None, cause, "odd-name")
        return False

    def _adds_up(self, index: int, start: int, fewest_rows: int) -> bool:
        """Whether the row sums the rows since the last totals, or all rows above it."""
        row = self._table.rows[index]
        filled = [position for position in self._numbers if row[position]]
        if any(_SUM_FORMULA.match(row[position]) for position in filled):
            return True
        for first in (start, 0):
            for mark in ".," if filled and index - first >= fewest_rows else ():
                agrees = {at: self._is_sum(at, mark, first, index) for at in filled}
                # One row's price can equal the next one's, so then every number must agree.
                telling = filled if index - first == 1 else set(filled) & set(self._required)
                if all(agrees[at] for at in telling) and any(agrees.values()):
                    return True
        return False

    def _is_sum(self, position: int, mark: str, first: int, index: int) -> bool:
        rows = self._table.rows
        if (position, mark) not in self._sums:
            values = (
                0 if n in self._suspects else rough_value(row[position], mark)
                for n, row in enumerate(rows)
            )
            self._sums[position, mark] = list(accumulate(values, initial=0.0))
        sums, total = self._sums[position, mark], rough_value(rows[index][position], mark)
        return total > 0 and math.isclose(total, sums[index] - sums[first], rel_tol=1e-7)
