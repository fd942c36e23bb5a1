"""Primal heuristics: the relaxation, diving, slices, local search and recombination."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.dual_bounds import DualBounds, is_well_scaled
from sourcefront._toolkit.exact.epsilon.anytime import PLENTY
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.local_search import LocalSearch
from sourcefront._toolkit.exact.ranking import Ranking, can_rank
from sourcefront._toolkit.exact.recombination import Recombination
from sourcefront._toolkit.exact.scales import Scales
from sourcefront._toolkit.exact.slices import Slices
from sourcefront._toolkit.fronts.archive import Candidate, Values
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch
from sourcefront._toolkit.fronts.thinning import farthest_first
from sourcefront._toolkit.program.matrix import off_the_main_thread
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.program.relaxation import Relaxation, UnsolvedError

# A fractional part of the relaxation's front is followed to this share of its ranges.
_RELAXATION_ERROR = 1e-3
_WEIGHTS_PER_OBJECTIVE = 12
# The first dives must cost little beside a small model's whole front.
_ENTRIES_PER_DIVE = 1000
_MOST_FIRST_DIVES = 30
_FIRST_DIVES_SHARE = 0.1
# Diving ends once this many more dives have failed than have given a new point.
_SPARE_DIVES = 2


class FrontHeuristics:
    """`may_relax` is false where the user has chosen another solver than HiGHS."""

    def __init__(
        self,
        program: Program,
        scales: Scales,
        state: SearchState[Floats],
        watch: Watch,
        may_relax: bool,
    ) -> None:
        self._program, self._scales, self._state, self._watch = program, scales, state, watch
        self._size = len(scales.weights)
        self.relaxation: Relaxation | None = None
        self.duals: DualBounds | None = None
        self._slices: Slices | None = None
        self._local: LocalSearch | None = None
        self._ranking: Ranking | None = None
        if may_relax and not program.is_curved and is_well_scaled(program, scales.weights):
            self.relaxation = Relaxation(program, watch)
            self.duals = DualBounds(program, scales.weights)
            if can_rank(program, scales) and not program.robust_rows:
                self._ranking = Ranking(program, scales, state, watch)
            if self._size == 2 and not scales.stepped and not program.is_integer.all():
                self._slices = Slices(self.relaxation, scales.weights, self._candidate, state)
        if scales.stepped and not program.is_curved:
            self._local = LocalSearch(program, scales, state, self.duals, watch)
        self._fractional: dict[Values, Floats] = {}
        self._dives: list[Floats] = []
        self._dive_credit = _SPARE_DIVES
        self.recombine = Recombination(program, scales.weights, self._candidate, state, watch).under

    def start(self) -> None:
        """The relaxation's supported points and bounds, and a few dives where it is fractional."""
        if self.relaxation is not None:
            off_the_main_thread(partial(self._start, self.relaxation), self._watch)

    def improve(self, target: float, enough: float) -> None:
        """Add what follows from new solutions, for a gap of `target`.

        The local search rests once there are `enough` points.
        """
        if self._slices is not None:
            off_the_main_thread(partial(self._slices.extend, target), self._watch)
        if self._local is not None:
            self._local.explore(enough)

    def settle(self, corners: Floats) -> bool:
        """Work on these zones without a MILP solve. False where that is of no use."""
        return self._ranking is not None and self._ranking.settle(corners)

    def search_for(self, seconds: float) -> None:
        """Spend at most about this long on further dives, and on the local search."""
        if self._dives or self._local is not None:
            off_the_main_thread(partial(self._search, self._watch.within(seconds)), self._watch)

    def _search(self, stage: Watch) -> None:
        while stage.stop_reason is None:
            self._dive()
            if not ((self._local and self._local.explore(PLENTY, stage.remaining)) or self._dives):
                return

    def _start(self, relaxation: Relaxation) -> None:
        minimise: Callable[[Values], Candidate[bool]] = partial(self._relax, relaxation)
        with suppress(UnsolvedError):
            ends = np.array([minimise(tuple(unit)).values for unit in np.eye(self._size)])
            ranges = np.where((spans := np.ptp(ends, axis=0)) > 0, spans, 1)
            if self._size == 2:
                search = DichotomicSearch(minimise)
                search.run(lambda _, __, error: error > _RELAXATION_ERROR)
            else:
                count = _WEIGHTS_PER_OBJECTIVE * self._size
                for shares in np.random.default_rng(0).dirichlet([0.7] * self._size, count):
                    minimise(tuple(shares / ranges))
            self._plan_dives(ranges)
            entries = self._program.matrix.nnz
            stage = self._watch.within(_FIRST_DIVES_SHARE * self._watch.remaining)
            for _ in range(min(self._size + entries // _ENTRIES_PER_DIVE, _MOST_FIRST_DIVES)):
                if stage.stop_reason is None:
                    self._dive()
            if self._size == 2:
                search.run(lambda left, right, _: left.solution and right.solution)

    def _relax(self, relaxation: Relaxation, weights: Values) -> Candidate[bool]:
        """The relaxation's optimum, and whether it is a solution of the model itself."""
        assert self.duals is not None
        x, duals = relaxation.minimise(np.array(weights) @ self._scales.weights)
        (bound,) = self.duals.add(np.array([weights]), duals[None])
        self._state.bounds.add_half_space(weights, bound)
        values = tuple((self._scales.weights @ x).tolist())
        if not (is_whole := relaxation.is_whole(x)):
            self._fractional[values] = np.array(weights)
        elif candidate := self._candidate(x):
            self._state.keep(candidate)
        return Candidate(values, is_whole)

    def _plan_dives(self, ranges: Floats) -> None:
        points, weights = np.array(list(self._fractional)), list(self._fractional.values())
        for place in farthest_first(points, len(points))[::-1] if weights else ():
            # A weight of 0 would leave an objective to chance.
            self._dives.append(weights[place] + 1e-3 * (weights[place] @ ranges) / ranges)

    def _dive(self) -> None:
        if not self._dives or self.relaxation is None:
            return
        self.relaxation.set_costs(self._dives.pop() @ self._scales.weights)
        mark = self._state.found.mark
        with suppress(UnsolvedError):
            if candidate := self._candidate(self.relaxation.dive()):
                self._state.keep(candidate)
        self._dive_credit += 1 if self._state.found.mark > mark else -1
        if not self._dive_credit:
            self._dives.clear()

    def _candidate(self, x: Floats) -> Candidate[Floats] | None:
        checked = self._program.checked(self._program.rounded(x))
        return None if checked is None else self._scales.on_steps(checked)
