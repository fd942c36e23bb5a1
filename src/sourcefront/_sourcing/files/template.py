"""A table to fill in, with each column explained."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.grid import column_letter
from sourcefront._sourcing.files.grids.workbook_writing import heading_cell, save_workbook
from sourcefront._sourcing.files.grids.writing import write_table
from sourcefront._sourcing.files.table_kinds import KEYS, LAYOUTS
from sourcefront._sourcing.model.columns import REQUIRED, Column, Kind

_REQUIRED_COLOUR = "FCE4B0"
# As text, a typed 007 or 1E5 stays what it is.
_FORMATS = {Kind.TEXT: "@", Kind.DATE: "yyyy-mm-dd", Kind.SHARE: "0.0%"}
_GUIDE_WIDTHS = {"Column": 26, "Meaning": 80, "If empty": 36}


def write_template(kind: str, path: FilePath) -> None:
    """Only a workbook has a place for the explanations. Other forms get headings and examples."""
    # Even an earlier template may have been filled in.
    if os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{path} exists already. Name a new file to write with --out FILE.")
    columns = [column for column in LAYOUTS[kind].fields if column.meaning]
    if Path(path).suffix.lower() != ".xlsx":
        rows = zip(*(column.examples for column in columns), strict=True)
        write_table(path, [column.name for column in columns], rows)
        return
    from openpyxl import Workbook

    workbook = Workbook()
    workbook.active.title = LAYOUTS[kind].sheet
    _fill_table(workbook.active, columns)
    _fill_guide(workbook.create_sheet("Guide"), columns, LAYOUTS[kind].sheet)
    save_workbook(workbook, path, None)


def _fill_table(sheet: Any, columns: Sequence[Column]) -> None:
    from openpyxl.comments import Comment

    sheet.append(
        [
            heading_cell(sheet, column.name, _REQUIRED_COLOUR)
            if column.if_empty == REQUIRED or column.name in ("demand", "unit_price")
            else heading_cell(sheet, column.name)
            for column in columns
        ]
    )
    sheet.freeze_panes = "C2"
    for position, column in enumerate(columns):
        letter, form = column_letter(position), _FORMATS.get(column.kind, "General")
        form = "General" if column.least < 0 else form
        empty = f"\nIf empty: {column.if_empty}." if column.if_empty not in ("", REQUIRED) else ""
        sheet[f"{letter}1"].comment = Comment(column.meaning + empty, "sourcefront", 130, 320)
        whole_column = sheet.column_dimensions[letter]
        whole_column.width = 24 if column.name in KEYS else max(len(column.name) + 3, 12)
        whole_column.number_format = form
        for row, example in enumerate(column.examples, start=2):
            is_date = example and column.kind is Kind.DATE
            value = date.fromisoformat(str(example)) if is_date else example
            sheet.cell(row, position + 1, value).number_format = form


def _fill_guide(sheet: Any, columns: Sequence[Column], title: str) -> None:
    from openpyxl.styles import Alignment

    sheet.append([f"Replace the example rows on the sheet {title} with your own."])
    sheet.append(["Columns that are not required may be left empty, or deleted."])
    sheet.append([])
    sheet.append([heading_cell(sheet, heading) for heading in _GUIDE_WIDTHS])
    for column in columns:
        sheet.append([column.name, column.meaning, column.if_empty])
        for cell in sheet[sheet.max_row]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for position, width in enumerate(_GUIDE_WIDTHS.values()):
        sheet.column_dimensions[column_letter(position)].width = width
