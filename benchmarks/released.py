"""The rows of `scale.py` beside another installation of sourcefront, by medians taken in turn."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from processes import machine, sourcefront
from scale import CASES, GAMMA


def seconds(python: str, *arguments: object) -> float:
    started = time.perf_counter()
    command = [python, "-m", "sourcefront", "solve", *map(str, arguments), "--format", "json"]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of the other installation")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--real", type=Path, help="a real quote table, to solve at Γ = 1")
    options = parser.parse_args()
    pythons = sys.executable, options.python
    print(machine())
    print("| Table | Tolerance | Seconds | The other's | Ratio |\n|" + "---|" * 5)
    with tempfile.TemporaryDirectory() as folder:
        rows = [(options.real, 1, tolerance) for tolerance in (None, 5e-4) if options.real]
        for components, suppliers, demand, tolerance in CASES:
            path = Path(folder) / f"{components:,} × {suppliers}, {demand:,}.csv"
            size = ("--components", components, "--suppliers", suppliers, "--demand", demand)
            sourcefront("generate", *size, "--seed", 101, "--out", path)
            rows.append((path, GAMMA, tolerance))
        for python in pythons:
            seconds(python, "example:case")
            seconds(python, "example:case", "--tolerance", 1e-5)
        for path, gamma, tolerance in rows:
            asked = (
                path,
                "--gamma",
                gamma,
                *(() if tolerance is None else ("--tolerance", tolerance)),
            )
            runs = [[seconds(python, *asked) for python in pythons] for _ in range(options.runs)]
            ours, theirs = map(statistics.median, zip(*runs, strict=True))
            print(
                f"| {path.stem} | {tolerance} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
