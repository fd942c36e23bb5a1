"""`--service-level 0.95` where suppliers fail whole, beside a peer, simulated independently."""

import argparse
import time

from full_cover_peer import cheapest_plan
from moip_cases import DATA
from processes import machine
from scenario_check import plans_along, risky_table, service_levels

import sourcefront as sf


def timed(instance, **options):
    started = time.perf_counter()
    return sf.solve(instance, **options), time.perf_counter() - started


def generated(seeds):
    """Under normal yields, as the peer assumes."""
    print(
        "| Seed | max_order | Points | Lowest level | Highest | Cheapest "
        "| Over the peer's | The peer's level | Seconds |"
    )
    print("|" + "---|" * 9)
    for limited in (False, True):
        for seed in seeds:
            table = risky_table(22, 4, seed, limited=limited)
            result, seconds = timed(table, service_level=0.95, distribution="normal")
            start = f"| {seed} | {'as generated' if limited else 'none'} |"
            if not result.points:
                print(f"{start} 0 | {result.status} | | | | | {seconds:.1f} |")
                continue
            levels, cost, peer = (
                service_levels(table, plans_along(result)),
                result.points[0].cost,
                "|",
            )
            if not limited:
                its_cost, its_plan = cheapest_plan(table, 0.95)
                peer = f"{cost / its_cost - 1:+.1%} | {service_levels(table, [its_plan])[0]:.4f}"
            print(
                f"{start} {len(result.points)} | {levels.min():.4f} | {levels.max():.4f} "
                f"| {cost:,.0f} | {peer} | {seconds:.1f} |",
                flush=True,
            )


def others(kit, components):
    print("\n| Table | Asked | Points | Lowest level | Cheapest | Seconds |\n|" + "---|" * 6)
    cases = [("kit", sf.read_quotes(kit), 0.94, "beta", 400_000)] if kit.exists() else []
    if components:
        cases += [
            (f"{components:,} × 4", sf.generate(components, 4, seed=1), 0.95, "both", 10_000),
            (
                f"{components:,} × 4, disrupted",
                risky_table(components, 4, 1, limited=False),
                0.95,
                "both",
                10_000,
            ),
        ]
    for name, table, target, distribution, scenarios in cases:
        result, seconds = timed(table, service_level=target, distribution=distribution)
        levels = service_levels(table, plans_along(result, 5), scenarios, distribution)
        print(
            f"| {name} | {target}, {distribution} | {len(result.points)} | {levels.min():.4f} "
            f"| {result.points[0].cost:,.0f} | {seconds:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--components", type=int, default=2000, help="of the large tables; 0 skips")
    options = parser.parse_args()
    print(machine())
    generated(range(101, 101 + options.instances))
    others(DATA / "purchasing" / "adventureworks_kit.csv", options.components)


if __name__ == "__main__":
    main()
