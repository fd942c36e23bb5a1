"""The order's max_time, for a problem in which a criterion has taken the place of time."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from sourcefront._sourcing.model.breaks import Break
from sourcefront._sourcing.model.decimals import Quantity, Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules.base import Check, LinkingRule, Totals
from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder

# The offers keep their own times among their criteria, under these names.
TIMES = ("production_time", "transport_time")


def _times(row: Offer) -> tuple[Decimal, Decimal]:
    own = dict(row.criteria)
    return own[f"own {TIMES[0]}"], own[f"own {TIMES[1]}"]


def kept_times(row: Offer) -> list[tuple[str, Decimal]]:
    return [(f"own {name}", getattr(row, name)) for name in TIMES]


class DisplacedMaxTime(LinkingRule):
    """Its value is the limit, the scale of times, and whether time is the latest arrival."""

    section, key = "order", "displaced_max_time"
    binds_each_component = True

    @staticmethod
    def read(value: Any) -> Any:
        return value

    def __str__(self) -> str:
        return f"[order] max_time = {self.value[0]:f}, where time is no objective"

    def quantity_bound(self, row: Offer) -> int:
        return 0

    def quantity_limit(self, row: Offer) -> Quantity | None:
        production, transport = _times(row)
        if transport > self.value[0]:
            return 0
        return (self.value[0] - transport) / production if production else None

    def _steps(self, own: Break) -> tuple[int, int]:
        scale, (production, transport) = self.value[1], _times(own.row)
        return scale.per_step(own.scale).steps(production), scale.steps(transport)

    def checks(self, totals: Totals) -> Iterator[Check]:
        limit, scale, parallel = self.value
        time = totals.time_by(self._steps, parallel)
        yield Check(
            time > scale.steps(limit),
            lambda row: f"The order: its time is {scale.exact(time[row]):,f}, against {self}",
        )

    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None:
        """`quantity_limit` is enough unless workloads add up. A binary stands for each
        transport time that an order reaches.
        """
        scale: Scale
        limit, scale, parallel = self.value
        every = rows.breaks(rows.suppliers)
        steps = list(map(self._steps, rows.each(every)))
        production, transport = np.array(steps, dtype=np.int64).reshape(-1, 2).T
        workload = np.array([production, 0 * production])
        longest = rows.largest_total(every, workload) + int(transport.max(initial=0))
        if parallel or longest <= scale.steps(limit):
            return
        rises = {}
        for shorter, longer in pairwise(np.union1d([0], transport).tolist()):
            reached = rows.any_used("transport_reached", every[transport >= longer])
            rises[reached] = longer - shorter
        rows.at_most("max_time", scale.steps(limit), amounts=(every, workload), variables=rises)
