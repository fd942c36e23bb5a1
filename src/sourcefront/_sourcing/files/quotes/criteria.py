"""The columns that the rules and the objectives name as criteria."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import Unit, unit_of, words
from sourcefront._sourcing.files.quotes.offer_values import OfferValues
from sourcefront._sourcing.files.rules import Tables
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.layout import Fit, nearest
from sourcefront._sourcing.files.tables.reading import position_of
from sourcefront._sourcing.files.tables.table import FoundColumn, TextTable
from sourcefront._sourcing.model.columns import Column, Kind, Scope
from sourcefront._sourcing.model.rules.values import toml_value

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
    cells: Cells, values: OfferValues, wanted: Tables
) -> list[tuple[tuple[str, Decimal], ...]]:
    """Each offer's, or nothing at all if there are no criteria."""
    columns = []
    for name, keys in wanted.items():
        # An average is taken over all components, so no offer is without a rival.
        is_averaged = any(key in keys for key in _AVERAGES)
        own = values.read_criterion(_column(name), name, is_averaged)
        _check_percentages(cells, name, keys, max(own, default=Decimal(0)))
        columns.append([(name, value) for value in own])
    return list(zip(*columns, strict=True))


def _column(name: str) -> Column:
    return Column(
        f"criteria.{name}", Kind.ANY_UNIT, if_empty="0", scope=Scope.BREAK, default_wins=True
    )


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
