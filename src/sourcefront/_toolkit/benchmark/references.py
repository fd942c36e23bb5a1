"""What each instance's runs are scored against."""

import hashlib
import warnings
from dataclasses import dataclass, field

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._sourcing.benchmark.suite import member_of
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.campaign.trial import AnyProblem, Failure, Trial
from sourcefront._toolkit.fronts.given_front import COST_AND_TIME, SOLVER_ERROR, GivenFront, aligned
from sourcefront._toolkit.fronts.indicators import SUMMING_ERROR, Reference


@dataclass(frozen=True)
class InstanceReference:
    """An "exact" front, one that was "given", or the "best_known" points.

    `gap` is what the exact search proved of a best known one. `suite` names the member of a suite
    whose stored digest this front has.
    """

    instance: str
    kind: str
    points: int
    message: str
    _reference: Reference = field(repr=False, compare=False)
    time_model: str | None = "serial"
    objectives: tuple[str, ...] = COST_AND_TIME
    senses: tuple[str, ...] = ("min", "min")
    gap: float | None = None
    digest: str | None = None
    suite: str | None = None


def reference_of(target: InstanceReference) -> Reference:
    return target._reference


def front_digest(points: Floats) -> str:
    """SHA-256 of a line for each point, in order, with its values to six decimals and a comma."""
    lines = (",".join(f"{value:.6f}" for value in point) + "\n" for point in points.tolist())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def fitted(name: str, problem: AnyProblem, given: GivenFront) -> GivenFront:
    """A user's reference, checked against the problem's objectives and put in their order."""
    if len(given.points) == 0:
        raise InputError(f"The reference front of {name} has no points.")
    if given.problem is not None and given.problem != problem:
        raise InputError(
            f"The reference of {name} is the result of another table or model options."
        )
    names, senses = _objectives(problem)
    own = GivenFront(np.zeros((0, len(names))), objectives=names, senses=senses)
    return aligned([own, given])[1]


def instance_reference(
    name: str, problem: AnyProblem, source: GivenFront | Trial | Failure | None, found: list[Floats]
) -> InstanceReference:
    """`source` is the user's front, or how the exact search ended. `found` are the runs' fronts."""
    names, senses = _objectives(problem)
    time_model = problem.instance.time_model if isinstance(problem, Problem) else None
    tolerance = (
        SUMMING_ERROR if isinstance(problem, Problem) or problem.all_integer else SOLVER_ERROR
    )
    message, gap, digest, member = "", None, None, None
    if isinstance(source, GivenFront):
        kind, reference = "given", Reference(source.points, senses, source.segments, tolerance)
    elif isinstance(source, Trial) and source.status == "complete":
        kind, reference = "exact", Reference(source.points, senses, source.segments, tolerance)
        gap, digest = 0.0, front_digest(reference.points)
        member = _checked_member(name, problem, digest)
    else:
        kind, message = "best_known", _why_not_exact(source)
        segments = source.segments if isinstance(source, Trial) else ()
        if isinstance(source, Trial):
            found, gap = [source.points, *found], source.gap
        points = np.concatenate([np.zeros((0, len(names))), *found])
        reference = Reference(points, senses, segments, tolerance)
    size = len(reference.points)
    return InstanceReference(
        name, kind, size, message, reference, time_model, names, senses, gap, digest, member
    )


def _objectives(problem: AnyProblem) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if isinstance(problem, Problem):
        return COST_AND_TIME, ("min", "min")
    return problem.objectives, problem.senses


def _why_not_exact(search: Trial | Failure | None) -> str:
    if search is None:
        return "The exact search was interrupted."
    if isinstance(search, Failure):
        return f"The exact search failed. {search.message}"
    return search.message


def _checked_member(name: str, problem: AnyProblem, digest: str) -> str | None:
    member = member_of(problem) if isinstance(problem, Problem) else None
    if member is None or member.digest == digest:
        return member.full_name if member else None
    message = (
        f"The exact front of {name} is not the one stored for {member.full_name}, so its scores "
        "cannot be compared with others'. This is a fault in sourcefront."
    )
    warnings.warn(message, InputWarning, stacklevel=1)
    return None
