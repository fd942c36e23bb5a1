import json
from decimal import Decimal

import pytest

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = (
    "component,supplier,demand,max_order,unit_price,transport_time,production_reliability\n"
    "007,Müller,40,1250,12.5,3,0.97\n"
    "007,1E5,40,60,1.125,4,1\n"
)
EXPECTED = sf.Instance(
    [
        sf.Offer(
            component="007",
            supplier=supplier,
            max_order=most,
            unit_price=price,
            transport_time=days,
            production_reliability=share,
        )
        for supplier, most, price, days, share in [
            ("Müller", 1250, "12.5", 3, 0.97),
            ("1E5", 60, "1.125", 4, 1),
        ]
    ],
    40,
)
HEADINGS, *ROWS = (line.split(",") for line in CLEAN.splitlines())
RECORDS = [dict(zip(HEADINGS, row, strict=True)) for row in ROWS]


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content, **options):
        (tmp_path / "q.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return sf.read_quotes("q.csv", **options)

    return read


def faults(read, content, **options):
    with pytest.raises(sf.InputError) as caught:
        read(content, **options)
    return caught.value.problems


SAME_TABLE = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "headings": CLEAN.replace("unit_price", " Unit Price").replace("max_order", "MaxOrder"),
    "blank rows": "\n,,\n" + CLEAN.replace("\n", "\n , ,\n\n"),
    "spaces": CLEAN.replace(",", " , "),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "percentage": CLEAN.replace("0.97", "97 %"),
    "demand once": CLEAN.replace("Müller,40", "Müller,"),
    "json": json.dumps(RECORDS).replace('"1.125"', "1.125"),
    "json member": json.dumps({"title": "Quotes", "offers": RECORDS}),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(read, form):
    assert read(SAME_TABLE[form]) == EXPECTED


def test_windows_1252_is_read(read):
    assert read(CLEAN.encode("cp1252")) == EXPECTED


REFUSED = {
    "is empty": "",
    "no offers": CLEAN.splitlines()[0],
    "workbook": b"PK\x03\x04rest",
    "zero bytes": CLEAN.replace("ü", "\0"),
    "row 2: a quotation mark": CLEAN.replace("Müller", '"Müller'),
    "row 2: '0.97' lies beyond": CLEAN.replace("12.5", "12,5"),
    "'1.250' is ambiguous": "component;supplier;demand;unit_price\nA;B;1.250;3\n",
    "decimal mark": CLEAN.replace(",", ";").replace("12.5", "12,5"),
    "'1_250' is not a plain number": CLEAN.replace("1250", "1_250"),
    "'12%' is not a plain number": CLEAN.replace("12.5", "12%"),
    "formula": CLEAN.replace("12.5", "=5*2.5"),
    "write 97%": CLEAN.replace("0.97", "97"),
    "whole number": CLEAN.replace("1250", "12.5"),
    "at most 1,000,000,000,000": CLEAN.replace("12.5", "1e300"),
    "unit_price appears twice": CLEAN.replace("max_order", "Unit price"),
    "its own min_order": CLEAN.replace("1E5", "Müller"),
    "'007' has no demand": CLEAN.replace(",40,", ",,"),
    "mean yield negative": "component,supplier,demand,unit_price,production_reliability,"
    "production_sd,transport_sd,correlation\nA,B,1,1,0.1,1,1,-1\n",
    "not valid JSON": json.dumps(RECORDS)[:-1],
    "list of objects": "[[1, 2]]",
    "nested too deeply": "[" * 100_000,
    "given twice": json.dumps(RECORDS).replace('"max_order"', '"unit_price"'),
    "max_order: 'true' cannot be used": json.dumps(RECORDS).replace('"60"', "true"),
    "give one number or plain text": json.dumps(RECORDS).replace("1E5", "\\ud800"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(read, cause):
    assert cause in "\n".join(faults(read, REFUSED[cause]))


def test_row_numbers_count_blank_rows_and_not_line_breaks_in_cells(read):
    [fault] = faults(read, 'component,supplier,unit_price\n"A\nB",S,1\n\nC,S,x\n', demand=1)
    assert fault.startswith("q.csv, row 4, column unit_price: 'x'")


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(51_000_000)
    with pytest.raises(sf.InputError, match="limit of 50 MB"):
        sf.read_quotes(tmp_path / "huge.csv")


def with_gap(column, value="1"):
    return f"component,supplier,demand,unit_price,{column}\nA,S1,5,2,{value}\nA,S2,5,3,\n"


@pytest.mark.parametrize(
    "column",
    [f"{a}_{b}" for a in ("production", "transport") for b in ("time", "reliability", "sd")]
    + ["transport_cost", "fixed_cost", "disruption_probability"],
)
def test_a_gap_that_would_win_the_award_needs_a_fill(read, column):
    [fault] = faults(read, with_gap(column))
    assert f"row 3, column {column}" in fault
    assert f"--fill {column}=" in fault
    filled = read(with_gap(column), fill={column: 0.5})
    assert [getattr(offer, column) for offer in filled.offers] == [1, 0.5]


@pytest.mark.parametrize(
    ("column", "default"), [("min_order", 1), ("max_order", None), ("correlation", 0)]
)
def test_other_gaps_take_the_default(read, column, default):
    assert getattr(read(with_gap(column)).offers[1], column) == default


def test_a_wholly_empty_column_is_as_good_as_absent(read):
    assert read(with_gap("transport_reliability", "")).offers[0].transport_reliability == 1


def test_fill_supplies_an_absent_column(read):
    assert {o.transport_sd for o in read(CLEAN, fill={"transport_sd": "2%"}).offers} == {0.02}


def test_bad_fills_are_all_listed(read):
    fill = {"transport_tme": 1, "production_sd": 7, "pack_size": 0, "demand": 1}
    listed = faults(read, CLEAN, fill=fill, demand=2)
    causes = ["nearest is transport_time", "between 0 and 1", "above 0", "twice"]
    assert all(cause in fault for cause, fault in zip(causes, listed, strict=True))


def test_a_max_order_of_zero_makes_an_offer_unavailable(read):
    offer = read(with_gap("max_order", "0")).offers[0]
    assert (offer.min_order, offer.max_order) == (0, 0)


def test_the_demand_option_covers_only_components_without_one(read):
    table = "component,supplier,demand,unit_price\nA,S,5,1\nB,S,,1\n"
    assert dict(read(table, demand=9).demand) == {"A": 5, "B": 9}
    with pytest.warns(sf.InputWarning, match="--demand 9 is not used"):
        assert read(CLEAN, demand=9) == EXPECTED


@pytest.mark.parametrize("text", [with_gap(""), with_gap("max_order").replace("3,\n", "3\n")])
def test_a_nameless_column_and_a_short_row_change_nothing(read, text):
    assert len(read(text).offers) == 2


def test_a_misspelt_heading_is_offered_its_column_and_a_distant_one_is_a_label(read):
    [doubt] = faults(read, with_gap("transport_tme"))
    assert "--column transport_time=transport_tme or with --ignore transport_tme" in doubt
    assert read(with_gap("County")).offers[0].details == (("County", "1"),)


def test_a_seventh_decimal_is_rounded_with_a_note(read):
    with pytest.warns(sf.InputWarning, match="row 2, column unit_price.*rounded to 6 decimals"):
        instance = read(CLEAN.replace("12.5", "0.1234567"))
    assert instance.offers[0].unit_price == Decimal("0.123457")
    assert read(CLEAN.replace("12.5", "12.500000000")) == EXPECTED
