"""Workbooks for tests."""

import zipfile

from openpyxl import Workbook


def save_workbook(path, sheets, change=lambda book: None):
    """`sheets` has the rows of each sheet. A pair in a row is a value and its number format."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                value, code = value if isinstance(value, tuple) else (value, "General")
                sheet.cell(number, column, value).number_format = code
    change(book)
    book.save(path)
    return path


def edit_parts(path, edits):
    """Replace each named part with what its function makes of it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts |= {name: edit(parts.get(name, "")) for name, edit in edits.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path
