"""Complete fronts of three to five objectives, beside a plain search-region loop on CP-SAT.

python -m benchmarks.many_objectives [published] [seeded] [--seed N]

Seconds are CPU seconds with one worker, without start-up or building the Pyomo model.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import general_cases as cases
from benchmarks.general_fronts import heading, ours, row
from benchmarks.moip_cases import names

_NO_SIDE = 10**9


def peer(program: cases.Program) -> dict[str, Any]:
    sides = np.clip([program.lower, program.upper], -_NO_SIDE, _NO_SIDE).astype(int).tolist()
    rows = list(zip(program.matrix.toarray().astype(int).tolist(), *sides, strict=True))
    case = json.dumps({"costs": program.costs.astype(int).tolist(), "rows": rows})
    command = [sys.executable, Path(__file__).with_name("cpsat_peer.py")]
    return json.loads(subprocess.check_output(command, input=case, text=True))


def published(_: int) -> dict[str, cases.Program]:
    kirlik = [name for name in names() if name.startswith("kirlik")]
    if not kirlik:
        sys.exit("The published fronts are absent; set SOURCEFRONT_DATA to their folder.")
    return {f"`{name}`": cases.published(name) for name in kirlik}


def seeded(seed: int) -> dict[str, cases.Program]:
    return {
        "Knapsack, 3 × 30": cases.knapsack(30, seed, objectives=3),
        "Knapsack, 4 × 20": cases.knapsack(20, seed, objectives=4),
        "Knapsack, 5 × 15": cases.knapsack(15, seed, objectives=5),
        "Assignment, 3 × 10": cases.assignment(10, seed, objectives=3),
        "Assignment, 4 × 7": cases.assignment(7, seed, objectives=4),
    }


def main() -> None:
    parts = {part.__name__: part for part in (published, seeded)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["published"])
    parser.add_argument("--seed", type=int, default=7)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(parts)}")
    ours(cases.assignment(3, 0, objectives=3))
    heading("Instance", "Points", "Same", "CP-SAT's solves", "CP-SAT, s", "Ours, s", "Share")
    for part in arguments.parts:
        for name, program in parts[part](arguments.seed).items():
            other, (front, seconds) = peer(program), ours(program)
            truth = other["front"] if program.front is None else sorted(program.front.tolist())
            same = "yes" if sorted(front.values.tolist()) == other["front"] == truth else "NO"
            times = (f"{x:.2f}" for x in (other["seconds"], seconds, seconds / other["seconds"]))
            row(name, len(front), same, other["solves"], *times)


if __name__ == "__main__":
    main()
