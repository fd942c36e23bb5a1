"""`pareto_front` beyond knapsacks: with a time limit, with a tolerance, and beside plain loops.

python -m benchmarks.general_fronts [stopped] [mixed] [linear] [complete] [--seed N]

Seconds are CPU seconds, without start-up or building the Pyomo model. Ours include reading it, and
the plain loops are handed their matrices. The seed is that of the made-up instances.
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks import general_cases as cases
from benchmarks.moip_cases import DATA
from benchmarks.plain_loops import dichotomic_loop, epsilon_loop
from sourcefront import pareto_front, score


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result, and the least time of some runs."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return result, min(times)


def ours(program: cases.Program, repeats: int = 1, **options: Any) -> tuple[Any, float]:
    model = program.model()
    return timed(partial(pareto_front, model, model.goal, **options), repeats)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def stopped(_: int) -> None:
    heading("In 30 s", "Points", "Of", "Hypervolume ratio", "Proven gap", "True gap")
    for name in ("assignment_200", "cover_2scp201A"):
        program = cases.published(name)
        front, _ = ours(program, time_limit=30)
        ratio = score(front, program.front).hypervolume_ratio
        misses = (front.values - program.front[:, None]) / np.ptp(front.values, axis=0)
        gaps = (f"{gap:.4f}" for gap in (front.gap, misses.max(axis=2).min(axis=1).max()))
        row(f"`{name}`", len(front), len(program.front), f"{ratio:.4f}", *gaps)


def mixed(_: int) -> None:
    heading("Mixed", "Tolerance", "Status", "Proven gap", "Points", "Solver calls", "Seconds")
    for name in ("mixed_20", "mixed_80"):
        for tolerance in (0.005, 0.001):
            front, seconds = ours(cases.published(name), tolerance=tolerance)
            figures = f"{front.gap:.5f}", len(front), front.solver_calls, f"{seconds:.1f}"
            row(f"`{name}`", tolerance, front.status, *figures)


def linear(seed: int) -> None:
    heading("Linear program", "Vertices", "Same", "Plain loop, s", "Ours, s", "Times its time")
    for rows, columns in ((20, 40), (60, 120), (200, 400), (30, 5000)):
        program, repeats = cases.linear(rows, columns, seed), 5 if columns < 200 else 1
        vertices, plain = timed(partial(dichotomic_loop, program), repeats)
        front, seconds = ours(program, repeats, tolerance=0)
        # The loop may also list a point inside an edge.
        same = np.allclose(np.interp(vertices[:, 0], *front.values.T), vertices[:, 1])
        times = f"{plain:.3f}", f"{seconds:.3f}", f"{seconds / plain:.2f}"
        row(f"{rows} × {columns}", len(front), "yes" if same else "NO", *times)


def complete(seed: int) -> None:
    titles = "Points", "Same", "Plain loop, s", "Ours, s", "Times faster", "On the worst instance"
    heading("Complete fronts", *titles)
    seeds = range(seed, seed + 5)
    families = {
        "Assignment, 30 × 30": [cases.assignment(30, seed)],
        "Covering, `2scp42A`": [cases.published("cover_2scp42A")],
        "Covering, five of 50 × 200": [cases.covering(50, 200, 20, own) for own in seeds],
        "Packing, five of 200 × 100": [cases.packing(200, 100, 2, own) for own in seeds],
        "Packing, five of 60 × 100": [cases.packing(60, 100, 8, own) for own in seeds],
        "Partitioning, `sppnw41`": [cases.published("vopt_sppnw41")],
        "Partitioning, five of 20 × 200": [cases.partitioning(20, 200, own) for own in seeds],
        "Knapsack, `2KP50-11`": [cases.published("vopt_2KP50-11")],
    }
    for name, programs in families.items():
        points, same, plain, seconds = np.array([beside_the_loop(own) for own in programs]).T
        times = f"{plain.sum():.2f}", f"{seconds.sum():.2f}"
        ratios = f"{plain.sum() / seconds.sum():.1f}", f"{(plain / seconds).min():.1f}"
        row(name, int(points.sum()), "yes" if same.all() else "NO", *times, *ratios)


def beside_the_loop(program: cases.Program) -> tuple[int, bool, float, float]:
    """The number of points, whether both find the same, the loop's seconds, and ours."""
    runs = [timed(partial(epsilon_loop, program, presolve)) for presolve in ("on", "off")]
    points, plain = min(runs, key=lambda run: run[1])
    front, seconds = ours(program)
    return len(front), np.array_equal(front.values, points), plain, seconds


def main() -> None:
    parts = {part.__name__: part for part in (stopped, mixed, linear, complete)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=7)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(parts)}")
    if not DATA.is_dir():
        sys.exit("The published fronts are absent; set SOURCEFRONT_DATA to their folder.")
    ours(cases.assignment(3, 0))
    for name in arguments.parts:
        parts[name](arguments.seed)


if __name__ == "__main__":
    main()
