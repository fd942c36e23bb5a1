"""A front in any of the forms that a user has it in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._toolkit.fronts.front import FrontLike
from sourcefront._toolkit.fronts.indicators import MAX_OBJECTIVES, SUMMING_ERROR, Reference
from sourcefront._toolkit.fronts.point_sets import Segments
from sourcefront._toolkit.program.senses import checked_senses

Rows = Iterable[Sequence[float]] | Floats
AnyFront = FrontLike | Rows
COST_AND_TIME = ("cost", "time")

# A continuous objective is only as exact as the solver's feasibility tolerance.
SOLVER_ERROR = 1e-7


@dataclass(frozen=True)
class GivenFront:
    """Rows of objective values, with what their source says about them. Empty is unknown."""

    points: Floats
    problem: object = None
    status: str | None = None
    objectives: tuple[str, ...] = ()
    senses: tuple[str, ...] = ()
    segments: Segments = ()
    tolerance: float = SUMMING_ERROR

    @classmethod
    def of(cls, source: "AnyFront | GivenFront") -> "GivenFront":
        if isinstance(source, GivenFront):
            return source
        if isinstance(source, FrontLike):
            return cls(
                source.values,
                source._problem,
                source.status,
                source.objectives,
                source.senses,
                source.segments,
                SOLVER_ERROR if None in source.steps else SUMMING_ERROR,
            )
        return cls(_checked_rows(source))

    def reference(self) -> Reference:
        return Reference(self.points, self.senses, self.segments, self.tolerance)


def aligned(fronts: Sequence[GivenFront], senses: object = None) -> list[GivenFront]:
    """The fronts with the same objectives in the same order, and each with their names and senses.

    Columns that have the same names as the first front's take its order; others go by place.
    """
    known = [front for front in fronts if len(front.points) or front.objectives] or fronts[:1]
    widths = sorted({front.points.shape[1] for front in known})
    if len(widths) > 1:
        raise InputError(
            f"One front has {widths[0]} objectives and another {widths[-1]}. Give each a row for "
            "every point, and a column for every objective."
        )
    names = next((front.objectives for front in fronts if front.objectives), ())
    fronts = [_in_order(front, names) for front in fronts]
    stated = {front.senses for front in fronts if front.senses}
    if senses is not None:
        stated.add(checked_senses(senses, widths[0]))
    if len(stated) > 1:
        first, second, *_ = (", ".join(each) for each in sorted(stated))
        raise InputError(
            f"The senses are given as ({first}) and as ({second}). A Result or a Front knows its "
            "own, and both fronts must be of the same objectives."
        )
    shared = stated.pop() if stated else ("min",) * widths[0]
    return [
        replace(front, points=front.points.reshape(-1, widths[0]), objectives=names, senses=shared)
        for front in fronts
    ]


def _in_order(front: GivenFront, names: tuple[str, ...]) -> GivenFront:
    if sorted(front.objectives) != sorted(names) or len(set(names)) < max(len(names), 1):
        return front
    order = [front.objectives.index(name) for name in names]
    senses = tuple(front.senses[column] for column in order) if front.senses else ()
    return replace(front, points=front.points[:, order], senses=senses)


def _checked_rows(source: Rows) -> Floats:
    try:
        points = np.array(source if hasattr(source, "__array__") else list(source), dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.zeros(1)
    if points.shape == (0,):
        return points.reshape(0, 2)
    if points.ndim != 2 or not 2 <= points.shape[1] <= MAX_OBJECTIVES:
        raise InputError(
            "A front must be a Result, a Front, or rows of numbers: one row for each point, with "
            f"the values of its 2 to {MAX_OBJECTIVES} objectives."
        )
    if not np.isfinite(points).all():
        row = np.flatnonzero(~np.isfinite(points).all(axis=1))[0]
        raise InputError(f"Row {row} of a front is {points[row].tolist()}, but must be finite.")
    return points
