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
from sourcefront._sourcing.methods.branch_and_price.master import ZERO, Master, MasterSolution
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import (
    Objective,
    Reformulation,
)
from sourcefront._sourcing.methods.branch_and_price.scaling import Scaling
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
_FEASIBILITY = Objective(0, 0, penalty=1.0)
_FEASIBILITY_TOLERANCE = 1e-5


class MasterFailedError(Exception):
    """HiGHS could not solve a master problem. That leaves the node open."""


class NodeRelaxation(NamedTuple):
    """The best mix found of columns, each with its share, and the best bound."""

    objective: Objective
    ranges: Ranges
    value: float
    variables: Floats
    columns: OrderColumns
    shares: Floats
    overtime: bool
    lagrangian: LagrangianBound
    # False for an estimate, whose columns are no mix, and whose whole binaries prove nothing.
    is_exact: bool = True

    @property
    def bound(self) -> float:
        return _bound_on(self.objective, self.lagrangian)

    @property
    def size(self) -> float:
        """Of weighted cost and workload together, which is what a gap is a share of."""
        return max(self.value + self.objective.price_of_limit(self.lagrangian.multipliers), ZERO)


class ColumnGeneration:
    def __init__(
        self, model: Reformulation, scaling: Scaling, pool: StoppablePool, threads: int
    ) -> None:
        self.model, self.scaling, self._pool = model, scaling, pool
        self.master = Master(model, scaling, pool.watch)
        self.pricer = Pricer(model.arrays, pool, threads)
        self.pricing = LagrangianRelaxation(model, self.pricer)
        self._rounds = 0
        self._dual: SmoothedDual | None = None
        offers = len(model.arrays.mean)
        is_large = offers >= max(_MANY_OFFERS, _OFFERS_EACH * model.components)
        if is_large and model.one_indicator_each:
            from sourcefront._sourcing.methods.branch_and_price import smoothed_dual

            self._dual = smoothed_dual.SmoothedDual(model, scaling)

    def copy(self) -> "ColumnGeneration":
        other = ColumnGeneration(self.model, self.scaling, self._pool, threads=1)
        other.master.adopt(self.master)
        self.pricer.threads = 1
        return other

    @property
    def ticks(self) -> int:
        """In about microseconds, but the same on every machine."""
        overhead = self._rounds * (300 + len(self.model.unit_cost) // 30)
        dual = self._dual.ticks if self._dual else 0
        return self.master.ticks + self.pricer.ticks // 3 + overhead + dual

    def solve(
        self,
        node: Node,
        objective: Objective,
        tolerance: float,
        cutoff: float = math.inf,
        known: float = -math.inf,
    ) -> NodeRelaxation | None:
        """None if the node is proven to have no plan. Stops once the bound is above `cutoff`.

        `known` is a bound that has been proven already.
        """
        master, ranges = self.master, node.ranges(self.model)
        if estimate := self._by_smoothed_dual(node, ranges, objective, tolerance):
            return None if estimate.bound == math.inf else estimate
        master.forget_unused()
        if (bare := master.restrict(node.lower, node.upper, ranges)).any():
            if not self.pricing.find_orders(ranges, tolerance):
                return None
            master.add(self.model.columns_of(self.pricing.orders.plan, bare))
        for penalty in _PENALTIES:
            solution, best = self._converged(
                node, ranges, objective._replace(penalty=penalty), tolerance, cutoff, known
            )
            shares = solution.shares
            columns = master.columns.at(np.flatnonzero(shares > ZERO))
            if solution.excess < 10 * ZERO or _bound_on(objective, best) > cutoff:
                break
            # Overtime outweighs the lowest penalty, so that shows nothing of the rows.
            if objective.overtime and penalty == _PENALTIES[0]:
                continue
            # With no objective, a positive bound proves that the rows cannot be met.
            if self._converged(node, ranges, _FEASIBILITY, _FEASIBILITY_TOLERANCE, 0)[1].bound > 0:
                return None
        value, variables, overtime = solution.value, solution.variables, solution.overtime > ZERO
        shares = shares[shares > ZERO]
        return NodeRelaxation(objective, ranges, value, variables, columns, shares, overtime, best)

    def estimate(self, node: Node, objective: Objective) -> float:
        """About the relaxation's value, over the columns that are known."""
        self.master.set_objective(objective)
        bare = self.master.restrict(node.lower, node.upper, node.ranges(self.model)).any()
        return math.inf if bare else self.master.estimate()

    def _by_smoothed_dual(
        self, node: Node, ranges: Ranges, objective: Objective, tolerance: float
    ) -> NodeRelaxation | None:
        free = self.model.is_indicator & (node.lower < node.upper)
        if self._dual is None or not free.any() or objective != Objective(self.scaling.on_cost, 0):
            return None
        if (found := self._dual.solve(node, ranges)) is None:
            return None
        self._rounds += 1
        best = self.pricing.bound(node, ranges, found.multipliers, tolerance)
        variables = np.where(
            np.abs(found.variables - 0.5) > 0.48, found.variables.round(), found.variables
        )
        shares = np.ones(found.columns.size)
        return NodeRelaxation(
            objective, ranges, best.bound, variables, found.columns, shares, False, best, False
        )

    def _converged(
        self,
        node: Node,
        ranges: Ranges,
        objective: Objective,
        tolerance: float,
        cutoff: float,
        known: float = -math.inf,
    ) -> tuple[MasterSolution, LagrangianBound]:
        """Solve the master and price in turn, until the bound meets the master's value."""
        master, pricing, may_be_rough = self.master, self.pricing, True
        best: LagrangianBound | None = None
        bound = -math.inf
        master.set_objective(objective)
        for _ in range(_MAX_ROUNDS):
            self._rounds += 1
            if (solution := master.solve()) is None:
                self._pool.checkpoint(0)
                raise MasterFailedError
            new_rows, multipliers = master.add_broken_rows(solution), solution.multipliers
            size = max(solution.value + objective.price_of_limit(multipliers), ZERO)
            gap = (solution.value - max(known, bound)) / size
            if best is None and self.model.has_workload and not new_rows and gap <= tolerance:
                return solution, self._unpriced(solution)

            # Far from the optimum, rough pricing gives columns that are as good.
            rough = max(tolerance, min(gap / 4, 10 * tolerance)) if may_be_rough else tolerance
            lagrangian = pricing.bound(node, ranges, multipliers, rough)
            if best is None or _bound_on(objective, lagrangian) > bound:
                best, bound = lagrangian, _bound_on(objective, lagrangian)
            is_close = solution.value - max(known, bound) <= tolerance * size + ZERO
            if bound > cutoff or (is_close and not new_rows):
                break

            improving = pricing.orders.value < solution.component_values - ZERO
            new_columns = master.add(self.model.columns_of(pricing.orders.plan, improving))
            if not (new_columns or new_rows):
                if rough == tolerance:
                    break
                may_be_rough = False
        assert solution is not None and best is not None
        return solution, best

    def _unpriced(self, solution: MasterSolution) -> LagrangianBound:
        """Where the known columns come close enough to a known bound, no new one is needed."""
        prices, variable_prices = self.model.prices(solution.multipliers)
        own = solution.component_values
        return LagrangianBound(-math.inf, solution.multipliers, prices, variable_prices, own)


def _bound_on(objective: Objective, lagrangian: LagrangianBound) -> float:
    """On the objective itself, where the limit on workload has a price."""
    return lagrangian.bound - objective.price_of_limit(lagrangian.multipliers)
