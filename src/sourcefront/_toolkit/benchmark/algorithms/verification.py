"""Evaluating again what a user's algorithm returned."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._toolkit.benchmark.problem import DecisionSpace
from sourcefront._toolkit.fronts.indicators import Reference

# By which a solver's values miss a whole number or a bound.
_SOLVER_NOISE = 1e-6
# A complete front's solutions may not fit in memory all at once.
_BATCH = 1000


class Verified(NamedTuple):
    """The feasible solutions' front, how many others there were, and the fault of one of those."""

    points: Floats
    infeasible: int
    fault: str


def verified(space: DecisionSpace, solutions: object) -> Verified:
    if not isinstance(solutions, Iterable):
        raise _wrong_form(type(solutions).__name__)
    columns = {variable: column for column, variable in enumerate(space.variables)}
    found, infeasible, fault = [np.zeros((0, len(space.objectives)))], 0, ""
    remaining = iter(solutions)
    while batch := [_row(space, columns, each) for each in islice(remaining, _BATCH)]:
        unreadable = [each for each in batch if isinstance(each, str)]
        rows = np.reshape([each for each in batch if not isinstance(each, str)], (-1, len(columns)))
        nearest = np.where(space.is_integer, rows.round(), rows).clip(space.lower, space.upper)
        rows = np.where(np.abs(rows - nearest) <= _SOLVER_NOISE, nearest, rows)
        values, feasible, _ = space.evaluate(rows)
        found.append(values[feasible])
        infeasible += len(batch) - int(feasible.sum())
        if infeasible and not fault:
            fault = unreadable[0] if feasible.all() else space.fault(rows[~feasible][0])
    return Verified(Reference(np.concatenate(found), space.senses).points, infeasible, fault)


def _wrong_form(found: str) -> InputError:
    return InputError(
        f"It returned {found}, but must return solutions, each as {{variable: value}} or as a "
        "numpy row, with the variables that its evaluator has."
    )


def _row(space: DecisionSpace, columns: Mapping[Hashable, int], solution: object) -> Floats | str:
    """The solution with 0 for each variable that it leaves out, or else what is wrong with it."""
    if not isinstance(solution, Mapping | np.ndarray):
        raise _wrong_form(f"a solution of type {type(solution).__name__}")
    if isinstance(solution, np.ndarray) and solution.size != len(columns):
        raise _wrong_form(f"a row of {solution.size:,} values for {len(columns):,} variables")
    row = np.zeros(len(columns))
    try:
        if isinstance(solution, np.ndarray):
            row[:] = solution.ravel()
        else:
            for variable, value in solution.items():
                if variable not in space.fixed:
                    row[columns[variable]] = value
    except KeyError as error:
        return f"there is no variable {error}"
    except (TypeError, ValueError, OverflowError):
        row[:] = np.nan
    return row if np.isfinite(row).all() else "one of its values is no finite number"
