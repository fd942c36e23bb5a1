import csv
import json
from pathlib import Path

import pytest

import sourcefront as sf
from tests.outside_data import DATA, needs_data, read_rows

PURCHASING = DATA / "purchasing"
HEADER = "component,supplier,ordered,received,rejected"
HISTORY = f"""{HEADER},status,order_date,unit_price
Bolt,Acme,100,90,9,complete,2024-03-01,1.30
Bolt,Acme,100,120,0,Closed,2024-01-01,1.10
Bolt,Acme,100,100,100,rejected,2024-02-01,1.20
Bolt,Acme,100,0,0,pending,2024-02-15,1.25
Bolt,Acme,100,,,cancelled,2024-05-01,9
Nut,007,50,50,1,complete,2024-01-01,0.40
"""


def write(**files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text)


def merged(cli, quotes, history=HISTORY):
    write(h=history, q=quotes)
    ran = cli("estimate h.csv --quotes q.csv --out new.csv")
    assert ran.code == 0, ran.err
    return read_rows(Path("new.csv"))


def test_the_output_says_what_was_counted(cli):
    write(h=HISTORY)
    text, data = cli("estimate h.csv"), cli("estimate h.csv --format json").json
    assert text.err == ""
    assert "4 finished order lines, and left out 1 open and 1 cancelled" in text.prose
    assert "Over-deliveries: 1." in text.prose
    assert "Bolt Acme 3 " in text.prose
    assert (data["deliveries"], data["open_orders"], data["over_deliveries"]) == (4, 1, 1)
    assert data["offers"] == [vars(offer) for offer in sf.estimate("h.csv").offers]


def test_a_history_alone_gives_a_table_with_the_latest_prices(cli):
    write(h=HISTORY)
    ran = cli("estimate h.csv --out q.csv --format csv")
    assert ran.out == Path("q.csv").read_text()
    assert "Over-deliveries" in ran.err
    offers = sf.read_quotes("q.csv", demand=1).offers
    assert [(o.supplier, str(o.unit_price)) for o in offers] == [("Acme", "1.30"), ("007", "0.40")]
    assert offers[0].production_sd == sf.estimate("h.csv").offers[0].production_sd


def test_a_missing_price_is_left_for_the_user(cli):
    write(h=f"{HEADER}\nA,S,5,5,0\nA,S,5,,\n")
    ran = cli("estimate h.csv --out q.csv --format json")
    assert "no unit_price for 1 of the offers" in ran.err
    assert (ran.json["deliveries"], ran.json["open_orders"]) == (1, 1)
    assert cli("solve q.csv --demand 1").code == 2
    assert "Fill in the missing unit_price, and then:" in cli("estimate h.csv --out q.csv").prose


def test_other_columns_and_price_breaks_stay_as_they_are(cli):
    quotes = (
        "Note,Supplier,component,min_order,unit_price,pack_size,fixed_cost,transport_time,Rebate\n"
        '"call, first",Acme,Bolt,1,1.50,5,20,14,-5\n'
        "007,007,Nut,1,0.4,,,3,\n"
        ",Acme,Bolt,500,1.2,,,,1E5\n"
    )
    rows = merged(cli, quotes)
    before = read_rows(Path("q.csv"))
    assert [list(row.items())[:9] for row in rows] == [list(row.items()) for row in before]
    first, other, higher = (list(row.values())[9:] for row in rows)
    assert first == higher != other
    assert all(first)
    assert len(sf.read_quotes("new.csv", demand=1).offers) == 3


def test_offers_with_no_history_keep_real_figures_and_lose_certainty(cli):
    rows = merged(
        cli,
        "component,supplier,demand,unit_price,production_reliability,production_sd\n"
        "Bolt,Acme,9,1,0.5,\nPin,Acme,9,1,,\nPin,Known,9,1,97%,0.02\nPin,Sure,9,1,1,0\n"
        "Pin,Half,9,1,0.9,\n",
    )
    with pytest.warns(sf.InputWarning, match="1 of the deliveries match no offer.*'Nut'"):
        found = sf.estimate("h.csv", quotes="q.csv").offers
    assert [o.basis for o in found] == ["deliveries", "supplier", "quoted", "overall", "quoted"]
    _, _, known, sure, half = sf.read_quotes("new.csv").offers
    assert rows[0]["production_reliability"] != "0.5"
    assert (known.production_reliability, known.production_sd) == (0.97, 0.02)
    assert sure.production_reliability < 1
    assert (half.production_reliability, half.production_sd) == (0.9, sure.production_sd)
    assert [float(row["production_sd"]) for row in rows] == [o.production_sd for o in found]


def test_a_table_with_decimal_commas_stays_readable(cli):
    merged(cli, "component;supplier;demand;unit_price\nBolt;Acme;9;1,250\nNut;007;9;0,5\n")
    assert [float(o.unit_price) for o in sf.read_quotes("new.csv").offers] == [1.25, 0.5]


def test_json_tables_keep_odd_headings(cli):
    write(h=HISTORY, q='component,supplier,unit_price,"2"" size"\nBolt,Acme,1,x\n')
    cli("estimate h.csv --quotes q.csv --out new.json")
    assert json.loads(Path("new.json").read_text())[0]['2" size'] == "x"


def test_names_take_the_spelling_of_the_quote_table(cli):
    write(h=HISTORY, q="component,supplier,unit_price\nBolt,ACME,1\nNut,007,1\n")
    ran = cli("estimate h.csv --quotes q.csv --format json")
    assert ran.err == ""
    assert ran.json["offers"][0]["deliveries"] == 3


@pytest.mark.parametrize(
    ("column", "times"), [("receipt_date", [10, 7, 10]), ("due_date", [30, 7, None])]
)
def test_only_receipt_dates_replace_quoted_lead_times(cli, column, times):
    rows = merged(
        cli,
        "component,supplier,unit_price,transport_time\nA,S,1,30\nA,T,1,7\nB,S,1,\n",
        f"{HEADER},order_date,{column}\nA,S,5,5,0,2024-02-25,2024-03-06\nA,T,5,5,0,2024-01-01,\n",
    )
    assert [float(r["transport_time"]) if r["transport_time"] else None for r in rows] == times


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-02-25T08:00:00Z", "2024/3/6 17:30"),
        ("25/02/2024", "06/03/2024"),
        ("2/25/24", "3/6/24 5:30 PM"),
        ("25-Feb-24", "March 6, 2024"),
        ("01.03.2024", "11.03.2024"),
        ("45347", "20240306"),
    ],
)
def test_spellings_of_dates(dates):
    with Path("h.csv").open("w", newline="") as file:
        headings = [*HEADER.split(","), "Order Date", "Received Date", "unit_price"]
        csv.writer(file).writerows([headings, ["A", "S", 5, 5, 0, *dates, 1]])
    assert sf.estimate("h.csv").offers[0].transport_time == 10


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,S,5,4,5,complete,,", "row 2, column rejected: 5 is more than the 4 received"),
        ("A,S,5,,0,complete,,", "row 2, column received: the cell is empty"),
        ("A,S,-5,4,0,complete,,", "row 2, column ordered: '-5' must not be negative"),
        ("A,,5,4,0,complete,,", "row 2, column supplier: the cell is empty"),
        ("A,S,5,4,0,erledigt,,", "row 2, column status: 'erledigt' is no known status"),
        ("A,S,5,4,0,open,,", "no finished order"),
        ("A,S,5,4,0,,01/02/2024,03/04/2024", "column order_date: '01/02/2024' cannot be read"),
    ],
)
def test_a_bad_history_is_refused(cli, row, cause):
    write(h=f"{HEADER},status,order_date,receipt_date\n{row}\n")
    ran = cli("estimate h.csv --out q.csv")
    assert (ran.code, ran.out, Path("q.csv").exists()) == (2, "", False)
    assert cause in ran.err


@pytest.mark.parametrize(
    ("row", "deliveries", "lost"),
    [("A,S,0,0,0,,2", 1, 0), ("A,S,5,0,0,,2", 2, 1), ("A,S,5,5,,,2", 2, 0), ("A,S,5,2,0,,1", 1, 0)],
)
def test_an_unusual_row_is_read_or_counted(cli, row, deliveries, lost):
    write(h=f"{HEADER},status,order_id\nA,S,5,3,0,,1\n{row}\n")
    ran = cli("estimate h.csv --format json")
    assert (ran.json["deliveries"], ran.json["lost_orders"]) == (deliveries, lost)
    assert ("0 units is left out" in ran.err) == row.startswith("A,S,0")


@pytest.mark.parametrize(
    "quotes",
    [
        "Prices per 100\ncomponent,supplier,Price\nBolt,Acme,250\n",
        "component,supplier,Price per 100 (EUR)\nBolt,Acme,250\n",
        "component,supplier,Price,Price unit\nBolt,Acme,250,per 100\n",
        "component,supplier,Price,Price unit\nBolt,Acme,250,100\n",
    ],
)
def test_the_copy_of_a_table_keeps_the_lot_of_its_prices(cli, quotes):
    merged(cli, quotes)
    assert float(sf.read_quotes("new.csv", demand=1).offers[0].unit_price) == 2.5


def test_returns_and_bad_dates_are_left_out_and_counted(cli):
    rows = [
        "A,S,5,5,0,To Bill,2024-02-01,2024-02-11",
        "A,S,5,2,0,Partially Delivered,2024-02-01,",
        "A,S,-2,-2,0,complete,2024-02-12,2024-02-13",
        "A,S,(2),,,complete,,",
        "A,S,2,2,0,Returned,,",
        "A,S,5,5,0,complete,Date Not Captured,2024-03-01",
        "A,S,5,5,0,complete,2024-02-01,9999-12-31",
        "A,S,5,5,0,Gebucht,2024-02-01,2024-01-01",
    ]
    write(h="\n".join([f"{HEADER},status,order_date,receipt_date", *rows]))
    assert "--status Gebucht=complete" in cli("estimate h.csv").err
    assert "must be complete, rejected" in cli("estimate h.csv --status Gebucht=fine").err
    ran = cli("estimate h.csv --status gebucht=complete --format json")
    names = ("deliveries", "open_orders", "returns", "unreadable_dates", "early_receipts")
    assert [ran.json[name] for name in names] == [4, 1, 3, 2, 1]
    assert ran.json["offers"][0]["transport_time"] == 10
    assert "row 7, column order_date: 'Date Not Captured' is no date" in ran.err
    assert "Also left out: 3 returns" in cli("estimate h.csv --status Gebucht=complete").prose


@pytest.mark.parametrize(
    ("columns", "cells", "kept"),
    [
        ("received", "4", ["production_reliability"]),
        ("rejected", "1", ["transport_reliability"]),
        (
            "order_date,receipt_date",
            "2024-01-01,2024-01-09",
            ["production_reliability", "transport_reliability", "disruption_probability"],
        ),
    ],
)
def test_what_a_history_cannot_show_stays_as_quoted(cli, columns, cells, kept):
    names = "production_reliability,transport_reliability,disruption_probability"
    (row,) = merged(
        cli,
        f"component,supplier,unit_price,{names}\nA,S,1,0.5,0.5,0.5\n",
        f"component,supplier,ordered,{columns}\nA,S,5,{cells}\n",
    )
    assert [name for name in names.split(",") if row[name] == "0.5"] == kept
    ran = cli("estimate h.csv")
    assert f"The history cannot show {kept[0]}" in ran.prose


def test_a_history_of_orders_alone_is_refused(cli):
    write(h="component,supplier,ordered\nA,S,5\n")
    assert "nothing to estimate from" in cli("estimate h.csv").err


def test_an_estimated_table_has_one_probability_for_each_supplier(cli):
    merged(
        cli,
        "component,supplier,unit_price,transport_time,disruption_probability\n"
        "A,S,1,9,0.5\nB,S,1,20,\nA,New,1,9,\nB,New,1,9,0.25\n",
        f"{HEADER},order_date,receipt_date\nA,S,5,5,0,2024-01-01,2024-01-11\n",
    )
    tried, untried, new, other = sf.read_quotes("new.csv", demand=1).offers
    assert tried.disruption_probability == untried.disruption_probability < 0.1
    assert new.disruption_probability == other.disruption_probability == 0.25
    assert (tried.transport_time, untried.transport_time) == (10, 20)
    assert untried.transport_time_sd > tried.transport_time_sd > 0


@pytest.mark.parametrize("name", ["h.csv", "q.csv"])
def test_the_output_replaces_no_input(cli, name):
    write(h=HISTORY, q="component,supplier,unit_price\nBolt,Acme,1\n")
    before = Path(name).read_text()
    assert cli("estimate h.csv --quotes q.csv --out", name).code == 2
    assert Path(name).read_text() == before


@needs_data
@pytest.mark.parametrize("quoted", [True, False])
def test_from_real_deliveries_to_a_simulated_plan(cli, quoted):
    quotes = ["--quotes", PURCHASING / "adventureworks_quotes.csv"] if quoted else []
    demand = [] if quoted else ["--demand", 100]
    history = PURCHASING / "adventureworks_deliveries.csv"
    found = cli("estimate --out q.csv --format json", history, *quotes).json
    assert (found["deliveries"], found["open_orders"], len(found["offers"])) == (8311, 534, 460)
    assert cli("solve q.csv --out r.json", *demand).code == 0
    assert cli("pick r.json --out plan.csv").code == 0
    checked = cli(
        "verify q.csv plan.csv --simulate 2000 --distribution beta --format json", *demand
    )
    assert checked.code == 0
    assert all(0.7 < part["service_level"] <= 1 for part in checked.json["components"])
