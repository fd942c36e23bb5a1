"""`pareto_front` under a time limit on hard models, beside plain HiGHS on single weighted sums.

python -m benchmarks.hard_fronts [capacity] [blocks] [location] [lots] [--seconds S] [--seed N]

HiGHS solves each of five weighted sums to a gap of 1%, with its default settings. The last column
is the most by which the front's best point for one of them is worse than what HiGHS found.
"""

import argparse
from functools import partial
from typing import Any

import numpy as np

from benchmarks import hard_cases as cases
from benchmarks.general_fronts import heading, row, timed
from sourcefront import Front, pareto_front
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart

MODELS = {
    "capacity": partial(cases.purchasing, capacity=True),
    "blocks": cases.purchasing,
    "location": cases.facility_location,
    "lots": cases.lot_sizing,
}


def largest_loss(model: Any, front: Front, seconds: float) -> float:
    program, losses = read_counterpart(model, list(model.goal.values())), []
    for share in np.linspace(0, 1, 5):
        weights = np.array([share, 1 - share]) / np.ptp(front.values, axis=0)
        total = program.with_costs(weights / weights.max() @ program.costs)
        x = HighsSolver(Watch(seconds)).minimise(total, gap=0.01).x
        losses.append((front.values @ weights).min() / (program.objective_values(x) @ weights) - 1)
    return max(losses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["capacity", "blocks"])
    parser.add_argument("--seconds", type=float, default=45)
    parser.add_argument("--seed", type=int, default=7)
    arguments = parser.parse_args()
    if unknown := set(arguments.models) - set(MODELS):
        parser.error(f"there is no model {unknown.pop()}; choose from {', '.join(MODELS)}")
    heading("Model", "Points", "Proven gap", "HiGHS's five sums, CPU s", "Worse by at most")
    for name in arguments.models:
        model = MODELS[name](seed=arguments.seed)
        front = pareto_front(model, model.goal, time_limit=arguments.seconds)
        loss, plain = timed(partial(largest_loss, model, front, arguments.seconds))
        gap = "none" if front.gap is None else f"{front.gap:.3f}"
        row(name, len(front), gap, f"{plain:.0f}", f"{loss:.2%}")


if __name__ == "__main__":
    main()
