"""Service levels at the command line: in verify, solve and pick."""

import csv
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import sourcefront as sf
from sourcefront._core.wording import percent
from sourcefront._sourcing.studies import comparison

# Only a guard against a hang.
PATIENT = "--compare-seconds 300"


@pytest.fixture
def plan():
    """Bolt is met unless Cheap yields under 0.8, one standard deviation below its mean."""
    sf.write_plan({("Bolt", "Cheap"): 5, ("Nut", "Cheap"): 2}, "plan.csv")


@pytest.fixture
def table():
    sf.write_quotes(sf.generate(3, 4, seed=1), "q.csv")


def shown_level(ran):
    return float(re.search(r"every demand is met in ([\d.]+)%", ran.prose)[1]) / 100


def test_verify_gives_the_same_simulation_in_every_format(cli, plan):
    line = "verify example:tiny plan.csv --simulate 50000 --seed 3 --format"
    text, table, data = (cli(line, form) for form in ("text", "csv", "json"))
    found, (bolt, nut) = data.json, data.json["components"]
    assert found["service_level"] == bolt["service_level"] == pytest.approx(0.8413, abs=0.006)
    assert (nut["service_level"], found["scenarios"], found["seed"]) == (1, 50000, 3)
    assert found["worst_case"] == [
        {"component": "Bolt", "supplier": "Cheap", "quantity": 5, "lost_units": pytest.approx(0.5)}
    ]
    assert [risk["supplier"] for risk in found["suppliers"]] == ["Cheap"]
    row = next(csv.DictReader(table.out.splitlines()))
    for name in ("service_level", "expected_shortfall"):
        cells = [float(row[name + end]) for end in ("", "_low", "_high")]
        assert cells == [bolt[name], *bolt[f"{name}_interval"]]
    assert shown_level(text) == pytest.approx(found["service_level"], abs=0.00051)
    assert "Cheap by 0.50" in text.out
    assert "Cheap 100.0% 0.04 Bolt" in text.prose


def test_without_simulate_there_is_no_service_level(cli, plan):
    ran = cli("verify example:tiny plan.csv --distribution beta --compare-seconds 0 --format json")
    assert "service_level" not in ran.out
    assert ran.json["comparison"]["verdict"] == "skipped"


def test_verify_says_how_the_plan_stands_against_the_front(cli, plan):
    assert "The plan is on the front" in cli(f"verify example:tiny plan.csv {PATIENT}").prose
    assert "was not compared" in cli("verify example:tiny plan.csv --compare-seconds 0").prose
    sf.write_plan({("Bolt", "Cheap"): 3, ("Bolt", "Quick"): 3, ("Nut", "Quick"): 2}, "plan.csv")
    ran = cli(f"verify example:tiny plan.csv --simulate 100 {PATIENT}")
    assert ran.code == 0
    assert "13.00 -3.00 (-18.75%) 9.0 -0.5 (-5.26%)" in ran.prose
    assert "16.00 none 4.0 -5.5 (-57.89%) 100.0%" in ran.prose


def test_a_comparison_with_an_approximate_front_gives_its_gap(cli, plan, monkeypatch):
    near = replace(sf.solve(sf.read_quotes("example:tiny")), status="approximate", gap=0.001)
    monkeypatch.setattr(comparison, "solve", lambda *_, **__: near)
    prose = cli("verify example:tiny plan.csv").prose
    assert "proven within 0.1% of the best" in prose
    assert "solve with a smaller --tolerance" in prose


def test_an_unfinished_comparison_is_called_unproven(cli, plan, monkeypatch):
    stopped = replace(sf.solve(sf.read_quotes("example:tiny")), status="partial")
    monkeypatch.setattr(comparison, "solve", lambda *_, **__: stopped)
    prose = cli("verify example:tiny plan.csv").prose
    assert "unproven" in prose
    assert "is on the front" not in prose


def test_solve_and_pick_warn_of_a_low_service_level(cli, table):
    solved, picked = cli("solve q.csv --out r.json"), cli("pick r.json --out plan.csv")
    checked = cli("verify q.csv plan.csv --simulate 20000 --compare-seconds 0")
    assert shown_level(solved) == shown_level(picked) == shown_level(checked) < 0.8
    assert "--service-level" in solved.out
    assert "--service-level" in picked.out


def test_the_advice_keeps_the_distribution(cli, plan):
    ran = cli(
        "verify example:tiny plan.csv --simulate 2000 --distribution beta --compare-seconds 0"
    )
    assert "--service-level 0.95 --distribution beta" in ran.prose


def test_a_high_service_level_needs_no_advice(cli, table):
    ran = cli("solve q.csv --gamma 4 --deviation 2")
    assert shown_level(ran) > 0.95
    assert "--service-level" not in ran.out


def test_a_table_without_deviations_is_not_called_safe(cli):
    Path("q.csv").write_text("component,supplier,demand,unit_price\nA,S,3,2\n")
    printed = cli("solve q.csv").prose
    assert "no service level, because the table has no deviations" in printed
    assert "100%" not in printed


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ("solve q.csv --service-level 0.9", ["no-deviations"]),
        ("solve q.csv --service-level 0.9 --on-time 0.9", ["no-deviations", "no-time-deviations"]),
        ("verify q.csv plan.csv --compare-seconds 0 --simulate 10", ["no-deviations"]),
        ("verify q.csv plan.csv --compare-seconds 0 --due 5", ["no-time-deviations"]),
    ],
)
def test_a_probability_without_deviations_is_a_doubt(cli, line, kinds):
    Path("q.csv").write_text("component,supplier,demand,unit_price\nA,S,3,2\n")
    sf.write_plan({("A", "S"): 3}, "plan.csv")
    ran = cli(line)
    assert (ran.code, ran.out, re.findall(r"--accept (\S+)", ran.err)) == (2, "", kinds)


@pytest.mark.parametrize("distribution", ["normal", "beta"])
def test_from_a_service_level_to_its_check(cli, table, distribution):
    solved = cli("solve q.csv --service-level 0.8 --out r.json --distribution", distribution)
    picked = cli("pick r.json --out plan.csv")
    for ran in (solved, picked):
        assert shown_level(ran) == pytest.approx(0.81, abs=0.025)
        assert f"simulated scenarios, with {distribution} yields" in ran.prose
        assert "at full Γ and deviation" in ran.prose
        assert "solve with --service-level" not in ran.prose
    data = cli("pick r.json --format json")
    assert (data.json["service"]["target"], len(data.json["protection"])) == (0.8, 3)
    Path("plan.json").write_text(data.out)
    assert sf.read_plan("plan.json") == sf.read_plan("plan.csv")
    suggested = shlex.split(picked.out.splitlines()[-1].replace("TABLE", "q.csv"))[1:]
    checked = cli("--", *suggested, "--format", "json")
    assert (checked.code, checked.json["distribution"]) == (0, distribution)
    assert 0.798 < checked.json["service_level"] < 0.83
    assert checked.json["comparison"]["verdict"] == "skipped"


@pytest.mark.parametrize(("level", "code", "cause"), [(0.99, 1, "out of reach"), (95, 2, "0.95")])
def test_a_service_level_that_cannot_be_had(cli, level, code, cause):
    Path("q.csv").write_text(
        "component,supplier,demand,max_order,unit_price,production_reliability,production_sd\n"
        "A,S,80,100,1,0.9,0.1\n"
    )
    ran = cli("solve q.csv --service-level", level)
    assert (ran.code, ran.out) == (code, "")
    assert cause in ran.err


def test_pick_loads_no_scipy_for_normal_yields(cli):
    cli("solve example:tiny --service-level 0.8 --distribution normal --out r.json")
    command = [sys.executable, "-X", "importtime", "-m", "sourcefront", "pick", "r.json"]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=500)
    assert "Service level" in ran.stdout
    assert "numpy" in ran.stderr
    assert "scipy" not in ran.stderr


def test_rounding_shows_no_certainty():
    shares = (0, 0.0001, 0.5, 0.9999, 1)
    assert list(map(percent, shares)) == ["0.0%", "<0.1%", "50.0%", ">99.9%", "100.0%"]
