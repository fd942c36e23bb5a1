"""The largest order from each offer, which bounds the service level of any plan from above."""

import math

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.problem import Component
from sourcefront._sourcing.model.quantity_bounds import MAX_USEFUL_ORDER, useful_orders
from sourcefront._sourcing.risk.service.allocation import MAX_SHARE_LOST


def largest_orders(component: Component) -> Ints:
    """One row: each offer's max_order, or the most that can be of use where it has none."""
    both = zip(component.order_limits, useful_orders(component), strict=True)
    return np.array([[limit if useful and limit else useful for limit, useful in both]])


def order_bounds(component: Component) -> Ints:
    """The largest orders, with each unlimited one as large as any protection would make it."""
    bounds: Ints = largest_orders(component)[0]
    for index, top in enumerate(component.offers):
        if bounds[index] and component.order_limits[index] is None and top.yield_mean:
            units = component.demand / ((1 - MAX_SHARE_LOST) * top.yield_mean)
            bounds[index] = max(bounds[index], math.ceil(min(units, MAX_USEFUL_ORDER)))
    return bounds
