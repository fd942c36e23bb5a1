"""Currencies, lots, discounts, dates, demands and doubts, as real quotes have them."""

import warnings
from decimal import Decimal
from pathlib import Path

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import edit_parts, save_workbook

pytestmark = pytest.mark.filterwarnings("error")

TOP = "Part;Vendor;Demand;Price"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return name


def read(text, **options):
    return sf.read_quotes(write("q.csv", text), **options)


def prices(instance):
    return [float(offer.unit_price) for offer in instance.offers]


def doubts(path, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        sf.read_quotes(path, **options)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (";Price unit|A;S;9;200;100|A;T;9;3;each", [2, 3]),
        (";Per|A;S;9;2000.5;/1,000|A;T;9;24;dozen", [2.0005, 2]),
        (";Per|A;S;9;200;C|A;T;9;3000;M|A;U;9;4;E", [2, 3, 4]),
        (" per 100 (EUR)|A;S;9;200", [2]),
        (";Discount;MOQ|A;S;9;10;;1|A;S;;;5%;50|A;S;;8;;90", [10, 9.5, 7.6]),
        (";Valid to|A;S;9;2;31.12.9999|A;T;9;3;03/04/2098|A;U;9;4;n/a", [2, 3, 4]),
    ],
)
def test_a_price_comes_to_that_of_one_unit(text, expected):
    assert prices(read(TOP + text)) == expected


def test_a_row_in_another_currency_is_converted_whole_and_keeps_its_own_price():
    text = ";Freight;currency_id/id|A;S;9;10;1;base.USD|A;T;9;800;50;base.INR"
    instance = read(TOP + text, rates={"INR": "0.012"})
    offer = instance.offers[1]
    assert (offer.unit_price, offer.transport_cost) == (Decimal("9.6"), Decimal("0.6"))
    assert (instance.currency, offer.currency, offer.quoted_price) == ("USD", "INR", 800)


def priced_in(*formats):
    rows = [["A", f"S{n}", 9, (10, code)] for n, code in enumerate(formats)]
    return save_workbook("q.xlsx", {"Bids": [TOP.split(";"), *rows]})


@pytest.mark.parametrize(
    ("code", "currency"),
    [
        *(("[$$-1009]0.00", "CAD"), ("[$$-80A]0.00", "MXN"), ("[$HK$-C04]0.00", "HKD")),
        *(("[$NT$-404]0.00", "TWD"), ("[$¥-411]0", "JPY"), ("[$¥-804]0.00", "CNY")),
        *(("[$RM-4409]0.00", "MYR"), ("[$R-1C09] 0.00", "ZAR"), ("0.00 [$lei-418]", "RON")),
        *(("[$Rp-421]0", "IDR"), ("[$S/-280A] 0.00", "PEN"), ('"S/"\\ 0.00', "PEN")),
        *(("[$$-en-AU]0.00", "AUD"), ("0 [$Kč-405]", "CZK"), ("[$₸-43F]0", "KZT")),
        *(("[$€-409]0.00", "EUR"), ('"RM"#,##0.00', "MYR"), ("[$QAR] 0.00", "QAR")),
    ],
)
def test_a_cell_format_says_which_currency(code, currency):
    assert sf.read_quotes(priced_in(code)).currency == currency
    mixed = priced_in("[$$-409]0.00", code)
    with pytest.raises(sf.InputError, match=r"row 3.* is in \S+, but row 2.* is in USD"):
        sf.read_quotes(mixed)
    assert prices(sf.read_quotes(mixed, currency="USD", rates={currency: 0.5})) == [10, 5]


@pytest.mark.parametrize(
    ("code", "name"), [("000-000", "000-042"), ('"P"0000', "P0042"), (r"\S\-00", "S-42")]
)
def test_a_part_number_is_what_its_format_shows(code, name):
    rows = [[*TOP.split(";"), "Lead time"], [(42, code), "S", (9, "000"), 2, (0.0625, "[m]")]]
    instance = sf.read_quotes(save_workbook("q.xlsx", {"Bids": rows}))
    assert (dict(instance.demand), instance.offers[0].transport_time) == ({name: 9}, 90)
    assert instance.time_unit == "minutes"


REFUSED = {
    "'base.INR' is in INR, but row 2": (";currency_id/id|A;S;9;1;base.USD|A;T;9;1;base.INR", {}),
    "is in INR, but row 2": (";Paid in|A;S;9;1;USD|A;T;9;1;INR", {}),
    "Say which currency the sign means": ("|A;S;9;$1|A;T;9;1 CAD", {}),
    "with --rate CNY=VALUE": ("|A;S;9;1 CNY", {"currency": "usd"}),
    "'1' names no currency, but others do": (
        ";Curr|A;S;9;1;CNY|A;T;9;1;",
        {"currency": "USD", "rates": {"CNY": 1}},
    ),
    "'0.5' is read as a share, though": (";Yield (%);production_sd|A;S;9;1;97;0.5", {}),
    "'5' conflicts with '4' in row 2": (";MOQ;Stock|A;S;9;1;1;4|A;S;9;1;2;5", {}),
    "could be day or month first": (";Expiry|A;S;9;1;03/08/2030", {"as_of": "2030-05-01"}),
    "The column has 'K1'": (";Lot|A;S;9;1;K1", {"where": {"Lot": "K2"}}),
    "--build needs a bill of materials": ("|A;S;9;1", {"build": 3}),
    "--rate CNY: '0' must be above 0": ("|A;S;9;1", {"rates": {"CNY": 0}}),
    "(and 1 more): '0' lets 'T' supply 'A' for nothing": ("|A;S;9;5|A;T;9;0|B;T;9;0", {}),
    '--column "price_per=Pack size"': (";Pack size|A;S;9;28;100|A;T;9;15;50", {}),
    "--column fixed_cost=Freight": (";Freight|A;S;9;50;40|B;S;9;70;40", {}),
    "'A' is taken from the row above": ("|A;S;9;5|;T;9;6|B;S;9;5", {}),
    "a rival or the demand is in 'BOX'": (";Purchase UoM|A;S;9;5;EA|A;T;9;6;BOX", {}),
    "may not have been taken off 'Price net'": (" net;Discount|A;S;9;5;10%", {}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_could_give_a_wrong_award_is_refused(cause):
    text, options = REFUSED[cause]
    with pytest.raises(sf.InputError) as caught:
        read(TOP + text, **options)
    assert cause in str(caught.value)


WARNED = {
    "1 row left out, as 'Project budget' is no bidder": "|A;Budget Bolts;9;5|A;Project budget;9;4",
    "3 rows left out, as there is no bid": "|A;S;9;5|A;T;9;|A;U;9;Declined|A;V;9;N/Q",
    "2 rows left out, as 'Active' rules it out": ";Active|A;S;9;5;yes|A;T;9;4;no|A;U;9;4;False",
}


@pytest.mark.parametrize("remark", WARNED)
def test_what_is_left_out_gets_one_warning(remark):
    [warning] = doubts(write("q.csv", TOP + WARNED[remark]))
    assert remark in warning


@pytest.mark.parametrize(
    "text",
    [
        ";Pack size|A;S;9;0.30;1|A;T;9;0.05;1000",
        ";Freight per unit|Gravel;S;9;10;25",
        "|A;S;9;5|;T;9;6|B;S;9;5|;T;9;6",
        ";Yield|A;S;12.2;5;0.9",
        "|A;S;9;5|A;T;9;0.52|A;U;9;6",
        ";Colour;Finish|A;S;9;5;red;matt",
        ";Yield (%);production_sd|A;S;9;1;97;0.02",
        ";Description;UoM;Total|A;S;9;5;Bolt;EA;45",
    ],
)
def test_an_ordinary_table_stays_quiet(text):
    assert doubts(write("q.csv", TOP + text)) == []


@pytest.mark.parametrize(("material", "component"), [("Steel", "Bolt"), ("100234", "100234")])
def test_a_material_gives_way_to_a_description_unless_it_is_a_number(material, component):
    instance = read(f"Material;Description;Vendor;Price|{material};Bolt;S;1", demand=1)
    assert instance.components == (component,)


def test_line_numbers_give_way_to_part_numbers():
    instance = read("Item;Part Number;Vendor;Price|1;A;S;1|2;B;S;1", demand=1)
    assert instance.components == ("A", "B")


def test_an_offer_that_cannot_win_raises_no_doubt():
    text = TOP + ";Duty %;Stock|A;Gone;9;0;25;|A;Out;9;0;25;0|A;S;9;5;0;|A;T;9;5;0;"
    with pytest.raises(sf.InputError) as caught:
        read(text)
    assert len(caught.value.problems) == 2
    assert len(read(text, rules={"components": {"*": {"exclude": ["Gone"]}}}).offers) == 4


def test_a_rule_may_name_what_has_no_offer_in_this_order():
    rules = {"components": {"*": {"exclude": ["T"]}, "B": {"gamma": 1}}}
    with pytest.warns(sf.InputWarning, match="no bid"):
        instance = read(TOP + "|A;S;9;5|B;T;7;no bid", rules=rules | {"suppliers": {"T": {}}})
    assert dict(instance.unquoted) == {"B": 7}


@pytest.mark.parametrize(
    "text",
    [
        ";S;;T;;|Total;Price;Total;Price;Quantity;Item|5;1;10;2;5;A",
        "Bidder:;;S;;T|Rank;;1;;2|;;1 Main St;;PO Box 9|Item;Qty;Price;Ext;Price;Ext|A;5;1;5;2;10",
        "Part;Qty;Unit price (EUR);;Lead time;|;;S;T;S;T|A;5;1;2;9;3",
        "S;T;Lead time;Qty;Part|1;2;9;5;A",
        ";;Unit price;;Lead time;|Part;Qty;S;T;S;T|A;5;1;2;9;3",
    ],
)
def test_the_names_of_suppliers_side_by_side_are_found(text):
    instance = read(text, side_by_side="Lead" in text)
    assert [(o.supplier, o.unit_price) for o in instance.offers] == [("S", 1), ("T", 2)]
    assert dict(instance.demand) == {"A": 5}


def test_a_part_that_nobody_prices_in_a_grid_keeps_its_demand():
    with pytest.warns(sf.InputWarning, match="no bid"):
        instance = read("Part;S;T|A;1;2|B;;|C;3;3", side_by_side=True, demand=4)
    assert dict(instance.unquoted) == {"B": 4}


def test_errors_name_the_original_file_and_cell():
    write("bids/S.csv", "Part;Price|A;1|B;1O")
    write("bids/tab.csv", ";T;;U;|Part;Price;Total;Price;Total|A;1;9;-2;9")
    with pytest.raises(sf.InputError) as caught:
        sf.read_quotes("bids", demand=9)
    first, second = caught.value.problems
    assert first.startswith(f"{Path('bids/S.csv')}, row 3, column unit_price ('Price'): '1O'")
    assert "tab.csv, row 3, column unit_price (cell D3, of 'U'): '-2'" in second


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("Lead time (hours)", "is in hours, but .* is in days"), ("MOQ", "no column")],
)
def test_suppliers_files_must_be_comparable(heading, cause):
    write("bids/S.csv", "Part;Price;Lead time (days)|A;1;9")
    write("bids/T.csv", f"Part;Price;{heading}|A;1;2")
    with pytest.raises(sf.InputError, match=cause):
        sf.read_quotes("bids", demand=9)


def test_a_manufacturer_is_not_the_supplier_and_a_pdf_is_not_passed_over_in_silence():
    write("bids/S.csv", "Part;Manufacturer;Price|A;Maker;1")
    write("bids/T.pdf", "")
    with pytest.warns(sf.InputWarning, match="T.pdf: this is no table"):
        [offer] = sf.read_quotes("bids", demand=9).offers
    assert (offer.supplier, offer.details) == ("S", (("Manufacturer", "Maker"),))


def test_a_part_on_two_lines_of_a_bill_is_added_up_and_its_stock_counts_once():
    bill = write("bom.csv", "Part;Qty per unit;On hand|A;2;5|A;1;5|B;1;0|Total;4;")
    instance = read(TOP + "|A;S;9;5", demands=bill, build=10)
    assert (dict(instance.demand), dict(instance.unquoted)) == ({"A": 25}, {"B": 10})


def test_a_quote_spelt_unlike_its_demand_is_not_dropped_in_silence():
    bill = write("bom.csv", "Part;Demand|A-1;2")
    with pytest.raises(sf.InputError, match=r"'A-1' is nearly 'A1' in q.csv, row 3"):
        read(TOP + "|A-1;S;9;5|A1;T;9;4", demands=bill)


@pytest.mark.parametrize(
    ("content", "limit"),
    [(b"\n" * 600_000, "1,048,576 rows"), (b"," * 11_000_000, "20,000,000 cells")],
    ids=["rows", "cells"],
)
def test_the_limits_hold_for_a_folder_together(content, limit):
    for name in "ST":
        Path(write(f"bids/{name}.csv", "")).write_bytes(content)
    with pytest.raises(sf.InputError, match=f"bids has more than the limit of {limit}"):
        sf.read_quotes("bids")


def test_the_limit_of_size_holds_for_a_folder_together():
    for name in "ST":
        with Path(write(f"bids/{name}.csv", "")).open("wb") as file:
            file.truncate(26_000_000)
    with pytest.raises(sf.InputError, match="bids has more than the limit of 50 MB"):
        sf.read_quotes("bids")


def test_the_limits_hold_for_all_sheets_together():
    path = save_workbook("q.xlsx", {name: [["Part", "Price"], ["A", 1]] for name in "ST"})

    def lengthened(sheet):
        return sheet.replace("</sheetData>", "<row/>" * 600_000 + "</sheetData>")

    edit_parts(path, {f"xl/worksheets/sheet{n}.xml": lengthened for n in (1, 2)})
    with pytest.raises(sf.InputError, match="more than the limit of 1,048,576 rows"):
        sf.read_quotes(path, sheet="*")
