from decimal import Decimal

import pytest

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "component;supplier;demand;unit_price;transport_time;production_reliability\n"
BODY = "Bolt;Acme;4000;12.5;14;0.97\nBolt;Birch;4000;1250.5;6;0.99\nNut;Acme;20;0.4;3;1\n"
CLEAN = HEADER + BODY
ONCE = CLEAN.replace("Bolt;Birch;4000", ";Birch;")


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, **options):
        (tmp_path / "q.csv").write_text(text, encoding="utf-8")
        return sf.read_quotes("q.csv", **options)

    return read


def edited(*pairs, text=CLEAN):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def beside(heading, *values):
    lines = zip(CLEAN.splitlines(), (heading, *values), strict=True)
    return "".join(f"{line};{value}\n" for line, value in lines)


SAME = {
    "titles": "[Draft] Quotes, May\nSupplier:;Acme\n\n" + CLEAN,
    "offset": "\n" + "".join(f";{line}\n" for line in CLEAN.splitlines()),
    "code fence": f"```csv\n{CLEAN}```\n",
    "common names": "SKU;Vendor;Required Qty;Price;Lead Time;Yield\n" + BODY,
    "the paper's names": edited("unit_price", "Purchase cost", "transport_t", "Transportation t"),
    "units in headings": edited("unit_price", "Price [€/pc]", "transport_time", "LeadTimeDays"),
    "a name in brackets": edited("transport_time", "Time (transport)"),
    "percent in the heading": edited(
        "ility", "ility %", "0.97", "97", "0.99", "99%", ";1\n", ";100\n"
    ),
    "row of units": HEADER + ";;pcs;EUR;days;-\n" + BODY,
    "groups above": ";;;;Transport;Production\n" + edited("transport_", "", "production_", ""),
    "header over two rows": "Part;Vendor;Demand;Price;Transport;Production\n;;;;time;reliability\n"
    + BODY,
    "repeated header": edited("Nut", HEADER + "Nut"),
    "thousands commas": edited("4000", "4,000", "1250.5", "1,250.50"),
    "thousands points": edited(".", ",", "4000", "4.000", "1250", "1.250"),
    "thousands spaces": edited(".", ",", "4000", "4\u202f000", "1250", "1\xa0250"),
    "thousands apostrophes": edited("4000", "4’000", "1250", "1'250"),
    "currencies": edited("12.5", "$12.50", "1250.5", "1250.5 USD", "0.4", "US$ .40"),
    "units in cells": edited(";14;", ";14 days;", ";6;", ";6d;", ";20;", ";20 pcs;"),
    "full-width digits": edited("12.5", "\uff11\uff12\uff0e\uff15"),
    "text formula": edited("Nut", '="Nut"'),
    "totals": CLEAN + "Total;;8020;1263.4;23;\n",
    "totals under supplier": CLEAN + ";Grand total:;;1263.4;;\n",
    "totals without a label": CLEAN + ";;;1263.4;;\n",
    "totals of all": CLEAN + "TOTAL;All suppliers;;1263.4;;\n",
    "subtotals": edited("Nut", "Bolt total;;;1263;;\nNut") + "Nut total;;;0.4;;\n",
    "name written once": ONCE,
    "name as a caption": edited("Bolt;Acme", "Bolt;;;;;\n;Acme", text=ONCE),
    "name and demand as a caption": edited("Bolt;Acme;4000", "Bolt;;4000;;;\n;Acme;", text=ONCE),
    "working days": edited(";14;", ";14 working days;", "_time", "_time (business days)"),
    "unseen characters": edited("Bolt;B", "Bo\xadlt\u200b;B"),
    "a price unit of 1": beside("Price unit", "1", "1 pc", "each"),
    "a title with no scale": "Top 100 parts, budget 1,000 (try kit B), as per 10 May\n" + CLEAN,
    "a note": CLEAN + "\nValid until May\n",
    "notes": CLEAN + "\nNotes:\nBy;Jane\nValid until May\n",
    "a bare quantity": edited("demand", "Qty"),
    "a measure that all share": edited("unit_price", "Price per box"),
    "a second, empty price": edited("ility\n", "ility;Price\n"),
    "a named total": CLEAN + "Total for Bolt;;;7;;\n",
    "a section": edited("Nut", "Small parts;;;;;\nNut"),
    "a ditto mark": edited("Bolt;B", '"""";B'),
    "a period": edited("demand", "Demand per month"),
    "a price headed as its unit": edited("unit_price", "Price unit"),
    "a dash for 0": beside("Freight", "0", " $ - ", "included"),
    "a dash for no limit": beside("max_order", "", "—", "none"),
    "weeks beside days": edited(";14;", ";2 weeks;", "_time", "_time (days)"),
    "a column of units of time": edited(
        ";14;", ";2;", text=beside("Lead time unit", "wk", "d", "d")
    ),
    "a lot in a title": "Prices per 10\n" + edited("12.5", "125", "1250.5", "12505", "0.4", "4"),
    "a supplier in capitals": edited("Nut;Acme", "Nut;ACME"),
}


@pytest.mark.parametrize("form", SAME)
def test_an_untidy_table_reads_as_the_clean_one(read, form):
    assert read(SAME[form]) == read(CLEAN)


DOUBTED = {
    "says 'TEUR'": ("Bids;(in TEUR)\n" + CLEAN, "note"),
    "'6' has no unit, where others are in weeks": (edited(";14;", ";14 wks;"), "units"),
    "'box' is in 'box', but a rival or the demand is in 'each'": (
        beside("Price unit", "box", "each", "kg"),
        "units",
    ),
    "'#N/A' looks like a formula's error": (CLEAN + "Pin;#N/A;20;1;1;1\n", "odd-name"),
    "a spreadsheet has rounded": (CLEAN + "4.01234E+12;Acme;20;1;1;1\n", "odd-name"),
    "row 5: 'Subtotal' is read as a name": (CLEAN + "Nut;Subtotal;;7;1;1\n", "odd-name"),
    "'7' is nearly '007'": (edited("Bolt;A", "007;A", "Bolt;B", "7;B"), "similar-names"),
    "'Bolt.' is nearly 'Bolt'": (edited("Bolt;B", "Bolt.;B"), "similar-names"),
    "'BOLT' is nearly 'Bolt'": (edited("Bolt;B", "BOLT;B"), "similar-names"),
    "'\uff22olt' is nearly 'Bolt'": (edited("Bolt;B", "\uff22olt;B"), "similar-names"),
    "is nearly 'M-8'": (edited("Bolt;A", "M-8;A", "Bolt;B", "M\u20118;B"), "similar-names"),
    "'Acme Ltd' is nearly 'Acme'": (edited("Birch", "Acme Ltd"), "similar-names"),
    "row 5, column component: 'Nut' is taken from": (CLEAN + ";Birch;;1;1;1\n", "empty-name"),
    "row 3: there are more cells": (edited("0.99", "0.99;"), "row-length"),
}


@pytest.mark.parametrize("cause", DOUBTED)
def test_a_doubt_stops_the_run_until_its_kind_is_accepted(read, cause):
    text, kind = DOUBTED[cause]
    with pytest.raises(sf.InputError) as caught:
        read(text)
    [doubt] = caught.value.problems
    assert cause in doubt
    assert f"--accept {kind} (in Python, accept=['{kind}'])" in doubt
    assert len(read(text, accept=[kind]).offers) >= 3


REFUSED = {
    "unit_price: '1,250' is ambiguous": 'part,vendor,demand,unit_price\nA,B,1,"1,250"',
    "max_order: '1,000' is ambiguous": "part;vendor;demand;price;max_order\nA;B;1;2;1,000",
    "'Price' (column D) and 'Unit cost' (column E) could both": edited(
        "unit_price", "Price", "transport_time", "Unit cost"
    ),
    "row 3, column unit_price: '£1250.5' is in £, but row 2": edited(
        "12.5", "€12.5", "1250.5", "£1250.5"
    ),
    "is in $, but the heading 'Price (EUR)'": edited("unit_price", "Price (EUR)", "0.4", "$0.4"),
    "row 3, column currency: 'USD' is in USD": "part;vendor;demand;price;currency\n"
    "A;B;1;2;EUR\nA;C;1;2;USD",
    "'2 hours' is in hours, but": edited(";14;", ";14 days;", ";6;", ";2 hours;"),
    "'4' is in days, but row 2": "part;vendor;demand;price;Cycle time (min);Lead time (days)\n"
    "A;B;1;2;3;4",
    "is scaled by 'k'": edited("unit_price", "Price (kEUR)"),
    "'0.97' is ambiguous under a heading in percent": edited("ility", "ility (%)"),
    "'12.5k' is not a plain number": edited("12.5", "12.5k"),
    "'10-14' is not a plain number": edited(";14;", ";10-14;"),
    "'<14' is not a plain number": edited(";14;", ";<14;"),
    "'10²' is not a plain number": edited(";14;", ";10²;"),
    "'$14' is not a plain number": edited(";14;", ";$14;"),
    "'(12.5)' must not be negative": edited("12.5", "(12.5)"),
    "'12,50.5' has separators": edited("12.5", "12,50.5"),
    "'12.05.2024' is a date": edited("12.5", "12.05.2024"),
    "'Total' could be a name or a row of totals": ONCE.replace("Birch", "Total"),
    "row 5, column component: the cell is empty": CLEAN + ";;;7;1;1\n",
    "'6 days' is in days, but row 2": edited(";14;", ";14 working days;", ";6;", ";6 days;"),
    "'900' looks like a least order": beside("Min order (EUR)", "900", "", ""),
    "'1.5/100' is not a plain number": edited("12.5", "1.5/100"),
    "row 5, column supplier: the cell is empty": CLEAN + "Washer;;7;1;1;1\n",
    "is a web page": "<html><table></table></html>",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_is_refused_with_its_place_and_cause(read, cause):
    with pytest.raises(sf.InputError) as caught:
        read(REFUSED[cause])
    assert cause in str(caught.value)


def test_a_summary_is_no_supplier(read):
    with pytest.warns(sf.InputWarning, match="1 row left out, as 'Lowest bid' is no bidder"):
        assert read(f"{CLEAN}Nut;Lowest bid;20;0.1;1;1\n") == read(CLEAN)


def test_a_no_break_space_makes_no_second_name(read):
    instance = read(edited("Bolt;A", "Hex\xa0bolt;A", "Bolt", "Hex bolt"))
    assert instance.components == ("Hex bolt", "Nut")


def test_line_numbers_in_place_of_components_are_a_doubt(read):
    text = "Item;Description;Vendor;Price\n10;Bolt;A;1\n20;Bolt;B;2\n30;Nut;A;1\n"
    with pytest.raises(sf.InputError, match="--column component=Description"):
        read(text, demand=1)
    assert len(read(text.replace("20;Bolt", "20;Pin"), demand=1).components) == 3


def test_a_unit_that_all_offers_of_a_component_share_is_no_fault(read):
    assert read(beside("UoM", "100 ml", "100 ML", "box")) == read(CLEAN)


def test_a_second_price_per_unit_is_not_taken_for_the_price_unit(read):
    with pytest.raises(sf.InputError, match="could both be unit_price"):
        read(beside("Price/unit", "100", "7", "8"))


def test_suppliers_side_by_side_are_refused_with_advice(read):
    with pytest.raises(sf.InputError, match="--side-by-side"):
        read("Part;Demand;Acme;Birch\nBolt;4;1.5;1.6\n")


def test_a_supplier_may_be_called_total(read):
    offers = read(edited("Acme", "Total", "Birch", "Total Energies", text=ONCE)).offers
    assert [offer.supplier for offer in offers] == ["Total", "Total Energies", "Total"]


def test_a_lone_price_in_thousands_follows_the_decimal_mark(read):
    assert read(edited("1250.5", "1,250")).offers[1].unit_price == 1250


@pytest.mark.parametrize(("mark", "price"), [(".", 1250), (",", Decimal("1.25"))])
def test_the_decimal_mark_can_be_given(read, mark, price):
    instance = read("part;vendor;price\nA;B;1,250", demand=1, decimal_mark=mark)
    assert instance.offers[0].unit_price == price


def test_a_chosen_heading_wins_over_a_known_one(read):
    text = "part;vendor;unit_price;Net EUR;max\nA;B;3;2;no limit"
    [offer] = read(text, demand=1, columns={"unit_price": "net eur"}).offers
    assert (offer.unit_price, offer.max_order) == (2, None)
    with pytest.raises(sf.InputError, match="'Net EUR'"):
        read(text, demand=1, columns={"unit_price": "Net USD"})


def test_two_encodings_of_an_accent_are_one_name(read):
    assert read(edited("Bolt;A", "Bu\u0308gel;A", "Bolt", "Bügel")).components == ("Bügel", "Nut")


def test_a_plan_grouped_by_supplier(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text('Vendor,Item,Qty,Cost\nAcme,Bolt,"1,250",9\n,Nut,5,1\nAcme total,,1255,10\n')
    assert sf.read_plan(path) == {("Bolt", "Acme"): 1250, ("Nut", "Acme"): 5}


def test_a_long_list_of_faults_is_cut(read):
    with pytest.raises(sf.InputError, match=r"100 more faults are not listed\.$"):
        read("part;vendor;price\n" + "".join(f"P{n};S;x\n" for n in range(300)), demand=1)


def test_price_breaks_may_leave_both_names_to_the_row_above(read):
    text = "part;vendor;moq;price\nBolt;Acme;1;3\n;;50;2\n;Birch;1;4\n"
    offers = read(text, demand=1).offers
    assert [(o.component, o.supplier) for o in offers] == [("Bolt", "Acme")] * 2 + [
        ("Bolt", "Birch")
    ]
