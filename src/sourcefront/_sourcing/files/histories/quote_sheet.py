"""A quote table as its author laid it out, so that some cells can change and the rest stay."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from sourcefront._sourcing.files.grids.grid import Stored
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.table_kinds import KEYS, QUOTES
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.choices import ReadingChoices
from sourcefront._sourcing.files.tables.layout import Fit
from sourcefront._sourcing.files.tables.reading import read_table
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.model.columns import Kind
from sourcefront._sourcing.risk.estimation.deliveries import Key

Cell = str | Decimal | None

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")


@dataclass
class QuoteSheet:
    """`offers` lists the rows of each offer, which are several where it has price breaks."""

    headings: list[str]
    rows: list[list[Cell]]
    offers: dict[Key, list[int]]
    positions: dict[str, int]
    time_unit: str = ""

    def given(self, offer: Key, column: str) -> Decimal | None:
        """The first number that the offer's rows hold in this column."""
        if (position := self.positions.get(column)) is None:
            return None
        cells = (self.rows[index][position] for index in self.offers[offer])
        return next((cell for cell in cells if isinstance(cell, Decimal)), None)

    def put(self, offer: Key, column: str, value: float) -> None:
        if column not in self.positions:
            self.positions[column] = len(self.headings)
            self.headings.append(column)
            for row in self.rows:
                row.append(None)
        for index in self.offers[offer]:
            self.rows[index][self.positions[column]] = Decimal(str(value))


def read_sheet(path: TableInput, choices: ReadingChoices) -> QuoteSheet:
    """Only names and numbers are checked, since the table need not be complete yet."""
    table = read_table(path, [QUOTES], choices)
    cells = Cells(table)
    for name in KEYS:
        cells.require(name)
    if cells.size == 0 and cells.faultless:
        cells.table_fault("there are no offers. Give one row for each")
    positions = {name: column.position for name, column in table.columns.items()}
    # Numbers are written anew, so that they share one decimal mark with the estimates.
    known: dict[int, Sequence[Cell]] = {
        position: cells.numbers(name) if name in QUOTES.numbers else cells.texts(name)
        for name, position in positions.items()
    }
    time_unit = cells.one_unit(Kind.TIME) or ""
    cells.finish()
    rows = [
        [known[n][index] if n in known else _kept(text) for n, text in enumerate(row)]
        for index, row in enumerate(table.rows)
    ]
    offers: dict[Key, list[int]] = {}
    for index, key in enumerate(
        zip(cells.texts("component"), cells.texts("supplier"), strict=True)
    ):
        offers.setdefault(key, []).append(index)
    return QuoteSheet(_headings(table, choices), rows, offers, positions, time_unit)


def priced_sheet(prices: dict[Key, Decimal | None]) -> QuoteSheet:
    rows: list[list[Cell]] = [[*key, price] for key, price in prices.items()]
    offers = {key: [index] for index, key in enumerate(prices)}
    positions = {name: position for position, name in enumerate(QUOTES.required)}
    return QuoteSheet(list(positions), rows, offers, positions)


def _headings(table: TextTable, choices: ReadingChoices) -> list[str]:
    """The author's, except where the copy would then need options, or be misread as percent."""
    headings = []
    for position, heading in enumerate(table.headings):
        match = choices.match(QUOTES, heading)
        if match and table.columns.get(match.column, (-1,))[0] != position:
            heading = f"unused {heading}" if match.column in choices.headings else heading
        elif match and (match.fit == Fit.CHOSEN or match.unit.percent):
            heading = match.column
        headings.append(heading)
    lots = table.columns.get("price_per")
    if lots and table.heading("price_per") in ("", *table.headings[: lots.position]):
        # The lot was read from a title, a heading or a unit, and now has a column of its own.
        price = table.columns["unit_price"]
        headings[price.position] = f"unit_price {price.unit.currency.upper()}".strip()
        headings[lots.position] = "price_per"
    return headings


def _kept(text: str) -> Cell:
    """As text, a negative number would be guarded like a formula."""
    is_number = _NUMBER.fullmatch(text) and (text.startswith("-") or isinstance(text, Stored))
    return Decimal(text) if is_number else str(text) or None
