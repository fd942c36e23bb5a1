import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import sourcefront as sf
from tests.outside_data import DATA, needs_data

HEADER = "order_id,component,supplier,unit_price,ordered,received,rejected,order_date,receipt_date"


def write_history(later_lost=0, later_delay=0, later_orders=100):
    """Each of Acme's orders has the lines A and B. It loses none of the 300 in 2023."""
    rng, rows = np.random.default_rng(0), [HEADER]
    for number in range(300 + later_orders):
        later = number >= 300
        placed = date(2024, 2, 1) if later else date(2023, 1, 1) + timedelta(number)
        received = 0 if later and number - 300 < later_lost else 100
        for part in "AB":
            days = round(rng.lognormal(3, 0.2)) + later_delay * (later and part == "B")
            rows.append(
                f"{number},{part},Acme,1,100,{received},0,{placed},{placed + timedelta(days)}"
            )
    Path("h.csv").write_text("\n".join(rows))


def test_a_steady_supplier_keeps_what_was_stated(cli):
    write_history()
    found = cli("backtest h.csv --split 2024 --distribution normal --format json").json
    stated, replayed = found["stated"], found["replayed"]
    assert stated["service_level"] >= 0.95
    assert (stated["on_time"], replayed["service_level"]) == (0.9, 1)
    for name in ("on_time", "deliveries_on_time"):
        low, high = replayed[f"{name}_interval"]
        assert 0.7 < low < 0.9 < high < 1
    # A hundred clean orders are no certainty.
    assert 0.95 < replayed["service_level_interval"][0] < 0.97


def test_an_orders_lines_are_lost_together_and_the_cause_is_named(cli):
    write_history(later_lost=20, later_delay=30)
    test = sf.backtest("h.csv", split=date(2024, 1, 1), distribution="normal")
    assert test.replayed.service_level == pytest.approx(0.8, abs=0.015)
    assert test.replayed.service_level_interval == pytest.approx((0.71, 0.87), abs=0.025)
    assert test.replayed.on_time < 0.01
    assert (test.components[0].name, test.components[0].late) == ("B", pytest.approx(1, abs=0.01))
    assert (test.suppliers[0].name, test.suppliers[0].short) == (
        "Acme",
        pytest.approx(0.2, abs=0.015),
    )


def test_fewer_orders_give_a_wider_interval(cli):
    write_history(later_lost=2, later_orders=10)
    ran = cli("backtest h.csv --split 2024-01-01 --distribution normal --format csv")
    row = next(csv.DictReader(ran.out.splitlines()))
    assert float(row["low"]) < 0.55 < 0.9 < float(row["high"])


def test_what_cannot_be_planned_or_replayed_is_named(cli):
    write_history()
    rows = [f"x{n},C,Shaky,1,9,{9 * (n % 2)},0,202{3 + n // 30}-03-01," for n in range(40)]
    text = "\n".join([Path("h.csv").read_text(), *rows, "y,D,Gone,1,9,9,0,2023-01-01,"])
    Path("h.csv").write_text(text.replace("receipt_date", "due_date"))
    Path("q.csv").write_text("component,supplier,unit_price\nA,Acme,2\nC,Shaky,1\nD,Gone,1\n")
    prose = cli("backtest h.csv --split 2024 --quotes q.csv --demand 50").prose
    assert "planned 1 component from 1 supplier" in prose
    assert "out of reach: C." in prose
    assert "no later orders: D." in prose
    assert "on time - - The history cannot show it" in prose


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--split 2030", "runs from 2023-01"),
        ("--split 01/02/2024", "write the date as"),
        ("--split 2024 --on-time 90", "on-time probability"),
        ("--split 2024 --service-level 95", "service level"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    write_history()
    ran = cli(f"backtest h.csv {options}")
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "split", "shown", "hidden"),
    [
        ("adventureworks", 2025, "service_level", "on_time"),
        ("scms", 2013, "on_time", "service_level"),
    ],
)
def test_real_histories_run_as_they_are(cli, name, split, shown, hidden):
    history = DATA / "purchasing" / f"{name}_deliveries.csv"
    found = cli(f"backtest --split {split} --format json", history).json
    assert found["stated"][hidden] is found["replayed"][hidden] is None
    assert 0 <= found["replayed"][shown] <= 1
