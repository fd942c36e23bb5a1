import signal
from pathlib import Path

import pytest

import sourcefront as sf

GOOD = "component,supplier,demand,unit_price,transport_sd\nA,S,5,2,0.1\n"


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(
        "sourcefront._sourcing.solve.find_front", lambda *_: pytest.fail("it solved")
    )


def test_every_fault_of_a_table_is_listed_at_once(cli):
    rows = {
        "A,S1,5,1,9,cheap,0.9": "unit_price: 'cheap'",
        "A,S2,5,1,9,2,1.2": "production_reliability: '1.2'",
        "A,S3,5,12,9,2,0.9": "min_order: 12 is above the max_order of 9",
        "A,S3,5,12,20,2,0.9": "supplier: 'S3' already quotes for 'A' in row 4",
        "A,S4,6,1,9,2,0.9": "demand: '6' conflicts with '5' in row 2",
        "B,S1,5,1,9,-2,0.9": "unit_price: '-2'",
        "B,S2,5,1,9,NaN,0.9": "unit_price: 'NaN'",
        "B,S3,5,1,inf,2,0.9": "max_order: 'inf'",
        "B,S4,5,1,9,2,": "production_reliability: the empty cell",
    }
    header = "component,supplier,demand,min_order,max_order,unit_price,production_reliability"
    Path("q.csv").write_text("\n".join([header, *rows]))
    ran = cli("solve q.csv")
    assert (ran.code, ran.out) == (2, "")
    for row, (line, fault) in enumerate(zip(ran.err.splitlines(), rows.values(), strict=True), 2):
        assert line.startswith(f"Error: q.csv, row {row}, column {fault}")


def test_missing_columns_are_listed_with_the_other_faults(cli):
    Path("q.csv").write_text("component,supplier,unit_prise,max_order\nA,S,2,many\n")
    ran = cli("solve q.csv")
    assert ran.code == 2
    for part in ("no column unit_price", "no column demand", "'many'", "unit_price=unit_prise"):
        assert part in ran.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve absent.csv", "absent.csv: there is no such file"),
        pytest.param(f"solve {'a' * 300}.csv", "Cannot read", id="too long a name"),
        ("solve", "Missing argument"),
        ("solve q.csv --gama 1", "--gamma"),
        ("solve q.csv --gamma -1", "gamma is -1"),
        ("solve q.csv --gamma nan", "gamma is nan"),
        ("solve q.csv --deviation inf", "deviation is inf"),
        ("solve q.csv --demand lots", "--demand: 'lots'"),
        ("solve q.csv --points 1", "points is 1"),
        ("solve q.csv --workers 0", "workers is 0"),
        ("solve q.csv --time-limit 0", "time limit"),
        ("solve q.csv --fill transport_time", "COLUMN=VALUE"),
        ("solve q.csv --fill transport_time=1 --fill transport_time=2", "twice"),
        ("solve q.csv --rules rules.toml", "rules.toml: there is no such file"),
        ("verify q.csv q.csv --time-model fast", "'serial', 'parallel'"),
        ("verify q.csv q.csv", "no column quantity"),
        ("pick q.csv", "not a stored result"),
        ("export q.csv --out model.txt", ".lp"),
        ("generate --components 0 --suppliers 2 --seed 1", "components is 0"),
        ("solve q.csv --out absent/r.json", "folder does not exist"),
        ("solve q.csv --out .", "is a folder"),
        ("solve q.csv --out q.csv/r.json", "Cannot write"),
        ("solve q.csv --out ./q.csv", "replace the input"),
        ("solve q.csv --out link.lp", "replace the input"),
        ("export q.csv --out link.lp", "replace the input"),
        ("pick q.csv --out q.csv", "replace the input"),
    ],
)
def test_bad_usage_is_refused_before_any_solving(cli, no_solving, line, cause):
    Path("q.csv").write_text(GOOD)
    Path("link.lp").symlink_to("q.csv")
    ran = cli(line)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
    assert Path("q.csv").read_text() == GOOD


def test_an_infeasible_table_names_each_shortfall(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,max_order,unit_price,transport_sd\n"
        "Tight,S,95,100,1,0.1\nFine,S,5,100,1,0.1\nHopeless,S,200,100,1,0.1\n"
    )
    ran = cli("solve q.csv --format json --out r.json")
    assert (ran.code, ran.json["status"], ran.json["points"]) == (1, "infeasible", [])
    for part in ("Tight falls short by 5", "up to Γ = 0.5", "Hopeless falls short by 110"):
        assert part in ran.err
    assert "Fine" not in ran.err
    assert cli("solve q.csv") == (1, "", ran.err)
    assert cli("pick r.json").code == 1


def test_a_solver_failure_exits_with_3(cli, monkeypatch):
    def fail(*_):
        raise sf.SolverError("The solver gave up.")

    monkeypatch.setattr("sourcefront._sourcing.solve.find_front", fail)
    assert cli("solve example:tiny") == (3, "", "Error: The solver gave up.\n")


def test_the_answer_is_printed_even_if_it_cannot_be_stored(cli, monkeypatch):
    def fail(*_):
        raise sf.InputError("The disk is full.")

    monkeypatch.setattr("sourcefront._sourcing.files.results.stored.save_result", fail)
    ran = cli("solve example:tiny --out r.json")
    assert ran.code == 2
    assert "Status: complete" in ran.out
    assert "sourcefront pick" not in ran.out


def test_ctrl_c_while_saving_still_saves(cli, monkeypatch):
    def interrupted(result, path, saved=sf.save_result):
        signal.raise_signal(signal.SIGINT)
        saved(result, path)

    monkeypatch.setattr("sourcefront._sourcing.files.results.stored.save_result", interrupted)
    assert cli("solve example:tiny --out r.json").code == 130
    assert sf.load_result("r.json").status == "complete"


@pytest.mark.parametrize(
    ("line", "warned"),
    [
        ("example:table2", False),
        ("example:table2 --gamma 1", True),
        ("example:table2 --gamma 0", False),
        ("example:tiny", False),
        ("example:tiny --deviation 0", True),
    ],
)
def test_a_gamma_that_protects_nothing_gets_a_warning(cli, line, warned):
    assert ("Warning: Γ = 1 protects nothing" in cli(f"solve {line}").err) == warned


def test_warnings_are_plain_lines_beside_the_result(cli):
    Path("q.csv").write_text(GOOD + "Pin,,,no bid,\n")
    ran = cli("solve q.csv --gamma 0 --format csv")
    assert ran[:2] == (0, "point,cost,time\n1,10,0\n")
    assert ran.err.startswith("Warning: q.csv, row 3, 'Pin': 1 row left out")
