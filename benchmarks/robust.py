"""Robust counterparts beside RSOME, and how the time to build one grows.

python benchmarks/robust.py [peer] [growth] [--repeats N]

`peer` needs rsome and ecos, from the `benchmarks` extra. The programs take turns in one process.
Times are CPU seconds, from the empty model to the optimum, and leave out imports.
"""

import argparse
import gc
import os
import runpy
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from processes import machine

import sourcefront as sf

inventory = runpy.run_path(str(Path(__file__).parents[1] / "models" / "inventory.py"))["inventory"]

SIZES = (10_000, 100_000)


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    gc.collect()
    started = time.process_time()
    return work(*arguments), time.process_time() - started


@contextmanager
def silenced() -> Iterator[None]:
    """ECOS prints its log from C, whatever RSOME is told."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)


def own_inventory(periods: int, theta: float | None) -> Any:
    uncertainty = sf.Box() if theta is None else sf.Ellipsoid(theta)
    return sf.solve_robust(sf.robust_counterpart(inventory(periods), uncertainty)).value


def peer_inventory(periods: int, theta: float | None) -> Any:
    from rsome import eco_solver, lpg_solver, norm, ro

    season = 1 + 0.5 * np.sin(np.pi * np.arange(periods) / 12)
    model = ro.Model()
    share, make = model.rvar(periods), model.ldr((3, periods))
    for t in range(1, periods):
        make[:, t].adapt(share[:t])
    ball = [] if theta is None else [norm(share) <= theta]
    model.minmax((np.outer([1, 1.5, 2], season) * make).sum(), abs(share) <= 1, *ball)
    change = make.sum(axis=0) - 1000 * season * (1 + 0.2 * share)
    stock = 500 + np.tril(np.ones((periods, periods))) @ change
    model.st(make >= 0, make <= 567, make.sum(axis=1) <= 13_600, stock >= 500, stock <= 2000)
    model.solve(lpg_solver if theta is None else eco_solver, display=False)
    return model.get()


def stores(count: int) -> tuple[Any, float]:
    """Made-up distances between stores, and the most that they can demand together."""
    places = np.random.default_rng(0).uniform(0, 10, (count, 2))
    return np.linalg.norm(places[:, None] - places, axis=2), 20 * count**0.5


def own_lot_sizing(count: int) -> Any:
    distances, total = stores(count)
    m, every = pyo.ConcreteModel(), range(count)
    m.demand = sf.UncertainParam(every, lower=0, upper=20)
    m.stock = pyo.Var(every, bounds=(0, 20))
    m.move = sf.AdjustableVar(every, every, depends_on=m.demand, bounds=(0, None))
    m.met = pyo.Constraint(
        every, rule=lambda m, i: m.stock[i] + sum(m.move[:, i]) - sum(m.move[i, :]) >= m.demand[i]
    )
    moving = sum(distances[i, j] * m.move[i, j] for i, j in m.move)
    m.cost = pyo.Objective(expr=20 * sum(m.stock.values()) + moving)
    robust = sf.robust_counterpart(m, sf.Polyhedron([sum(m.demand.values()) <= total]))
    return sf.solve_robust(robust).value


def peer_lot_sizing(count: int) -> Any:
    from rsome import lpg_solver, ro

    distances, total = stores(count)
    model = ro.Model()
    demand, stock, move = model.rvar(count), model.dvar(count), model.ldr((count, count))
    move.adapt(demand)
    cost = 20 * stock.sum() + (distances * move).sum()
    model.minmax(cost, demand >= 0, demand <= 20, demand.sum() <= total)
    model.st(stock + move.sum(axis=0) - move.sum(axis=1) >= demand)
    model.st(move >= 0, stock >= 0, stock <= 20)
    model.solve(lpg_solver, display=False)
    return model.get()


def beside_rsome(repeats: int) -> None:
    cases = {
        "Inventory, 24 periods, box": (own_inventory, peer_inventory, 24, None),
        "Inventory, 24 periods, ellipsoid": (own_inventory, peer_inventory, 24, 2),
        "Inventory, 12 periods, ellipsoid": (own_inventory, peer_inventory, 12, 2),
        "Lot sizing, 12 stores, polyhedron": (own_lot_sizing, peer_lot_sizing, 12),
    }
    print("| Model | Optimum | RSOME's | Seconds | RSOME's | Ratio |\n|---|---|---|---|---|---|")
    with silenced():
        for program in (own_inventory, peer_inventory):
            program(3, 2)
    for name, (own, peer, *arguments) in cases.items():
        with silenced():
            runs = [(timed(own, *arguments), timed(peer, *arguments)) for _ in range(repeats)]
        ours, theirs = (statistics.median(run[side][1] for run in runs) for side in (0, 1))
        optima = " | ".join(f"{value:,.3f}" for value, _ in runs[0])
        print(f"| {name} | {optima} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |")


def rows_model(size: int, width: int) -> Any:
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), within=pyo.NonNegativeReals)
    m.a = sf.UncertainParam(range(size), nominal=2, lower=1, upper=4)
    m.row = pyo.Constraint(
        range(0, size, width),
        rule=lambda m, first: sum(m.a[j] * m.x[j] for j in range(first, first + width)) <= 1,
    )
    return m


def rules_model(size: int) -> Any:
    """Each of size/20 decisions sees 10 parameters, and stands in a row and in its own bound."""
    m, count = pyo.ConcreteModel(), size // 20
    m.a = sf.UncertainParam(range(count + 10), nominal=2, deviation=1)
    m.y = sf.AdjustableVar(
        range(count), depends_on=lambda m, j: [m.a[j + k] for k in range(10)], bounds=(0, None)
    )
    m.row = pyo.Constraint(range(count), rule=lambda m, j: m.y[j] >= m.a[j])
    return m


def capped(m: Any) -> Any:
    return sf.Polyhedron([sum(m.a.values()) <= 2.5 * len(m.a)])


def growth() -> None:
    cases: dict[str, tuple[Callable[[int], Any], Callable[[Any], Any]]] = {
        "One row, budget": (lambda size: rows_model(size, size), lambda _: sf.Budget(3)),
        "One row, ellipsoid": (lambda size: rows_model(size, size), lambda _: sf.Ellipsoid(3)),
        "Rows of 20, budget": (lambda size: rows_model(size, 20), lambda _: sf.Budget(3)),
        "Rows of 20, one cap on all parameters": (lambda size: rows_model(size, 20), capped),
        "Decision rules, box": (rules_model, lambda _: sf.Box()),
    }
    own_inventory(2, None)  # Loads the modules.
    headings = " | ".join(f"Seconds for {size:,}" for size in SIZES)
    print(f"| Uncertain coefficients in | {headings} | Ratio |\n|---|---|---|---|")
    for name, (build, uncertainty) in cases.items():
        small, large = (
            timed(lambda m, own: sf.robust_counterpart(m, own(m)), build(size), uncertainty)[1]
            for size in SIZES
        )
        print(f"| {name} | {small:.2f} | {large:.2f} | {large / small:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["peer", "growth"])
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {"peer", "growth"}:
        parser.error(f"there is no part {min(unknown)}")
    print(machine(), end="\n\n")
    if "peer" in arguments.parts:
        beside_rsome(arguments.repeats)
        print()
    if "growth" in arguments.parts:
        growth()


if __name__ == "__main__":
    main()
