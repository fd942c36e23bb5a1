"""The feasible plans found, and those on the way from one to another."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcefront._arrays import Flags, Floats, Ints
from sourcefront._methods.shared.lower_bounds import Limits
from sourcefront._methods.shared.offer_arrays import Figures, OfferArrays
from sourcefront._pareto.dominance import nondominated
from sourcefront._sourcing.plans import PlanSet, Runs, joined_runs
from sourcefront._sourcing.tables import Coupling

_NO_DETOUR = -1


@dataclass(frozen=True)
class Sketch:
    """A whole plan that meets each component's own rules, with its figures."""

    plan: Ints
    figures: Figures
    units: Ints
    spend: Ints

    @classmethod
    def of(cls, plan: Ints, arrays: OfferArrays, suppliers: int, parallel: bool) -> "Sketch":
        units, spend = arrays.amounts(plan, suppliers)
        return cls(plan, arrays.figures(plan, parallel), units, spend)


@dataclass(frozen=True)
class _Path:
    """Step k takes the components whose `rank` is below k from `end`, and the rest from `start`."""

    start: Ints
    end: Ints
    rank: Ints


@dataclass(frozen=True)
class Walk:
    """From one plan to a faster one, switching `components` in turn.

    Row k of `points` is the cost and time after k of them. They may be overstated, since they pay
    for the suppliers of both ends and for their `cap`.
    """

    cheap: Sketch
    fast: Sketch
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


class Pool:
    """Holds only the nondominated points. `state` is replaced whole, so any thread may read it."""

    def __init__(self, arrays: OfferArrays, coupling: Coupling, limits: Limits) -> None:
        self._arrays, self._coupling, self._limits = arrays, coupling, limits
        self._paths: list[_Path] = []
        # A component, and an order that takes the place of its path's.
        self._detours: list[tuple[int, Ints]] = []
        # Rows of cost, time, step, detour and path.
        self._state = np.zeros((0, 5), dtype=np.int64)
        self.front: Floats = np.zeros((0, 2))

    def allows(self, sketch: Sketch) -> bool:
        coupling, used = self._coupling, sketch.units > 0
        return bool(
            used.sum() <= coupling.max_suppliers
            and (sketch.units <= coupling.capacity).all()
            and (sketch.spend >= coupling.min_spend)[used].all()
        )

    def add(self, sketch: Sketch) -> None:
        if self.allows(sketch):
            cost, work, cap = sketch.figures
            cost = cost.sum() + self._fixed_cost(sketch.units > 0)
            path = _Path(sketch.plan, sketch.plan, np.zeros(len(work), dtype=np.int64))
            self._keep(path, np.array([[cost, work.sum() + cap.max(), 0, _NO_DETOUR]]))

    def walk(self, cheap: Sketch, fast: Sketch) -> Walk | None:
        """The best savings of time first. None where plans on the way could break a rule."""
        used = (cheap.units > 0) | (fast.units > 0)
        if self._coupling.limits_amounts or used.sum() > self._coupling.max_suppliers:
            return None
        paid, saved = fast.figures.cost - cheap.figures.cost, cheap.figures.work - fast.figures.work
        differing = np.flatnonzero(saved > 0)
        order = differing[np.argsort(paid[differing] / saved[differing], kind="stable")]
        cap = int(max(cheap.figures.cap.max(), fast.figures.cap.max()))
        cost = np.append(cheap.figures.cost.sum() + self._fixed_cost(used), paid[order])
        time = np.append(cheap.figures.work.sum() + cap, -saved[order])
        return Walk(cheap, fast, order, np.column_stack([cost, time]).cumsum(axis=0), cap)

    def add_between(self, cheap: Sketch, fast: Sketch, count: int) -> None:
        """Up to `count` plans of the walk between two."""
        if (walk := self.walk(cheap, fast)) is None or len(walk.components) < 2:
            return
        steps = np.unique(np.linspace(1, len(walk.components), count).round().astype(np.int64))
        direct = np.full(len(steps), _NO_DETOUR)
        self._keep(walk.path, np.column_stack([walk.points[steps], steps, direct]))

    def numbered(self, component: int, orders: Ints) -> Ints:
        """Numbers by which detours can name these orders."""
        self._detours += [(component, order) for order in orders]
        return np.arange(len(self._detours) - len(orders), len(self._detours))

    def add_detours(self, walk: Walk, rows: Ints) -> None:
        """Rows of cost, time, the walk's step, and the number of the one order that differs."""
        self._keep(walk.path, rows)

    def plans(self) -> PlanSet:
        _, _, step, detour, path = self._state.T
        used, path = np.unique(path, return_inverse=True)
        paths = [self._paths[index] for index in used]
        if not paths:
            return PlanSet.listing(
                self._arrays.split(np.zeros((0, len(self._arrays.mean)), np.int64))
            )
        ends = np.array([plan for own in paths for plan in (own.start, own.end)])
        ranks, every = np.array([own.rank for own in paths]).T.copy(), np.arange(len(step))
        detoured: dict[int, dict[int, Ints]] = defaultdict(dict)
        for plan in np.flatnonzero(detour != _NO_DETOUR).tolist():
            component, order = self._detours[detour[plan]]
            detoured[component][plan] = order
        components = []
        for component, (matrix, rank) in enumerate(
            zip(self._arrays.split(ends), ranks, strict=True)
        ):
            # Neighbouring ends mostly hold the same order, which is then kept once.
            differs = np.append(True, (matrix[1:] != matrix[:-1]).any(axis=1))
            orders, rows = matrix[differs], (differs.cumsum() - 1)[2 * path + (rank[path] < step)]
            if own := detoured.get(component):
                rows[list(own)] = len(orders) + np.arange(len(own))
                orders = np.concatenate([orders, list(own.values())])
            components.append(Runs(orders, *joined_runs(every, rows)))
        return PlanSet(len(step), tuple(components))

    def _fixed_cost(self, used: Flags) -> int:
        return int(self._coupling.fixed_cost[used].sum())

    def _keep(self, path: _Path, points: Ints) -> None:
        number = len(self._paths)
        state = np.concatenate([self._state, np.insert(points, 4, number, axis=1)])
        state = state[nondominated(state[:, 0], state[:, 1])]
        if (state[:, 4] == number).any():
            self._paths.append(path)
            self._state, self.front = state, self._limits.cut(state[:, :2].astype(float))
