"""The nondominated plans found that meet every linking row."""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.corners import Corners
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._toolkit.fronts.dominance import nondominated


class Incumbents:
    """`known` are the points of plans that are kept elsewhere."""

    def __init__(self, model: Reformulation, limits: Limits, known: Floats) -> None:
        self._model, self._limits = model, limits
        # Replaced together, so that any thread may read them.
        self._state: tuple[Floats, list[Ints | None]] = known, [None] * len(known)
        self._corners: dict[float, Corners] = {}

    @property
    def front(self) -> Floats:
        return self._state[0]

    def corners(self, gap: float) -> Corners:
        if gap not in self._corners:
            self._corners[gap] = Corners(self.front, self._limits, gap)
        return self._corners[gap]

    def least_cost(self, time: float) -> float:
        """Of the plans that take no longer."""
        return float(self.front[self.front[:, 1] <= time, 0].min(initial=np.inf))

    def plans(self) -> PlanSet:
        arrays, own = self._model.arrays, [plan for plan in self._state[1] if plan is not None]
        plans = np.array(own, dtype=np.int64).reshape(-1, len(arrays.mean))
        return PlanSet.from_quantities(arrays.split(plans))

    def offer(self, plan: Ints, suggested: Floats) -> tuple[float, float] | None:
        """Keep a plan if it is new to the front. Returns its cost and work, if it meets the rows.

        `suggested` gives the binaries that are no indicators, since the plan does not imply them.
        """
        model = self._model
        if (variables := self._completed(plan, suggested)) is None:
            return None
        cost, work, arrival = model.arrays.figures(plan, model.parallel)
        total = float(cost.sum()) + float(model.variable_cost @ variables)
        self._keep(np.array([[total, work.sum() + arrival.max()]]), [plan.copy()])
        return total, float(work.sum())

    def absorb(self, other: "Incumbents") -> bool:
        """Whether the other had a plan that is new to this front."""
        before = self.front
        self._keep(*other._state)
        return self.front is not before

    def _keep(self, points: Floats, plans: "list[Ints | None]") -> None:
        held = len(self.front)
        points, plans = np.vstack([self.front, points]), self._state[1] + plans
        kept = nondominated(points[:, 0], points[:, 1])
        kept = kept[self._limits.allow(points[kept])]
        if (kept >= held).any():
            self._state = points[kept], [plans[place] for place in kept]
            self._corners = {}

    def _completed(self, plan: Ints, suggested: Floats) -> Floats | None:
        model, quantities = self._model, self._model.arrays.breaks_in_use(plan)
        count = len(suggested)
        in_use = np.bincount(model.indicator, plan[model.indicated], count) > 0
        variables: Floats = np.where(model.is_indicator, in_use, suggested.round() * model.binary)
        slack = model.limit - model.units @ quantities - model.used @ (quantities > 0)
        slack -= model.variables @ variables
        row, variable, value = model.links.variables
        for gainful in np.flatnonzero(~model.binary & (model.variable_cost < 0)):
            own = variable == gainful
            spare = (slack[row[own]] // value[own])[value[own] > 0]
            variables[gainful] = max(spare.min(initial=model.links.upper[gainful]), 0)
            slack[row[own]] -= value[own] * variables[gainful]
        return variables if (slack >= 0).all() else None
