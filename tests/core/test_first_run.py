"""What a new install compiles, and when."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import sourcefront as sf


def run(folder, line):
    """With `folder` as the only cache."""
    caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(folder))
    command = [sys.executable, "-m", "sourcefront", *map(str, line)]
    return subprocess.run(command, env=os.environ | caches, capture_output=True, text=True)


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
