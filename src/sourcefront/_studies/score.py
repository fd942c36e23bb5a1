"""Scoring any algorithm's front against a reference."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._errors import InputError, InputWarning
from sourcefront._pareto.indicators import Indicators, Reference
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Result, front_of

Pairs = Iterable[Sequence[float]]


@dataclass(frozen=True)
class GivenFront:
    """Rows of (cost, time), with what their source says about them."""

    points: Floats
    problem: Problem | None = None
    status: str | None = None

    @classmethod
    def of(cls, source: Result | Pairs) -> "GivenFront":
        if isinstance(source, Result):
            points = np.array(source.points, dtype=float).reshape(-1, 2)
            return cls(points, front_of(source).problem, source.status)
        try:
            points = np.array([(cost, time) for cost, time in source], dtype=float).reshape(-1, 2)
        except (TypeError, ValueError):
            raise InputError(
                "A front must be a Result, or (cost, time) pairs of numbers."
            ) from None
        if not (np.isfinite(points) & (points >= 0)).all():
            raise InputError("A front's costs and times must be finite and not negative.")
        return cls(points)


def score(front: Result | Pairs, reference: Result | Pairs) -> Indicators:
    """The error ratio, hypervolume ratio, IGD+ and ε of a front, against a reference front.

    Args:
        front: A `Result`, or (cost, time) pairs from any algorithm.
        reference: The best front known, in the same form.

    Returns:
        The `Indicators`. A point that beats the reference also gives an `InputWarning`.

    Raises:
        InputError: A front is not pairs of finite numbers, or the reference is empty.
    """
    return score_given(GivenFront.of(front), GivenFront.of(reference))


def score_given(front: GivenFront, reference: GivenFront) -> Indicators:
    if len(reference.points) == 0:
        raise InputError("The reference front has no points, so nothing can be scored against it.")
    if front.problem and reference.problem and front.problem != reference.problem:
        _warn("The front and the reference differ in their quote table or model options.")
    indicators = Reference(reference.points).compare(front.points)
    if better := indicators.better_points:
        beats = "1 point beats" if len(better) == 1 else f"{len(better):,} points beat"
        _warn(
            f"{beats} the reference front, first at cost {better[0][0]} and time {better[0][1]}. "
            f"{_verdict(reference)}"
        )
    return indicators


def _verdict(reference: GivenFront) -> str:
    check = "verify that plan, and check that both have the same table and Γ."
    if reference.status == "complete":
        return f"The reference is complete, so one of the two is wrong: {check}"
    if reference.status is None:
        return f"If the reference is meant to be complete, one of the two is wrong: {check}"
    return (
        f"The reference is not complete (its status is {reference.status}), so it can be beaten, "
        "and such points count as errors. Score against a complete front if you can."
    )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)
