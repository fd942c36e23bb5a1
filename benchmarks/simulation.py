"""verify --simulate on the compromise plan of a generated 22 × 4 instance, as whole processes."""

import argparse
import tempfile
from itertools import product
from pathlib import Path
from statistics import median

from processes import machine, sourcefront


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(machine())
    print("| Distribution | Compared with the front | Service level | Seconds | MB |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table, result, plan = (Path(folder) / name for name in ("q.csv", "r.json", "plan.csv"))
        sourcefront("generate", "--components", 22, "--suppliers", 4, "--seed", 1, "--out", table)
        sourcefront("solve", table, "--gamma", 1.5, "--out", result)
        sourcefront("pick", result, "--out", plan)
        verify = ("verify", table, plan, "--gamma", 1.5, "--simulate", options.scenarios)
        for distribution, skip in product(
            ("normal", "beta", "both"), ((), ("--compare-seconds", 0))
        ):
            line = (*verify, "--distribution", distribution, *skip, "--format", "json")
            runs = [sourcefront(*line) for _ in range(options.repeats)]
            assert runs[0].code == 0, runs[0].errors
            found = runs[0].json
            print(
                f"| {distribution} | {found['comparison']['verdict']} "
                f"| {found['service_level']:.4f} | {median(run.seconds for run in runs):.2f} "
                f"| {max(run.megabytes for run in runs):.0f} |"
            )


if __name__ == "__main__":
    main()
