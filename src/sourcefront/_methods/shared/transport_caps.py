"""Levels: caps on the longest transport time, under which the components are independent."""

from dataclasses import dataclass

import numpy as np

from sourcefront._arrays import Ints
from sourcefront._methods.shared.greedy import worst_case_units
from sourcefront._sourcing.tables import OfferTable


@dataclass(frozen=True)
class ComponentPlans:
    """Plans for one component. Each first matters at the transport time `level`."""

    quantities: Ints
    cost: Ints
    time: Ints
    level: Ints


def lowest_transport_cap(tables: list[OfferTable]) -> int:
    """The shortest transport time within which every component can be covered, rules aside."""
    level = 0
    for table in tables:
        if table.required > 0 and table.transport_time.max() > level:
            times = np.sort(table.transport_time)
            allowed = np.where(table.transport_time <= times[:, None], table.most, 0)
            largest_orders = np.maximum.reduceat(allowed, table.first[:-1], axis=1)
            units = worst_case_units(table.mean, table.deviation, table.gamma, largest_orders)
            covered = units >= table.required
            covered[-1] = True
            level = max(level, int(times[covered.argmax()]))
    return level
