"""From how an exact search ended to a `Front` with its gap, or to an error."""

from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon.epsilon_front import EpsilonResult
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.linear_front import proven_edges
from sourcefront._toolkit.exact.scales import STEP_TOLERANCE, Scales
from sourcefront._toolkit.exact.slices import Arrays
from sourcefront._toolkit.fronts.building import build_front
from sourcefront._toolkit.fronts.dominance import distinct_nondominated
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.fronts.gap import proven_gap
from sourcefront._toolkit.fronts.thinning import farthest_first
from sourcefront._toolkit.program.program import Program

_STOPS = {
    "time_limit": "The time limit ended the search",
    "interrupt": "The search was interrupted",
    "solver_error": "The solver failed ({})",
}


def conclude(
    program: Program,
    scales: Scales,
    state: SearchState[Floats],
    result: EpsilonResult[Floats],
    most: int | None,
    note: str,
    watch: Watch,
) -> Front:
    """Lists at most `most` points. `note` says why a sample is not the whole front."""
    refuse_what_is_no_front(program, result)
    if not scales.stepped and result.status in ("approximate", "partial"):
        kept = distinct_nondominated(_table(result, program)).tolist()
        result = replace(result, points=[result.points[row] for row in kept])
    if most is not None and len(result.points) > most:
        kept = sorted(farthest_first(_table(result, program), most))
        status = "sampled" if result.status == "complete" else result.status
        result = replace(result, points=[result.points[row] for row in kept], status=status)
    solutions, values = Arrays([point.solution for point in result.points]), _table(result, program)
    if result.stopped_by is None and scales.stepped:
        _refuse_false_steps(program, scales, solutions)
    is_whole, segments = result.status == "complete" and bool(program.is_integer.any()), []
    if program.is_linear_with_two_objectives and not scales.stepped:
        segments = proven_edges(values, state.bounds, result.status == "complete")
    return build_front(
        program,
        solutions,
        [scales.in_model_units(x, program, is_whole) for x in solutions],
        result.status,
        watch,
        steps=[float(unit) for unit in scales.units] if scales.stepped else None,
        stopped_by=result.stopped_by,
        message=message_of(result, note),
        gap=0.0 if result.status == "complete" else _gap(scales, state, values, solutions),
        segments=segments,
    )


def message_of(result: EpsilonResult[Floats], note: str = "") -> str:
    if result.stopped_by is not None:
        return f"{_stop(result)}. The points are feasible, but may be dominated."
    if result.status == "infeasible":
        return "No solution meets the model's constraints."
    return "" if result.status == "complete" else note


def _table(result: EpsilonResult[Floats], program: Program) -> Floats:
    rows = [point.values for point in result.points]
    return np.array(rows, dtype=float).reshape(-1, len(program.costs))


def _gap(
    scales: Scales, state: SearchState[Floats], values: Floats, solutions: Arrays
) -> float | None:
    gap = proven_gap(values, state.found.table, state.bounds, scales.stepped)
    if not (gap and scales.stepped and scales.rest.any()):
        return gap
    # The search counts a solution between two steps as the worse one, which can widen a range.
    counted, listed = (
        np.ptp(values, axis=0),
        np.ptp([scales.weights @ x for x in solutions], axis=0),
    )
    return gap * float((counted / np.where(counted, listed, 1)).max(initial=1))


def refuse_what_is_no_front(program: Program, result: EpsilonResult[Floats]) -> None:
    if result.unbounded is not None:
        raise ModelError(
            f"The objective {program.objective_names[result.unbounded]} is unbounded. Add the "
            "constraint or the bound that is missing, or check its sense."
        )
    if result.stopped_by is None or result.points:
        return
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    advice = "raise time_limit"
    if result.stopped_by == "solver_error":
        advice = "rescale the model, make any big-M smaller, or try another solver"
    raise SolverError(f"{_stop(result)} before any solution was found; {advice}.")


def _refuse_false_steps(program: Program, scales: Scales, solutions: Arrays) -> None:
    for x in solutions:
        totals = scales.weights @ x
        for place in np.flatnonzero(np.abs(totals - totals.round()) > 2 * STEP_TOLERANCE):
            value = scales.in_model_units(x, program)[place]
            raise ModelError(
                f"{program.objective_names[place]} does not move in steps of "
                f"{float(scales.units[place]):g}: it is {value:.12g} at a point of the front. "
                "Declare a finer step, or none for a sampled front."
            )


def _stop(result: EpsilonResult[Floats]) -> str:
    return _STOPS[str(result.stopped_by)].format(result.detail)
