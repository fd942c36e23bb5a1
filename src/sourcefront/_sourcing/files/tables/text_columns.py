"""A table's known columns as text, and every fault found in them."""

import re
from collections.abc import Iterable
from operator import itemgetter

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.grid import Unusable
from sourcefront._sourcing.files.tables.findings import report_findings
from sourcefront._sourcing.files.tables.table import Note, TextTable, as_seen, nearest

# Typed for "none", and also how a spreadsheet's accounting formats show a 0.
_DASH = re.compile(r"[$€£¥]?\s*[-–—]\s*[$€£¥]?")
# Not for a price, a time or a reliability, where a gap would win the award.
_DASH_MEANS = {
    **dict.fromkeys(("transport_cost", "fixed_cost", "quantity", "rejected"), "0"),
    **dict.fromkeys(("stock", "discount", "on_hand"), "0"),
    **dict.fromkeys(("min_order", "max_order", "pack_size"), ""),
}
_IN_STOCK = re.compile("in stock|available|yes|y|true|unlimited|no limit", re.IGNORECASE)
_OUT_OF_STOCK = re.compile("out of stock|no stock|not in stock|none|no|n|false", re.IGNORECASE)


class TextColumns:
    """A table's known columns. Faults are gathered, so that `finish` can list them all at once."""

    def __init__(self, table: TextTable, keeps_unknown: bool = False) -> None:
        self.table = table
        self.source = table.grid.source
        self.size = len(table.rows)
        self.row_numbers = table.row_numbers
        self._faults = table.grid.faults
        self._notes = table.grid.notes
        self._columns = {name: table.texts(name) for name in table.columns}
        for name in filter(self.__contains__, table.layout.names):
            self._tidy_names(name)
        for name in filter(self.__contains__, _DASH_MEANS):
            self._read_as(name, _DASH, _DASH_MEANS[name])
        if "stock" in self:
            self._read_as("stock", _IN_STOCK, "")
            self._read_as("stock", _OUT_OF_STOCK, "0")
        incomplete = not all(map(self.__contains__, table.layout.required))
        if not keeps_unknown and (incomplete or table.layout.warns_of_unknown):
            self._note_unknown_columns()

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    @property
    def faultless(self) -> bool:
        return not self._faults

    def texts(self, column: str) -> list[str]:
        return self._columns[column] if column in self else [""] * self.size

    def require(
        self, column: str, advice: str | None = None, among: Iterable[int] | None = None
    ) -> None:
        """Record a fault if the column is absent, or else for each empty cell of these rows."""
        if column not in self:
            advice = advice or f"Add it, or name its heading with --column {column}=HEADING"
            self.table_fault(f"there is no column {column}. {advice}")
            return
        texts = self.texts(column)
        for index in range(self.size) if among is None else among:
            if not texts[index]:
                self.fault(index, column, "the cell is empty. Fill it in, or delete the row")

    def fault(self, index: int, column: str, reason: str) -> None:
        place = self.table.cell_place(index, column)
        self._faults.append((self.row_numbers[index], f"{place}: {reason}."))

    def table_fault(self, reason: str) -> None:
        self._faults.append((0, f"{self.source}: {reason}."))

    def note(self, indices: list[int], column: str, remark: str, kind: str = "") -> None:
        """One warning for all the given cells, if there are any, and for others of its kind."""
        if indices:
            place = self.table.cell_place(indices[0], column)
            self._notes.append(Note(place, remark, len(indices), kind))

    def table_note(self, remark: str) -> None:
        self._notes.append(Note(self.source, remark))

    def finish(self) -> None:
        """Turn the notes into warnings, and raise the faults in the order of their rows."""
        faults = (text for _, text in sorted(self._faults, key=itemgetter(0)))
        report_findings(self.source, self._notes, faults)

    def _tidy_names(self, column: str) -> None:
        texts = self._columns[column]
        if self.table.grid.typed:
            for index, text in enumerate(texts):
                if isinstance(text, Unusable):
                    self.fault(index, column, f"{shown(text)} {text.reason}")
            texts = list(map(str, texts))
        names = set(texts)
        composed = {name: as_seen(name) for name in names}
        if twins := {name: to for name, to in composed.items() if to != name and to in names}:
            texts = [twins.get(text, text) for text in texts]
        self._columns[column] = texts

    def _read_as(self, column: str, words: re.Pattern[str], meaning: str) -> None:
        texts = self._columns[column]
        if found := set(filter(words.fullmatch, set(texts))):
            indices = [index for index, text in enumerate(texts) if text in found]
            remark = f"{shown(texts[indices[0]])} is read as {meaning or 'an empty cell'}"
            self.note(indices, column, remark)
            for index in indices:
                texts[index] = meaning

    def _note_unknown_columns(self) -> None:
        table = self.table
        for position, heading in table.unread():
            # A heading that lost its column to another has had its own message, if it needs one.
            if table.layout.match(heading):
                continue
            if heading:
                known = nearest(heading, table.layout.columns, 0.55)
                hint = f"; the nearest known name is {known}" if known else ""
                self.table_note(f"the unknown column {shown(heading)} is ignored{hint}")
            elif any(row[position] for row in table.rows):
                self.table_note(f"column {position + 1} has no heading, and is ignored")
