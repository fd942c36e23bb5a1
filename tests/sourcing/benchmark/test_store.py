"""The store answers only the very question that it was asked before."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.algorithms.listing import named_algorithms
from sourcefront._toolkit.benchmark.campaign.keys import installed_versions, run_key
from sourcefront._toolkit.benchmark.campaign.store import RunStore
from sourcefront._toolkit.benchmark.campaign.trial import PlannedRun, RunLimits, Snapshot, Trial

RELEASED = Path(__file__).parents[2] / "released" / "0.1.0"
TINY = sf.read_quotes("example:tiny")
SAMPLE = Path(__file__).with_name("run_version_1.json")


def key(given="paper", instance=TINY, model=(), budget=(), seed=1, name="a", versions=None):
    problem = SupplierProblem(Problem(instance, *model))
    algorithm = named_algorithms({name: given}, problem, RunLimits(*budget))[name]
    return run_key(PlannedRun(problem, algorithm, seed), versions or {})


def test_every_input_is_in_the_key_but_names_are_not():
    dearer = [replace(TINY.offers[0], unit_price=1.5), *TINY.offers[1:]]

    def tuned(instance, rate):
        return []

    keys = [
        key(),
        key("default"),
        key(seed=2),
        key(versions={"numpy": "1"}),
        key(instance=sf.Instance(dearer, TINY.demand)),
        key(instance=sf.Instance(TINY.offers, 2)),
        key(instance=replace(TINY, time_model="parallel")),
        *(key(instance=replace(TINY, rules={"order": {"max_suppliers": n}})) for n in (1, 2)),
        *(key(model=model) for model in [(0.5, 1), (1, 0.5)]),
        *(key(budget=budget) for budget in np.where(np.eye(4), 9, None).tolist()),
        *(key(partial(tuned, rate=rate)) for rate in (1, 2)),
        *(key(lambda instance, population: [], budget=(size,)) for size in (8, 9)),
    ]
    assert len(set(keys)) == len(keys)
    assert key(instance=sf.read_quotes("example:tiny"), name="b") == keys[0]


def test_any_change_of_the_source_is_another_version(tmp_path):
    package = shutil.copytree(
        Path(sf.__file__).parent, tmp_path / "sourcefront", ignore=shutil.ignore_patterns("__pyc*")
    )
    script = f"from {installed_versions.__module__} import *; print(installed_versions())"

    def of_the_copy():
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    assert of_the_copy() == str(installed_versions())
    with (package / "_version.py").open("a") as file:
        file.write("PATCHED = True\n")
    assert of_the_copy() != str(installed_versions())


@pytest.mark.parametrize("given", ["keyed_search.py:search", "keyed_search:search"])
def test_the_key_follows_the_functions_own_file(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    keys = []
    for plans in ("[]", "[{}]", "[]"):
        Path("keyed_search.py").write_text(f"def search(instance):\n    return {plans}\n")
        keys.append(key(given))
    sys.modules.pop("keyed_search", None)
    assert keys[0] == keys[2] != keys[1]


def test_a_users_runs_are_reused_only_on_request_and_never_mixed_or_lost(tmp_path):
    data, out = tmp_path / "supplier", tmp_path / "out"

    def reads_a_file(instance):
        return {("Bolt", "Cheap"): 5, ("Nut", data.read_text()): 2}

    def costs(supplier, **options):
        data.write_text(supplier)
        study = sf.benchmark(TINY, reads_a_file, workers=1, out=out, figures="svg", **options)
        return [run.front[0][0] for run in study.runs]

    assert costs("Cheap", seeds=2) == costs("Quick", seeds=2, resume=True) == [7, 7]
    assert costs("Quick", seeds=2) == [9, 9]
    assert len(list(out.glob("store/replaced/*.json"))) == 2
    with pytest.raises(sf.InputError, match="To resume"):
        sf.benchmark(TINY, resume=True)


def test_a_released_store_opens_and_is_kept_but_is_not_taken_for_todays_runs(tmp_path):
    old = shutil.copytree(RELEASED / "campaign" / "store", tmp_path / "store")
    before = {file: file.read_bytes() for file in old.iterdir()}
    for file, content in before.items():
        points = json.loads(content)["run"]["points"]
        assert RunStore(old).load(file.stem).points.tolist() == points
    contents = json.loads((RELEASED / "contents.json").read_text())
    instance = sf.Instance([sf.Offer(**offer) for offer in contents["offers"]], contents["demand"])
    budget = {"seeds": 2, "population": 8, "generations": 3, "workers": 1}
    sf.benchmark({"quotes": instance}, "paper", **budget, out=tmp_path, figures="svg")
    assert len(list(old.iterdir())) == 2 * len(before)
    assert all(file.read_bytes() == content for file, content in before.items())
    now, then = (
        json.loads((f / "summary.json").read_text()) for f in (tmp_path, RELEASED / "campaign")
    )
    assert then.keys() <= now.keys()
    for member in ("runs", "references", "summaries"):
        assert then[member][0].keys() <= now[member][0].keys()


def test_version_1_stays_readable(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "sample.json")
    trial = RunStore(tmp_path).load("sample")
    assert trial.points.tolist() == [[7, 11], [16, 4]]
    assert (trial.status, trial.seconds, trial.evaluations) == ("heuristic", 0.25, 90)
    assert (trial.infeasible_plans, trial.message) == (1, "Bolt is short")
    assert [(*each[:2], each.points.tolist()) for each in trial.snapshots] == [(40, 0.1, [[7, 11]])]


@pytest.mark.parametrize(
    "damage", [lambda text: text[:50], lambda text: text.replace("7.5", "6.5"), lambda text: "[]"]
)
def test_a_damaged_run_is_repeated(damage, tmp_path):
    store, points = RunStore(tmp_path), np.array([[7.5, 0.1 + 0.2]])
    store.save("k", Trial(points, "heuristic", 1.0, snapshots=(Snapshot(1, 0.5, points),)))
    assert np.array_equal(store.load("k").snapshots[0].points, points)
    assert store.load("other") is None
    (tmp_path / "k.json").write_text(damage((tmp_path / "k.json").read_text()))
    with pytest.warns(sf.InputWarning, match="its run is repeated"):
        assert store.load("k") is None
