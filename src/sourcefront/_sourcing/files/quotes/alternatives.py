"""Other parts that will do for a component, whose quotes become further order codes of it."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence, Set
from decimal import Decimal
from itertools import repeat

from sourcefront._core.names import appearance
from sourcefront._core.wording import some_names
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.tables.numbers import rough_count
from sourcefront._sourcing.files.tables.table import Row, TextTable

_WORD = r"(?:alternat(?:e|ive)s?|alt|substitutes?|equivalents?|second source)"
_HEADING = re.compile(rf"{_WORD}(?: (?:parts?|items?|components?|mpn|pn|sku|no|numbers?|\d+))*")


def alternative_uses(
    demands: TextTable, quoted: Set[str], needed: Container[str]
) -> dict[str, list[str]]:
    """By the appearance of each other part, the needed components that it will do for."""
    chosen = demands.columns.get("alternative")
    positions = [chosen.position] if chosen else []
    for position, heading in demands.unread():
        if _HEADING.fullmatch(said := " ".join(words(heading))):
            positions.append(position)
        elif re.search(rf"\b{_WORD}\b", said):
            rows = [row for row in demands.rows if _parts(row[position], quoted) & quoted]
            cause = "is quoted too, and may be an alternative"
            demands.doubt_unread(rows, position, cause, "alternative")
    demands.settled.update(positions)
    uses: dict[str, list[str]] = {}
    for row, name in zip(demands.rows, demands.texts("component"), strict=True):
        parts = set().union(*(_parts(row[position], quoted) for position in positions))
        for part in parts - {"", appearance(name)}:
            if name in needed and name not in uses.get(part, ()):
                uses.setdefault(part, []).append(name)
    return uses


def _parts(cell: str, quoted: Set[str]) -> set[str]:
    whole = appearance(cell)
    return (
        {whole} if whole in quoted else {appearance(n.strip()) for n in re.split("[,;|\n]", cell)}
    )


def add_as_codes(
    tables: Sequence[TextTable], uses: Mapping[str, list[str]], needs: Mapping[str, Decimal]
) -> None:
    """A part's row is repeated for each component that it serves."""
    keys = ("supplier", "order_code", "component")
    quoted = {own for table in tables for own in zip(*map(table.texts, keys), strict=True)}
    parts_under = Counter((supplier, code) for supplier, code, _ in quoted)
    for table in tables:
        if "order_code" not in table.columns:
            table.add_column("order_code", repeat(""))
        supplier_at, code_at, component_at = (table.columns[key].position for key in keys)
        rows: list[Row] = []
        for row, stock in zip(table.rows, table.texts("stock"), strict=True):
            part, code = row[component_at], row[code_at]
            names = [n for n in (part, *uses.get(appearance(part), ())) if needs.get(n)]
            rows += (repeats := [row, *(_copy(table, row) for _ in names[1:])])
            # A code such as REEL would not tell the supplier which part is meant.
            if parts_under[row[supplier_at], code] > 1 or not re.search(r"\d", code):
                code = f"{part} {code}".strip()
            for own, name in zip(repeats, names, strict=False):
                if name != part:
                    own[component_at], own[code_at] = name, code
            # Twice the demand leaves room for losses and for whole packs.
            if names[1:] and stock and rough_count(stock) < 2 * sum(map(needs.__getitem__, names)):
                cause = f"would count in full for each of {some_names(names)}"
                table.doubt(repeats, table.columns["stock"].position, cause, "shared-stock")
        table.rows = rows


def _copy(table: TextTable, row: Row) -> Row:
    copy = Row(row.number, row)
    if row in table.void:
        table.void[copy] = table.void[row]
    table.doubts += [n._replace(rows={copy: n.rows[row]}) for n in table.doubts if row in n.rows]
    return copy
