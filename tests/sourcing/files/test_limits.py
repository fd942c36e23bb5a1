import zipfile

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import edit_parts, save_workbook

HEADER = "component,supplier,unit_price"
SHEET = "xl/worksheets/sheet1.xml"

TEXTS = {
    "1,048,576 rows": lambda: HEADER + "\nA,B,1" * 1_048_577,
    "16,384 columns": lambda: HEADER + ",x" * 16_384,
    "20,000,000 cells": lambda: HEADER + ",x" * 10_000 + "\nA,B,1" * 2_001,
    "64 levels": lambda: '[{"note": ' + "[" * 63 + "]" * 63 + "}]",
    "limit of 1,048,576 rows": lambda: "[" + "{}," * 1_048_577 + "{}]",
    "1,048,576 lists": lambda: "[" + "[]," * 1_048_577 + "[]]",
    "not a plain number": lambda: f"{HEADER}\nA,B,{'9' * 100_000}",
}


@pytest.mark.parametrize("limit", TEXTS)
def test_text_past_a_limit_is_refused(tmp_path, limit):
    (tmp_path / "q").write_text(TEXTS[limit]())
    with pytest.raises(sf.InputError, match=limit):
        sf.read_quotes(tmp_path / "q", demand=1)


def test_brackets_in_a_name_are_no_nesting(tmp_path):
    plan = {("\\", '"' + "[" * 100): 1}
    sf.write_plan(plan, tmp_path / "plan.json")
    assert sf.read_plan(tmp_path / "plan.json") == plan


SHEETS = {
    "1,048,576 rows": lambda: "<row/>" * 1_050_000,
    "limit of 1,048,576 rows": lambda: '<row r="99999999"><c><v>1</v></c></row>',
    "16,384 columns": lambda: '<row><c r="ZZZ9"><v>1</v></c></row>',
    "3,000,000 cells": lambda: ("<row>" + "<c><v>1</v></c>" * 1_000 + "</row>") * 3_001,
    "limit of 3,000,000 cells": lambda: "".join(
        f'<row><c r="XFD{number}"><v>1</v></c></row>' for number in range(2, 200)
    ),
}


@pytest.mark.parametrize("limit", SHEETS)
def test_a_sheet_past_a_limit_is_refused(tmp_path, limit):
    path = save_workbook(tmp_path / "q.xlsx", {"S": [HEADER.split(",")]})
    end = "</sheetData>"
    edit_parts(path, {SHEET: lambda xml: xml.replace(end, SHEETS[limit]() + end)})
    with pytest.raises(sf.InputError, match=limit):
        sf.read_quotes(path)


def test_a_workbook_is_refused_by_the_size_that_it_declares(tmp_path):
    path = save_workbook(tmp_path / "q.xlsx", {"S": [HEADER.split(",")]})
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/media/large", "")
        archive.getinfo("xl/media/large").file_size = 201 * 10**6
    with pytest.raises(sf.InputError, match="200 MB when it is unpacked"):
        sf.read_quotes(path)
