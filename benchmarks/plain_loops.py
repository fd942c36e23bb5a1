"""What a user could write directly on highspy, for two objectives."""

from typing import Any

import highspy
import numpy as np

from benchmarks.general_cases import Program

LIGHT = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


def epsilon_loop(program: Program, presolve: str) -> np.ndarray:
    """Minimise the first objective, with the second one step below its last value."""
    highs = _highs(program, {**LIGHT, "mip_rel_gap": 0.0, "presolve": presolve})
    first, second = program.costs
    columns = np.arange(len(first), dtype=np.int32)
    highs.changeColsCost(len(columns), columns, first)
    highs.addRow(-np.inf, np.inf, len(columns), columns, second)
    points: dict[float, float] = {}
    highs.run()
    while highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        cost, other = program.costs @ np.round(highs.getSolution().col_value)
        points[cost] = other
        highs.changeRowBounds(len(program.lower), -np.inf, other - 0.5)
        highs.run()
    return np.array(sorted(points.items()))


def dichotomic_loop(program: Program) -> np.ndarray:
    """Minimise the weighted sum that is normal to each pair of neighbouring vertices."""
    highs = _highs(program, {})
    columns = np.arange(program.costs.shape[1], dtype=np.int32)

    def solve(weights: np.ndarray) -> np.ndarray:
        highs.changeColsCost(len(columns), columns, weights @ program.costs)
        highs.run()
        return program.costs @ np.array(highs.getSolution().col_value)

    points = [solve(np.array([1, 1e-6])), solve(np.array([1e-6, 1]))]
    pairs = [tuple(points)]
    while pairs:
        left, right = pairs.pop()
        weights = np.array([left[1] - right[1], right[0] - left[0]])
        weights /= weights.sum()
        point = solve(weights)
        # Without the first test, the solver's noise can bring a known point back for ever.
        if left[0] < point[0] < right[0] and weights @ point < weights @ left - 1e-7:
            points.append(point)
            pairs += [(left, point), (point, right)]
    return np.array(sorted(map(tuple, points)))


def _highs(program: Program, options: dict[str, Any]) -> Any:
    # HiGHS refuses a number of threads other than that of an earlier solve.
    highspy.Highs.resetGlobalScheduler(True)
    highs, matrix, size = highspy.Highs(), program.matrix, program.costs.shape[1]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    binary = np.arange(size) >= program.continuous
    highs.addVars(size, np.zeros(size), np.where(binary, 1, np.inf))
    highs.changeColsIntegrality(size, np.arange(size, dtype=np.int32), binary.astype(np.uint8))
    entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    highs.addRows(len(program.lower), program.lower, program.upper, *entries)
    return highs
