from datetime import datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

import sourcefront as sf
from tests.sourcing.files.spreadsheets import edit_parts, save_workbook

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*far below its rivals")

HEADER = ["Part", "Vendor", "Demand", "Price"]
QUOTES = [HEADER, ["Bolt", "Acme", 40, 1.125], ["Bolt", "Birch", 40, 2]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "q.xlsx"


def prices(path, **options):
    return [str(offer.unit_price) for offer in sf.read_quotes(path, **options).offers]


def test_the_table_is_found_on_a_later_sheet_under_a_title(path):
    save_workbook(path, {"Notes": [["Supplier", "Phone"]], "May": [["Bids"], [], *QUOTES]})
    assert prices(path) == ["1.125", "2"]


def test_two_sheets_that_fit_need_a_choice(path):
    save_workbook(path, {"May": QUOTES, "June": QUOTES[:2]})
    with pytest.raises(sf.InputError, match="'May', 'June' could each be the table"):
        prices(path)
    assert prices(path, sheet="june") == ["1.125"]
    with pytest.raises(sf.InputError, match="no sheet 'July'; it has 'May', 'June'"):
        prices(path, sheet="July")


def test_a_sheet_with_our_own_name_is_preferred_with_a_warning(path):
    save_workbook(path, {"Old": QUOTES, "Quotes": QUOTES[:2]})
    with pytest.warns(sf.InputWarning, match="For 'Old', use"):
        assert prices(path) == ["1.125"]


def test_a_hidden_sheet_is_passed_over_and_a_hidden_row_is_a_doubt(path):
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["New"].row_dimensions[3].hidden = True

    save_workbook(path, {"New": QUOTES, "Old": QUOTES[:2]}, hide)
    with pytest.raises(sf.InputError, match="sheet 'New', row 3: the row is hidden"):
        sf.read_quotes(path)
    assert len(sf.read_quotes(path, accept=["hidden"]).offers) == 2


def test_a_struck_row_is_left_out(path):
    def strike(book):
        book["S"]["A1"].font, book["S"]["D3"].font = Font(bold=True), Font(strike=True)

    save_workbook(path, {"S": QUOTES}, strike)
    with pytest.warns(sf.InputWarning, match="row 3.* left out, as it is struck through"):
        assert prices(path) == ["1.125"]


def test_a_format_that_only_looks_scaled_is_read(path):
    row = [(7, '"K"000'), "Acme", (40_000, '#,##0,"k"'), (2, '0.00" €/kg"')]
    save_workbook(path, {"S": [HEADER, row]})
    assert list(sf.read_quotes(path).demand.values()) == [40_000]


def test_a_merged_cell_holds_for_each_of_its_rows(path):
    save_workbook(
        path, {"S": QUOTES}, lambda book: [*map(book["S"].merge_cells, ["A2:A3", "D2:D3"])]
    )
    assert prices(path) == ["1.125", "1.125"]


def test_number_formats_are_understood(path):
    row = [(7, "000"), 1001, (40, '"$"#,##0'), (0.1 + 0.2, "0.00 [$€-407]"), (0.97, "0%")]
    save_workbook(path, {"S": [[*HEADER, "Yield (%)"], row]})
    [offer] = sf.read_quotes(path).offers
    assert (offer.component, offer.supplier) == ("007", "1001")
    assert (offer.unit_price, offer.production_reliability) == (Decimal("0.3"), 0.97)


def test_a_stored_number_is_no_text_with_the_same_digits(path):
    save_workbook(path, {"S": [*QUOTES[:2], ["Bolt", "B", 40, "1.125"], ["Bolt", "C", 40, "2,5"]]})
    assert prices(path) == ["1.125", "1125", "2.5"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Nut", "A", 1, "=D2*2"], r"row 3, column unit_price \('Price'\): '=D2\*2' .* no saved"),
        (["=A2", "B", 1, 1], "row 3, column component .* no saved value"),
        (["Nut", "#N/A", 1, 1], "row 3, column supplier .* a formula's error"),
        (["Nut", "A", 1, (datetime(2024, 5, 1), "d-mmm")], "'2024-05-01' is a date"),
        (["Nut", "A", 1, (3, '"£"0.00')], "is in £, but row 2, column unit_price is in €"),
        (["Nut", "A", (10, '0"k"'), 1], "'10' is scaled by 'k' in its format"),
        (["Nut", "A", 1, (3, '[$€-407] 0.00" /100"')], "'3' is scaled by '100' in its format"),
        (["Nut", "A", 1, (1.5, "[h]:mm")], "'1.5' is formatted as a duration"),
        (["Nut", "A", 1, True], "'TRUE' is not a number"),
    ],
)
def test_a_cell_that_cannot_be_trusted_is_named(path, row, cause):
    save_workbook(path, {"S": [HEADER, ["Bolt", "A", 1, (2, '0.00 "€"')], row]})
    with pytest.raises(sf.InputError, match=cause):
        prices(path)


def test_a_formula_is_read_by_its_saved_value_unless_that_is_a_placeholder(path):
    def saving(value):
        save_workbook(path, {"S": [HEADER, ["A", "B", 1, "=1+2"], ["Total", None, 1, "=SUM(D2)"]]})
        formula = "<f>1+2</f>"
        return edit_parts(
            path, {SHEET: lambda xml: xml.replace(f"{formula}<v></v>", f"{formula}<v>{value}</v>")}
        )

    assert prices(saving(3)) == ["3"]
    with pytest.raises(sf.InputError, match="no saved value"):
        prices(saving(0))


def test_shared_strings_are_joined_from_their_runs(path):
    runs = "<r><t>Ac</t></r><r><t>me_x0009_2</t></r><rPh sb='0' eb='1'><t>a</t></rPh>"
    strings = f'<sst xmlns="{SHEET_MAIN_NS}"><si>{runs}</si></sst>'
    part = f'<Override PartName="/xl/strings.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    edits = {
        SHEET: lambda xml: xml.replace('"inlineStr"><is><t>Acme</t></is>', '"s"><v>0</v>'),
        "xl/strings.xml": lambda _: strings,
        "[Content_Types].xml": lambda xml: xml.replace("</Types>", part),
    }
    edit_parts(save_workbook(path, {"S": QUOTES}), edits)
    assert sf.read_quotes(path).offers[0].supplier == "Acme\t2"


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_dates_under_both_calendars(path, epoch):
    header = ["Item", "Vendor", "Qty ordered", "Qty received", "Rejects", "PO date", "Received on"]
    row = ["A", "S", 5, 5, 0, (datetime(2024, 2, 25, 9), "m/d/yy h:mm"), "2024-03-06"]
    save_workbook(
        path, {"S": [[*header, "Price"], [*row, 1]]}, lambda book: setattr(book, "epoch", epoch)
    )
    assert sf.estimate(path).offers[0].transport_time == 10


@pytest.mark.parametrize(
    ("part", "edit", "cause"),
    [
        (SHEET, lambda xml: xml[:-40], "damaged"),
        (SHEET, lambda xml: xml.replace("<v>40", "<v>forty"), "damaged"),
        ("xl/workbook.xml", lambda _: "<document/>", "no .xlsx, .xls or .ods workbook"),
    ],
)
def test_a_damaged_workbook_is_refused(path, part, edit, cause):
    edit_parts(save_workbook(path, {"S": QUOTES}), {part: edit})
    with pytest.raises(sf.InputError, match=cause):
        prices(path)


def test_a_written_workbook_has_real_numbers_and_no_formulas(path):
    offer = sf.Offer(component="=SUM(A1)", supplier="#N/A", unit_price="1.25")
    sf.write_quotes(sf.Instance([offer], 3), path)
    row = load_workbook(path)["Quotes"][2]
    assert [(cell.value, cell.data_type) for cell in (*row[:3], row[5])] == [
        ("=SUM(A1)", "s"),
        ("#N/A", "s"),
        (3, "n"),
        (1.25, "n"),
    ]
