"""DataFrames and open files, against the same table as a named file."""

import gzip
import io
import tempfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import sourcefront as sf
from sourcefront._core.text import located
from tests.cli.conftest import cli, in_scratch_folder  # noqa: F401

WORKSHOP = located("example:workshop")


def quotes(**columns):
    plain = {"component": "Bolt", "supplier": ["Acme", "Birch"], "unit_price": [1.2, 1.5]}
    return pd.DataFrame(plain | {"demand": 10} | columns)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"supplier": "category", "unit_price": "float32"}),
        lambda frame: frame.set_index(["component", "supplier"]),
        lambda frame: frame.set_index("component", drop=False),
        lambda frame: frame.set_axis(range(500, 500 - len(frame), -1)),
        lambda _: pd.read_csv(WORKSHOP, dtype=str),
        lambda _: pd.read_csv(WORKSHOP, header=None),
    ],
)
def test_a_frame_is_read_like_its_file(reshape):
    assert sf.read_quotes(reshape(pd.read_csv(WORKSHOP))) == sf.read_quotes(WORKSHOP)


def test_a_missing_value_does_not_turn_codes_into_decimals():
    frame = quotes(
        component=[1001.0, 1001.0], order_code=[2**53 - 1, np.nan], max_order=[np.inf, 8]
    )
    first, second = sf.read_quotes(frame).offers
    assert (first.component, first.order_code) == ("1001", str(2**53 - 1))
    assert (first.max_order, second.max_order, bool(second.order_code)) == (None, 8, False)


def test_computed_prices_dates_and_durations():
    frame = quotes(
        unit_price=[0.1 + 0.2, Decimal("1.250")],
        transport_time=pd.to_timedelta(["14 days", "36 hours"]),
        valid_until=pd.to_datetime(["2030-01-02 23:00", None]).tz_localize("Asia/Tokyo"),
    )
    instance = sf.read_quotes(frame, as_of="2030-01-02")
    terms = [(float(own.unit_price), float(own.transport_time)) for own in instance.offers]
    assert (terms, instance.time_unit) == ([(0.3, 14), (1.25, 1.5)], "days")
    with pytest.warns(sf.InputWarning, match="1 row left out"):
        assert len(sf.read_quotes(frame, as_of=pd.Timestamp("2030-01-03")).offers) == 1


def test_suppliers_side_by_side():
    text = ",,Acme,,Birch,\nItem No.,Quantity,Unit Price,Total,Unit Price,Total\nA1,4,10,40,12,48\n"
    expected = sf.read_quotes(io.StringIO(text))
    headings = pd.MultiIndex.from_product([["Acme", "Birch"], ["Unit Price", "Total"]])
    index = pd.MultiIndex.from_tuples([("A1", 4)], names=["Item No.", "Quantity"])
    for frame in (
        pd.read_csv(io.StringIO(text)),
        pd.read_csv(io.StringIO(text), header=[0, 1]),
        pd.DataFrame([[10, 40, 12, 48]], index, headings),
    ):
        assert sf.read_quotes(frame) == expected
    grid = quotes().pivot(index="component", columns="supplier", values="unit_price")
    assert sf.read_quotes(grid, side_by_side=True, demand=10) == sf.read_quotes(quotes())


def test_a_heading_that_pandas_numbered_is_still_a_second_one():
    text = "component,supplier,demand,price,price\nBolt,Acme,5,1,3\nBolt,Birch,5,2,1\n"
    messages = []
    for table in (io.StringIO(text), pd.read_csv(io.StringIO(text))):
        with pytest.raises(sf.InputError) as caught:
            sf.read_quotes(table)
        messages.append(str(caught.value).partition(",")[2])
    assert messages[0] == messages[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (quotes(unit_price=[1, -2]), "the DataFrame, row 3, column unit_price: '-2'"),
        (quotes(unit_price=[1, [2, 3]]), "row 3, column unit_price: '.2, 3.' cannot be used"),
        (quotes(unit_price=[1, np.inf]), "row 3, column unit_price"),
        (quotes(unit_price=[True, False]), "row 2, column unit_price"),
        (quotes(component=[1.2345678901234567e17] * 2), "a long code"),
        (quotes(duty=[0.1, 0.3]), "in Python, ignore="),
        (pd.DataFrame(), "the DataFrame is empty"),
        (quotes()["unit_price"], "an open file or a pandas DataFrame, not Series"),
        (None, "not NoneType"),
        (io.StringIO(), "call seek"),
        (io.TextIOWrapper(io.BytesIO(b"\xff,b"), "utf-8"), 'Open it with mode "rb"'),
    ],
)
def test_faults_name_their_cause(table, message):
    with pytest.raises(sf.InputError, match=message):
        sf.read_quotes(table)


def test_open_files_are_read_and_left_open():
    expected = sf.read_quotes(WORKSHOP)
    sf.write_quotes(expected, "quotes.xlsx")
    Path("quotes.gz").write_bytes(gzip.compress(WORKSHOP.read_bytes()))
    with (
        WORKSHOP.open(encoding="utf-8") as text,
        Path("quotes.xlsx").open("rb") as workbook,
        gzip.open("quotes.gz") as packed,
        tempfile.SpooledTemporaryFile() as upload,
    ):
        upload.write(WORKSHOP.read_text("utf-8").encode("utf-16"))
        upload.seek(0)
        for file in (text, workbook, packed, upload):
            assert sf.read_quotes(file) == expected and not file.closed
    with pytest.raises(sf.InputError, match=r"workshop\.csv: it is closed"):
        sf.read_quotes(text)


def test_demands_plans_and_baselines():
    demands = pd.DataFrame({"demand": [7]}, pd.Index(["Bolt"], name="component"))
    result = sf.solve(sf.read_quotes(quotes(), demands=demands))
    plan = pd.DataFrame(result.pick().records())
    assert sf.read_plan(plan) == {("Bolt", "Acme"): 7}
    assert sf.verify(result.instance, plan).feasible and not sf.verify(quotes(), plan).feasible
    sf.write_report(result, "r.xlsx", baseline=plan.assign(unit_price=2))
    assert ("Paid", 14) in [row[:2] for row in load_workbook("r.xlsx")["Summary"].values]


def test_histories():
    days = pd.Series(pd.date_range("2024-01-01 09:30", periods=40, freq="7D"))
    history = pd.DataFrame(
        {
            "component": "Bolt",
            "supplier": ["Acme", "Birch"] * 20,
            "ordered": 100,
            "received": [100, 97, 99, 100] * 9 + [98, 100, 100, None],
            "unit_price": 1.5,
            "order_date": days,
            "receipt_date": (days + pd.to_timedelta([9, 12, 10, 15] * 10, "D"))[:-1],
        }
    )
    history.to_csv("history.csv", index=False)
    quotes().to_csv("quotes.csv", index=False)
    found = sf.estimate(history, quotes=quotes(), out="a.csv")
    assert found == sf.estimate("history.csv", quotes="quotes.csv") and found.open_orders == 1
    replayed = sf.backtest(history, split=days[30], quotes=quotes()).replayed
    assert replayed == sf.backtest("history.csv", split=days[30], quotes="quotes.csv").replayed
    with Path("a.csv").open() as file, pytest.raises(sf.InputError, match="replace the input"):
        sf.estimate(history, quotes=file, out="a.csv")


@pytest.mark.parametrize("command", ["estimate", "backtest --split 2024"])
def test_the_command_line_gives_no_hints_for_python(cli, command):  # noqa: F811
    rows = "".join(f"Bolt,{name},5,5,2024-01-13\n" for name in ("Acme", "Acme Ltd"))
    Path("history.csv").write_text(f"component,supplier,ordered,received,order_date\n{rows}")
    assert cli(f"{command} history.csv").err.endswith("Settle it with --accept similar-names\n")
