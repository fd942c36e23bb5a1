"""Scoring any algorithm's front against a reference."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._toolkit.fronts.given_front import AnyFront, GivenFront, aligned
from sourcefront._toolkit.fronts.indicators import Indicators


def score(
    front: AnyFront, reference: AnyFront, *, senses: Sequence[str] | str | None = None
) -> Indicators:
    """The error ratio, hypervolume ratio, IGD+, ε and spread of a front, against a reference.

    Args:
        front: A `Result`, a `Front`, or a row of objective values for each point, from any
            algorithm. There may be any number of objectives, of any sign.
        reference: The best front known, in any of those forms. A `Front`'s segments count too.
        senses: "min" or "max" for each objective, or one word for all. A `Result` or a `Front`
            knows its own, which then hold for the other too. Otherwise all are minimised.

    Returns:
        The `Indicators`. A point that beats the reference also gives an `InputWarning`.

    Raises:
        InputError: A value is no finite number, the reference is empty, or the two differ in their
            senses or their objectives.
    """
    return score_given(GivenFront.of(front), GivenFront.of(reference), senses)


def score_given(front: GivenFront, reference: GivenFront, senses: object = None) -> Indicators:
    if len(reference.points) == 0:
        raise InputError("The reference front has no points, so nothing can be scored against it.")
    _check_same_problem(front, reference)
    assumed = senses is None and not front.senses and not reference.senses
    reference, front = aligned([reference, front], senses)
    reference = replace(reference, tolerance=max(front.tolerance, reference.tolerance))
    indicators = reference.reference().compare(front.points, front.segments)
    if better := indicators.better_points:
        beats = "1 point beats" if len(better) == 1 else f"{len(better):,} points beat"
        hint = " Every objective was taken as minimised; if one is not, give the senses."
        _warn(
            f"{beats} the reference front, first at {_point_text(better[0], front.objectives)}. "
            f"{_verdict(reference)}{hint * assumed}"
        )
    return indicators


def _check_same_problem(front: GivenFront, reference: GivenFront) -> None:
    """A table may call an objective by another name, but a result's names are its own."""
    ours, theirs = ({name.casefold() for name in own.objectives} for own in (front, reference))
    differ = (
        f"The front is of {', '.join(front.objectives)}, and the reference of "
        f"{', '.join(reference.objectives)}."
    )
    if not (front.problem and reference.problem):
        if ours & theirs and ours != theirs and len(ours) == len(theirs):
            _warn(f"{differ} They are matched by place.", depth=5)
    elif ours != theirs:
        raise InputError(f"{differ} Solve both with the same objectives.")
    elif front.problem != reference.problem:
        _warn("The front and the reference differ in their quote table or model options.", depth=5)


def _point_text(point: tuple[float, ...], objectives: tuple[str, ...]) -> str:
    if not objectives:
        return str(point)
    return " and ".join(f"{name} {value}" for name, value in zip(objectives, point, strict=True))


def _verdict(reference: GivenFront) -> str:
    check = "verify that solution, and check that both fronts are of the same problem."
    if reference.status == "complete":
        return f"The reference is complete, so one of the two is wrong: {check}"
    if reference.status is None:
        return f"If the reference is meant to be complete, one of the two is wrong: {check}"
    return (
        f"The reference is not complete (its status is {reference.status}), so it can be beaten, "
        "and such points count as errors. Score against a complete front if you can."
    )


def _warn(message: str, depth: int = 4) -> None:
    warnings.warn(message, InputWarning, stacklevel=depth)
