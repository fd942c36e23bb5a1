"""A made-up distributors' bill of materials, with two or three order codes for each offer."""

import argparse
import random
import time
from collections.abc import Iterator
from dataclasses import replace

from processes import machine

import sourcefront as sf

DISTRIBUTORS = ("Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir")
FREIGHT = {name: {"fixed_cost": 25, "free_from_spend": 5000} for name in DISTRIBUTORS}
RULES = {
    "none": {},
    "one supplier a part": {"components": {"*": {"max_suppliers": 1}}},
    "at most 70% from one": {"components": {"*": {"max_share": 0.7}}},
    "free freight, four suppliers": {"suppliers": FREIGHT, "order": {"max_suppliers": 4}},
}


def quotes(rng: random.Random, part: str, demand: int) -> Iterator[sf.Offer]:
    """Cut tape with price breaks, whole reels, and sometimes a custom reel for a fee."""
    price, reel = rng.lognormvariate(-2, 1.2), rng.choice([1000, 2500, 3000, 5000, 10_000])
    for place, name in enumerate(rng.sample(DISTRIBUTORS, rng.randint(4, 6))):
        own, days = price * rng.uniform(0.9, 1.15), rng.choice([2, 3, 5, 7])
        stock = None if place < 4 and place % 2 else int(demand * rng.uniform(0.6, 4))
        shared = {"production_reliability": rng.choice([0.98, 0.99, 1]), "production_sd": 0.005}
        row = sf.Offer(component=part, supplier=name, unit_price=0, transport_time=days, **shared)
        for step, least in enumerate((1, 10, 100, 500, 1000)):
            tape = replace(row, unit_price=round(own * 0.85**step, 5), min_order=least, stock=stock)
            yield replace(tape, order_code="tape")
            if place % 2 and step > 1:
                cheaper = round(float(tape.unit_price) * 0.97, 5)
                yield replace(tape, order_code="custom", unit_price=cheaper, fixed_cost=7)
        row = replace(row, order_code="reel", pack_size=reel, transport_time=days * 3)
        for step, reels in enumerate((1, 2, 5)):
            yield replace(row, unit_price=round(own * 0.4 * 0.95**step, 5), min_order=reel * reels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    demand = {f"P{n}": 10 + int(rng.lognormvariate(8, 1.3)) for n in range(options.parts)}
    offers = [row for part, units in demand.items() for row in quotes(rng, part, units)]
    print(f"{machine()}; {len(offers):,} rows")
    print("| Rules | Γ | Status | Points | Gap | Cheapest | Mixed orders | CPU seconds |")
    print("|" + "---|" * 8)
    sf.solve(sf.Instance([row for row in offers if row.component == "P0"], 100))
    for name, rules in RULES.items():
        for gamma in (0, 1):
            instance, start = sf.Instance(offers, demand, rules), time.process_time()
            result = sf.solve(instance, gamma=gamma, workers=1, time_limit=options.time_limit)
            seconds, plan = time.process_time() - start, result.pick(point=1)
            gap = "none" if result.gap is None else f"{result.gap:.3%}"
            print(
                f"| {name} | {gamma} | {result.status} | {len(result.points)} | {gap} "
                f"| {plan.cost:,.2f} | {len(plan.by_code) - len(plan)} | {seconds:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
