"""Factors that bring the master problem's rows, variables and objectives to one size."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.integer_master import variable_units
from sourcefront._sourcing.methods.pricing.pricer import Pricer
from sourcefront._sourcing.methods.pricing.state import PricedOrders, Prices, Ranges
from sourcefront._sourcing.methods.thread_pool import StoppablePool

# The size that rows are scaled to, and that of one component's part of the objective.
_SIZE = 100.0


class Scaling(NamedTuple):
    """`rows` and `workload` multiply rows, `variables` are units, and the rest are weights."""

    rows: Floats
    workload: float
    variables: Floats
    on_cost: float
    on_workload: float

    @classmethod
    def of(cls, model: Reformulation, pool: StoppablePool) -> "Scaling":
        """From the cheapest plan and the one with least workload, the linking rows aside."""
        arrays, plans = model.arrays, []
        pricer, ranges = Pricer(arrays, pool, pool.workers), Ranges.up_to(arrays, arrays.most)
        ends = [Prices(model.unit_cost, model.fixed_cost)]
        if model.has_workload:
            ends.append(Prices(model.workload, np.zeros_like(model.workload)))
        for prices in ends:
            pricer.solve(prices, ranges, 0.02, orders := PricedOrders.blank(arrays))
            plans.append(model.columns_of(orders.plan))

        rows, _, values = model.entries(plans[0])
        sizes = np.maximum(np.bincount(rows, np.abs(values), model.rows) / 2, np.abs(model.limit))
        row, variable, value = model.links.variables
        # A large negative coefficient may be a big M, which says nothing of its row's size.
        typical = model.binary[variable] & ((value > 0) | model.is_indicator[variable])
        np.maximum.at(sizes, row[typical], np.abs(value[typical]))
        sizes, units = _with_amounts(model, sizes)

        cost = float(np.mean([model.cost(plan).sum() for plan in plans]))
        cost = max(cost + model.variable_cost.clip(min=0).sum() / 4, model.unit_cost.mean(), 1)
        workload = float(np.mean([plan.values(model.workload).sum() for plan in plans]))
        workload = max(workload, model.workload.mean(), 1)
        total = _SIZE * model.components
        return cls(_SIZE / sizes, _SIZE / workload, units, total / cost, total / workload)


def _with_amounts(model: Reformulation, sizes: Floats) -> tuple[Floats, Floats]:
    """The rows' sizes, and the variables' units, allowing for variables that are no binaries.

    A row that defines such an amount has no limit, and the cheapest plan may not touch it. It is
    as large as one order can make it, or else as its variable.
    """
    start, row, unit, used = model.by_break
    place = np.repeat(np.arange(len(start) - 1), np.diff(start))
    quantity = np.minimum(model.arrays.required[model.component_of], model.arrays.most)[place]
    np.maximum.at(sizes, row, np.abs(unit * quantity + used) * model.is_soft[row])
    units = variable_units(model.links, np.where(sizes > 0, sizes, np.inf))
    row, variable, value = model.links.variables
    own = ~model.binary[variable] & (sizes[row] == 0)
    np.maximum.at(sizes, row[own], np.abs(value * units[variable])[own])
    return np.maximum(sizes, 1), units
