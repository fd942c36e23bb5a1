"""Kernels for the quantities that an offer can take: by demand, its breaks and the rules.

As in `OfferTable`, each order code is an offer of its own. Γ, counts and shares take the sum of a
supplier's codes.
"""

from typing import Protocol

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.model.offer_tables import UNLIMITED, WHOLE_SHARE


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
    @property
    def supplier(self) -> Ints: ...


@subkernel
def is_last_code(offers: Yields, offer: int) -> bool:
    """Whether no further code of the same supplier follows."""
    following = offer + 1
    return following == len(offers.mean) or offers.supplier[following] != offers.supplier[offer]


@subkernel
def has_codes(offers: Yields) -> bool:
    found = False
    for offer in range(1, len(offers.mean)):
        found |= offers.supplier[offer] == offers.supplier[offer - 1]
    return found


@subkernel
def _rank_losses(offers: Yields, plan: Ints, left_out: int, losses: Floats) -> tuple[float, int]:
    """Put the ⌊Γ⌋ + 1 largest d·x into `losses`, falling, without the supplier of one offer.

    Returns the others' Σ μ·x, and the units under that supplier's other codes.
    """
    last = int(offers.gamma)
    for rank in range(last + 1):
        losses[rank] = 0.0
    skipped = offers.supplier[left_out] if left_out < len(plan) else -1
    expected, units, beside = 0.0, 0, 0
    for offer in range(len(plan)):
        if offers.supplier[offer] == skipped:
            beside += plan[offer] if offer != left_out else 0
            continue
        units += plan[offer]
        if units and is_last_code(offers, offer):
            expected += offers.mean[offer] * units
            loss, units = offers.deviation[offer] * units, 0
            for rank in range(last + 1):
                held = losses[rank]
                losses[rank] = max(held, loss)
                loss = min(held, loss)
    return expected, beside


@subkernel
def worst_case(offers: Yields, plan: Ints, losses: Floats) -> float:
    units, _ = _rank_losses(offers, plan, len(plan), losses)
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
def _completing_quantity(offers: Yields, plan: Ints, offer: int, losses: Floats) -> float:
    """The least whole quantity of one offer that covers demand, given the rest of the plan.

    The worst case spares the offer, hits it with the fraction of Γ, or hits it fully. Each is
    linear in the quantity, and all three must hold. Infinite if no quantity will do.
    """
    expected, beside = _rank_losses(offers, plan, offer, losses)
    missing, whole = offers.required - expected, int(offers.gamma)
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
    return max(float(np.ceil(quantity)) - beside, 0.0)


class Choices(Yields, Protocol):
    """The fields of an `OfferTable` that limit its quantities."""

    @property
    def min_suppliers(self) -> int: ...
    @property
    def max_suppliers(self) -> int: ...
    @property
    def min_share(self) -> int: ...
    @property
    def max_share(self) -> int: ...
    @property
    def forced(self) -> Ints: ...
    @property
    def needed(self) -> Ints: ...
    @property
    def first(self) -> Ints: ...
    @property
    def least(self) -> Ints: ...
    @property
    def most(self) -> Ints: ...
    @property
    def pack(self) -> Ints: ...


@subkernel
def has_rules(table: Choices) -> bool:
    """Whether supplier counts or shares tie the component's offers together."""
    counts = table.min_suppliers > 0 or table.max_suppliers < len(table.mean)
    return counts or table.min_share > 0 or table.max_share < WHOLE_SHARE


@subkernel
def round_up(table: Choices, offer: int, quantity: int) -> int:
    """The least positive quantity that the offer takes from `quantity` up, or UNLIMITED."""
    for row in range(table.first[offer], table.first[offer + 1]):
        if table.most[row] >= max(quantity, 1):
            pack = table.pack[row]
            rounded = max(quantity, table.least[row])
            return int(rounded if pack == 1 else (rounded + pack - 1) // pack * pack)
    return UNLIMITED


@subkernel
def round_down(table: Choices, offer: int, quantity: int) -> int:
    """The largest quantity that the offer takes up to `quantity`, or 0."""
    for row in range(table.first[offer + 1] - 1, table.first[offer] - 1, -1):
        rounded = min(quantity, table.most[row])
        if rounded >= table.least[row]:
            return int(rounded if table.pack[row] == 1 else rounded - rounded % table.pack[row])
    return 0


@subkernel
def break_of(table: Choices, offer: int, quantity: int) -> int:
    """The break that a quantity of the offer falls in."""
    row = table.first[offer]
    while row + 1 < table.first[offer + 1] and quantity > table.most[row]:
        row += 1
    return int(row)


@subkernel
def completions(table: Choices, plan: Ints, offer: int, losses: Floats) -> tuple[bool, int, int]:
    """Which quantities of one offer make the plan cover demand and meet its component's rules.

    Returns whether 0 does, and the least and most positive ones, before breaks and packs. The other
    offers must hold quantities that they take, and be used where they are forced.
    """
    least, most = int(min(_completing_quantity(table, plan, offer, losses), UNLIMITED)), UNLIMITED
    if not has_rules(table):
        return least == 0 and not table.forced[offer], max(least, 1), most
    others = units = largest = beside = total = 0
    smallest = UNLIMITED
    for other in range(len(plan)):
        if table.supplier[other] == table.supplier[offer]:
            beside += plan[other] if other != offer else 0
            continue
        total += plan[other]
        if is_last_code(table, other):
            if total:
                others, units = others + 1, units + total
                largest, smallest = max(largest, total), min(smallest, total)
            elif table.needed[other]:
                return False, 1, -1
            total = 0
    # From here on, the least and the most are for all of the supplier's codes.
    least += beside
    if table.max_share < WHOLE_SHARE:
        least = max(least, -(-largest * WHOLE_SHARE // max(table.max_share, 1)) - units)
        most = table.max_share * units // (WHOLE_SHARE - table.max_share)
        if table.max_share == 0 and others:
            most = -1
    if table.min_share > 0 and others:
        most = min(most, smallest * WHOLE_SHARE // table.min_share - units)
    unused = least <= 0 <= most and table.min_suppliers <= others <= table.max_suppliers
    if not table.min_suppliers <= others + 1 <= table.max_suppliers:
        most = -1
    if table.min_share > 0:
        least = max(least, -(-table.min_share * units // max(WHOLE_SHARE - table.min_share, 1)))
    unused = least <= beside <= most if beside else unused and not table.needed[offer]
    return unused and not table.forced[offer], max(least - beside, 1), most - beside
