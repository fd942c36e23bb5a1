"""Robust counterparts beside RSOME, scenarios beside plain HiGHS, and how building times grow.

python benchmarks/robust.py [peer] [scenarios] [growth] [--repeats N]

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
from pyomo.contrib.solver.solvers.highs import Highs

import sourcefront as sf

inventory = runpy.run_path(str(Path(__file__).parents[1] / "models" / "inventory.py"))["inventory"]

SIZES = (4_000, 40_000)
SECONDS = 15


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
        "Lot sizing, 20 stores, polyhedron": (own_lot_sizing, peer_lot_sizing, 20),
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
        print(
            f"| {name} | {optima} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |", flush=True
        )


def purchasing(components: int, count: int) -> tuple[Any, Any]:
    """Made-up contracts with three suppliers, and then whole pallets of two sizes."""
    random, m = np.random.default_rng(0), pyo.ConcreteModel()
    parts, suppliers = range(components), range(3)
    prices = random.uniform(10, 13, (components, 3)).round(1)
    m.share = sf.UncertainParam(parts, suppliers, lower=0.6, upper=1)
    m.demand = sf.UncertainParam(parts, lower=300, upper=500)
    m.x = pyo.Var(parts, suppliers, within=pyo.NonNegativeIntegers, bounds=(0, 250))
    m.y = sf.AdjustableVar(parts, [7, 20], depends_on=[m.share, m.demand], within=pyo.Integers)
    m.y.setlb(0)
    m.met = pyo.ConstraintList()
    for i in parts:
        arrived = sum(m.share[i, j] * m.x[i, j] for j in suppliers)
        m.met.add(arrived + 7 * m.y[i, 7] + 20 * m.y[i, 20] >= m.demand[i])
    pallets = sum(120 * m.y[i, 7] + 300 * m.y[i, 20] for i in parts)
    m.cost = pyo.Objective(expr=sum(prices[i, j] * m.x[i, j] for i, j in m.x) + pallets)
    past = [
        {
            "share": random.uniform(0.6, 1, (components, 3)).round(2),
            "demand": random.integers(300, 500, components),
        }
        for _ in range(count)
    ]
    return m, sf.Scenarios(past)


def all_at_once(robust: Any) -> str:
    """The same counterpart, handed whole to HiGHS."""
    found = Highs().solve(
        robust, rel_gap=0, time_limit=SECONDS, raise_exception_on_nonoptimal_result=False
    )
    return f"{found.incumbent_objective:,.1f}, at least {found.objective_bound:,.1f}"


def scenarios() -> None:
    print("| Components, scenarios | Found | Seconds | HiGHS alone | Seconds |")
    print("|---|---|---|---|---|")
    for size in ((1, 50), (1, 1000), (2, 20), (3, 30)):
        robust = sf.robust_counterpart(*purchasing(*size))
        plain, theirs = timed(all_at_once, robust.clone())
        found, ours = timed(lambda own: sf.solve_robust(own, time_limit=SECONDS), robust)
        cells = f"{found.value:,.1f}, {found.status} | {ours:.2f} | {plain} | {theirs:.2f}"
        print(f"| {size[0]}, {size[1]:,} | {cells} |", flush=True)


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
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "peer": lambda: beside_rsome(arguments.repeats),
        "scenarios": scenarios,
        "growth": growth,
    }
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    print(machine(), flush=True)
    for name in arguments.parts or parts:
        print()
        parts[name]()


if __name__ == "__main__":
    main()
