"""The feasible plans found, and those on the way from one to another."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.offer_arrays import Figures, OfferArrays
from sourcefront._sourcing.model.plans import PlanSet, Runs, joined_runs
from sourcefront._toolkit.fronts.archive import Archive

_NO_REPLACEMENT = -1


@dataclass(frozen=True)
class EvaluatedPlan:
    plan: Ints
    figures: Figures


@dataclass(frozen=True)
class _Path:
    """Step k takes the components whose `rank` is below k from `end`, and the rest from `start`."""

    start: Ints
    end: Ints
    rank: Ints


@dataclass(frozen=True)
class SwitchSequence:
    """From one plan to a faster one, switching `components` in turn.

    Row k of `points` is the cost and time after k of them. They may be overstated, since they pay
    for the longest transport time of both ends, `cap`.
    """

    cheap: EvaluatedPlan
    fast: EvaluatedPlan
    components: Ints
    points: Ints
    cap: int

    @cached_property
    def path(self) -> _Path:
        count = len(self.cheap.figures.cost)
        rank = np.full(count, count)
        rank[self.components] = np.arange(len(self.components))
        return _Path(self.cheap.plan, self.fast.plan, rank)

    def figures(self, step: int) -> Figures:
        return Figures(*np.where(self.path.rank < step, self.fast.figures, self.cheap.figures))


class PlanArchive:
    """The nondominated points, each with how to make its plan. Any thread may read it."""

    def __init__(self, arrays: OfferArrays, limits: Limits) -> None:
        self._arrays, self._limits = arrays, limits
        self._paths: list[_Path] = []
        # A component, and an order that takes the place of its path's.
        self._replacements: list[tuple[int, Ints]] = []
        # A solution is a row of step, replacement and path.
        self._archive = Archive(np.zeros((0, 2), dtype=np.int64), np.zeros((0, 3), dtype=np.int64))
        self.front: Floats = np.zeros((0, 2))

    def add(self, found: EvaluatedPlan) -> None:
        cost, workload, cap = found.figures
        path = _Path(found.plan, found.plan, np.zeros(len(workload), dtype=np.int64))
        self._keep(path, np.array([[cost.sum(), workload.sum() + cap.max(), 0, _NO_REPLACEMENT]]))

    def sequence(self, cheap: EvaluatedPlan, fast: EvaluatedPlan) -> SwitchSequence:
        """The best savings of time first."""
        paid = fast.figures.cost - cheap.figures.cost
        saved = cheap.figures.workload - fast.figures.workload
        differing = np.flatnonzero(saved > 0)
        order = differing[np.argsort(paid[differing] / saved[differing], kind="stable")]
        cap = int(max(cheap.figures.cap.max(), fast.figures.cap.max()))
        cost = np.append(cheap.figures.cost.sum(), paid[order])
        time = np.append(cheap.figures.workload.sum() + cap, -saved[order])
        return SwitchSequence(cheap, fast, order, np.column_stack([cost, time]).cumsum(axis=0), cap)

    def add_between(self, cheap: EvaluatedPlan, fast: EvaluatedPlan, count: int) -> None:
        """Up to `count` plans of the sequence between two."""
        if len((sequence := self.sequence(cheap, fast)).components) < 2:
            return
        steps = np.unique(np.linspace(1, len(sequence.components), count).round().astype(np.int64))
        direct = np.full(len(steps), _NO_REPLACEMENT)
        self._keep(sequence.path, np.column_stack([sequence.points[steps], steps, direct]))

    def numbered(self, component: int, orders: Ints) -> Ints:
        """Numbers by which replacements can name these orders."""
        self._replacements += [(component, order) for order in orders]
        return np.arange(len(self._replacements) - len(orders), len(self._replacements))

    def add_replacements(self, sequence: SwitchSequence, rows: Ints) -> None:
        """Rows of cost, time, the sequence's step, and the number of the one order that differs."""
        self._keep(sequence.path, rows)

    def plans(self) -> PlanSet:
        step, replacement, path = self._archive.solutions.T
        used, path = np.unique(path, return_inverse=True)
        paths = [self._paths[index] for index in used]
        if not paths:
            return self._arrays.plan_set([])
        ends = np.array([plan for own in paths for plan in (own.start, own.end)])
        ranks, every = np.array([own.rank for own in paths]).T.copy(), np.arange(len(step))
        replaced: dict[int, dict[int, Ints]] = defaultdict(dict)
        for plan in np.flatnonzero(replacement != _NO_REPLACEMENT).tolist():
            component, order = self._replacements[replacement[plan]]
            replaced[component][plan] = order
        components = []
        for component, (matrix, rank) in enumerate(
            zip(self._arrays.split(ends), ranks, strict=True)
        ):
            # Neighbouring ends mostly hold the same order, which is then kept once.
            differs = np.append(True, (matrix[1:] != matrix[:-1]).any(axis=1))
            orders, rows = matrix[differs], (differs.cumsum() - 1)[2 * path + (rank[path] < step)]
            if own := replaced.get(component):
                rows[list(own)] = len(orders) + np.arange(len(own))
                orders = np.concatenate([orders, list(own.values())])
            components.append(Runs(orders, *joined_runs(every, rows)))
        return PlanSet(len(step), tuple(components))

    def _keep(self, path: _Path, points: Ints) -> None:
        solutions = np.insert(points[:, 2:], 2, len(self._paths), axis=1)
        if (archive := self._archive.merged(points[:, :2], solutions)) is not self._archive:
            self._paths.append(path)
            self._archive, self.front = archive, self._limits.cut(archive.values.astype(float))
