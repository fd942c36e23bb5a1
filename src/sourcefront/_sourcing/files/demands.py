"""Demands from a file of their own: a list of needs, or a bill of materials, less the stock."""

import re
from dataclasses import dataclass
from decimal import Decimal

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.layouts import BILL_OF_MATERIALS, DEMANDS
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.layout import Layout
from sourcefront._sourcing.files.tables.options import ReadingChoices
from sourcefront._sourcing.files.tables.reading import read_table
from sourcefront._sourcing.files.tables.row_filter import Conditions, keep_matching, position_of
from sourcefront._sourcing.files.tables.table import TextTable, nearest
from sourcefront._sourcing.model.offer import number_fault

_OF_STOCK = {"hand", "stock", "inventory", "available", "qoh", "soh", "oh", "balance", "bestand"}
_CHOOSES_ROWS = re.compile(r"dn[pfi]|do not \w+|(?:not )?(?:fit(?:ted)?|populated?)|variant")
_CHANGES_NEED = re.compile(
    r"\b(?:on order|in transit|open (?:po|orders?)|allocated|reserved|scrap|attrition|wast(?:ag)?e"
    r"|overage|spares?)\b"
)
_NOTHING = re.compile(r"[-0.,% ]*")


@dataclass(frozen=True)
class Demands:
    """The units to buy of each component, and the row and column that first give its need."""

    cells: JoinedCells
    units: dict[str, Decimal]
    given_in: dict[str, tuple[int, str]]


def demand_layouts(build: Decimal | None) -> list[Layout]:
    """The first wins where both fit, as they do with a bare "Qty"."""
    return [DEMANDS, BILL_OF_MATERIALS] if build is None else [BILL_OF_MATERIALS, DEMANDS]


def read_demand_table(
    path: FilePath, build: Decimal | None, where: Conditions, choices: ReadingChoices
) -> TextTable:
    """Only the conditions on columns that the file has apply to it."""
    table = read_table(path, demand_layouts(build), choices)
    own = {name: values for name, values in where.items() if position_of(table, name) is not None}
    if faults := keep_matching([table], own):
        raise InputError(*faults)
    return table


def demands_from(part: Cells, build: Decimal | None, default: Decimal | None) -> Demands:
    cells = JoinedCells(part.source, [part], [])
    cells.require("component")
    cells.check_similar_names("component")
    _note_misspellings(part)
    _note_adjustments(part)
    names, repeats = cells.texts("component"), []
    gross: dict[str, Decimal] = {}
    given_in: dict[str, tuple[int, str]] = {}
    for index, (name, (column, need)) in enumerate(
        zip(names, _needs(part, build, default), strict=True)
    ):
        if name in given_in:
            repeats.append(index)
        given_in.setdefault(name, (index, column))
        gross[name] = gross.get(name, Decimal(0)) + (need or 0)
    if repeats:
        remark = f"{shown(names[repeats[0]])} is listed again, and its needs are added up"
        cells.note(repeats, "component", remark)
    stock = _on_hand(part)
    units = {name: max(need - stock.get(name, 0), Decimal(0)) for name, need in gross.items()}
    for name, need in units.items():
        if fault := number_fault("demand", need):
            cells.fault(*given_in[name], f"the demand comes to {need:,f}, but {fault}")
    if cells.faultless and not any(units.values()):
        cells.table_fault("nothing is needed beyond what is on hand, so there is nothing to order")
    cells.finish()
    return Demands(cells, units, given_in)


def _needs(
    cells: Cells, build: Decimal | None, default: Decimal | None
) -> list[tuple[str, Decimal | None]]:
    """Each row's need, and the column that gives it. Of both columns, --build chooses per_unit."""
    if "per_unit" not in cells and default is None:
        cells.require("demand", "Add it or per_unit, or use --column demand=HEADING", among=())
    if "per_unit" not in cells and build is not None:
        advice = "If a column is for one product, name it with --column per_unit=HEADING"
        cells.table_note(f"--build is not used, since there is no column per_unit. {advice}")
    order = [
        name for name in ("demand", "per_unit")[:: 1 if build is None else -1] if name in cells
    ]
    values = {name: cells.numbers(name) for name in order}
    needs = []
    for index in range(cells.size):
        column = next((name for name in order if cells.texts(name)[index]), "")
        if not column and order and default is None:
            cells.fault(index, order[0], "the cell is empty. Give a number, or delete the row")
        need = values[column][index] if column else default
        times = build if build and column == "per_unit" else 1
        needs.append((column or "demand", need and need * times))
    if build is None:
        unbuilt = [index for index, (column, _) in enumerate(needs) if column == "per_unit"]
        cells.note(unbuilt, "per_unit", "this is taken for one product. For more, give --build N")
    return needs


def _on_hand(cells: Cells) -> dict[str, Decimal]:
    """It counts once, however many rows list the component."""
    names, texts, values = (
        cells.texts("component"),
        cells.texts("on_hand"),
        cells.numbers("on_hand"),
    )
    stated_in: dict[str, int] = {}
    for index, value in enumerate(values):
        if (
            value is not None
            and value != values[first := stated_in.setdefault(names[index], index)]
        ):
            reason = (
                f"{shown(texts[index])} conflicts with {shown(texts[first])} in row "
                f"{cells.row_numbers[first]}. Give the stock of {shown(names[index])} once"
            )
            cells.fault(index, "on_hand", reason)
    return {name: values[index] or Decimal(0) for name, index in stated_in.items()}


def _note_adjustments(cells: Cells) -> None:
    """Columns by which a buyer would need more or less than is read."""
    for position, heading in cells.table.unread():
        said, texts = " ".join(words(heading)), {row[position] for row in cells.table.rows}
        if _CHOOSES_ROWS.fullmatch(said) and len(texts) > 1:
            advice = f"To buy only for some rows, use --where {shown(heading + '=VALUE')}"
            cells.table_note(f"{shown(heading)} is ignored, so every row counts. {advice}")
        elif _CHANGES_NEED.search(said) and not all(map(_NOTHING.fullmatch, texts)):
            advice = "If it changes what is to be bought, put it into the quantity or on_hand"
            cells.table_note(f"{shown(heading)} is ignored. {advice}")


def _note_misspellings(cells: Cells) -> None:
    """A bill of materials has many columns of its own, so only those like ours get a warning."""
    absent = [name for name in DEMANDS.numbers if name not in cells]
    for _, heading in cells.table.unread():
        said = set(words(heading))
        of_stock = "on_hand" in absent and said & _OF_STOCK
        if known := "on_hand" if of_stock else heading and nearest(heading, absent, 0.8):
            advice = f"If it is {known}, use --column {known}={shown(heading)}"
            cells.table_note(f"the unknown column {shown(heading)} is ignored. {advice}")
