"""The rows of one table or of several, read column by column as names and numbers."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property
from itertools import chain
from operator import itemgetter
from typing import TypeVar

from sourcefront._core.names import as_seen
from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.grid import Stored, Unusable
from sourcefront._sourcing.files.grids.units import currency_named, meanings, unit_of, words
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.layout import Fit, nearest
from sourcefront._sourcing.files.tables.numbers import (
    AS_NUMBER,
    DASH,
    NumberError,
    Typed,
    number_value,
    shown_mark,
    taken_apart,
)
from sourcefront._sourcing.files.tables.open_doubts import warn_and_refuse
from sourcefront._sourcing.files.tables.qualifiers import stated_currency, unit_positions
from sourcefront._sourcing.files.tables.table import Note, Row, TextTable
from sourcefront._sourcing.model.columns import Column, Kind

_T = TypeVar("_T")
Values = list[Decimal | None]
# They have no minor unit, so ¥1,500 is thousands.
_WHOLE_CURRENCIES = {"JPY", "KRW"}


class Cells:
    """What the reader of each kind of table works on. Rows are known by their indices here.

    Each table keeps its own headings, units and decimal mark. Faults and doubts are gathered, so
    that `finish` can list them all at once. With `converts`, the caller reconciles the currencies
    and units of time; otherwise a second one is a fault.
    """

    def __init__(
        self, *tables: TextTable, without: Container[Row] = (), converts: bool = False
    ) -> None:
        self.tables, self.table, self._converts = tables, tables[0], converts
        self.source = self.table.grid.source
        self._parts = {own: [row for row in own.rows if row not in without] for own in tables}
        self.rows = list(chain.from_iterable(self._parts.values()))
        self.owners = self.gathered(lambda table, rows: [table] * len(rows))
        self.size = len(self.rows)
        self._texts: dict[str, list[str]] = {}
        self._taken_apart = cache(taken_apart)

    def __contains__(self, column: str) -> bool:
        return any(column in table.columns for table in self.tables)

    @property
    def faultless(self) -> bool:
        return not any(table.faults for table in self.tables)

    def gathered(self, of_table: Callable[[TextTable, list[Row]], Iterable[_T]]) -> list[_T]:
        """From a value for each row of each table, one list."""
        return list(chain.from_iterable(of_table(*part) for part in self._parts.items()))

    def texts(self, column: str) -> list[str]:
        """Empty cells where a table has no such column."""
        if column not in self._texts:
            self._texts[column] = self.gathered(lambda table, rows: _cells(table, rows, column))
            if column in self and column not in self.table.layout.numbers:
                self._tidy_names(column)
        return self._texts[column]

    def numbers(self, column: str, kind: Kind | None = None) -> Values:
        """None for an empty cell, and for one whose fault is recorded. `kind` overrides its own."""
        if column not in self:
            return [None] * self.size
        own = next(table.layout.columns[column] for table in self.tables if column in table.columns)
        own, values = replace(own, kind=kind or own.kind), Values()
        for table, texts in self._sliced(column):
            values += self._values(table, own, texts, len(values))
        if own.kind in (Kind.MONEY, Kind.TIME) and not self._converts:
            self.one_unit(own.kind)
        return values

    def units(self, column: str) -> list[str]:
        """Each cell's currency or unit of time: its own, its row's, or its heading's."""
        units: list[str] = []
        for table, texts in self._sliced(column):
            found, rows = table.columns.get(column), self._parts[table]
            if found is None:
                units += [""] * len(texts)
                continue
            is_money = table.layout.columns[column].kind is Kind.MONEY
            kind = "currency" if is_money else "time"
            typed = {text: self._taken_apart(text) for text in set(texts)}
            said = {text: getattr(own.unit, kind) for text, own in typed.items() if own}
            beside = [""] * len(texts)
            for position in [] if is_money else unit_positions(table, column, ""):
                named = {cell: unit_of(words(cell)).time for cell in set(table.cells(position))}
                if all(unit or not cell for cell, unit in named.items()):
                    beside = [
                        own or named[r[position]] for own, r in zip(beside, rows, strict=True)
                    ]
            default = getattr(found.unit, kind)
            units += [said.get(t) or b or default for t, b in zip(texts, beside, strict=True)]
        return units

    def one_unit(self, kind: Kind) -> str | None:
        """The currency of all amounts, or the unit of all times. A second one is a fault."""
        columns = [own.name for own in self.table.layout.fields if own.kind is kind]
        spelt = {column: self.units(column) for column in columns if column in self}
        if kind is Kind.MONEY and "currency" in self:
            named = {text: text and currency_named(text) for text in set(self.texts("currency"))}
            spelt["currency"] = [named[text] for text in self.texts("currency")]
        first, where = "", ""
        for column, units in spelt.items():
            for unit in filter(None, dict.fromkeys(units)):
                index, name = units.index(unit), unit.upper() if kind is Kind.MONEY else unit
                if first and not meanings(first) & meanings(unit):
                    text = shown(self.texts(column)[index]) + and_more(units.count(unit))
                    reason = f"{text} is in {name}, but {where} is in {first}"
                    self.fault(index, column, f"{reason}. Convert all to one")
                elif not first or meanings(unit) < meanings(first):
                    first, where = name, f"row {self.rows[index].number}, column {column}"
        return first or None

    @cached_property
    def decimal_marks(self) -> dict[str, str | None]:
        """For each file or sheet: as given, or as its numbers show it."""
        typed: dict[str, list[Typed]] = {table.grid.source: [] for table in self.tables}
        for table in self.tables:
            for column in table.columns.keys() & set(table.layout.numbers):
                typed[table.grid.source] += self._as_text(table, table.texts(column))
        given = self.table.choices.decimal_mark
        return {source: given or shown_mark(own) for source, own in typed.items()}

    def require(
        self, column: str, advice: str | None = None, among: Iterable[int] | None = None
    ) -> None:
        """Record a fault if the column is absent, or else for each empty cell of these rows."""
        for table in (table for table in self.tables if column not in table.columns):
            near = nearest(column, [heading for _, heading in table.unread()])
            named = option("column", f"{column}={near or 'HEADING'}")
            own = advice or f"Add it, or name its heading with {named}"
            table.fault(0, f"there is no column {column}. {own}")
        texts = self.texts(column)
        for index in () if all(texts) else range(self.size) if among is None else among:
            if not texts[index] and column in self.owners[index].columns:
                self.fault(index, column, "the cell is empty. Fill it in, or delete the row")

    def first_given(
        self, column: str, keys: Sequence[_T], values: Values, advice: Callable[[int], str]
    ) -> dict[_T, int]:
        """For each key, the first row that fills the cell. A later one that differs is a fault."""
        texts, firsts = self.texts(column), dict[_T, int]()
        for index in filter(texts.__getitem__, range(self.size)):
            first = firsts.setdefault(keys[index], index)
            if values[first] != values[index] and None not in (values[first], values[index]):
                both = f"{shown(texts[index])} conflicts with {shown(texts[first])}"
                reason = f"{both} in {self.row_name(first, index)}. {advice(index)}"
                self.fault(index, column, reason)
        return firsts

    def place(self, index: int, column: str) -> str:
        table, number = self.owners[index], self.rows[index].number
        if column in table.columns:
            return table.place(number, table.columns[column].position)
        return f"{table.place(number)}, column {column}"

    def row_name(self, index: int, seen_from: int) -> str:
        """How a message about one row names another."""
        table, row = self.owners[index], f"row {self.rows[index].number}"
        if table is self.owners[seen_from]:
            return row
        return f"{table.grid.source}, {row}" + f", under {shown(table.name)}" * bool(table.extract)

    def fault(self, index: int, column: str, reason: str) -> None:
        fault = self.rows[index].number, f"{self.place(index, column)}: {reason}."
        self.owners[index].faults.append(fault)

    def table_fault(self, reason: str) -> None:
        self.table.faults.append((0, f"{self.source}: {reason}."))

    def doubt(
        self, indices: Iterable[int], column: str, cause: str, kind: str, *options: str
    ) -> None:
        """`cause` follows the cell's value. It stops the run, unless an option settles it."""
        rows: dict[TextTable, list[Row]] = {}
        for index in indices:
            rows.setdefault(self.owners[index], []).append(self.rows[index])
        for table, own in rows.items():
            if found := table.columns.get(column):
                table.doubt(own, found.position, cause, kind, *options)
            else:
                whose = f" for {shown(table.name)}" if table.extract else ""
                absent = f"there is no column {column}{whose}, so it {cause}"
                table.doubt(own, None, absent, kind, *options)

    def note(self, indices: Sequence[int], column: str, remark: str) -> None:
        """One warning for all the given cells, if there are any."""
        if indices:
            note = Note(self.place(indices[0], column), remark, len(indices))
            self.owners[indices[0]].notes.append(note)

    def table_note(self, remark: str) -> None:
        self.table.notes.append(Note(self.source, remark))

    def finish(self) -> None:
        warn_and_refuse(self.tables)

    def _sliced(self, column: str) -> Iterator[tuple[TextTable, list[str]]]:
        texts, start = self.texts(column), 0
        for table, rows in self._parts.items():
            yield table, texts[start : start + len(rows)]
            start += len(rows)

    def _tidy_names(self, column: str) -> None:
        texts = self._texts[column]
        if any(table.grid.typed for table in self.tables):
            for index, text in enumerate(texts):
                if isinstance(text, Unusable):
                    self.fault(index, column, f"{shown(text)} {text.reason}")
            texts[:] = map(str, texts)
        names = set(texts)
        if twins := {name: to for name in names if (to := as_seen(name)) != name and to in names}:
            texts[:] = [twins.get(text, text) for text in texts]

    def _as_text(self, table: TextTable, texts: list[str]) -> list[Typed]:
        """The distinct numbers that are held as text."""
        distinct = {text for text in texts if not isinstance(text, Stored)}
        return list(filter(None, map(self._taken_apart, distinct)))

    def _values(self, table: TextTable, column: Column, texts: list[str], start: int) -> Values:
        """Each distinct cell is read once."""
        if not any(texts):
            return [None] * len(texts)
        _, unit, fit = table.columns[column.name]
        is_share, heading = column.kind in (Kind.SHARE, Kind.ANY_UNIT), table.heading(column.name)
        if unit.scale or (unit.percent and not is_share):
            reason = f"{shown(heading)} is scaled by {unit.scale or '%'!r}"
            table.fault(table.header_row, f"{reason}. Give {column.name} in plain units")
        mark = self._mark_for(table, column, texts)
        # The class tells a stored 1.125 from the text "1.125".
        keys = list(zip(map(type, texts), texts, strict=True)) if table.grid.typed else texts
        values: dict[object, Decimal] = {}
        reasons: dict[object, str] = {}
        for key, cell in dict(zip(keys, texts, strict=True)).items():
            if isinstance(cell, Unusable):
                reasons[key] = cell.reason
            elif text := cell if self._taken_apart(cell) else _in_digits(column, cell):
                try:
                    typed = self._taken_apart(text)
                    in_percent = is_share and unit.percent
                    # An export has 0 where no pack is set.
                    if not (column.least > 0 and fit == Fit.SECOND_NAME and not text.strip("0.,")):
                        values[key] = number_value(column, text, typed, mark, in_percent)
                except NumberError as error:
                    reasons[key] = str(error)
        is_optional = heading and column.name not in table.layout.required
        advice = f". If this is no {column.name}, use {option('ignore', heading)}"
        advice *= bool(is_optional and fit > Fit.OWN_NAME)
        for index, key in enumerate(keys if reasons else ()):
            if key in reasons:
                reason = f"{shown(texts[index])} {reasons[key]}{advice}"
                self.fault(start + index, column.name, reason)
        return list(map(values.get, keys))

    def _mark_for(self, table: TextTable, column: Column, texts: list[str]) -> str | None:
        if mark := self.decimal_marks[table.grid.source]:
            return mark
        plain = {text if self._taken_apart(text) else _in_digits(column, text) for text in {*texts}}
        doubtful = [typed for typed in self._as_text(table, list(plain)) if typed.ambiguous]
        separators = {typed.digits[-4] for typed in doubtful}
        if "," not in separators and not table.grid.point_may_group:
            return "."
        if separators == {","} and column.kind is Kind.MONEY:
            named = table.columns[column.name].unit.currency or stated_currency(table)
            if all(meanings(own.unit.currency or named) & _WHOLE_CURRENCIES for own in doubtful):
                return "."
        # Few quantities have three decimals, so 1,250 is thousands. 1,000 alone could be either.
        is_count = column.kind is Kind.QUANTITY or column.name == "on_hand"
        telling = is_count and any(not typed.digits.endswith("000") for typed in doubtful)
        if len(separators) == 1 and telling:
            return "." if separators == {","} else ","
        return None


def _cells(table: TextTable, rows: list[Row], column: str) -> Iterable[str]:
    found = table.columns.get(column)
    return map(itemgetter(found.position), rows) if found else [""] * len(rows)


def _in_digits(column: Column, cell: str) -> str:
    """What a dash, or words such as "no limit", stand for."""
    if column.dash is not None and DASH.fullmatch(cell):
        return column.dash
    for pattern, meaning in AS_NUMBER.get(column.name, {}).items():
        if found := pattern.fullmatch(cell):
            return found.expand(meaning)
    return cell
