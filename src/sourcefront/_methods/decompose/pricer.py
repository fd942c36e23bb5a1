"""The best order of every component at given prices, with a proven lower bound."""

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.decompose.branching import PLANS_PER_BREAK
from sourcefront._methods.decompose.component import ComponentFront
from sourcefront._methods.decompose.state import Boxes, Rates, Relaxation, Scratch, Staircase
from sourcefront._methods.decompose.weighted import (
    PricedOrders,
    PricingSpace,
    PricingTask,
    solve_weighted,
)
from sourcefront._methods.shared.job import Job
from sourcefront._methods.shared.offer_arrays import OfferArrays

# Fewer components than this are not worth a second thread.
_COMPONENTS_PER_THREAD = 64
_LARGEST_VALUE = 2.0**58


class Prices:
    """A value for each unit of each break and for using it, rounded down to scaled integers."""

    def __init__(self, arrays: OfferArrays, unit: Floats | Ints, fixed: Floats | Ints) -> None:
        self.scale = 1.0
        if unit.dtype != np.int64:
            unit = np.where(arrays.most > 0, unit, 0)
            self.scale = _LARGEST_VALUE / (float(unit @ arrays.most + fixed.sum()) or 1)
            unit, fixed = (np.maximum(v, 0) * (self.scale * (1 - 1e-14)) for v in (unit, fixed))
        self.unit, self.fixed = unit.astype(np.int64), fixed.astype(np.int64)


class Pricer:
    def __init__(self, arrays: OfferArrays, job: Job) -> None:
        self.arrays, self._job = arrays, job
        self._zeros = np.zeros_like(arrays.most)
        self.components = np.arange(len(arrays.required))
        widest, breaks = int(np.diff(arrays.start).max()), int(np.diff(arrays.break_start).max())
        threads = max(1, min(job.workers, len(self.components) // _COMPONENTS_PER_THREAD))
        self._spaces = [_space(widest, breaks, int(arrays.most.max())) for _ in range(threads)]

    def blank(self) -> PricedOrders:
        count = len(self.components)
        plan = np.zeros(len(self.arrays.mean), dtype=np.int64)
        return PricedOrders(plan, np.zeros(count, dtype=bool), np.zeros(count))

    def starting_from(self, plan: Ints) -> PricedOrders:
        count = len(self.components)
        return PricedOrders(plan.copy(), np.ones(count, dtype=bool), np.zeros(count))

    def solve(
        self,
        prices: Prices,
        most: Ints,
        tolerance: float,
        answers: PricedOrders,
        components: Ints | None = None,
    ) -> float:
        """Improve `answers` in place. Returns the plan's bound: infinite if there is none."""
        task = self._task(prices, most, tolerance, None)
        chosen = self.components if components is None else components
        spaces = self._spaces[: max(1, len(chosen) // _COMPONENTS_PER_THREAD)]
        parts = list(zip(np.array_split(chosen, len(spaces)), spaces, strict=True))
        self._job.map(
            lambda part: solve_weighted(self.arrays, part[0], task, answers, part[1]), parts
        )
        self._job.checkpoint(0)
        return float(answers.bound.sum()) / prices.scale * (1 - 1e-13)

    def share_out(
        self,
        prices: Prices,
        most: Ints,
        tolerance: float,
        answers: PricedOrders,
        components: Ints,
        left: tuple[Ints, Ints],
    ) -> None:
        """Solve in turn, each within the suppliers' (capacity left, spend owed), which follow."""
        task = self._task(prices, most, tolerance, left)
        solve_weighted(self.arrays, components, task, answers, self._spaces[0])
        self._job.checkpoint(0)

    def _task(
        self, prices: Prices, most: Ints, tolerance: float, left: tuple[Ints, Ints] | None
    ) -> PricingTask:
        capacity, spend = left or (self._zeros, self._zeros)
        shrink, halt = tolerance / (1 + tolerance), self._job.halt
        unit, fixed, zeros = prices.unit, prices.fixed, self._zeros
        return PricingTask(
            unit, fixed, most, zeros, shrink, left is not None, capacity, spend, halt
        )


def _space(offers: int, breaks: int, largest: int) -> PricingSpace:
    front = Staircase.holding(*ComponentFront.none(offers), spare=4 * PLANS_PER_BREAK * breaks)
    high = np.full(offers, largest)
    boxes = Boxes.single(0 * high, high, breaks)
    scratch = Scratch.sized(offers, len(front.cost))
    return PricingSpace(front, boxes, Rates.sized(offers), Relaxation.sized(offers), scratch)
