"""The paper's case through Pyomo and HiGHS, beside a plain script that splits it by hand.

python -m benchmarks.blocks [--components N] [--seed N] [--workers N] [--seconds S]

The script fixes the longest transport time at each of its values. For two objectives it finds each
component's front by an ε-constraint loop, and adds the fronts up. For three it solves each
component for 91 weights, and recombines the solutions under 1,900. The hypervolume ratios are
against the best points of both. `hard_fronts.py` measures six periods.
"""

import argparse
import runpy
import time
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

import sourcefront as sf
from benchmarks.general_fronts import heading, row
from benchmarks.plain_loops import LIGHT
from sourcefront._toolkit.fronts.point_sets import best_points
from sourcefront._toolkit.fronts.sums.recombination import weight_lattice
from sourcefront._toolkit.program.blocks import find_blocks
from sourcefront._toolkit.program.program import Program, Row
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart

TYPED = Path(__file__).parents[1] / "models" / "supplier_selection.py"
STEPS = np.array([0.1, 0.01, 0.01])


def typed_model(instance: sf.Instance, seed: int) -> Any:
    """The model as a user types it, with made-up emissions as a third objective."""
    names = runpy.run_path(str(TYPED))["build_model"].__globals__
    names["DEMAND"] = dict(instance.demand)
    names["QUOTES"] = {
        (o.component, o.supplier): names["Quote"](
            o.min_order,
            o.max_order,
            *map(float, (o.unit_price + o.transport_cost, o.production_time, o.transport_time)),
            (o.production_reliability, o.production_sd),
            (o.transport_reliability, o.transport_sd),
        )
        for o in instance.offers
    }
    model, rng = names["build_model"](), np.random.default_rng(seed)
    emissions = (round(rng.uniform(1, 3), 2) * x for x in model.quantity.values())
    model.co2 = pyo.Objective(expr=sum(emissions))
    return sf.robust_counterpart(model, sf.Budget(1.5))


def minimum(block: Program, costs: np.ndarray) -> np.ndarray | None:
    """The objectives' values, in steps."""
    highs, matrix = highspy.Highs(), block.matrix
    options = {**LIGHT, "output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "presolve": "off"}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *(len(costs), len(block.lower), matrix.nnz, 2, 1, 0.0, costs),
        *(block.least, block.most, block.lower, block.upper),
        *(matrix.indptr, matrix.indices, matrix.data, block.is_integer),
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return (block.costs @ highs.getSolution().col_value / STEPS[: len(block.costs)]).round()


def by_cap(program: Program, solve: Callable[[Program], list]) -> Iterator[tuple[Any, list]]:
    """Each feasible cap's time, and each component's points, kept while it loses no supplier."""
    highspy.Highs.resetGlobalScheduler(True)
    split, known = find_blocks(program), {}
    for cap in split.settings:
        held = np.zeros(len(program.least))
        held[split.linking] = cap
        tables = []
        for place, (columns, rows) in enumerate(split.blocks):
            is_too_slow = program.matrix[rows][:, columns].sum(axis=1) > cap[0] + 1e-9
            if (key := (place, is_too_slow.tobytes())) not in known:
                known[key] = np.array(solve(program.part(columns, held, rows)))
            if not len(known[key]):
                return
            tables.append(known[key])
        yield (program.costs @ held / STEPS[: len(program.costs)]).round(), tables


def plain_sums(program: Program) -> np.ndarray:
    def front(block: Program) -> list:
        points, limited = [], block
        while (point := minimum(limited, block.costs[0] / STEPS[0])) is not None:
            points.append(point)
            limited = block.with_rows([Row.at_most(block.costs[1] / STEPS[1], point[1] - 0.5)])
        return points

    def add(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return best_points((left[:, None] + right).reshape(-1, 2))

    sums = [offset + reduce(add, tables) for offset, tables in by_cap(program, front)]
    return best_points(np.vstack(sums)) * STEPS[:2]


def plain_weighted_sums(program: Program, ranges: np.ndarray) -> np.ndarray:
    def optima(block: Program) -> list:
        weights = weight_lattice(3, 91).clip(min=1e-3) * ranges.max() / ranges
        points = [minimum(block, own @ block.costs) for own in weights]
        return [point for point in points if point is not None]

    weights = weight_lattice(3, 1900).clip(min=1e-6) / ranges * STEPS
    sums = [
        offset + sum(table[(weights @ table.T).argmin(axis=1)] for table in tables)
        for offset, tables in by_cap(program, optima)
    ]
    return best_points(np.vstack(sums)) * STEPS


def timed(work: Callable[[], Any]) -> tuple[Any, str, str]:
    wall, cpu = time.perf_counter(), time.process_time()
    return work(), f"{time.perf_counter() - wall:.1f}", f"{time.process_time() - cpu:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("components", 22), ("seed", 1), ("workers", 2), ("seconds", 45)):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    instance = sf.generate(given.components, 4, seed=given.seed)
    model = typed_model(instance, given.seed)
    goals = [model.cost, model.time, model.co2]

    heading("Two objectives", "Status", "Points", "Equal to", "Seconds", "CPU seconds")
    solve = partial(sf.solve, instance, gamma=1.5, workers=given.workers)
    exact = solve(method="decompose")
    found, *seconds = timed(partial(solve, method="milp"))
    assert found.points == exact.points
    row("`--method milp`", found.status, len(found.points), "`decompose`", *seconds)
    front_of = partial(sf.pareto_front, model, workers=given.workers)
    front, *seconds = timed(partial(front_of, goals[:2]))
    plain, *plain_seconds = timed(partial(plain_sums, read_counterpart(model, goals[:2])))
    assert np.allclose(front.values, plain)
    row("The typed model", front.status, len(front), "The script", *seconds)
    row("The script", "", len(plain), "", *plain_seconds)

    heading(
        "Three objectives", "Points", "Proven gap", "Hypervolume ratio", "Seconds", "CPU seconds"
    )
    front, *seconds = timed(partial(front_of, goals, tolerance=0.01, time_limit=given.seconds))
    program, ranges = read_counterpart(model, goals), np.ptp(front.values, axis=0)
    plain, *plain_seconds = timed(partial(plain_weighted_sums, program, ranges))
    best = best_points(np.vstack([front.values, plain]))
    ours, theirs = (f"{sf.score(own, best).hypervolume_ratio:.4f}" for own in (front.values, plain))
    row("The typed model", len(front), f"{front.gap:.4f}", ours, *seconds)
    row("The script", len(plain), "", theirs, *plain_seconds)


if __name__ == "__main__":
    main()
