"""What a new install compiles, and when."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import sourcefront as sf
from sourcefront._core.interpreting import interpreting
from sourcefront._core.kernels import interpretable, kernel


def run(folder, line):
    """With `folder` as the only cache."""
    caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(folder))
    command = [sys.executable, "-m", "sourcefront", *map(str, line)]
    return subprocess.run(command, env=os.environ | caches, capture_output=True, text=True)


def plans_of(result):
    return [dict(result.pick(point=n + 1)) for n in range(len(result.points))]


def test_a_first_small_solve_compiles_nothing_and_gives_the_same_plans(tmp_path):
    table, out = tmp_path / "q.csv", tmp_path / "r.json"
    instance = sf.generate(2, 3, seed=3, demand=40, breaks=2, packs=True, fixed_costs=True)
    sf.write_quotes(instance, table)
    ran = run(tmp_path / "cache", ["solve", table, "--gamma", 1.5, "--out", out])
    assert (ran.returncode, ran.stderr, (tmp_path / "cache").exists()) == (0, "", False)
    compiled, uncompiled = sf.solve(instance, gamma=1.5), sf.load_result(out)
    assert len(compiled.points) > 3
    assert (uncompiled.points, plans_of(uncompiled)) == (compiled.points, plans_of(compiled))


def test_a_kernel_that_python_cannot_finish_starts_afresh_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    @kernel
    def count_and_divide(counts, divisor):
        counts[0] += 1
        return 1.0 / divisor

    counts, call = np.zeros(1, dtype=np.int64), interpretable(count_and_divide)
    with interpreting():
        assert (call(counts, 2.0), counts[0], count_and_divide.signatures) == (0.5, 1, [])
        assert (call(counts, 0.0), counts[0]) == (np.inf, 2)


@pytest.mark.slow
def test_after_warm_up_no_method_compiles(tmp_path):
    cache, table, rules = tmp_path / "cache", tmp_path / "q.csv", tmp_path / "r.toml"
    assert run(cache, ["warm-up"]).returncode == 0
    stored = set(cache.rglob("*.nbc"))
    sources = (file.read_text("utf-8") for file in Path(sf.__file__).parent.rglob("*.py"))
    assert len(stored) >= sum(source.count("\n@kernel\n") for source in sources)
    instance = sf.generate(12, 4, seed=5, breaks=2, capacities=True, supplier_fixed_costs=True)
    sf.write_quotes(instance, table)
    sf.write_rules(instance, rules)
    for options in (
        "",
        "--tolerance 0.01",
        "--time-model parallel",
        "--service-level 0.9 --points 3",
        "--method nsga2 --generations 3",
        f"--rules {rules} --tolerance 0.02",
        f"--rules {rules} --method nsga2 --generations 3",
    ):
        ran = run(cache, ["solve", table, "--format", "json", *options.split()])
        assert json.loads(ran.stdout)["points"]
        assert set(cache.rglob("*.nbc")) == stored, options
