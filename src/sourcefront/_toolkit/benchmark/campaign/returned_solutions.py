"""Verifying what a user's algorithm returned for a Pyomo model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._sourcing.benchmark.returned import Verified
from sourcefront._toolkit.benchmark.campaign.model_problem import ModelProblem
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.fronts.indicators import Reference

if TYPE_CHECKING:
    from sourcefront._toolkit.benchmark.evaluation.model_space import ModelSpace

# By which a solver's values miss a whole number or a bound.
_SOLVER_NOISE = 1e-6


def verified_solutions(problem: ModelProblem, returned: object) -> Verified:
    from sourcefront._toolkit.benchmark.evaluation.model_space import ModelSpace

    space = ModelSpace(*problem.opened())
    if isinstance(returned, Front):
        returned = [returned.variables(row) for row in range(len(returned))]
    solutions = [returned] if isinstance(returned, Mapping) else returned
    if not isinstance(solutions, list):
        raise _unknown_form(type(returned).__name__)
    columns = {name: column for column, name in enumerate(space.model.names)}
    rows = np.array([_row(space, columns, each) for each in solutions]).reshape(-1, len(columns))
    rounded = space.model.program.rounded(rows)
    rows = np.where(np.abs(rows - rounded) <= _SOLVER_NOISE, rounded, rows)
    values, feasible, _ = space.evaluate(rows)
    failed = np.flatnonzero(~feasible)
    fault = _fault(space, rows[failed[0]]) if len(failed) else ""
    return Verified(Reference(values[feasible], problem.senses).points, len(failed), fault)


def _row(space: "ModelSpace", columns: Mapping[str, int], solution: object) -> Floats:
    """A variable that is left out is 0."""
    if not isinstance(solution, Mapping | np.ndarray):
        raise _unknown_form(f"a solution of type {type(solution).__name__}")
    row = np.zeros(len(columns))
    try:
        if isinstance(solution, np.ndarray):
            row[:] = solution.reshape(row.shape)
        else:
            for name, value in solution.items():
                if name not in space.model.fixed:
                    row[columns[name]] = value
    except KeyError as error:
        raise InputError(f"It returned a value for {error}, which names no variable.") from None
    except (TypeError, ValueError):
        raise _unknown_form("a solution that is not one number for each variable") from None
    if not np.isfinite(row).all():
        raise _unknown_form("a value that is not finite")
    return row


def _unknown_form(found: str) -> InputError:
    return InputError(
        f"It returned {found}, but must return a Front or solutions, each as "
        "{variable's name: value} or as a numpy row in the evaluator's order."
    )


def _fault(space: "ModelSpace", row: Floats) -> str:
    model = space.model
    if len(outside := np.flatnonzero(row != model.program.rounded(row))):
        return f"{model.names[outside[0]]} cannot be {row[outside[0]]:g}"
    if len(broken := np.flatnonzero(model.program.violations(row))):
        return f"it breaks {model.form.constraints[broken[0]].name}"
    return "it is not feasible in the worst case"
