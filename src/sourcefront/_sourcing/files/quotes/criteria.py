"""The columns that the rules and the objectives name: criteria, and those of groups."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from sourcefront._core.names import folded
from sourcefront._core.wording import counted, shown, some_names
from sourcefront._sourcing.files.grids.units import Unit, meanings, unit_of, words
from sourcefront._sourcing.files.quotes.offer_values import OfferValues
from sourcefront._sourcing.files.rules import Tables
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.layout import Fit, nearest
from sourcefront._sourcing.files.tables.numbers import taken_apart
from sourcefront._sourcing.files.tables.reading import position_of, spanning_cells
from sourcefront._sourcing.files.tables.table import FoundColumn, Row, TextTable
from sourcefront._sourcing.model.columns import Column, Kind, Scope
from sourcefront._sourcing.model.rules.values import conditions, toml_value

_LISTED = 8
_AVERAGES = ("min_average", "max_average")


def claim_columns(table: TextTable, wanted: Tables) -> None:
    """Make them columns of the table. What was doubted about them is settled by reading them."""
    for name, keys in wanted.items():
        heading, column = str(keys.get("column", name)), _column(name)
        if (position := position_of(table, heading)) is None:
            near = nearest(heading, filter(None, table.headings), 0.4)
            named = f"column = {toml_value(near or 'HEADING')} under [criteria.NAME] in the rules"
            reason = f"there is no column {shown(heading)} for the criterion {name}"
            table.fault(0, f"{reason}. Add it, or name its heading with {named}")
            continue
        if all(position != found.position for found in table.columns.values()):
            table.doubts[:] = [doubt for doubt in table.doubts if doubt.position != position]
        unit = Unit(percent=unit_of(words(table.headings[position])).percent)
        table.columns[column.name] = FoundColumn(position, unit, Fit.CHOSEN)
        table.layout = replace(table.layout, fields=(*table.layout.fields, column))


def criterion_values(
    cells: Cells, values: OfferValues, wanted: Tables, currency: str | None
) -> list[tuple[tuple[str, Decimal], ...]]:
    """Each offer's, or nothing at all if there are no criteria."""
    columns = []
    for name, keys in wanted.items():
        # An average is taken over all components, so no offer is without a rival.
        is_averaged = any(key in keys for key in _AVERAGES)
        own = values.read_criterion(_column(name), name, is_averaged)
        _check_units(cells, name, keys, currency)
        _check_percentages(cells, name, keys, max(own, default=Decimal(0)))
        columns.append([(name, value) for value in own])
    return list(zip(*columns, strict=True))


def group_tags(
    cells: Cells, values: OfferValues, groups: Tables
) -> list[tuple[tuple[str, str], ...]]:
    """Each offer's cell under every heading that a group's `where` names."""
    tags: dict[str, list[str]] = {}
    for name, keys in groups.items():
        with suppress(ValueError):
            for heading, wanted in conditions(keys.get("where")):
                texts = cells.gathered(partial(_cells_under, heading))
                tags[heading] = values.repeated(texts)
                if cells.faultless:
                    _check_cells(cells, name, heading, wanted, tags[heading])
    return [tuple(zip(tags, row, strict=True)) for row in zip(*tags.values(), strict=True)]


def _cells_under(heading: str, table: TextTable, rows: list[Row]) -> list[str]:
    if (position := position_of(table, heading)) is None:
        near = nearest(heading, filter(None, table.headings), 0.4)
        hint = f"; the nearest is {shown(near)}" if near else ""
        table.fault(0, f"there is no column {shown(heading)} for a group's where{hint}")
        return [""] * len(rows)
    by_row = dict(zip(table.rows, spanning_cells(table, position), strict=True))
    return [str(by_row[row]) for row in rows]


def _check_cells(
    cells: Cells, group: str, heading: str, wanted: Sequence[str], texts: list[str]
) -> None:
    present, named = {folded(text): text for text in texts if text}, set(map(folded, wanted))
    if not named & {*map(folded, set(texts))}:
        listed = some_names([*map(shown, present.values())], _LISTED) or "empty"
        cells.table_fault(
            f"no offer has {' or '.join(map(shown, wanted))} under {shown(heading)}, as the group "
            f"{group} asks. The cells are {listed}"
        )
    # Where every filled cell is the group's, an empty one plainly says no.
    elif "" not in named and present.keys() - named and (empty := texts.count("")):
        cells.table_note(
            f"{shown(heading)} is empty in {counted(empty, 'row')}, which the group {group} "
            "leaves out"
        )


def written_value(value: Decimal, heading: str) -> Decimal:
    """What is read back as this value."""
    return value.scaleb(2) if unit_of(words(heading)).percent else value


def _column(name: str) -> Column:
    return Column(
        f"criteria.{name}", Kind.ANY_UNIT, if_empty="0", scope=Scope.BREAK, default_wins=True
    )


def _check_units(cells: Cells, name: str, keys: Mapping[str, Any], currency: str | None) -> None:
    """Values are summed as they stand, so they need one unit, and a charge the order's currency."""
    column = _column(name).name
    texts = cells.texts(column)
    units = {text: typed.unit for text in dict.fromkeys(texts) if (typed := taken_apart(text))}
    named = {text: own.currency or own.time for text, own in units.items()}
    expected = currency if keys.get("cost") == 1 and keys.get("per") != "spend" else None
    for text, unit in named.items():
        if unit and not meanings(expected := expected or unit) & meanings(unit):
            reason = f"{shown(text)} is not in {expected}, and a criterion is not converted"
            cells.fault(texts.index(text), column, f"{reason}. Convert its cells")
            return


def _check_percentages(cells: Cells, name: str, keys: Mapping[str, Any], most: Decimal) -> None:
    """90% is read as 0.9, so a limit of 85 on its average would be met by every plan, or none."""
    column = _column(name).name
    texts = {*cells.texts(column), *(table.heading(column) for table in cells.tables)}
    if any("%" in text for text in texts) or any(
        table.columns[column].unit.percent for table in cells.tables if column in table.columns
    ):
        for key in _AVERAGES:
            if re.fullmatch(r"\d+(\.\d+)?", limit := str(keys.get(key))) and Decimal(limit) > most:
                cells.table_fault(
                    f"the criterion {name} is in percent, which is read as shares of at most "
                    f"{most:f}, but its {key} is {limit}. For {limit}% write "
                    f"{Decimal(limit).scaleb(-2):f}"
                )
