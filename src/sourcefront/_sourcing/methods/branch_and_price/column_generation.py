"""A node's linear relaxation, by column generation."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.lagrangian import (
    LagrangianBound,
    LagrangianRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.master import TRACE, Master, MasterSolution
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.program import Goal, Scaling
from sourcefront._sourcing.methods.branch_and_price.reformulation import Multipliers, Reformulation
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import Ranges
from sourcefront._sourcing.methods.thread_pool import StoppablePool

if TYPE_CHECKING:
    from sourcefront._sourcing.methods.branch_and_price.smoothed_dual import SmoothedDual

# From this size on, a master with free indicators takes seconds for each solve.
_MANY_OFFERS, _OFFERS_EACH = 25_000, 15
_MAX_ROUNDS = 400
# Low at first, since a high penalty gives wild prices.
_PENALTIES = (3.0, 300.0, 30_000.0)
_FEASIBILITY = Goal(0, 0, penalty=1.0)
_FEASIBILITY_ACCURACY = 1e-5


class MasterFailedError(Exception):
    """HiGHS could not solve a master problem. That leaves the node open."""


class NodeRelaxation(NamedTuple):
    """The best mix found of columns, each with its share, and the best bound."""

    goal: Goal
    ranges: Ranges
    objective: float
    variables: Floats
    columns: OrderColumns
    shares: Floats
    overtime: bool
    lagrangian: LagrangianBound
    # False for an estimate, whose columns are no mix, and whose whole binaries prove nothing.
    is_exact: bool = True

    @property
    def bound(self) -> float:
        return _bound_on(self.goal, self.lagrangian)

    @property
    def size(self) -> float:
        """Of weighted cost and work together, which is what a gap is a share of."""
        return self.objective + _price_of_limit(self.goal, self.lagrangian.multipliers)


class ColumnGeneration:
    def __init__(
        self, model: Reformulation, scaling: Scaling, pool: StoppablePool, threads: int
    ) -> None:
        self.model, self.scaling, self._pool = model, scaling, pool
        self.master, self.pricer = (
            Master(model, scaling, pool.watch),
            Pricer(model.arrays, pool, threads),
        )
        self._pricing = LagrangianRelaxation(model, self.pricer)
        self._rounds = 0
        self._dual: SmoothedDual | None = None
        offers = len(model.arrays.mean)
        if (
            offers >= max(_MANY_OFFERS, _OFFERS_EACH * model.components)
            and model.one_indicator_each
        ):
            from sourcefront._sourcing.methods.branch_and_price import smoothed_dual

            self._dual = smoothed_dual.SmoothedDual(model, scaling)

    def copy(self) -> "ColumnGeneration":
        other = ColumnGeneration(self.model, self.scaling, self._pool, threads=1)
        other.master.adopt(self.master)
        self.pricer.threads = 1
        return other

    @property
    def work(self) -> int:
        """In about microseconds, but the same on every machine."""
        overhead = self._rounds * (300 + len(self.model.unit_cost) // 30)
        return (
            self.master.work
            + self.pricer.work // 3
            + overhead
            + (self._dual.work if self._dual else 0)
        )

    def solve(
        self,
        node: Node,
        goal: Goal,
        accuracy: float,
        cutoff: float = math.inf,
        known: float = -math.inf,
    ) -> NodeRelaxation | None:
        """None if the node is proven to have no plan. Stops once the bound is above `cutoff`.

        `known` is a bound that has been proven already.
        """
        master, ranges = self.master, node.ranges(self.model)
        if estimate := self._estimated(node, ranges, goal, accuracy):
            return None if estimate.bound == math.inf else estimate
        master.forget_unused()
        master.bound_variables(node.lower, node.upper)
        if (bare := master.restrict(ranges)).any():
            if not self._pricing.find_orders(ranges, accuracy):
                return None
            master.add(self.model.columns_of(self._pricing.orders.plan, bare))
        for penalty in _PENALTIES:
            solution, best = self._converged(
                node, ranges, goal._replace(penalty=penalty), accuracy, cutoff, known
            )
            kept = solution.shares > TRACE
            columns = master.columns.where(
                np.append(kept, np.zeros(master.columns.size - len(kept), bool))
            )
            if solution.excess < 10 * TRACE or _bound_on(goal, best) > cutoff:
                break
            if self._converged(node, ranges, _FEASIBILITY, _FEASIBILITY_ACCURACY, 0)[1].bound > 0:
                return None
        overtime = solution.overtime > TRACE
        objective, variables, shares = solution.objective, solution.variables, solution.shares[kept]
        return NodeRelaxation(goal, ranges, objective, variables, columns, shares, overtime, best)

    def estimate(self, node: Node, goal: Goal) -> float:
        """The relaxation's value over the columns that are known."""
        self.master.bound_variables(node.lower, node.upper)
        self.master.aim_at(goal)
        bare = self.master.restrict(node.ranges(self.model)).any()
        solution = None if bare else self.master.solve()
        return math.inf if solution is None else solution.objective

    def _estimated(
        self, node: Node, ranges: Ranges, goal: Goal, accuracy: float
    ) -> NodeRelaxation | None:
        free = self.model.is_indicator & (node.lower < node.upper)
        if self._dual is None or not free.any() or goal != Goal(self.scaling.on_cost, 0):
            return None
        if (found := self._dual.solve(node, ranges)) is None:
            return None
        self._rounds += 1
        best = self._pricing.bound(node, ranges, found.multipliers, accuracy)
        variables = np.where(
            np.abs(found.variables - 0.5) > 0.48, found.variables.round(), found.variables
        )
        shares = np.ones(found.columns.size)
        return NodeRelaxation(
            goal, ranges, best.bound, variables, found.columns, shares, False, best, False
        )

    def _converged(
        self,
        node: Node,
        ranges: Ranges,
        goal: Goal,
        accuracy: float,
        cutoff: float,
        known: float = -math.inf,
    ) -> tuple[MasterSolution, LagrangianBound]:
        master, exploring = self.master, True
        best: LagrangianBound | None = None
        master.aim_at(goal)
        for _ in range(_MAX_ROUNDS):
            self._rounds += 1
            if (solution := master.solve()) is None:
                self._pool.checkpoint(0)
                raise MasterFailedError
            incomplete = master.add_broken_rows(solution)
            size = max(solution.objective + _price_of_limit(goal, solution.multipliers), TRACE)
            # Far from the optimum, rough prices give columns that are as good.
            proven = known if best is None else max(known, _bound_on(goal, best))
            rough = min((solution.objective - proven) / size / 4, 10 * accuracy)
            if (
                best is None
                and self.model.has_work
                and not incomplete
                and solution.objective - known <= accuracy * size
            ):
                return solution, self._unpriced(solution)
            lagrangian = self._pricing.bound(
                node, ranges, solution.multipliers, max(accuracy, rough * exploring)
            )
            if best is None or _bound_on(goal, lagrangian) > _bound_on(goal, best):
                best = lagrangian
            slack = solution.objective - max(known, _bound_on(goal, best))
            if _bound_on(goal, best) > cutoff:
                break
            if slack <= accuracy * size + TRACE and not incomplete:
                break
            gaining = self._pricing.orders.value < solution.component_values - TRACE
            if (
                not master.add(self.model.columns_of(self._pricing.orders.plan, gaining))
                + incomplete
            ):
                if not (exploring and rough > accuracy):
                    break
                exploring = False
        assert solution is not None and best is not None
        return solution, best

    def _unpriced(self, solution: MasterSolution) -> LagrangianBound:
        """Where the known columns come close enough to a known bound, no new one is needed."""
        prices, variable_prices = self.model.prices(solution.multipliers)
        own = solution.component_values
        return LagrangianBound(-math.inf, solution.multipliers, prices, variable_prices, own)


def _bound_on(goal: Goal, lagrangian: LagrangianBound) -> float:
    """On the goal's own objective, where the limit on work has a price."""
    return lagrangian.bound - _price_of_limit(goal, lagrangian.multipliers)


def _price_of_limit(goal: Goal, multipliers: Multipliers) -> float:
    on_limit = multipliers.on_work - goal.on_work
    return on_limit * goal.work_limit if on_limit else 0.0
