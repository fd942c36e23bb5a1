"""template, check, and the options that say how a table is read."""

import io
from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from sourcefront._sourcing.files.table_kinds import QUOTES
from tests.sourcing.files.spreadsheets import save_workbook

UNTIDY = (
    "Bids\n\nPart;Vendor;Demand;Net EUR;Colour\n"
    "Bolt;[bold];4;1,5;red\n;Birch;;2;red\nTotal;;4;3,5;\n"
)
MAPPED = ("--column", "unit_price=Net EUR", "--gamma", "0")
HISTORY = "Part,Vendor,ordered,received,Bad\nBolt,Birch,100,90,9\nBolt,Birch,100,99,1\n"


@pytest.fixture
def pipe(monkeypatch):
    return lambda content: monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))


@pytest.fixture(autouse=True)
def untidy(in_scratch_folder):
    Path("q.csv").write_text(UNTIDY)


def test_check_says_how_a_table_was_understood(cli):
    ran = cli("check q.csv", *MAPPED)
    assert ran.code == 0
    for part in (
        "semicolons between the cells, with the header in row 3",
        "Row 6 holds totals",
        "decimal mark is a comma. The currency is EUR",
        "B Vendor supplier [bold] | Birch",
        "D Net EUR unit_price 1.5 | 2",
        "E Colour (a label)",
        "2 offers, 1 component, 2 suppliers. No errors, and 0 warnings",
    ):
        assert part in ran.prose
    assert not ran.err


def test_check_gives_the_clean_table_as_csv(cli):
    Path("clean.csv").write_text(cli("check q.csv --format csv", *MAPPED).out)
    assert [float(o.unit_price) for o in sf.read_quotes("clean.csv").offers] == [1.5, 2]


def test_check_says_how_to_read_a_seeming_plan_as_quotes(cli):
    Path("bids.csv").write_text("P/N,Supplier,Qty,U/P\nBolt,Acme,10,1.5\n")
    assert "--column unit_price=HEADING" in cli("check bids.csv").out
    assert "a quote table of 1 row" in cli("check bids.csv --column unit_price=U/P").out


def test_check_shows_what_it_understood_of_a_faulty_table(cli):
    ran = cli("check q.csv --format json")
    assert (ran.code, ran.json["ignored"]) == (2, ["Net EUR", "Colour"])
    assert "--column unit_price=HEADING" in ran.json["errors"][0]
    assert ran.json["errors"][0] in ran.err


@pytest.mark.parametrize("name", ["t.xlsx", "t.csv"])
@pytest.mark.parametrize("kind", ["quotes", "plan", "history"])
def test_a_template_reads_back_as_its_kind(cli, kind, name):
    assert cli(f"template --kind {kind} --out {name}").code == 0
    ran = cli(f"check {name} --format json")
    assert (ran.code, ran.err, ran.json["kind"], ran.json["rows"]) == (0, "", kind, 3)


def test_the_template_explains_every_column_and_is_not_written_over(cli):
    cli("template")
    book = load_workbook("quotes.xlsx")
    explained = {cell.value for cell in book["Quotes"][1] if cell.comment}
    assert explained == set(QUOTES.columns)
    assert explained < {cell.value for cell in book["Guide"]["A"]}
    assert "exists already" in cli("template").err


@pytest.mark.parametrize("name", ["g.csv", "g.json", "g.xlsx"])
def test_any_form_comes_through_standard_input(cli, pipe, name):
    generate = "generate --components 2 --suppliers 2 --seed 1"
    cli(f"{generate} --out {name}")
    pipe(Path(name).read_bytes())
    found = cli("check - --format json").json
    assert (found["source"], found["offers"]) == ("standard input", 4)
    pipe(Path(name).read_bytes())
    assert sf.read_quotes("-") == sf.generate(2, 2, seed=1)


def test_a_front_comes_through_standard_input(cli, pipe):
    Path("best.csv").write_text("cost,time\n1000.5,2\n")
    pipe("Run 1\nSpend;Time (days)\n1.000,50 €;2\n".encode())
    ran = cli("score - --reference best.csv --column cost=Spend --format json")
    assert (ran.err, ran.json["error_ratio"]) == ("", 0)


def test_one_workbook_holds_the_quotes_and_the_plans(cli):
    quotes = [["Part", "Vendor", "Demand", "Net EUR"], ["Bolt", "Acme", 4, 2]]
    plans = {name: [["Part", "Vendor", "Buy"], ["Bolt", "Acme", n]] for name, n in ("A4", "B5")}
    save_workbook("all.xlsx", {"Bids": quotes, **plans})
    line = "verify all.xlsx all.xlsx --compare-seconds 0 --format json --column quantity=Buy"
    assert cli(f"{line} --sheet B", *MAPPED).json["cost"] == 10
    assert "'A', 'B' could each be" in cli(line, *MAPPED).err
    assert "on a sheet 'C'" in cli(f"{line} --sheet A --sheet C", *MAPPED).err


def test_estimate_writes_a_workbook_that_needs_no_options(cli):
    Path("h.csv").write_text(HISTORY)
    ran = cli("estimate h.csv --quotes q.csv --out new.xlsx --column rejected=Bad", *MAPPED[:2])
    assert ran.code == 0
    offers = sf.read_quotes("new.xlsx").offers
    assert [(float(o.unit_price), o.transport_reliability < 1) for o in offers] == [
        (1.5, True),
        (2, True),
    ]


def test_estimated_days_are_not_put_among_weeks(cli):
    Path("w.csv").write_text("Part,Vendor,Price,Lead time (weeks)\nA,S,1,2\n")
    Path("h.csv").write_text(
        "Part,Vendor,ordered,received,rejected,order_date,receipt_date\n"
        "A,S,5,5,0,2024-01-01,2024-01-15\n"
    )
    assert "in weeks, but a history gives days" in cli("estimate h.csv --quotes w.csv").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve q.csv --column unit_prise=Net", "the nearest is unit_price"),
        ("solve q.csv --column unit_price", "COLUMN=HEADING"),
        ("solve q.csv --column unit_price=A --column demand=a", "given twice"),
        ("solve q.csv --sheet May", "not a workbook"),
        ("verify - -", "Only one file"),
        ("score f.csv --reference f.csv --column point=Run", "has the heading 'Run'"),
        ("template --out absent/t.xlsx", "folder does not exist"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(cli, line, cause):
    Path("f.csv").write_text("cost,time\n1,2\n")
    ran = cli(line)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
