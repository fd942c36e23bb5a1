"""The orders found for one component."""

from dataclasses import dataclass

from sourcefront._core.arrays import Ints


@dataclass(frozen=True)
class ComponentPlans:
    """`cap` is the limit on transport time under which each first matters."""

    quantities: Ints
    cost: Ints
    time: Ints
    cap: Ints
