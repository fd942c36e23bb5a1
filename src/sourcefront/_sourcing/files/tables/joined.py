"""Several tables as one, in which each row remembers the file and the cell that it came from."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import accumulate, chain
from operator import itemgetter
from typing import TypeVar

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.findings import report_findings
from sourcefront._sourcing.files.tables.names import check_names
from sourcefront._sourcing.files.tables.table import Note

_T = TypeVar("_T")


class JoinedCells:
    """Some rows of some tables, with the methods of `Cells`.

    Each part keeps its own headings, units and decimal mark. `order` counts the rows of all the
    parts end to end, and None stands for all of them in that order.
    """

    def __init__(
        self, source: str, parts: Sequence[Cells], notes: list[Note], order: list[int] | None = None
    ) -> None:
        self.source, self.parts, self._notes, self._order = source, parts, notes, order
        self._starts = [0, *accumulate(part.size for part in parts)]
        self.size = self._starts[-1] if order is None else len(order)
        self._texts: dict[str, list[str]] = {}

    def select(self, indices: Iterable[int]) -> "JoinedCells":
        order = list(indices) if self._order is None else [self._order[n] for n in indices]
        return JoinedCells(self.source, self.parts, self._notes, order)

    def __contains__(self, column: str) -> bool:
        return any(column in part for part in self.parts)

    @property
    def faultless(self) -> bool:
        return all(part.faultless for part in self.parts)

    def gathered(self, of_part: Callable[[Cells], list[_T]]) -> list[_T]:
        """From a value for each row of each part, one for each row here."""
        if len(self.parts) == 1:
            values = of_part(self.parts[0])
        else:
            values = list(chain.from_iterable(map(of_part, self.parts)))
        return values if self._order is None else list(map(values.__getitem__, self._order))

    def texts(self, column: str) -> list[str]:
        if column not in self._texts:
            self._texts[column] = self.gathered(lambda part: part.texts(column))
        return self._texts[column]

    def numbers(self, column: str) -> list[Decimal | None]:
        return self.gathered(lambda part: part.numbers(column))

    def origin(self, index: int) -> tuple[Cells, int]:
        """A row's part, and its place there."""
        place = index if self._order is None else self._order[index]
        number = bisect_right(self._starts, place) - 1
        return self.parts[number], place - self._starts[number]

    def heading(self, index: int, column: str) -> str:
        table = self.origin(index)[0].table
        return table.headings[table.columns[column].position] if column in table.columns else ""

    def row_name(self, index: int, seen_from: int) -> str:
        """How a message about one row names another."""
        part, place = self.origin(index)
        row = f"row {part.row_numbers[place]}"
        if part is self.origin(seen_from)[0]:
            return row
        extract = part.table.grid.extract
        return f"{part.source}, {row}" + (f", under {shown(extract.supplier)}" if extract else "")

    def require(
        self, column: str, advice: str | None = None, among: Iterable[int] | None = None
    ) -> None:
        for part in self.parts:
            part.require(column, advice, among=())
        texts = self.texts(column)
        for index in range(self.size) if among is None else among:
            if not texts[index]:
                part, place = self.origin(index)
                part.require(column, advice, among=[place] * (column in part))

    def check_similar_names(self, column: str) -> None:
        check_names(self, column, all(part.table.grid.typed for part in self.parts))

    def fault(self, index: int, column: str, reason: str) -> None:
        part, place = self.origin(index)
        part.fault(place, column, reason)

    def table_fault(self, reason: str) -> None:
        self.parts[0].table.grid.faults.append((0, f"{self.source}: {reason}."))

    def note(self, indices: list[int], column: str, remark: str, kind: str = "") -> None:
        if indices:
            part, place = self.origin(indices[0])
            self._notes.append(
                Note(part.table.cell_place(place, column), remark, len(indices), kind)
            )

    def table_note(self, remark: str) -> None:
        self._notes.append(Note(self.source, remark))

    def finish(self) -> None:
        """Report what was found since the last call."""
        grids = [part.table.grid for part in self.parts]
        lists = [*(grid.notes for grid in grids), self._notes]
        notes = list(chain.from_iterable(lists))
        for reported in lists:
            reported.clear()
        faults = (text for grid in grids for _, text in sorted(grid.faults, key=itemgetter(0)))
        report_findings(self.source, notes, faults)
