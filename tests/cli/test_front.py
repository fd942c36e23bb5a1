import csv
import io
from dataclasses import fields
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._toolkit.fronts.point_sets import best_points
from tests.brute_force import undominated
from tests.toolkit.exact.planted_blocks import Planted
from tests.toolkit.exact.test_blocks import check_solutions

KNAPSACK = Path(__file__).parents[2] / "instances" / "knapsack.mop"
# Never regenerate it: it stands for the fronts that users have stored.
VERSION_1 = Path(__file__).parents[1] / "sourcing" / "files" / "front_version_1.json"
SMALL = """ROWS
 N =f
 N g
 G need
COLUMNS
 x[1] =f 1 g 3
 x[1] need 1
 y =f 2.5 g -1
 y need 1
RHS
 need 2
BOUNDS
 UI x[1] 2
 UI y 2
ENDATA
"""


def test_the_example_has_the_front_of_dynamic_programming(cli):
    words = [line.split() for line in KNAPSACK.read_text().splitlines() if line[:5] == "    x"]
    budget = int(KNAPSACK.read_text().split("RHS       budget")[1].split()[0])
    losses = {0: [(0, 0)]}
    for (_, _, profit, _, jobs), (*_, weight) in zip(words[::2], words[1::2], strict=True):
        for used, own in sorted(losses.items(), reverse=True):
            if (more := used + int(weight)) <= budget:
                moved = [(p - int(profit), j - int(jobs)) for p, j in own]
                losses[more] = undominated(losses.get(more, []) + moved)
    best = undominated([point for own in losses.values() for point in own])
    ran = cli("front example:knapsack --format json --out front.json --plot front.svg")
    assert (ran.code, ran.json["status"], ran.json["gap"]) == (0, "complete", 0)
    assert ran.json["values"] == [[-p, -j] for p, j in best]
    assert "profit (maximised)" in Path("front.svg").read_text()
    Path("printed.json").write_text(ran.out)
    Path("printed.csv").write_text(cli("front example:knapsack --points 3 --format csv").out)
    assert cli("score printed.json --reference front.json --format json").json["igd_plus"] == 0
    sample = cli("score printed.csv --reference printed.json --format json").json
    assert sample["error_ratio"] == 0 < sample["hypervolume_ratio"] < 1


def test_solutions_are_printed_under_the_files_names(cli):
    Path("small.mop").write_text(SMALL)
    rows = list(csv.reader(io.StringIO(cli("front small.mop --variables --format csv").out)))
    assert rows[:3] == [
        ["point", "'=f", "g", "x[1]", "y"],
        ["1", "2", "6", "2", "0"],
        ["2", "3.5", "2", "1", "1"],
    ]
    assert "Point 3: y=2" in cli("front small.mop --variables").out
    turned = cli("front small.mop --senses min,max --variables --format json").json
    assert (turned["values"], turned["variables"]) == ([[2, 6]], [{"x[1]": 2}])


def test_the_heuristic_and_the_exit_codes(cli):
    Path("small.mop").write_text(SMALL)
    ran = cli("front small.mop --method nsga2 --population 8 --generations 5 --format json")
    assert (ran.code, ran.json["status"], len(ran.json["values"])) == (0, "heuristic", 3)
    assert cli("front small.mop --out small.mop").code == cli("front small.mop --steps a").code == 2
    Path("small.mop").write_text(SMALL.replace("need 2", "need 5"))
    assert cli("front small.mop").code == 1


def test_a_stored_front_is_the_same_front(tmp_path):
    Path("small.mop").write_text(SMALL)
    model, objectives = sf.read_mop("small.mop")
    model.spare = pyo.Var(initialize=4.5)
    model.spare.fix()
    front = sf.pareto_front(model, objectives)
    sf.save_front(front, "front.json")
    again = sf.load_front("front.json")
    for name in (field.name for field in fields(front) if not field.name.startswith("_")):
        assert np.array_equal(getattr(again, name), getattr(front, name)), name
    assert again.records(variables=True) == front.records(variables=True)
    again.load(1, model)
    assert [pyo.value(each) for each in objectives] == [3.5, 2] == list(again.records()[1].values())
    Path("front.json").write_text(Path("front.json").read_text().replace("3.5", "3.4"))
    with pytest.raises(sf.InputError, match="damaged or was edited"):
        sf.load_front("front.json")


def test_version_1_stays_readable():
    front = sf.load_front(VERSION_1)
    assert (front.status, front.senses, front.gap) == ("complete", ("min", "min"), 0)
    assert front.values.tolist() == [[2, 6], [3.5, 2], [5, -2]]
    assert front.records(variables=True)[1] == {"=f": 3.5, "g": 2, "'x[1]'": 1, "y": 1}


def test_version_2_stays_readable():
    front = sf.load_front(VERSION_1.with_name("front_version_2.json"))
    assert (front.status, front.blocks, front.linking) == ("complete", 3, ("end",))
    case = Planted(1, "maximum")
    assert front.values.tolist() == best_points(case.points()).tolist()
    check_solutions(front, case.model())


def test_a_plot_has_a_panel_for_each_pair_of_objectives():
    points = np.array([(1, 2, 3), (4, 0, -5)])
    figure = sf.plot_front({"$a": points, "b": []}, senses="max")
    drawn = [axes.lines[0].get_xydata().tolist() for axes in figure.axes]
    assert drawn == [points[:, pair].tolist() for pair in ([0, 1], [0, 2], [1, 2])]
    with pytest.raises(sf.InputError, match="end the name in"):
        sf.plot_front(points, "front.doc")
