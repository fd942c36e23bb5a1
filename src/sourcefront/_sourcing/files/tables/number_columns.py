"""A table's columns of numbers, which share one decimal mark, one currency and one unit of time."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from sourcefront._core.wording import and_more, shown
from sourcefront._sourcing.files.grids.grid import Stored, Unusable
from sourcefront._sourcing.files.grids.units import currency_named, meanings
from sourcefront._sourcing.files.tables.numbers import (
    MONEY,
    PERCENTAGES,
    TIMES,
    NumberError,
    Typed,
    number_value,
    shown_mark,
    taken_apart,
)
from sourcefront._sourcing.files.tables.text_columns import TextColumns
from sourcefront._sourcing.model.offer import QUANTITIES

_WHOLE = (*QUANTITIES, "quantity", "on_hand")
# They have no minor unit, so ¥1,500 is thousands.
_WHOLE_CURRENCIES = {"JPY", "KRW"}
_PER_UNIT = ("unit_price", "transport_cost", "production_time")
_PER_LOT = {"shipment", "order", "delivery"}
_PACKS = {"pack", "box", "case", "carton", "reel", "bag", "pallet"}
_NO_LIMIT = re.compile(r"unlimited|no limit", re.IGNORECASE)

# The class tells a stored 1.125 from the text "1.125".
_Key = str | tuple[type, str]


class NumberColumns:
    """Each distinct cell of a column is read once. Faults and doubts go to `cells`."""

    def __init__(self, cells: TextColumns, decimal_mark: str | None) -> None:
        self._cells = cells
        self._given_mark = decimal_mark
        # False where the caller asks for each cell's currency, to convert it.
        self.has_one_currency = True
        self._parts: dict[str, dict[_Key, tuple[str, Typed | None]]] = {}
        # For "currency" and "unit of time": its first spelling, where, and what it can still mean.
        self._units: dict[str, tuple[str, str, frozenset[str]]] = {}

    @cached_property
    def decimal_mark(self) -> str | None:
        """As given, or as the cells show it."""
        return self._given_mark or shown_mark(self.typed_numbers())

    def typed_numbers(self) -> Iterator[Typed]:
        return self._texts(*self._cells.table.layout.numbers)

    def currencies(self, column: str) -> list[str]:
        """The sign or code in each cell, or nothing at all if no cell has one."""
        said = {
            key: typed.unit.currency
            for key, (_, typed) in self._taken_apart(column).items()
            if typed
        }
        return [said.get(key, "") for key in self._keys(column)] if any(said.values()) else []

    @property
    def units(self) -> dict[str, str]:
        return {kind: spelling for kind, (spelling, _, _) in self._units.items()}

    def values(self, column: str) -> list[Decimal | None]:
        cells, parts = self._cells, self._taken_apart(column)
        if not parts:
            return [None] * cells.size
        self._check_heading(column)
        in_percent = column in PERCENTAGES and cells.table.columns[column].unit.percent
        mark = self._mark_for(column)
        values: dict[_Key, Decimal] = {}
        reasons = {}
        for key, (text, typed) in parts.items():
            if isinstance(text, Unusable):
                reasons[key] = f"{shown(text)} {text.reason}"
            elif typed or not (column == "max_order" and _NO_LIMIT.fullmatch(text)):
                try:
                    values[key] = number_value(column, text, typed, mark, in_percent)
                except NumberError as error:
                    reasons[key] = f"{shown(text)} {error}"
        keys = self._keys(column)
        for index, key in enumerate(keys if reasons else ()):
            if key in reasons:
                cells.fault(index, column, reasons[key])
        self._note_thousands(column, mark, values)
        self._check_units(column)
        return list(map(values.get, keys))

    def _keys(self, column: str) -> Sequence[_Key]:
        texts = self._cells.texts(column)
        if self._cells.table.grid.typed:
            return list(zip(map(type, texts), texts, strict=True))
        return texts

    def _taken_apart(self, column: str) -> dict[_Key, tuple[str, Typed | None]]:
        if column not in self._parts:
            keys = self._keys(column) if column in self._cells else ()
            texts = {key: key if isinstance(key, str) else key[1] for key in dict.fromkeys(keys)}
            self._parts[column] = {
                key: (text, taken_apart(text)) for key, text in texts.items() if text
            }
        return self._parts[column]

    def _texts(self, *columns: str) -> Iterator[Typed]:
        """The numbers that are held as text."""
        for column in columns:
            for text, typed in self._taken_apart(column).values():
                if typed and not isinstance(text, Stored):
                    yield typed

    def _mark_for(self, column: str) -> str | None:
        if self.decimal_mark:
            return self.decimal_mark
        doubtful = {typed.digits for typed in self._texts(column) if typed.ambiguous}
        separators = {digits[-4] for digits in doubtful}
        if "," not in separators and not self._cells.table.grid.point_may_group:
            return "."
        if separators == {","} and column in MONEY and self._is_in_whole_currency(column):
            return "."
        # Whole units have no decimals, so 1,250 is thousands there. 1,000 alone could be either.
        telling = any(not digits.endswith("000") for digits in doubtful)
        if column in _WHOLE and len(separators) == 1 and telling:
            return "." if separators == {","} else ","
        return None

    def _is_in_whole_currency(self, column: str) -> bool:
        table = self._cells.table
        named = table.columns[column].unit.currency or table.title_currency
        said = {typed.unit.currency or named for typed in self._texts(column) if typed.ambiguous}
        return all(meanings(spelling) & _WHOLE_CURRENCIES for spelling in said)

    def _note_thousands(self, column: str, mark: str | None, values: dict[_Key, Decimal]) -> None:
        """Warn where 1,250 is read as thousands, and could well be a slip for 1.250."""
        if self._given_mark or (self.decimal_mark and column not in (*MONEY, *TIMES)):
            return
        group = "," if mark == "." else "."
        grouped = {
            key: typed
            for key, (text, typed) in self._taken_apart(column).items()
            if typed and group in typed.digits and key in values and not isinstance(text, Stored)
        }
        if grouped and all(typed.ambiguous for typed in grouped.values()):
            keys = self._keys(column)
            indices = [index for index, key in enumerate(keys) if key in grouped]
            text, value = self._cells.texts(column)[indices[0]], values[keys[indices[0]]]
            remark = f"{shown(text)} is read as {value}, with {group!r} between thousands"
            self._cells.note(indices, column, remark)

    def _check_heading(self, column: str) -> None:
        table = self._cells.table
        position, unit = table.columns[column]
        heading = shown(table.headings[position])
        if unit.scale or (unit.percent and column not in PERCENTAGES):
            scale = unit.scale or "%"
            reason = f"{heading} is scaled by {scale!r}. Give {column} in plain units"
            table.fault(table.header_row, f"{reason}, and take that out of the heading")
            return
        others = [w for w in unit.others if column in _PER_UNIT or w not in _PER_LOT]
        # In a heading that only --column gives a meaning, "Min" need not be minutes.
        if table.layout.match(table.headings[position]):
            if unit.currency and column not in MONEY:
                reason = f"{heading} is in {unit.currency.upper()}, but {column} is not money"
                table.fault(table.header_row, f"{reason}. Convert it, or rename the column")
            if unit.time and column not in TIMES:
                others.append(unit.time)
        if others:
            per = ", per unit" if column in _PER_UNIT else ""
            remark = f"{heading} is read as {column}{per}, without regard to {' '.join(others)!r}"
            if column == "transport_cost" and _PER_LOT.intersection(others):
                remark += f". If it is paid once, use --column fixed_cost={heading}"
            elif column == "unit_price" and _PACKS.intersection(others):
                remark += ". If it is for several units, give their number in a column price_per"
            table.note(table.header_row, remark)

    def _check_units(self, column: str) -> None:
        if column not in TIMES and not (column in MONEY and self.has_one_currency):
            return
        cells, table, money = self._cells, self._cells.table, column in MONEY
        kind = "currency" if money else "unit of time"
        position, unit = table.columns[column]
        heading = f"the heading {shown(table.headings[position])}"
        if clash := self.clash(kind, unit.currency if money else unit.time, heading):
            table.fault(table.header_row, f"{heading} {clash}")
        said = {
            text: spelling
            for text, typed in self._taken_apart(column).values()
            if typed and (spelling := typed.unit.currency if money else typed.unit.time)
        }
        self._check_cells(kind, column, said)
        if not (money or unit.time):
            self._note_bare_times(column, said)
        if column == "unit_price":
            named = set(cells.texts("currency")) - {""}
            said = {text: currency_named(text) for text in named}
            self._check_cells(kind, "currency", said)

    def _note_bare_times(self, column: str, said: dict[str, str]) -> None:
        """Beside "2 weeks", a bare 10 is likely to be days."""
        if (unit := next(iter(said.values()), "days")).endswith("days"):
            return
        parts, texts = self._taken_apart(column).values(), self._cells.texts(column)
        bare = {text for text, typed in parts if typed and typed.digits.strip("0.,")} - set(said)
        if indices := [index for index, text in enumerate(texts) if text in bare]:
            remark = (
                f"{shown(texts[indices[0]])} has no unit, and is read as {unit} like the others"
            )
            self._cells.note(indices, column, remark)

    def _check_cells(self, kind: str, column: str, said: dict[str, str]) -> None:
        cells = self._cells
        rows: dict[str, list[int]] = {}
        for index, text in enumerate(cells.texts(column) if said else ()):
            if text in said:
                rows.setdefault(said[text], []).append(index)
        for spelling, indices in rows.items():
            place = f"row {cells.row_numbers[indices[0]]}, column {column}"
            if clash := self.clash(kind, spelling, place):
                text = shown(cells.texts(column)[indices[0]])
                cells.fault(indices[0], column, f"{text}{and_more(len(indices))} {clash}")

    def clash(self, kind: str, spelling: str, place: str) -> str | None:
        """Record a currency or unit of time, or say why it cannot stand beside those seen."""
        if not spelling:
            return None
        name = spelling.upper() if kind == "currency" else spelling
        first, where, possible = self._units.get(kind, (name, place, meanings(spelling)))
        if not possible & meanings(spelling):
            return f"is in {name}, but {where} is in {first}. Convert all to one {kind}"
        if meanings(spelling) < possible:
            first, where = name, place
        self._units[kind] = first, where, possible & meanings(spelling)
        return None
