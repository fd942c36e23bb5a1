"""A label changes nothing, and a term that could change the award is never passed over."""

import random
from pathlib import Path

import pytest
from openpyxl.comments import Comment

import sourcefront as sf
from tests.sourcing.files.spreadsheets import save_workbook
from tests.sourcing.files.test_quote_terms import TOP, prices, read, write

pytestmark = pytest.mark.filterwarnings("error")

# Each heading, with cells that rivals may have under it.
LABELS = {
    "Line total": ("1000", "1100"),
    "Payment terms": ("Net 30", "2% discount 10 days"),
    "VAT number": ("DE123", "DE456"),
    "Cost element": ("400000", "400001"),
    "Delivery plant": ("1000", "2000"),
    "Delivery date": ("2031-03-01", "2031-04-01"),
    "HS tariff": ("8501.10", "8502.20"),
    "Price rank": ("1", "2"),
    "Target price": ("8", "9"),
    "Weight (kg)": ("1", "2"),
    "Capacity (mAh)": ("5", "10"),
    "Recycled content": ("0%", "30%"),
    "On-time delivery": ("95%", "90%"),
    "Project start": ("2099-01-01", "2099-02-01"),
    "Price validity": ("30 days", "60 days"),
    "Status": ("Quoted", "Under review"),
    "Memo": ("Lead times are indicative", "New, not refurbished"),
    "Lead time basis": ("Estimated", "Confirmed"),
    "Comments": ("No setup fee", "Valid until 2099-01-01"),
}
# The first cell is the cheapest offer's, and the second is its rivals'.
TERMS = {
    "Import duty": ("9", "0"),
    "Section 301": ("95%", "0%"),
    "One-time setup": ("3000", "0"),
    "Surcharge per kg": ("9", "0"),
    "Versandkosten": ("9", "0"),
    "Frieght": ("9", "0"),
    "Freight included": ("No", "Yes"),
    "Shipping terms": ("Freight extra", "Delivered"),
    "Rebate %": ("0", "90"),
    "Exchange rate": ("9", "1"),
    "Final offer": ("90", "9"),
    "Monthly capacity": ("2", "5000"),
    "Std pack": ("3000", "1"),
    "Minimum order value": ("50000", "0"),
    "Good until": ("2020-01-01", "2099-01-01"),
    "Deletion indicator": ("X", ""),
    "Meets spec": ("No", "Yes"),
    "Approval status": ("Pending", "Approved"),
    "Price type": ("Estimate", "Firm"),
    "Condition": ("Refurbished", "New"),
    "Cancelled on": ("2020-01-01", ""),
    "Description": ("Bolt (discontinued)", "Bolt"),
    "Vendor notes": ("Budgetary only", ""),
    "Buyer notes": ("Late bid, not opened", ""),
    "Bid notes": ("Prices in GBP", ""),
    "Notes": ("Minimum 5000 pcs", ""),
    "Remarks": ("Valid until 2020-01-01", ""),
}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def random_columns(rng):
    """The first row has the lowest price."""
    offers = [(part, name) for part in "ABC"[: rng.randint(1, 3)] for name in "STU"]
    return {
        "Part": [part for part, _ in offers],
        "Vendor": [name for _, name in offers],
        "Demand": ["100"] * len(offers),
        "Price": ["10", *(str(rng.randint(11, 15)) for _ in offers[1:])],
    }


def with_labels(columns, rng):
    size = len(columns["Part"])
    chosen = rng.sample(sorted(LABELS), rng.randint(1, 8))
    both = columns | {heading: rng.choices(LABELS[heading], k=size) for heading in chosen}
    return {heading: both[heading] for heading in rng.sample(sorted(both), len(both))}


def read_terms(columns):
    lines = [columns, *zip(*columns.values(), strict=True)]
    instance = read("|".join(map(";".join, lines)))
    sf.write_quotes(instance, path := Path("read.csv"))
    # Labels are written after the terms.
    width = path.read_text().partition("\n")[0].split(",").index("correlation")
    return [line.split(",")[: width + 1] for line in path.read_text().splitlines()]


@pytest.mark.parametrize("seed", range(40))
def test_labels_change_nothing(seed):
    rng = random.Random(seed)
    columns = random_columns(rng)
    assert read_terms(with_labels(columns, rng)) == read_terms(columns)


@pytest.mark.parametrize("heading", TERMS)
def test_a_term_that_would_change_the_award_is_named(heading):
    rng = random.Random(heading)
    columns, (own, rivals) = random_columns(rng), TERMS[heading]
    columns[heading] = [own] + [rivals] * (len(columns["Part"]) - 1)
    # The row that is left out gets a warning, which is an error here.
    with pytest.raises((sf.InputError, sf.InputWarning), match=heading):
        read_terms(with_labels(columns, rng))


@pytest.mark.parametrize("heading", ["Import duty", "One-time setup", "Freight included"])
def test_a_charge_that_all_rivals_share_is_no_doubt(heading):
    cell = TERMS[heading][0]
    assert prices(read(f"{TOP};{heading}|A;S;9;2;{cell}|A;T;9;3;{cell}")) == [2, 3]


@pytest.mark.parametrize(
    ("heading", "void", "live"),
    [("Status", "Cancelled", "Submitted"), ("Valid till", "2020-01-01", "2099-01-01")],
)
def test_what_voids_a_quotation_voids_all_its_lines(heading, void, live):
    text = f"Supplier;{heading};Item;Qty;Rate|S;{live};A;9;5|;;B;9;6|T;{void};A;9;1|;;B;9;2"
    with pytest.warns(sf.InputWarning, match="2 rows left out"):
        assert prices(read(text)) == [5, 6]


@pytest.mark.parametrize(
    "name", ["S (withdrawn)", "S - DO NOT USE", "zz DO NOT USE S", "INACTIVE - S", "TBD"]
)
def test_a_supplier_that_is_marked_as_void_is_left_out(name):
    with pytest.warns(sf.InputWarning, match="1 row left out"):
        assert prices(read(f"{TOP}|A;{name};9;1|A;Void Steel;9;2")) == [2]


def test_the_title_of_a_section_holds_for_the_rows_below_it():
    with pytest.raises(sf.InputError, match=r"Rejected bids.*--accept note"):
        read(f"{TOP}|A;T;9;2|Rejected bids|A;S;9;1")


def test_an_info_record_is_read_by_its_field_names():
    text = "LIFNR;MATNR;NETPR;PEINH;MINBM;APLFZ;LOEKZ|100;4711;12,50;100;10;14;|200;4711;1;9;1;7;X"
    with pytest.warns(sf.InputWarning, match="LOEKZ"):
        [offer] = read(text, demand=50).offers
    assert (float(offer.unit_price), offer.min_order, offer.transport_time) == (0.125, 10, 14)


def test_the_parts_of_an_assembly_that_is_needed_several_times_are_a_doubt():
    quotes, levels = write("q.csv", f"{TOP}|A;S;9;2"), "Level;Part;Qty|1;Arm;{}|2;A;2"
    assert sf.read_quotes(quotes, demands=write("d.csv", levels.format(1))).demand == {"A": 2}
    with pytest.raises(sf.InputError, match=r"row 3.*--ignore Level"):
        sf.read_quotes(quotes, demands=write("d.csv", levels.format(3)))


def read_beside_a_rival(text, name="Acme", **options):
    write(f"bids/{name}.csv", text)
    write("bids/Birch.csv", "Part;Qty;Price|A;5;2")
    return sf.read_quotes("bids", **options)


@pytest.mark.parametrize(
    "lines", ["Shipping & handling;1;50;50", ";;Subtotal;5|;;Freight;50|;;Total;55"]
)
def test_a_line_of_freight_is_a_doubt_even_if_it_is_not_needed(lines):
    demands = write("d.csv", "Part;Demand|A;5")
    text = f"Part;Qty;Price;Total|A;5;1;5|{lines}"
    with pytest.raises(sf.InputError, match="term of the whole order"):
        read_beside_a_rival(text, demands=demands)
    assert prices(read_beside_a_rival(text, demands=demands, accept=["note"])) == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "Orders cannot be cancelled.|Part;Qty;Price|A;5;1",
        "Part;Qty;Price;Order price|A;5;1;5",
        "Part;Qty;Price;Total|A;5;1;5|;;Subtotal;5|;;Tax;1|;;Total;6",
    ],
)
def test_an_ordinary_quotation_needs_no_option(text):
    assert prices(read_beside_a_rival(text)) == [1, 2]


@pytest.mark.parametrize("name", ["Birch (1)", "Birch rev2", "Birch - Copy"])
def test_a_second_file_from_one_supplier_is_no_rival(name):
    with pytest.raises(sf.InputError, match="similar-names"):
        read_beside_a_rival("Part;Qty;Price|A;5;1", name)


@pytest.mark.parametrize(
    "text",
    [
        "Part;Qty;Price;Quote date;Validity (days)|A;5;1;2024-03-01;28",
        "Part;Qty;Price;Date;Valid for|A;5;1;2024-03-01;4 weeks",
        "Part;Qty;Price;Quoted on;Notes|A;5;1;2024-03-01;Valid for 28 days",
        "Date: 2024-03-01|Valid for 28 days|Part;Qty;Price|A;5;1",
    ],
)
def test_a_period_of_validity_runs_from_the_date_of_the_quote(text):
    assert prices(read_beside_a_rival(text, as_of="2024-03-29")) == [1, 2]
    with pytest.raises(sf.InputError, match="Valid"):
        read_beside_a_rival(text, as_of="2024-03-30")


@pytest.mark.parametrize(
    ("heading", "cells", "column"),
    [
        ("Tooling", ("500", "0"), "fixed_cost"),
        ("Rebate", ("25%", ""), "discount"),
        ("Offer good through", ("2020-01-01", "2099-01-01"), "valid_until"),
    ],
)
def test_a_doubt_offers_the_column_that_would_read_the_term(heading, cells, column):
    text = f"{TOP};{heading}|A;S;9;2;{cells[0]}|A;T;9;3;{cells[1]}"
    with pytest.raises(sf.InputError, match=f"{column}={heading}"):
        read(text)
    assert len(read(text, columns={column: heading}, as_of="2019-01-01").offers) == 2


@pytest.mark.parametrize(
    ("heading", "harmless", "telling"),
    [("Qty received", "0", "4"), ("Make/Buy", "Buy", "Make"), ("UoM", "kg", "dozen")],
)
def test_a_column_of_the_demands_that_changes_the_need_is_a_doubt(heading, harmless, telling):
    quotes, text = write("q.csv", f"{TOP}|A;S;9;2"), f"Part;Demand;{heading}|A;5;"
    assert sf.read_quotes(quotes, demands=write("d.csv", text + harmless)).demand == {"A": 5}
    with pytest.raises(sf.InputError, match=f"'{telling}'"):
        sf.read_quotes(quotes, demands=write("d.csv", text + telling))


def test_a_price_list_of_business_central_needs_no_option():
    top = "Vendor No.;Item No.;Minimum Quantity;Direct Unit Cost;Starting Date;Ending Date"
    assert prices(read(f"{top}|10;A;0;2;2020-01-01;|20;A;0;3;2020-01-01;", demand=5)) == [2, 3]


def test_a_foot_is_no_piece():
    with pytest.raises(sf.InputError, match="--accept units"):
        read(f"{TOP};UoM|A;S;9;2;FT|A;T;9;3;each")
    assert prices(read(f"{TOP};UoM|A;S;9;2;FT|A;T;9;3;feet")) == [2, 3]


def test_a_comment_on_a_cell_is_searched_for_a_term():
    def commented(text):
        def change(book):
            book["Bids"]["D2"].comment = Comment(text, "Jo")

        rows = [TOP.split(";"), ["A", "S", 9, 2], ["A", "T", 9, 3]]
        return save_workbook("q.xlsx", {"Bids": rows}, change)

    assert prices(sf.read_quotes(commented("Checked by phone"))) == [2, 3]
    with pytest.raises(sf.InputError, match=r"comment on cell D2.*--accept note"):
        sf.read_quotes(commented("Jo:\nOffer withdrawn"))
    assert prices(sf.read_quotes("q.xlsx", accept=["note"])) == [2, 3]
