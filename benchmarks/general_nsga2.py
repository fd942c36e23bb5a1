"""`pareto_front(method="nsga2")` beside pymoo's NSGA-II with a repair, in equal time."""

import argparse
from contextlib import suppress
from typing import Any

import moocore
import numpy as np

import sourcefront as sf
from benchmarks.general_cases import Program, assignment, covering, published
from benchmarks.processes import machine
from benchmarks.pymoo_general import run_pymoo


def hypervolume_ratio(points: np.ndarray, reference: np.ndarray) -> float:
    low, span = reference.min(axis=0), np.ptp(reference, axis=0)
    own, best = (moocore.hypervolume((p - low) / span, ref=[1.1, 1.1]) for p in (points, reference))
    return own / best


def evolve(model: Any, seed: int, **budget: Any) -> sf.Front:
    return sf.pareto_front(model, model.goal, method="nsga2", seed=seed, **budget)


def seconds_to_reach(
    model: Any, reference: np.ndarray, target: float, seed: int, limit: float
) -> float:
    """The whole time of the shortest run with this ratio, reading the model included."""
    for evaluations in np.unique(np.geomspace(2, 2**16, 31).astype(int)).tolist():
        with suppress(sf.SolverError):
            front = evolve(model, seed, evaluations=evaluations, time_limit=limit)
            if hypervolume_ratio(front.values, reference) >= target:
                return front.seconds
            if front.status == "partial":
                break
    return np.inf


def compare(name: str, program: Program, seconds: float, seed: int) -> None:
    model = program.model()
    ours, theirs = evolve(model, seed, time_limit=seconds), run_pymoo(program, seconds, seed)
    reference = program.front
    if reference is None:
        reference = moocore.filter_dominated(np.vstack([ours.values, theirs]))
    target = hypervolume_ratio(theirs, reference)
    needed = seconds_to_reach(model, reference, target, seed, seconds)
    print(
        f"| {name} | {seconds:g} | {hypervolume_ratio(ours.values, reference):.4f} | {target:.4f} "
        f"| {needed:.2f} s, 1/{seconds / needed:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--made-up", action="store_true", help="random instances, against the best of both fronts"
    )
    options = parser.parse_args()
    print(machine())
    evolve(covering(5, 9, 3, seed=0).model(), 0, generations=1)
    cases = (
        {
            "Assignment, 100 × 100": assignment(100, options.seed),
            "Covering, 400 × 2,000": covering(400, 2000, 40, options.seed),
        }
        if options.made_up
        else {name: published(name) for name in ("assignment_200", "cover_2scp201A")}
    )
    print("| Instance | Seconds | Hypervolume ratio | pymoo's | Time to reach pymoo's |")
    print("|---|---|---|---|---|")
    for name, program in cases.items():
        compare(name, program, options.seconds, options.seed)


if __name__ == "__main__":
    main()
