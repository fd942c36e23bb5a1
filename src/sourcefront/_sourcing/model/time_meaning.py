"""What a plan's time stands for, in words."""

from typing import NamedTuple

from sourcefront._sourcing.model.instance import Instance


class TimeMeaning(NamedTuple):
    """`name` stands in a heading, `hint` beside a figure, and `sentence` by itself."""

    name: str
    hint: str
    sentence: str

    @property
    def title(self) -> str:
        return f"Time ({self.name})"


_WORKLOAD = TimeMeaning(
    "summed workload",
    "Summed workload, not a delivery date",
    "Time is the suppliers' summed workload plus the longest transport, not a delivery date. For "
    "the latest arrival, use --time-model parallel.",
)
_ARRIVAL = TimeMeaning(
    "latest arrival",
    "Until the last arrival",
    "Time is the latest arrival: all orders are made at once, and each takes its production time "
    "and then its transport time.",
)
_LEAD_TIME = TimeMeaning(
    "longest lead time", "Longest lead time", "Time is the longest lead time among the orders."
)


def time_meaning(instance: Instance) -> TimeMeaning:
    """With no production times, both time models come to the same."""
    if not any(offer.production_time for offer in instance.offers):
        return _LEAD_TIME
    return _ARRIVAL if instance.time_model == "parallel" else _WORKLOAD
