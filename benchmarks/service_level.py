"""`--service-level 0.95` on generated 22 × 4 tables, checked by a simulation of its own."""

import argparse
import time

from processes import machine
from scenario_check import plans_along, service_levels

import sourcefront as sf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=3)
    parser.add_argument("--distribution", default="both", choices=["normal", "beta", "both"])
    options = parser.parse_args()
    print(machine())
    sf.solve(sf.generate(2, 4, seed=0))
    print(
        "| Seed | Lowest | Highest | Cheapest plan | Its cost over Γ = 0 | Seconds |\n|"
        + "---|" * 6
    )
    for seed in range(101, 101 + options.instances):
        instance, started = sf.generate(22, 4, seed=seed), time.perf_counter()
        result = sf.solve(instance, service_level=0.95, distribution=options.distribution)
        seconds = time.perf_counter() - started
        found = service_levels(instance, plans_along(result), law=options.distribution)
        extra = result.points[0].cost / sf.solve(instance, gamma=0).points[0].cost - 1
        print(
            f"| {seed} | {found.min():.4f} | {found.max():.4f} | {found[0]:.4f} | {extra:.1%} "
            f"| {seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
