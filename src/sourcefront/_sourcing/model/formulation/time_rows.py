"""A plan's time in Pyomo, under either time model, as a sum of integers."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.formulation.order_rows import Part
from sourcefront._sourcing.model.worst_case import lowest_transport_cap
from sourcefront._toolkit.exact.limits import BASE
from sourcefront._toolkit.program import stop_if_asked

# HiGHS handles an integer with a much wider range than this badly.
_WIDEST_INTEGER = 10**6


def add_serial_time(model: Any, parts: Sequence[Part], watch: Watch) -> Any:
    """`reaches[t]` is 1 if some offer in use takes a transport time of t or longer."""
    tables = [part.table for part in parts]
    lowest = lowest_transport_cap(tables)
    times = {int(time) for table in tables for time in table.transport_time[table.most > 0]}
    caps = sorted(time for time in times if time > lowest)
    model.reaches = pyo.Var(caps, within=pyo.Binary)
    model.in_order = pyo.ConstraintList()
    for shorter, longer in pairwise(caps):
        model.in_order.add(model.reaches[longer] <= model.reaches[shorter])
    for part in parts:
        stop_if_asked(watch)
        part.block.transport = pyo.ConstraintList()
        for breaks in part.breaks:
            own = {b: int(part.table.transport_time[b]) for b in breaks}
            for cap in sorted(time for time in set(own.values()) if time > lowest):
                slow = sum(part.chosen[b] for b, time in own.items() if time >= cap)
                part.block.transport.add(slow <= model.reaches[cap])
    production = sum(part.total(part.table.production_time) for part in parts)
    rises = sum((high - low) * model.reaches[high] for low, high in pairwise([lowest, *caps]))
    return production + lowest + rises


def add_parallel_time(model: Any, parts: Sequence[Part], watch: Watch) -> Any:
    """The deadline is no earlier than any arrival. A long one is held digit by digit."""
    tables = [part.table for part in parts]
    rest = max(int((t.production_time * t.most + t.transport_time).max()) for t in tables)
    ranges = []
    while rest > _WIDEST_INTEGER:
        ranges.append(BASE - 1)
        rest //= BASE
    ranges.append(rest)
    model.deadline = pyo.Var(
        range(len(ranges)), within=pyo.Integers, bounds=lambda _, place: (0, ranges[place])
    )
    deadline = sum(BASE**place * digit for place, digit in model.deadline.items())
    for part in parts:
        stop_if_asked(watch)
        for code in range(len(part.breaks)):
            arrival = part.total(part.table.production_time, part.table.transport_time, code)
            part.rows.at_most("arrival", arrival, deadline)
    return deadline
