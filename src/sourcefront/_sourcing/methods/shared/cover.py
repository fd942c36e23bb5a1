"""Kernels for the robust demand constraint at whole quantities."""

from typing import Protocol

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import subkernel


class Yields(Protocol):
    """What the constraint needs to know of a component."""

    @property
    def required(self) -> float: ...
    @property
    def gamma(self) -> float: ...
    @property
    def mean(self) -> Floats: ...
    @property
    def deviation(self) -> Floats: ...


@subkernel
def _rank_losses(offers: Yields, plan: Ints, left_out: int, losses: Floats) -> float:
    """Put the ⌊Γ⌋ + 1 largest d·x into `losses`, falling, and return Σ μ·x, without one offer."""
    last = int(offers.gamma)
    for rank in range(last + 1):
        losses[rank] = 0.0
    expected = 0.0
    for offer in range(len(plan)):
        if offer != left_out:
            expected += offers.mean[offer] * plan[offer]
            loss = offers.deviation[offer] * plan[offer]
            for rank in range(last + 1):
                held = losses[rank]
                losses[rank] = max(held, loss)
                loss = min(held, loss)
    return expected


@subkernel
def worst_case(offers: Yields, plan: Ints, losses: Floats) -> float:
    units = _rank_losses(offers, plan, len(plan), losses)
    whole = int(offers.gamma)
    for rank in range(whole):
        units -= losses[rank]
    return float(units - (offers.gamma - whole) * losses[whole])


@subkernel
def _units_for(missing: float, rate: float) -> float:
    if missing <= 0:
        return 0.0
    return missing / rate if rate > 0 else np.inf


@subkernel
def completing_quantity(offers: Yields, plan: Ints, offer: int, losses: Floats) -> float:
    """The least whole quantity of one offer that covers demand, given the rest of the plan.

    The worst case spares the offer, hits it with the fraction of Γ, or hits it fully. Each is
    linear in the quantity, and all three must hold. Infinite if no quantity will do.
    """
    missing = offers.required - _rank_losses(offers, plan, offer, losses)
    whole = int(offers.gamma)
    fraction = offers.gamma - whole
    for rank in range(whole):
        missing += losses[rank]
    mean, deviation = offers.mean[offer], offers.deviation[offer]
    quantity = max(
        _units_for(missing + fraction * losses[whole], mean),
        _units_for(missing, mean - fraction * deviation),
    )
    if whole > 0:
        displaced = (1 - fraction) * losses[whole - 1]
        quantity = max(quantity, _units_for(missing - displaced, mean - deviation))
    return float(np.ceil(quantity))
