import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import sourcefront as sf
from tests.outside_data import DATA, needs_data

ADVENTURE_WORKS = DATA / "purchasing" / "adventureworks_quotes.csv"


def test_version(cli):
    assert cli("--version") == (0, f"sourcefront {sf.__version__}\n", "")


@pytest.mark.parametrize("method", ["auto", "decompose", "milp"])
def test_solve_as_csv(cli, method):
    ran = cli("solve example:tiny --format csv --method", method)
    assert ran[:2] == (0, "point,cost,time\n1,7,11.0\n2,9,10.0\n3,13,9.0\n4,14,8.0\n5,16,4.0\n")


def test_csv_keeps_digits_that_a_float_would_lose(cli):
    Path("q.csv").write_text("component,supplier,unit_price\nA,S,123456789012.123457\n")
    assert "1,370370367036.370371,0\n" in cli("solve q.csv --demand 3 --format csv").out


def test_solve_as_json(cli):
    found = cli("solve example:tiny --gamma 1.5 --points 2 --workers 1 --format json").json
    assert (found["status"], found["method"], found["gamma"]) == ("sampled", "decompose", 1.5)
    assert found["points"] == [{"cost": 7, "time": 11}, {"cost": 16, "time": 4}]
    assert found["gap"] == pytest.approx(11 / 9 - 1)


def test_solve_as_text(cli):
    ran = cli("solve example:case --gamma 1.5")
    assert len(ran.out.splitlines()) < 55
    for part in ("Status: complete", "cheapest", "fastest", "compromise plan", "P22"):
        assert part in ran.out
    assert "not a delivery date" in ran.prose


def test_the_suggested_commands_work(cli):
    Path("my quotes.csv").write_text("component,supplier,unit_price\nA,S,2\n")
    ran = cli("solve --demand 3 --gamma 0 --fill transport_reliability=50%", "my quotes.csv")
    for line in ran.out.splitlines()[-2:]:
        assert cli("", *shlex.split(line)[1:]).code == 0
    assert sf.read_plan("plan.csv") == {("A", "S"): 6}


@pytest.mark.parametrize(
    ("choice", "point"),
    [
        ("", 1),
        ("--point 3", 3),
        ("--max-cost 13.9", 3),
        ("--max-time 8", 4),
        ("--weights 1,3", 5),
    ],
)
def test_pick(cli, choice, point):
    cli("solve example:tiny --out r.json")
    assert cli(f"pick r.json {choice} --format json").json["point"] == point


@pytest.mark.parametrize(
    ("choice", "code", "cause"),
    [
        ("--max-cost 6", 1, "the least is 7"),
        ("--max-time 1", 1, "the least is 4"),
        ("--point 6", 2, "from 1 to 5"),
        ("--point 1 --max-cost 9", 2, "only one of --point"),
        ("--weights 1", 2, "two weights, for cost and for time"),
        ("--max-cost cheap", 2, "must be a number"),
    ],
)
def test_pick_refuses(cli, choice, code, cause):
    cli("solve example:tiny --out r.json")
    ran = cli(f"pick r.json {choice} --out plan.csv")
    assert (ran.code, ran.out) == (code, "")
    assert cause in ran.err
    assert not Path("plan.csv").exists()


@pytest.mark.parametrize("form", ["csv", "json"])
def test_what_pick_prints_is_a_plan_file(cli, form):
    cli("solve example:tiny --out r.json")
    Path("plan").write_text(cli("pick r.json --point 2 --format", form).out)
    assert sf.read_plan("plan") == {("Bolt", "Cheap"): 5, ("Nut", "Quick"): 2}


@pytest.mark.parametrize(
    "table",
    ["example:table2", "example:case", pytest.param(ADVENTURE_WORKS, marks=needs_data, id="real")],
)
def test_a_picked_plan_passes_verify(cli, table):
    assert cli("solve --out r.json --format json", table).json["status"] == "complete"
    picked = cli("pick r.json --out plan.csv --format json").json
    checked = cli("verify --format json", table, "plan.csv")
    assert (checked.code, checked.json["feasible"]) == (0, True)
    assert (checked.json["cost"], checked.json["time"]) == (picked["cost"], picked["time"])


def test_verify_lists_what_is_wrong_in_every_format(cli):
    sf.write_plan({("Bolt", "Cheap"): 4, ("Nut", "Quick"): 3}, "plan.csv")
    text, table, data = (
        cli("verify example:tiny plan.csv --format", form) for form in ("text", "csv", "json")
    )
    assert text.code == table.code == data.code == 1
    for report in (text.out, table.err, " ".join(data.json["violations"])):
        assert "0.80 short" in report
        assert "above its max_order of 2" in report
    assert table.out.startswith("component,demand,expected_units,worst_case_units\nBolt,4,3.6,3.2")
    assert data.json["components"][0] == pytest.approx(
        {"component": "Bolt", "demand": 4, "expected_units": 3.6, "worst_case_units": 3.2}
    )


@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_generate_prints_or_writes_the_same_table(cli, form):
    line = "generate --components 3 --suppliers 2 --seed 5 --demand 40"
    Path("printed").write_text(cli(line, "--format", form).out)
    assert cli(line, "--out", "written.csv").code == 0
    expected = sf.generate(3, 2, seed=5, demand=40)
    assert sf.read_quotes("printed") == sf.read_quotes("written.csv") == expected


def test_export_passes_the_model_options_on(cli):
    assert cli("export example:tiny --gamma 0.5 --deviation 2 --out cli.lp").code == 0
    sf.export_model(sf.read_quotes("example:tiny"), "python.lp", gamma=0.5, deviation=2)
    assert Path("cli.lp").read_text() == Path("python.lp").read_text()


def test_a_plan_for_many_components_is_cut_short(cli):
    rows = "".join(f"Part {number},S,{number}\n" for number in range(1, 266))
    Path("q.csv").write_text("component,supplier,unit_price\n" + rows)
    ran = cli("solve q.csv --demand 1 --out r.json")
    assert len(ran.out.splitlines()) < 35
    assert "Part 265" in ran.out
    assert cli("pick r.json").out.count("Part ") == 265


def test_names_stay_text_in_the_terminal(cli):
    offers = [sf.Offer(component="[bold]A\nB", supplier="\x1b[2J", unit_price=1, max_order=5)]
    sf.write_quotes(sf.Instance(offers, 2), "q.csv")
    sf.write_plan({("[bold]A\nB", "\x1b[2J"): 9}, "plan.csv")
    for line in ("solve q.csv --out r.json", "pick r.json", "verify q.csv plan.csv"):
        out = cli(line).out
        assert "[bold]A\\nB" in out
        assert "\\x1b[2J" in out
        assert "\x1b" not in out
    assert "\x1b" not in cli("verify q.csv plan.csv --format csv").err


def test_verbose_names_each_stage_on_standard_error():
    command = [sys.executable, "-m", "sourcefront", "solve", "example:tiny", "--verbose"]
    ran = subprocess.run([*command, "--format", "json"], capture_output=True, text=True, check=True)
    assert "Stage 1, decompose: the complete front is forecast" in ran.stderr
    assert [stage["method"] for stage in json.loads(ran.stdout)["stages"]] == ["decompose"]


def test_verbose_names_the_selection_too(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,unit_price,disruption_probability\n"
        "Bolt,Acme,40,2,0.1\nBolt,Birch,40,3,0.1\n"
    )
    assert "Stage 1, selection" in cli("solve q.csv --service-level 0.95 --verbose").err
