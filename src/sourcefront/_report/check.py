"""How a table was understood."""

import json
from collections.abc import Sequence

from sourcefront._files.contents import Contents
from sourcefront._files.layouts import PLAN, QUOTES
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.table import TextTable, column_letter
from sourcefront._report.text import columns, counted, paragraph, sections

_KINDS = {
    "quotes": "a quote table",
    "plan": "a plan",
    "history": "a delivery history",
    "front": "a front",
}
_SHOWN_ROWS = 3


def check_text(cells: Cells, contents: Contents | None, warnings: int) -> str:
    table = cells.table
    header = f", with the header in row {table.header_row}" if table.header_row else ""
    opening = (
        f"{cells.source} is read as {_KINDS[table.layout.kind]} of {counted(cells.size, 'row')}. "
        f"The file is {table.grid.form}{header}."
    )
    verdict = "It cannot be used until the errors are mended."
    if contents is not None:
        counts = ", ".join(counted(count, noun) for noun, count in contents.counts.items())
        verdict = f"It holds {counts}. No errors, and {counted(warnings, 'warning')}."
    return sections(
        paragraph(" ".join([opening, *table.remarks, *_number_remarks(cells)])),
        _column_text(cells, contents),
        paragraph(_absent_text(table)),
        paragraph(verdict),
    )


def check_json(
    cells: Cells, contents: Contents | None, warnings: Sequence[str], errors: Sequence[str]
) -> str:
    table, numbers = cells.table, cells.number_columns
    headings = {name: table.headings[column.position] for name, column in table.columns.items()}
    document = {
        "kind": table.layout.kind,
        "source": cells.source,
        "form": table.grid.form,
        "header_row": table.header_row or None,
        "rows": cells.size,
        "columns": headings,
        "ignored": [heading for _, heading in table.unread() if heading],
        "decimal_mark": numbers.decimal_mark,
        "currency": numbers.units.get("currency"),
        "time_unit": numbers.units.get("unit of time"),
        **{
            f"{noun.replace(' ', '_')}s": count
            for noun, count in (contents.counts if contents else {}).items()
        },
        "remarks": table.remarks,
        "warnings": warnings,
        "errors": errors,
    }
    return json.dumps(document) + "\n"


def _number_remarks(cells: Cells) -> list[str]:
    mark, units = cells.number_columns.decimal_mark, cells.number_columns.units
    remarks = [f"The {kind} is {unit}." for kind, unit in units.items()]
    if mark:
        remarks.insert(0, f"The decimal mark is a {'point' if mark == '.' else 'comma'}.")
    return remarks


def _column_text(cells: Cells, contents: Contents | None) -> str:
    """A line for each column of the file, with its first values as they were understood."""
    table = cells.table
    names = {column.position: name for name, column in table.columns.items()}
    values = {}
    if contents is not None:
        values = dict(
            zip(contents.headings, zip(*contents.rows[:_SHOWN_ROWS], strict=True), strict=False)
        )
    lines = [["", "Heading", "Read as", "First values" if values else ""]]
    for position, heading in enumerate(table.headings):
        name = names.get(position, "(ignored)")
        first = " | ".join("" if value is None else str(value) for value in values.get(name, ()))
        if heading:
            lines.append([column_letter(position), heading, name, first])
    return columns("<<<<", lines)


def _absent_text(table: TextTable) -> str:
    if table.layout is PLAN:
        # With its price under an unknown heading, a quote table has just the columns of a plan.
        matched = {match.column for match in map(QUOTES.match, table.headings) if match}
        if (
            len(list(filter(None, table.headings))) > len(PLAN.columns)
            and "unit_price" not in matched
        ):
            return "If it is a quote table, name its price with --column unit_price=HEADING."
    absent = [name for name in QUOTES.numbers if name not in (*table.columns, *QUOTES.required)]
    if table.layout is not QUOTES or not absent:
        return ""
    return f"Not in the file, and so from the options or at their defaults: {', '.join(absent)}."
