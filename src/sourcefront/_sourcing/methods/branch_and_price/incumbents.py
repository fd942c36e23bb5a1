"""The nondominated plans found that meet every linking row."""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.corners import Corners
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._toolkit.fronts.archive import Archive


class Incumbents:
    """`known` are the points of plans that are kept elsewhere."""

    def __init__(self, model: Reformulation, limits: Limits, known: Floats) -> None:
        self._model, self._limits = model, limits
        self._archive = Archive(known, np.full(len(known), None))
        self._corners: dict[float, Corners] = {}

    @property
    def front(self) -> Floats:
        return self._archive.values

    def corners(self, gap: float) -> Corners:
        if gap not in self._corners:
            self._corners[gap] = Corners(self.front, self._limits, gap)
        return self._corners[gap]

    def least_cost(self, time: float) -> float:
        """Of the plans that take no longer."""
        return float(self.front[self.front[:, 1] <= time, 0].min(initial=np.inf))

    def plans(self) -> PlanSet:
        own = [plan for plan in self._archive.solutions if plan is not None]
        return self._model.arrays.plan_set(own)

    def offer(self, plan: Ints, suggested: Floats) -> tuple[float, float] | None:
        """Keep a plan if it is new to the front. Returns its cost and workload, if feasible.

        `suggested` gives the binaries that are no indicators or tiers, which the plan implies.
        """
        model = self._model
        if (variables := self._completed(plan, suggested)) is None:
            return None
        cost, workload, arrival = model.arrays.figures(plan, model.parallel)
        total = float(cost.sum()) + float(model.variable_cost @ variables)
        point = np.array([[total, workload.sum() + arrival.max()]])
        self._keep(point, np.fromiter([plan.copy()], dtype=object))
        return total, float(workload.sum())

    def absorb(self, other: "Incumbents") -> bool:
        """Whether the other had a plan that is new to this front."""
        archive = other._archive
        return self._keep(archive.values, archive.solutions)

    def _keep(self, points: Floats, plans: np.ndarray) -> bool:
        before, allowed = self._archive, self._limits.allow(points)
        self._archive = before.merged(points[allowed], plans[allowed])
        if self._archive is not before:
            self._corners = {}
        return self._archive is not before

    def _completed(self, plan: Ints, suggested: Floats) -> Floats | None:
        """The linking variables at their best for this plan, or None if it breaks a row."""
        model, quantities = self._model, self._model.arrays.breaks_in_use(plan)
        count = len(suggested)
        in_use = np.bincount(model.indicator, plan[model.indicated], count) > 0
        variables: Floats = np.where(model.is_indicator, in_use, suggested.round() * model.binary)
        slack = model.limit - model.units @ quantities - model.used @ (quantities > 0)
        variables[model.tiers.reached] = slack[model.tiers.threshold] >= model.tiers.needed
        slack = np.where(model.is_cut, np.inf, slack - model.variables @ variables)
        row, variable, value = model.links.variables
        for gainful in np.flatnonzero(~model.binary & (model.variable_cost < 0)):
            own = variable == gainful
            spare = np.floor(slack[row[own]] / value[own])[value[own] > 0]
            variables[gainful] = max(spare.min(initial=model.links.upper[gainful]), 0)
            slack[row[own]] -= value[own] * variables[gainful]
        return variables if (slack >= 0).all() else None
