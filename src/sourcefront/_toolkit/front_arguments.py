"""Checks on what `pareto_front` is given."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.errors import InputError, ModelError
from sourcefront._toolkit.exact.steps import Step, as_fraction


def checked_objectives(model: Any, given: Any) -> list[Any]:
    """The single objectives, with an indexed one standing for its members."""
    if hasattr(given, "ctype") or isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    objectives: list[Any] = []
    for entry in given:
        if getattr(entry, "ctype", None) is not pyo.Objective:
            raise ModelError(
                f"{str(entry)[:80]} is not an Objective. Add it to the model as one, and give the "
                "components, as in [model.cost, model.time]."
            )
        if entry.model() is not model:
            raise ModelError(
                f"The objective {entry.name} belongs to another model. Give this model's own; a "
                f"robust counterpart has its own copy, robust.{entry.name}."
            )
        objectives += entry.values() if entry.is_indexed() else [entry]
    if len(objectives) < 2:
        raise ModelError(
            f"A front needs two or more objectives, but got {len(objectives)}. For one, use "
            "solve_robust or any Pyomo solver."
        )
    return objectives


def checked_steps(steps: Iterable[float | None] | None, objectives: Sequence[Any]) -> list[Step]:
    if steps is None:
        return [None] * len(objectives)
    listed = list(steps) if isinstance(steps, Iterable) and not isinstance(steps, Mapping) else []
    if len(listed) != len(objectives):
        raise InputError(
            f"steps is {steps!r}; give a list with an entry for each of the {len(objectives)} "
            "objectives, which is None where the step is to be inferred."
        )
    for step, objective in zip(listed, objectives, strict=True):
        if step is not None and not (isinstance(step, Real) and 0 < step < math.inf):
            raise InputError(f"The step of {objective.name} is {step!r}; give a number above 0.")
    return [None if s is None else as_fraction(float(s)) or Fraction(float(s)) for s in listed]


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise InputError(
            f"tolerance is {tolerance!r}; give a share of the objectives' ranges, at least 0 and "
            "below 1, such as 0.001."
        )


def check_solver(solver: object, options: object, workers: int) -> None:
    if not isinstance(solver, str):
        raise InputError(f'solver is {solver!r}; give the name of a Pyomo solver, such as "cbc".')
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"solver_options is {options!r}; give a dict of the solver's options.")
    if solver != "highs" and workers > 1:
        raise InputError(
            f"Pyomo cannot run {solver!r} in several threads. Leave `workers` out, and give the "
            "solver its own threads in solver_options."
        )
