"""One sheet, saved as .xlsx, .xls and .ods, gives one grid with all that a buyer sees in it."""

import zipfile
from datetime import date

import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import sourcefront as sf
from sourcefront._sourcing.files.grids.grid import Coded, MergedRange, Stored, Unusable
from sourcefront._sourcing.files.grids.sources import read_file
from tests.sourcing.files.spreadsheets import edit_parts, save_workbook

FORMATTED = [(0.97, "0%"), (2.5, "0.00 [$EUR]"), (7, "000"), (date(2024, 3, 6), "dd/mm/yyyy")]
# What is struck through, and what follows it.
RICH = [("8.00", ""), ("8.00", " 9.50"), ("8.00", " withdrawn"), ("Acme", " Birch")]


def save_xlsx(path):
    def change(book):
        sheet = book["Bids"]
        sheet["B3"].font = Font(strike=True)
        sheet.merge_cells("A3:A4")
        sheet.row_dimensions[4].hidden = True
        sheet.column_dimensions.group("C", "D", hidden=True)
        book["Old"].sheet_state = "hidden"

    rich = [CellRichText(TextBlock(InlineFont(strike=True), old), new) for old, new in RICH]
    save_workbook(path, {"Bids": [FORMATTED, rich, ["Bolt", 8], [None, 9]], "Old": [["x"]]}, change)


def save_xls(path):
    book = xlwt.Workbook()
    sheet, old = book.add_sheet("Bids"), book.add_sheet("Old")
    for position, (value, code) in enumerate(FORMATTED):
        sheet.write(0, position, value, xlwt.easyxf(num_format_str=code))
    struck, plain = xlwt.easyfont("struck_out on"), xlwt.easyfont("")
    for position, (before, after) in enumerate(RICH):
        sheet.write_rich_text(1, position, [(before, struck), *[(after, plain)] * bool(after)])
    sheet.write_merge(2, 3, 0, 0, "Bolt")
    sheet.write(2, 1, 8, xlwt.easyxf("font: struck_out on"))
    sheet.write(3, 1, 9)
    sheet.row(3).hidden = sheet.col(2).hidden = sheet.col(3).hidden = True
    old.write(0, 0, "x")
    old.visibility = 1
    book.save(path)


def ods_cell(text, kind="string", more=""):
    start = f'<table:table-cell office:value-type="{kind}" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def save_ods(path, repeats=1):
    line = '<style:text-properties style:text-line-through-style="solid"/>'
    run_line = '<style:text-properties style:text-line-through-type="single"/>'
    styles = f"""
        <style:style style:name="T" style:family="text">{run_line}</style:style>
        <style:style style:name="Void" style:family="table-cell">{line}</style:style>
        <style:style style:name="C" style:family="table-cell" style:parent-style-name="Void"/>
        <style:style style:name="H" style:family="table">
            <style:table-properties table:display="false"/></style:style>"""
    rows = [
        ods_cell("97%", "percentage", 'office:value="0.97"')
        + ods_cell("2,50 €", "currency", 'office:value="2.5" office:currency="EUR"')
        + ods_cell("007", "float", 'office:value="7"')
        + ods_cell("06/03/2024", "date", 'office:date-value="2024-03-06"'),
        "".join(ods_cell(f'<text:span text:style-name="T">{a}</text:span>{b}') for a, b in RICH),
        ods_cell("Bolt", more='table:number-rows-spanned="2"')
        + ods_cell("8", "float", 'office:value="8" table:style-name="C"'),
    ]
    nine = ods_cell("9", "float", f'office:value="9" table:number-columns-repeated="{repeats}"')
    tables = f"""
        <table:table table:name="Bids">
            <table:table-column table:number-columns-repeated="2"/>
            <table:table-column table:number-columns-repeated="2" table:visibility="collapse"/>
            {"".join(f"<table:table-row>{row}</table:table-row>" for row in rows)}
            <table:table-row table:visibility="filter" table:number-rows-repeated="{repeats}">
                <table:covered-table-cell/>{nine}</table:table-row>
            <table:table-row table:number-rows-repeated="1048572">
                <table:table-cell table:number-columns-repeated="16384"/></table:table-row>
        </table:table>
        <table:table table:name="Old" table:style-name="H">
            <table:table-row>{ods_cell("x")}</table:table-row></table:table>"""
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:automatic-styles>{styles}"
            f"</office:automatic-styles><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_each_format_shows_the_same(tmp_path, save):
    save(tmp_path / "book")
    grid, old = read_file(tmp_path / "book", "quotes").grids
    assert grid.records == [
        (1, ["97%", "2.5 EUR", "7", "2024-03-06"]),
        (2, ["8.00", "9.50", "8.00 withdrawn", "Acme Birch"]),
        (3, ["Bolt", "8"]),
        (4, ["Bolt", "9"]),
    ]
    formatted, rich = (cells for _, cells in grid.records[:2])
    assert list(map(type, formatted)) == [Stored, Stored, Coded, str]
    assert (formatted[2].code, type(rich[3])) == ("007", Unusable)
    assert grid.struck == {(2, 0), (2, 2), (3, 1)}
    assert (grid.hidden_rows, grid.hidden_columns) == ({4}, {2, 3})
    assert grid.merged == [MergedRange(3, 4, 0, 0)]
    assert [(own.sheet, own.hidden) for own in (grid, old)] == [("Bids", False), ("Old", True)]


def test_an_annotation_is_a_comment_and_no_part_of_its_cell(tmp_path):
    save_ods(path := tmp_path / "book")
    bolt, note = "<text:p>Bolt", "<office:annotation><text:p>Late</text:p></office:annotation>"
    edit_parts(path, {"content.xml": lambda xml: xml.replace(bolt, note + bolt)})
    grid, _ = read_file(path, "quotes").grids
    assert (grid.comments, grid.records[2]) == ({(3, 0): "Late"}, (3, ["Bolt", "8"]))


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_a_workbook_that_is_cut_short_is_refused(tmp_path, save):
    save(path := tmp_path / "book")
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(sf.InputError, match="damaged workbook"):
        sf.read_quotes(path)


def test_repeated_cells_count_towards_the_limit(tmp_path):
    save_ods(tmp_path / "book", repeats=10_000)
    with pytest.raises(sf.InputError, match="3,000,000 cells"):
        sf.read_quotes(tmp_path / "book")


@pytest.mark.parametrize(("mode", "kind"), [("manual", Unusable), ("auto", Stored)])
def test_a_zero_is_no_value_of_a_formula_under_manual_calculation(tmp_path, mode, kind):
    def calculate(book):
        book.calculation.calcMode, book.calculation.fullCalcOnLoad = mode, False

    path = save_workbook(tmp_path / "q.xlsx", {"S": [["=1+2"]]}, calculate)
    edit_parts(path, {"xl/worksheets/sheet1.xml": lambda xml: xml.replace("<v>", "<v>0")})
    [(_, [cell])] = read_file(path, "quotes").grids[0].records
    assert type(cell) is kind
