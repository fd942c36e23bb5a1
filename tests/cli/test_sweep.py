import csv
import signal
from dataclasses import replace
from pathlib import Path

import pytest

import sourcefront as sf
from sourcefront._sourcing.studies.sweep import solver

# 850 units at 0.9 ± 0.1 cover 720 up to Γ = 0.529.
TIGHT = (
    "component,supplier,demand,max_order,unit_price,production_reliability,production_sd\n"
    "007,S,720,850,2,0.9,0.1\n"
)


@pytest.fixture
def at_gamma(monkeypatch):
    """Changes what `solve` gives at one budget."""

    def install(gamma, change):
        def solve(instance, **options):
            result = sf.solve(instance, **options)
            return change(result) if options["gamma"] == gamma else result

        monkeypatch.setattr(solver, "solve", solve)

    return install


def test_json_and_csv_hold_the_same_nine_rows(cli):
    rows = cli("sweep example:tiny --format json").json["rows"]
    table = list(csv.DictReader(cli("sweep example:tiny --format csv").out.splitlines()))
    assert [row["gamma"] for row in rows] == [half / 2 for half in range(9)]
    for name in ("gamma", "mean_cost", "mean_time", "price_cost", "price_time", "service_level"):
        assert [float(row[name]) for row in table] == [row[name] for row in rows]


@pytest.mark.parametrize(
    ("option", "gammas"),
    [
        ("--gammas 0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("--gammas 3,1:2.2:0.5,1", [1, 1.5, 2, 3]),
        ("--gamma 1.5", [1.5]),
    ],
)
def test_budgets_are_numbers_and_ranges(cli, option, gammas):
    rows = cli(f"sweep example:tiny {option} --format json").json["rows"]
    assert [row["gamma"] for row in rows] == gammas


def test_an_infeasible_budget_is_a_row_that_says_so(cli):
    Path("q.csv").write_text(TIGHT)
    ran = cli("sweep q.csv --gammas 0.5,1,2 --plot p.svg")
    assert ran.code == 0
    assert "0.5 complete 96.00" in ran.prose
    assert "1 infeasible - - -" in ran.prose
    assert ran.prose.count("007 falls short") == 1
    assert "up to Γ = 0.529" in ran.prose
    assert "infeasible" in Path("p.svg").read_text()
    ran = cli("sweep q.csv --gammas 1 --format json")
    (row,) = ran.json["rows"]
    assert (ran.code, row["status"], row["price_cost"]) == (1, "infeasible", None)
    assert "007 falls short" in ran.err


def test_a_partial_front_is_labelled_and_at_gamma_zero_puts_every_price_in_doubt(cli, at_gamma):
    at_gamma(0, lambda result: replace(result, status="partial", message="Time ran out."))
    assert "Γ = 0, partial: Time ran out." in cli("sweep example:tiny --gammas 0,1").prose
    ran = cli("sweep example:tiny --gammas 1 --format csv")
    assert (ran.code, "Every price is in doubt" in ran.err) == (0, True)


def test_an_approximate_front_gives_its_gap_and_is_not_called_exact(cli, at_gamma):
    at_gamma(1, lambda result: replace(result, status="approximate", gap=0.00041234))
    prose = cli("sweep example:tiny --gammas 1 --plot p.svg").prose
    assert "NOT all exact" in Path("p.svg").read_text()
    assert "Γ = 1, approximate: The plans found are proven within 0.042% of the best." in prose
    assert "--tolerance 0" in prose
    assert "exact" not in prose


def test_a_service_level_just_short_of_all_is_not_shown_as_all(cli):
    # Three deliveries in ten thousand are lost.
    Path("q.csv").write_text(
        "component,supplier,demand,unit_price,disruption_probability\nA,S,3,2,0.0003\n"
    )
    prose = cli("sweep q.csv --gammas 1 --simulate 100000").prose
    assert ">99.9%" in prose
    assert "100.0%" not in prose


@pytest.mark.parametrize("command", ["sweep q.csv", "verify q.csv plan.csv --compare-seconds 300"])
def test_a_conflict_of_rules_keeps_its_lines(cli, command):
    Path("q.csv").write_text(TIGHT)
    Path("r.toml").write_text("[order]\nmax_cost = 5\n")
    sf.write_plan({}, "plan.csv")
    assert "\n  [order] max_cost = 5\n" in cli(f"{command} --gamma 0 --rules r.toml").out


def test_a_failed_solve_costs_only_its_row(cli, at_gamma):
    def fail(_result):
        raise sf.SolverError("No plan was found.")

    at_gamma(1, fail)
    ran = cli("sweep example:tiny --gammas 1,2 --format json")
    assert (ran.code, [row["status"] for row in ran.json["rows"]]) == (0, ["failed", "complete"])
    assert cli("sweep example:tiny --gammas 1").code == 3


def test_ctrl_c_prints_and_draws_the_finished_rows(cli, at_gamma):
    at_gamma(1, lambda result: signal.raise_signal(signal.SIGINT) or result)
    ran = cli("sweep example:tiny --format json --plot p.png")
    assert (ran.code, len(ran.json["rows"])) == (130, 2)
    assert "2 of 9 budgets finished" in ran.err
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--gammas 0:4", "FIRST:LAST:STEP"),
        ("--gammas 1,nan", "numbers from 0 up"),
        ("--gammas -1", "numbers from 0 up"),
        ("--gammas 4:0:1", "must rise"),
        ("--gammas 0:4:0", "must rise"),
        ("--gammas 0:1e300:1e-300", "at most 1,000"),
        ("--gammas 1 --gamma 2", "not both"),
        ("--plot p.txt", ".png"),
        ("--plot missing/p.png", "folder does not exist"),
    ],
)
def test_bad_options_are_refused_before_any_solve(cli, monkeypatch, option, words):
    monkeypatch.delattr(solver, "solve")
    ran = cli(f"sweep example:tiny {option}")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert words in ran.err
