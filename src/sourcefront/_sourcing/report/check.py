"""How a table was understood."""

from collections.abc import Iterator, Sequence

from sourcefront._core.document import Block, Document, Table
from sourcefront._core.wording import counted, shown
from sourcefront._sourcing.files.contents import Contents
from sourcefront._sourcing.files.quotes.quote_table import QuoteRows, label_positions
from sourcefront._sourcing.files.table_kinds import PLAN, QUOTES
from sourcefront._sourcing.files.tables.cells import Cells
from sourcefront._sourcing.files.tables.table import TextTable

_KINDS = {
    "quotes": "a quote table",
    "plan": "a plan",
    "history": "a delivery history",
    "front": "a front",
    "demands": "a list of demands",
}
_SHOWN_ROWS = 3
_SHOWN_TABLES = 12


def check_document(
    reading: QuoteRows | TextTable,
    contents: Contents | None,
    warnings: Sequence[str],
    errors: Sequence[str],
) -> Document:
    """Its table is the file as it was understood."""
    table = Table.of_rows(contents.headings, contents.rows) if contents else Table([], [])
    members = _members(reading, contents) | {"warnings": warnings, "errors": errors}
    return Document(_blocks(reading, contents, len(warnings)), table, members)


def _blocks(
    reading: QuoteRows | TextTable, contents: Contents | None, warnings: int
) -> Iterator[Block]:
    parts, steps = _parts(reading), [] if isinstance(reading, TextTable) else reading.steps
    verdict = "It cannot be used until the errors are mended."
    if contents is not None:
        counts = ", ".join(counted(count, noun) for noun, count in contents.counts.items())
        verdict = f"It holds {counts}. No errors, and {counted(warnings, 'warning')}."
    alone = contents if len(parts) == 1 else None
    rest = len(parts) - _SHOWN_TABLES
    units = {"currency": contents.currency, "unit of time": contents.time_unit} if contents else {}
    currency = [f"The {kind} is {unit}." for kind, unit in units.items() if unit]
    for part in parts[:_SHOWN_TABLES]:
        yield _opening(part, currency if alone else [])
        yield _column_table(part, alone)
    if rest > 0:
        yield f"And {counted(rest, 'more table')}; --format json lists them all."
    yield "\n".join([*steps, *([] if alone else currency)])
    yield _absent_text(parts)
    yield verdict


def _members(reading: QuoteRows | TextTable, contents: Contents | None) -> dict[str, object]:
    """The members of the first table stand at the top too."""
    parts = _parts(reading)
    tables = list(map(_table_members, parts))
    counted_parts = parts if isinstance(reading, TextTable) else parts[: len(reading.tables)]
    return {
        **tables[0],
        "source": reading.source
        if isinstance(reading, QuoteRows) and len(parts) > 1
        else parts[0].source,
        "rows": sum(part.size for part in counted_parts),
        "currency": contents and contents.currency,
        "time_unit": contents and contents.time_unit,
        **{
            f"{noun.replace(' ', '_')}s": count
            for noun, count in (contents.counts if contents else {}).items()
        },
        "tables": tables,
        "steps": [] if isinstance(reading, TextTable) else reading.steps,
    }


def _parts(reading: QuoteRows | TextTable) -> list[Cells]:
    if isinstance(reading, TextTable):
        return [Cells(reading)]
    return list(map(Cells, reading.every_table))


def _table_members(cells: Cells) -> dict[str, object]:
    table = cells.table
    return {
        "kind": table.layout.kind,
        "source": cells.source,
        "form": table.grid.form,
        "header_row": table.header_row or None,
        "rows": cells.size,
        "columns": {name: table.heading(name) for name in table.columns},
        "ignored": [heading for _, heading in table.unread() if heading],
        "decimal_mark": cells.decimal_marks[cells.source],
        "remarks": table.remarks,
    }


def _opening(cells: Cells, currency: list[str]) -> str:
    table, decimal_mark = cells.table, cells.decimal_marks[cells.source]
    header = f", with the header in row {table.header_row}" if table.header_row else ""
    whose = f", under {shown(table.name)}," if table.extract else ""
    mark = [f"The decimal mark is a {'point' if decimal_mark == '.' else 'comma'}."]
    sentences = [
        f"{cells.source}{whose} is read as {_KINDS[table.layout.kind]}",
        f"of {counted(cells.size, 'row')}.",
        f"The file is {table.grid.form}{header}.",
        *table.remarks,
        *(mark if decimal_mark else ()),
        *currency,
    ]
    return " ".join(sentences)


def _column_table(cells: Cells, contents: Contents | None) -> Table:
    """A line for each column of the file, with its first values as understood, or else as typed."""
    table = cells.table
    names = {column.position: name for name, column in table.columns.items()}
    carried = label_positions(table).values() if table.layout is QUOTES else ()
    values: dict[str, Sequence[object]] = {
        name: table.texts(name)[:_SHOWN_ROWS] for name in table.columns
    }
    if contents is not None:
        values |= zip(
            contents.headings, zip(*contents.rows[:_SHOWN_ROWS], strict=True), strict=False
        )
    lines = []
    for position, heading in enumerate(table.headings):
        name = names.get(position, "(a label)" if position in carried else "(ignored)")
        first = " | ".join("" if value is None else str(value) for value in values.get(name, ()))
        if heading:
            lines.append([table.letter(position), heading, name, first])
    return Table.of_rows(["", "Heading", "Read as", "First values"], lines)


def _absent_text(parts: list[Cells]) -> str:
    table = parts[0].table
    if table.layout is PLAN:
        # With its price under an unknown heading, a quote table has just the columns of a plan.
        matched = {match.column for match in map(QUOTES.match, table.headings) if match}
        if (
            len(list(filter(None, table.headings))) > len(PLAN.required)
            and "unit_price" not in matched
        ):
            return (
                "If it is a quote table, name its price with --column unit_price=HEADING, or use "
                "--side-by-side."
            )
    present = {*QUOTES.required, *(name for part in parts for name in part.table.columns)}
    present |= {"demand"} if "per_unit" in present else set()
    absent = [name for name in QUOTES.numbers if name not in present]
    if table.layout is not QUOTES or not absent:
        return ""
    return f"Not in the file, and so from the options or at their defaults: {', '.join(absent)}."
