"""Refusals, plots, what a report says of a status, and a result in a notebook."""

from dataclasses import replace
from pathlib import Path

import pytest

import sourcefront as sf


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--out r.pdf", 2, "end the name in .html"),
        ("--out missing/r.html", 2, "its folder does not exist"),
        ("--out r.html --point 1 --max-cost 5", 2, "only one of"),
        ("--out r.html --baseline absent.csv", 2, "no such file"),
        ("--out r.html --max-cost 22,000", 2, "--max-cost 22,000: write it with a decimal point"),
        ("--out r.xlsx --max-cost 5", 1, "No point has a cost of at most 5"),
    ],
)
def test_a_refusal_writes_nothing(cli, stored, options, code, message):
    ran = cli(f"report {options}", stored("workshop"))
    assert ran.code == code and message in ran.err
    assert not list(Path().iterdir())


def test_the_baseline_is_never_replaced(cli, stored):
    cli("pick --out plan.xlsx", stored("workshop"))
    before = Path("plan.xlsx").read_bytes()
    ran = cli("report --point 1 --baseline plan.xlsx --out ./plan.xlsx", stored("workshop"))
    assert ran.code == 2 and "would replace the input" in ran.err
    assert Path("plan.xlsx").read_bytes() == before


def test_pick_replaces_its_plan_with_carried_columns_but_not_quotes_like_it(cli, stored):
    for point in (1, 2, 1):
        assert cli(f"pick --point {point} --out plan.csv", stored("detailed")).code == 0
    offers = sf.load_result(stored("detailed")).instance.offers
    rows = "".join(f"{own.component},{own.supplier},100,{own.unit_price},EUR\n" for own in offers)
    quotes = f"component,supplier,quantity,quoted_price,currency\n{rows}"
    Path("quotes.csv").write_text(quotes)
    assert cli("pick --out quotes.csv", stored("detailed")).code == 2
    assert Path("quotes.csv").read_text() == quotes


def test_a_baseline_must_fit_every_result(cli, stored):
    cli("pick --out plan.csv", stored("workshop"))
    ran = cli("report --baseline plan.csv --out r.html", stored("workshop"), stored("hostile"))
    assert ran.code == 2 and ran.err.startswith("Error: The baseline does not fit hostile.")


def test_no_plans_give_no_report(cli, stored):
    ran = cli("report --out r.html", stored("impossible"))
    assert ran.code == 1 and "No plan covers demand" in ran.err


def test_wrong_arguments_from_python(stored):
    result, other = (sf.load_result(stored(name)) for name in ("workshop", "hostile"))
    with pytest.raises(sf.InputError, match="must come from the first result"):
        sf.write_report(result, "r.html", plan=other.pick(point=1))
    with pytest.raises(sf.InputError, match="Expected a Result"):
        sf.write_report([], "r.html")


@pytest.mark.parametrize(
    ("status", "gap", "words"),
    [
        ("complete", 0.0, ["Every best trade-off", "matched or beaten"]),
        ("approximate", 0.00123401, ["close to the best", "0.124%, proven"]),
        ("partial", None, ["better ones may exist", "Nothing is proven"]),
    ],
)
def test_status_gap_and_rules_in_words(stored, status, gap, words):
    sf.write_report(
        replace(sf.load_result(stored("workshop")), status=status, gap=gap),
        "r.html",
        explain_seconds=0,
    )
    text = Path("r.html").read_text("utf-8")
    for phrase in (*words, "at most 80% of the units", "Seal kit: nothing from Delta Overseas"):
        assert phrase in text


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_solve_draws_the_front(cli, suffix, start):
    # Read as a formula, this name would not parse.
    sf.write_quotes(sf.read_quotes("example:tiny"), "$_^$.csv")
    assert cli(f"solve $_^$.csv --plot front.{suffix}").code == 0
    assert Path(f"front.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--plot front.gif", "end the name in"),
        ("--plot missing/front.png", "folder does not exist"),
        ("--plot quotes.svg", "would replace the input"),
        ("--plot a.png --out ./a.png", "its own file"),
    ],
)
def test_a_bad_plot_is_refused_before_the_table_is_read(cli, options, message):
    Path("quotes.svg").write_text("no table")
    ran = cli(f"solve quotes.svg {options}")
    assert ran.code == 2 and message in ran.err


def test_the_terminal_gives_totals_with_two_decimals_and_the_currency(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,unit_price (EUR),lead time (days)\n"
        "Bolt,Acme,1000003,1.818732,9\nBolt,Birch,,2,1\n"
    )
    Path("r.toml").write_text('[components."*"]\nmax_suppliers = 1\nrequire = ["Acme"]\n')
    for command in (
        "solve q.csv --rules r.toml --out r.json",
        "pick r.json --out plan.csv",
        "verify q.csv plan.csv",
        "report r.json --out r.html --explain-seconds 0",
        "explain r.json",
    ):
        text = cli(command).out
        assert "€1,818,737.46" in text and "737.456" not in text and "workload" not in text, text
    assert cli("pick r.json --format json").json["cost"] == 1818737.456196
    assert "Time is the longest lead time" in cli("pick r.json").out


def test_records_and_the_notebook_summary(cli, stored):
    result = sf.load_result(stored("workshop"))
    picked = cli("pick --format json", stored("workshop")).json
    assert result.records()[picked["point"] - 1] == {
        k: picked[k] for k in ("point", "cost", "time")
    }
    assert {
        (r["component"], r["supplier"]): r["quantity"] for r in result.pick().records()
    } == dict(result.pick())
    summary = replace(result, message="<b>&")._repr_html_()
    assert f"{picked['cost']:,.2f}" in summary and "&lt;b&gt;&amp;" in summary
    assert "infeasible" in sf.load_result(stored("impossible"))._repr_html_()
