"""A plain search-region loop on CP-SAT, for binary programs with any number of objectives.

It reads a program as JSON on standard input, and prints its front and the CPU seconds taken. It
runs in a process of its own, since OR-Tools and highspy each bring their own HiGHS.

A zone's solve minimises the first objective, with the sum of the others as a tie-break, and with
the others below the zone's corner. That finds a nondominated point, and proves every zone empty
that lies under it (Klamroth, Lacour and Vanderpooten, 2015; Tamby and Vanderpooten, 2021).
"""

import json
import sys
import time
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

OPEN = 10**9


def least_in_zone(case: dict[str, Any], corner: np.ndarray) -> np.ndarray | None:
    costs, model = np.array(case["costs"]), cp_model.CpModel()
    x = [model.new_bool_var("") for _ in costs.T]

    def total(weights: Any) -> Any:
        return cp_model.LinearExpr.weighted_sum(x, list(map(int, weights)))

    for weights, lower, upper in case["rows"]:
        model.add_linear_constraint(total(weights), lower, upper)
    for weights, limit in zip(costs[1:], corner[1:].tolist(), strict=True):
        if limit < OPEN:
            model.add(total(weights) < limit)
    model.minimize(total((np.abs(costs[1:]).sum() + 1) * costs[0] + costs[1:].sum(axis=0)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if (status := solver.solve(model)) == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    return costs @ [solver.value(own) for own in x]


def is_inside(zones: np.ndarray, others: np.ndarray) -> np.ndarray:
    return (zones[:, None] <= others).all(axis=2)


def split(zones: np.ndarray, point: np.ndarray) -> np.ndarray:
    holds = (point < zones).all(axis=1)
    parts = [np.where(side, point, zones[holds]) for side in np.eye(len(point), dtype=bool)]
    children, others = np.unique(np.vstack(parts), axis=0), zones[~holds]
    is_needed = is_inside(children, np.vstack([children, others])).sum(axis=1) == 1
    return np.vstack([others, children[is_needed]])


def search_region_loop(case: dict[str, Any]) -> tuple[set[tuple[int, ...]], int]:
    size = len(case["costs"])
    zones, empty, front = np.full((1, size), OPEN), np.empty((0, size), dtype=int), set()
    while len(zones):
        corner = zones[zones[:, 1:].sum(axis=1).argmax()]
        point = least_in_zone(case, corner)
        empty = np.vstack([empty, [OPEN if point is None else point[0], *corner[1:]]])
        known = len(zones)
        if point is not None and tuple(point.tolist()) not in front:
            front.add(tuple(point.tolist()))
            known = (~(point < zones).all(axis=1)).sum()
            zones = split(zones, point)
        is_empty = is_inside(zones, empty[-1:])[:, 0]
        is_empty[known:] = is_inside(zones[known:], empty).any(axis=1)
        zones = zones[~is_empty]
    return front, len(empty)


if __name__ == "__main__":
    given, started = json.load(sys.stdin), time.process_time()
    points, solves = search_region_loop(given)
    seconds = time.process_time() - started
    print(json.dumps({"front": sorted(points), "solves": solves, "seconds": seconds}))
