"""The milp method and the diagnosis of conflicts, each beside `decompose` on the plain table."""

import time
from dataclasses import replace

from processes import machine

import sourcefront as sf

# Components, suppliers, demand and points.
FRONTS = [(2, 3, 40, None), (2, 4, 260, None), (3, 6, 260, 10), (4, 4, 260, 10)]
CONFLICTS = [(22, 4), (200, 8)]


def timed(instance: sf.Instance, **options: object) -> tuple[sf.Result, float]:
    started = time.perf_counter()
    result = sf.solve(instance, gamma=1.5, **options)
    return result, time.perf_counter() - started


def main() -> None:
    print(machine())
    for method in ("decompose", "milp", "branch-and-price"):
        timed(sf.generate(2, 2, seed=0, demand=10), method=method)
    print("| Table | Demand | Points | Seconds | Of decompose's time |\n|" + "---|" * 5)
    for components, suppliers, demand, points in FRONTS:
        instance = sf.generate(components, suppliers, seed=101, demand=demand)
        (exact, quick), (found, seconds) = (
            timed(instance),
            timed(instance, method="milp", points=points),
        )
        assert set(found.points) <= set(exact.points)
        print(
            f"| {components} × {suppliers} | {demand} | {len(found.points)} of "
            f"{len(exact.points):,} | {seconds:.1f} | {seconds / quick:,.0f} |",
            flush=True,
        )
    print("| Table | Conflict | Seconds | Of the time without it |\n|" + "---|" * 4)
    for components, suppliers in CONFLICTS:
        plain = sf.generate(components, suppliers, seed=101)
        front, quick = timed(plain)
        capacities = {
            offer.supplier: {"capacity": 240 * components // suppliers} for offer in plain.offers
        }
        for name, rules in {
            "Within one component": {"components": {"P2": {"max_suppliers": 1}}},
            "max_cost": {"order": {"max_cost": round(front.points[0].cost * 0.9)}},
            "Every capacity together": {"suppliers": capacities},
        }.items():
            result, seconds = timed(replace(plain, rules=rules))
            assert result.status == "infeasible"
            print(
                f"| {components} × {suppliers} | {name} | {seconds:.1f} | {seconds / quick:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
