"""What each instance's runs are scored against."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.wording import counted, name_text, some_names
from sourcefront._toolkit.benchmark.campaign.trial import Failure, Trial
from sourcefront._toolkit.benchmark.problem import BenchmarkProblem
from sourcefront._toolkit.fronts.given_front import GivenFront, aligned
from sourcefront._toolkit.fronts.indicators import Reference

REFERENCE_NAMES = {
    "exact": "exact front",
    "given": "given front",
    "best_known": "best known front (not exact)",
}


@dataclass(frozen=True)
class InstanceReference:
    """`gap` is what the exact search proved, and only an exact front has a `digest`.

    The application fills in `time_model`, and the member of its `suite` that has this digest.
    """

    instance: str
    kind: str
    points: int
    message: str
    _front: Reference = field(repr=False, compare=False)
    objectives: tuple[str, ...] = ()
    senses: tuple[str, ...] = ()
    gap: float | None = None
    digest: str | None = None
    _axis_titles: Sequence[str] = field(default=(), repr=False)
    time_model: str | None = None
    suite: str | None = None

    def __str__(self) -> str:
        name, points = name_text(self.instance), counted(self.points, "point")
        if self.kind == "best_known":
            return f"{name}, against the best known front of {points}, which is NOT exact"
        front = "its exact front" if self.kind == "exact" else "the given front"
        matched = ", which matches the suite's digest" if self.suite else ""
        return f"{name}, against {front} of {points}{matched}"


def front_digest(points: Floats) -> str:
    """SHA-256 of a line for each point, in order, with its values to six decimals and a comma."""
    lines = (",".join(f"{value:.6f}" for value in point) + "\n" for point in points.tolist())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def given_references(given: Any, problems: Mapping[str, BenchmarkProblem]) -> dict[str, GivenFront]:
    """A user's fronts, checked against their problems' objectives and put in their order."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if len(problems) > 1:
            raise InputError("For several instances, give the references as {name: front}.")
        given = dict.fromkeys(problems, given)
    references = {}
    for name, each in given.items():
        if name not in problems:
            raise InputError(
                f"There is a reference for {name!r}, but the instances are called "
                f"{some_names(list(problems))}."
            )
        front, problem = GivenFront.of(each), problems[name]
        if len(front.points) == 0:
            raise InputError(f"The reference front of {name} has no points.")
        if front.problem not in (None, problem.source):
            raise InputError(
                f"The reference of {name} is the result of another table or model options."
            )
        names, senses = problem.objectives, problem.senses
        own = GivenFront(np.zeros((0, len(names))), objectives=names, senses=senses)
        references[name] = aligned([own, front])[1]
    return references


def instance_reference(
    name: str,
    problem: BenchmarkProblem,
    source: GivenFront | Trial | Failure | None,
    found: list[Floats],
) -> InstanceReference:
    """`source` is the user's front, or how the exact search ended. `found` are the runs' fronts."""
    kind, gap, segments = "best_known", None, getattr(source, "segments", ())
    if isinstance(source, GivenFront):
        kind, message, found = "given", "", [source.points]
    elif source is None:
        message = "The exact search was interrupted."
    elif isinstance(source, Failure):
        message = f"The exact search failed. {source.message}"
    elif source.status == "complete":
        kind, message, found, gap = "exact", "", [source.points], 0.0
    else:
        message, found, gap = source.message, [source.points, *found], source.gap
    names, senses = problem.objectives, problem.senses
    points = np.concatenate([np.zeros((0, len(names))), *found])
    front = Reference(points, senses, segments, problem.tolerance)
    size, digest = len(front.points), front_digest(front.points) if kind == "exact" else None
    return InstanceReference(
        name, kind, size, message, front, names, senses, gap, digest, problem.axis_titles
    )
