import csv
import io
import json
import socket
import sys
from pathlib import Path

import pytest

import sourcefront as sf
from sourcefront._toolkit.benchmark.campaign import cluster_workers

QUICK = "--population 8 --generations 3 --seeds 2 --workers 1"


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_names_stay_text_in_every_output(cli):
    # As a formula, the part between the dollars would stop the plots.
    table, algorithm = r"=$\no$道.csv", r"_$\no$.py:search"
    sf.write_quotes(sf.generate(2, 4, seed=1), table)
    Path(algorithm.split(":")[0]).write_text("print('loading')\nsearch = lambda instance: [{}]")
    line = f"benchmark {table} {QUICK} --algorithm paper --algorithm {algorithm} --out out"
    ran = cli(line, "--format", "json")
    assert ran.code == 0
    assert "returned 2 infeasible solutions" in ran.err
    assert [(run["algorithm"], run["seed"]) for run in ran.json["runs"]] == [
        (name, seed) for name in ("paper", algorithm) for seed in (1, 2)
    ]
    assert json.loads(Path("out/summary.json").read_text()) == ran.json
    rows = list(csv.DictReader(io.StringIO(Path("out/runs.csv").read_text(encoding="utf-8"))))
    assert rows[0]["instance"] == "'" + table
    for column in ("seconds", "error_ratio", "hypervolume_ratio", "igd_plus", "epsilon"):
        assert float(rows[0][column]) == ran.json["runs"][0][column]
    plots = sorted(Path("out").glob("*.png"))
    assert [plot.name for plot in plots] == [
        f"{kind}-1-no.png" for kind in ("attainment", "convergence", "fronts")
    ]


def test_the_time_limit_stops_runs_and_is_said_to(cli):
    ran = cli("benchmark example:tiny --seeds 1 --workers 1 --generations 9999999 --time-limit 0.1")
    assert ran.code == 0
    assert "against its exact front" in ran.out
    assert "The time limit stopped 1 run of paper." in ran.err


def test_a_campaign_whose_runs_all_fail_exits_3(cli):
    Path("mine.py").write_text("def search(instance):\n    raise SystemExit('enough')")
    ran = cli(f"benchmark example:tiny {QUICK} --algorithm mine.py:search --time-limit 9")
    assert ran.code == 3
    assert "its runs are not limited" in ran.err
    assert "2 runs of mine.py:search on example:tiny failed: SystemExit: enough" in ran.err
    assert "(mine.py, line 2)" in ran.err
    assert "0 of 2 runs finished" in ran.err


def test_tune(cli):
    sf.write_quotes(sf.generate(6, 4, seed=1), "q.csv")
    levels = "--levels population=4,12,8 --levels generations=1,2,3"
    ran = cli(f"tune q.csv {levels} --seeds 2 --workers 1 --out out --format json")
    assert (ran.code, len(ran.json["runs"]), ran.json["best_by"]) == (0, 18, "hypervolume_ratio")
    assert ran.json["best"] == ran.json["responses"]["hypervolume_ratio"]["best"]
    assert ran.json["levels"]["population"] == [4, 8, 12]
    assert [run["evaluations"] for run in ran.json["runs"][::2]] == [
        size * (generations + 1) for size in (4, 8, 12) for generations in (1, 2, 3)
    ]
    assert Path("out/effects.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("benchmark example:tiny --seeds 0", "seeds is 0"),
        ("benchmark example:tiny --population 1", "population is 1"),
        ("benchmark example:case --population 100001", "at most 100,000"),
        ("benchmark example:tiny --time-limit nan", "seconds above 0"),
        ("benchmark example:tiny --reference-time-limit 0", "reference time limit is 0"),
        ("benchmark example:tiny --workers 0", "workers is 0"),
        ("benchmark example:tiny --workers 2 --scheduler 127.0.0.1:1", "not both"),
        ("benchmark example:tiny example:tiny", "given twice"),
        ("benchmark example:tiny --algorithm best", "no algorithm 'best'"),
        ("benchmark example:tiny --algorithm absent.py:search", "No such file"),
        ("benchmark example:tiny --algorithm json:search", "defines no 'search'"),
        ("benchmark example:tiny --out runs.csv", "Cannot make the folder"),
        ("benchmark runs.csv --out .", "would replace the input"),
        ("tune example:tiny --levels population=4,8", "three different levels"),
        ("tune example:tiny --levels mutation-rate=0,1,2", "between 0 and 1"),
        ("tune example:tiny --levels size=1,2,3", "no factor 'size'"),
        ("tune example:tiny --levels population", "FACTOR=A,B,C"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, line, message):
    sf.write_quotes(sf.read_quotes("example:tiny"), "runs.csv")
    ran = cli(line)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_an_infeasible_table_exits_1(cli):
    Path("q.csv").write_text("component,supplier,demand,unit_price,max_order\nA,S,5,1,4\n")
    ran = cli("benchmark q.csv --gamma 0")
    assert ran.code == 1
    assert "q.csv: no plan covers demand" in ran.err


def test_an_unreachable_scheduler_and_a_missing_extra(cli, monkeypatch):
    monkeypatch.setattr(cluster_workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = f"benchmark example:tiny --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}"
        unreachable = cli(line)
        monkeypatch.setitem(sys.modules, "distributed", None)
        missing = cli(line)
    assert unreachable.code == missing.code == 2
    assert "Cannot reach a Dask scheduler" in unreachable.err
    assert "pip install '.[dask]'" in missing.err


def test_a_model_file_against_a_published_front_as_a_latex_table(cli):
    Path("best.txt").write_text("\n".join(f"{p} {j}" for p, j in [(700, 400), (400, 700)]))
    line = "benchmark example:knapsack --reference best.txt --seeds 1 --workers 1 --format latex"
    ran = cli(line, "--algorithm", "exact")
    assert (ran.code, "Instance & exact" in ran.out) == (0, True)
    assert "beats the given front of example:knapsack" in ran.err
    assert "once for each of the 1 instances" in cli(line, "--reference", "best.txt").err


def test_the_suite_of_three_objectives_is_scored_against_its_digest(cli):
    ran = cli(f"benchmark suite:v2/plain-2x4 {QUICK} --format json")
    (reference,) = ran.json["references"]
    assert (reference["suite"], reference["objectives"]) == (
        "v2/plain-2x4",
        ["cost", "time", "co2"],
    )
    assert [0 < run["hypervolume_ratio"] < 1 for run in ran.json["runs"]] == [True] * 4
