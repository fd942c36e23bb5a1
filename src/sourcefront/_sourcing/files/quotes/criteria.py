"""The columns that the rules and the objectives name: criteria, and those of groups."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from sourcefront._core.names import folded
from sourcefront._core.wording import shown, some_names
from sourcefront._sourcing.files.grids.units import Unit, meanings, unit_of, words
from sourcefront._sourcing.files.quotes.offer_values import OfferValues
from sourcefront._sourcing.files.quotes.prices import NetPrices
from sourcefront._sourcing.files.rules import Tables
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.layout import Fit, nearest, nearest_hint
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
    cells: Cells, values: OfferValues, wanted: Tables, prices: NetPrices
) -> list[tuple[tuple[str, Decimal], ...]]:
    """Each offer's, or nothing at all if there are no criteria."""
    columns = []
    for name, keys in wanted.items():
        # An average is taken over all components, so no offer is without a rival.
        is_averaged = any(key in keys for key in _AVERAGES)
        own = values.read_criterion(_column(name), name, is_averaged)
        _check_units(cells, name, keys, own, prices)
        _check_percentages(cells, name, keys, own)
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
        hint = nearest_hint(heading, table.headings)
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
    elif "" not in named and present.keys() - named:
        cause = f"may or may not belong to the group {group}. Fill it in"
        for table, row, text in zip(cells.owners, cells.rows, texts, strict=True):
            if not text:
                table.doubt([row], position_of(table, heading), cause, "ungrouped")


def written_value(value: Decimal, heading: str) -> Decimal:
    """What is read back as this value."""
    return value.scaleb(2) if unit_of(words(heading)).percent else value


def _column(name: str) -> Column:
    return Column(f"criteria.{name}", Kind.ANY_UNIT, scope=Scope.BREAK)


def _check_units(
    cells: Cells, name: str, keys: Mapping[str, Any], values: list[Decimal], prices: NetPrices
) -> None:
    """Values are summed as they stand, so they need one unit, and a charge the order's currency."""
    column = _column(name).name
    texts = cells.texts(column)
    headed = {table: unit_of(words(table.heading(column))).currency for table in cells.tables}
    units = {text: typed.unit for text in dict.fromkeys(texts) if (typed := taken_apart(text))}
    named = [
        units[text].currency or units[text].time or headed[table] if text in units else ""
        for text, table in zip(texts, cells.owners, strict=True)
    ]
    is_charge = keys.get("cost") == 1 and keys.get("per") != "spend"
    expected = prices.currency if is_charge else None
    for unit in filter(None, dict.fromkeys(named)):
        if not meanings(expected := expected or unit) & meanings(unit):
            index = named.index(unit)
            reason = f"{shown(texts[index])} is not in {expected}, and a criterion is not converted"
            cells.fault(index, column, f"{reason}. Convert its cells")
            return
    if is_charge:
        converted = (index for index, code in enumerate(prices.codes) if code and texts[index])
        bare = [index for index in converted if values[index] and not named[index]]
        cause = f"would be taken as {expected}, though its price is not. Give it in {expected}"
        cells.doubt(bare, column, cause, "currency")


def _check_percentages(
    cells: Cells, name: str, keys: Mapping[str, Any], values: list[Decimal]
) -> None:
    """A duty of 4 is more likely 4% than four times the price, and so is a 4 beside 2%."""
    column = _column(name).name
    texts = cells.texts(column)
    in_percent = [
        "%" in text or (column in table.columns and table.columns[column].unit.percent)
        for text, table in zip(texts, cells.owners, strict=True)
    ]
    if any(in_percent) or (keys.get("cost") == 1 and keys.get("per") == "spend"):
        bare = [n for n, text in enumerate(texts) if text and values[n] > 1 and not in_percent[n]]
        cause = "would be more than 100%. For a percentage, write % in the cell or its heading"
        cells.doubt(bare, column, cause, "percent")
    # 90% is read as 0.9, so a limit of 85 on its average would be met by every plan, or none.
    most = max(values, default=Decimal(0))
    for key in _AVERAGES if any(in_percent) else ():
        if re.fullmatch(r"\d+(\.\d+)?", limit := str(keys.get(key))) and Decimal(limit) > most:
            cells.table_fault(
                f"the criterion {name} is in percent, which is read as shares of at most "
                f"{most:f}, but its {key} is {limit}. For {limit}% write "
                f"{Decimal(limit).scaleb(-2):f}"
            )
