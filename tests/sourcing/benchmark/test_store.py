"""The store answers only the very question that it was asked before."""

import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.algorithms import algorithm_of
from sourcefront._toolkit.benchmark.campaign.keys import task_keys
from sourcefront._toolkit.benchmark.campaign.trial import PlannedRun, RunLimits, Snapshot, Trial
from sourcefront._toolkit.benchmark.run_store import RunStore

TINY = sf.read_quotes("example:tiny")
SAMPLE = Path(__file__).with_name("run_version_1.json")


def key(given="paper", instance=TINY, model=(), budget=(), seed=1, name="a"):
    task = PlannedRun(
        Problem(instance, *model), algorithm_of(name, given, RunLimits(*budget)), seed
    )
    return task_keys([task])[0]


def test_every_input_is_in_the_key_but_names_are_not():
    dearer = [replace(TINY.offers[0], unit_price=1.5), *TINY.offers[1:]]

    def tuned(instance, rate):
        return []

    keys = [
        key(),
        key("default"),
        key(seed=2),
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


@pytest.mark.parametrize("given", ["keyed_search.py:search", "keyed_search:search"])
def test_the_key_follows_the_code_and_its_own_imports(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    source = "def search(instance):\n    from keyed_helper import PLANS\n    return PLANS\n"
    keys = []
    for file, text in [
        ("keyed_search.py", source),
        ("keyed_helper.py", "PLANS = []"),
        ("keyed_helper.py", "PLANS = [{}]"),
        ("keyed_search.py", source + "UNUSED = 1"),
        ("unrelated.py", ""),
    ]:
        Path(file).write_text(text)
        keys.append(key(given))
    sys.modules.pop("keyed_search", None)
    assert len(set(keys)) == 4
    assert keys[-1] == keys[-2]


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
