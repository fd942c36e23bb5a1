"""Which solves the blocks get: weighted sums first, then a sample or their whole fronts."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.blocks.split import Split
from sourcefront._toolkit.exact.blocks.subproblem import Subproblem
from sourcefront._toolkit.exact.scales import TooManyStepsError
from sourcefront._toolkit.fronts.archive import Archive
from sourcefront._toolkit.fronts.dominance import distinct_nondominated
from sourcefront._toolkit.fronts.lower_bounds import depths_above
from sourcefront._toolkit.fronts.sums.part import Part
from sourcefront._toolkit.fronts.sums.recombination import weight_lattice
from sourcefront._toolkit.fronts.thinning import farthest_first
from sourcefront._toolkit.fronts.zones import local_upper_bounds
from sourcefront._toolkit.program import stop_if_asked

# A weighted sum is solved to this share of the error that chose it.
_SLACK = 0.25
# Shares of a gap: for the error of the weighted sums, and for the depth of a block's own zones.
_FOR_BOUNDS, _FOR_ZONES = 0.33, 0.55
_WEIGHTS = 200
# A lighter weight would leave its objective within a solver's tolerance.
_LEAST_SHARE, _LEAST_RATIO = 0.01, 1e-7


class _Task(NamedTuple):
    subproblem: Subproblem
    run: Callable[[], object]


class BlockSearch:
    """The solvers run on `stage`, a quiet copy of `watch`. A stop raises `StoppedError`."""

    def __init__(self, split: Split, workers: int, watch: Watch, stage: Watch) -> None:
        self._split, self._whole, self._workers = split, split.whole, workers
        self._watch, self._stage = watch, stage
        self._of_part = {own.part: own for own in split.subproblems}
        self._blocks = f"{len(split.subproblems):,} blocks"

    def start(self) -> bool:
        """Whether the program has a solution."""
        self._watch.report(f"Solving {self._blocks} for each objective")
        self._whole.solve_ends(self._minimise)
        return bool(len(self._whole.possible_settings))

    def narrow(self, target: float) -> None:
        """Until every weighted sum is known to within this share of the ranges."""
        last = None
        while True:
            stop_if_asked(self._stage)
            weights, error = self._whole.widest()
            # The same again means that the solver's own tolerance is all that is left.
            if error <= target or last == (last := (weights.tolist(), error)):
                return
            self._watch.report(f"Weighted sums in {self._blocks}, now to {min(error, 1):.2%}")
            self._whole.solve(weights, _SLACK * error, self._minimise)

    def approach(self, gap: float) -> None:
        """Make the solves that should let the blocks' solutions recombine to this gap."""
        self.narrow(_FOR_BOUNDS * gap)
        whole, shares = self._whole, weight_lattice(self._whole.objectives, 5 * _WEIGHTS)
        depth = _FOR_ZONES * gap
        settings, tasks = np.unique(whole.supported(shares).solutions[:, 0]), []
        for part, own in self._of_part.items():
            for version in dict.fromkeys(part.version_of[settings].tolist()):
                fill = partial(own.fill, version, shares / whole.ranges, whole.ranges, depth)
                tasks.append(_Task(own, fill))
        self._run(tasks, f"Solving {self._blocks} between their weighted sums")

    def complete(self) -> Archive:
        whole, solved = self._whole, []
        weights = (shares := weight_lattice(whole.objectives, _WEIGHTS)) / whole.ranges
        corners = local_upper_bounds(whole.supported(shares).values)
        settings = whole.possible_settings
        for setting, bounds in zip(settings, whole.lower_bounds(weights, settings), strict=True):
            # A step is 1, so a setting whose bound is above these corners has only known points.
            is_open = depths_above(corners + 0.5, whole.ranges, weights, bounds).any()
            # Under a maximum, the corners are better than any solution's true values.
            if (is_open or self._split.maxima) and self._has_a_solution(setting):
                solved.append(setting)
        tasks = []
        for part, own in self._of_part.items():
            for version in dict.fromkeys(part.version_of[solved].tolist()):
                tasks.append(_Task(own, partial(own.enumerate, version)))
        self._run(tasks, f"Solving the fronts of {self._blocks}")
        self._watch.report(f"Adding up the fronts of {self._blocks}")
        checkpoint = partial(stop_if_asked, self._stage)
        front = whole.exact(np.array(solved), checkpoint, self._split.maxima)
        if (sizes := np.abs(front.values).max(axis=0)).max() >= 2**52:
            raise TooManyStepsError(int(sizes.argmax()))
        return front

    def sample(self, count: int) -> Archive | None:
        """So many nondominated points with the ends, if weighted sums give enough of them."""
        whole = self._whole
        shares = weight_lattice(whole.objectives, 10 * _WEIGHTS).clip(min=_LEAST_SHARE)
        vertices = whole.supported(shares).values
        ratio = _LEAST_SHARE * whole.ranges.min() / whole.ranges.max()
        if len(vertices) < 2 * count or (self._split.is_exact and ratio < _LEAST_RATIO):
            return None
        choices = np.array([self._end(objective) for objective in range(whole.objectives)])
        sample = Archive(vertices[:0], choices[:0]).merged(whole.values_of(choices), choices)
        nearest = (shares / whole.ranges @ vertices.T).argmin(axis=1)
        for vertex in farthest_first(vertices, 2 * count)[whole.objectives :]:
            self._watch.report(f"Solving {self._blocks} for points", len(sample.values), count)
            if len(sample.values) < count and (nearest == vertex).any():
                own = shares[nearest == vertex].mean(axis=0)
                whole.solve(own / whole.ranges, 0.0, self._minimise)
                best = whole.supported(own[None])
                sample = sample.merged(best.values, best.solutions)
        return sample if len(distinct_nondominated(sample.values)) == count else None

    def _end(self, objective: int) -> Ints:
        whole, weights = self._whole, np.eye(self._whole.objectives)[[objective]]
        whole.solve(weights[0], 0.0, self._minimise)
        best = whole.upper_bounds(weights, whole.solved_settings).min()
        settings = whole.possible_settings
        is_tied = whole.lower_bounds(weights, settings)[:, 0] <= best + 1e-6 * (1 + abs(best))
        ends = []
        for setting in filter(self._has_a_solution, settings[is_tied]):
            rows = {p: s.end(p.version_of[setting], objective) for p, s in self._of_part.items()}
            ends.append([setting, *(rows[part] for part in whole.parts)])
        values = whole.values_of(choices := np.array(ends))
        kept = distinct_nondominated(values)
        end: Ints = choices[kept[values[kept, objective].argmin()]]
        return end

    def _has_a_solution(self, setting: int) -> bool:
        versions = [(own, int(part.version_of[setting])) for part, own in self._of_part.items()]
        if any(own.part.is_empty[version] for own, version in versions):
            return False
        return all(own.has_a_solution(version) for own, version in versions)

    def _minimise(self, tasks: list[tuple[Part, int]], weights: Floats, gap: float) -> None:
        owners = [(self._of_part[part], version) for part, version in tasks]
        self._run([_Task(own, partial(own.minimise, v, weights, gap)) for own, v in owners])

    def _run(self, tasks: Sequence[_Task], stage: str = "") -> None:
        """A subproblem's tasks go to one thread in order, so any number of them gives the same."""
        queues: dict[Subproblem, list[Callable[[], object]]] = {}
        for subproblem, run in tasks:
            queues.setdefault(subproblem, []).append(run)
        with ThreadPoolExecutor(self._workers) as threads:
            try:
                each = threads.map if self._workers > 1 else map
                results = each(lambda queue: [run() for run in queue], queues.values())
                for done, _ in enumerate(results, start=1):
                    if stage:
                        self._watch.report(stage, done, len(queues))
            except BaseException:
                self._stage.allow(0)
                raise
