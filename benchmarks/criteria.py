"""The gap that `solve` proves for cost, time and a criterion, with default options.

    python benchmarks/criteria.py [--seeds N] [--tied]

The simplest alternative is beside it: solve for cost and time, and for cost and the criterion, and
list both fronts. Its figure is how far it misses the plans that were found, so it is no proof.
"""

import argparse
import time
from dataclasses import replace

import moocore
import numpy as np

import sourcefront as sf

OBJECTIVES = ["cost", "time", "co2"]


def orders(seeds: int, tied: bool) -> dict[str, sf.Instance]:
    def order(seed: int = 1, **terms: bool) -> sf.Instance:
        return sf.generate(22, 4, seed=seed, criteria=True, objectives=OBJECTIVES, **terms)

    cases = {f"22 x 4, seed {seed}": order(seed) for seed in range(1, seeds + 1)}
    if tied:
        cases["capacities, fixed costs"] = order(capacities=True, supplier_fixed_costs=True)
        cases["average quality"] = replace(
            order(), rules={"criteria": {"quality": {"min_average": 86}}}
        )
        cases["parallel time"] = replace(order(), time_model="parallel")
    return cases


def two_fronts(instance: sf.Instance) -> np.ndarray:
    pairs = (replace(instance, objectives=["cost", name]) for name in OBJECTIVES[1:])
    rows = [row for pair in pairs for row in sf.solve(pair, tolerance=0.001).records()]
    return np.array([[row[name] for name in OBJECTIVES] for row in rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--tied", action="store_true", help="also orders with further rules")
    arguments = parser.parse_args()
    sf.solve(sf.generate(2, 3, seed=1), tolerance=0.01)
    print("| Order | Points | Proven gap | Seconds | CPU seconds | Two fronts miss by |")
    print("|---|---|---|---|---|---|")
    for name, instance in orders(arguments.seeds, arguments.tied).items():
        started = time.process_time()
        result = sf.solve(instance)
        used = time.process_time() - started
        missed = moocore.epsilon_mult(two_fronts(instance), result.values) - 1
        gap = "none" if result.gap is None else f"{result.gap:.3%}"
        figures = f"{len(result.points):,} | {gap} | {result.seconds:.1f} | {used:.1f}"
        print(f"| {name} | {figures} | {missed:.1%} |", flush=True)


if __name__ == "__main__":
    main()
