"""Whole processes on a new install: a first `solve`, `warm-up`, and a `solve` after it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sourcefront as sf

SIZES = [(3, 3), (4, 4), (22, 4)]


def seconds(cache: Path, *arguments: str) -> float:
    caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(cache))
    command, started = [sys.executable, "-m", "sourcefront", *arguments], time.perf_counter()
    subprocess.run(command, env=os.environ | caches, check=True, capture_output=True)
    return time.perf_counter() - started


def main(folder: Path) -> None:
    tables = {
        "`example:tiny`": ["example:tiny"],
        "`example:workshop`, with its rules": ["example:workshop", "--rules", "example:workshop"],
    }
    for components, suppliers in SIZES:
        path = folder / f"{components}x{suppliers}.csv"
        sf.write_quotes(sf.generate(components, suppliers, seed=101), path)
        tables[f"{components} × {suppliers}"] = [str(path)]
    print(f"`warm-up` takes {seconds(folder / 'warm', 'warm-up'):.0f} s.\n")
    print("| Table | First run, s | After `warm-up`, s |\n|---|---|---|")
    for number, (name, table) in enumerate(tables.items()):
        cold, warm = (
            seconds(folder / cache, "solve", *table, "--gamma", "1.5")
            for cache in (str(number), "warm")
        )
        print(f"| {name} | {cold:.1f} | {warm:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
