"""Kernels that keep a child's account with each supplier, and refit one component against them."""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._kernels import shared_subkernel, subkernel, whole
from sourcefront._methods.nsga2.local_search import descend, kick, nudge
from sourcefront._methods.nsga2.orders import copy_order, part_of
from sourcefront._methods.nsga2.repair import repair
from sourcefront._methods.nsga2.state import Aim, Catalogue, Part, Records, Workshop
from sourcefront._methods.nsga2.totals import break_at

# A supplier's standing. A search admits those up to a given one.
OPEN, CLOSED, BARRED = range(3)
# How a refit changes an order once it is repaired.
DESCEND, KICK, NUDGE = range(3)
# As a push, this leaves capacities and minimum spends to the tolls alone.
UNBOUND = -1.0


class Ledger(NamedTuple):
    """One child, with an entry for each supplier.

    An account has the supplier's `capacity` and `min_spend`, and the child's `units` and `spend`.
    `tolls` has a charge on units and a rebate on spend, both in multiples of `toll_unit`.
    """

    child: Ints
    aim: Aim
    accounts: Records
    standing: Ints
    tolls: Floats
    toll_unit: float
    typical_price: float
    max_suppliers: int
    patience: int


class Terms(NamedTuple):
    """How a refit treats the suppliers' rules.

    It keeps those that hold, and must mend the share `push` of each that is broken.
    """

    push: float
    toll_weight: float
    stiffness: float
    admitted: int
    change: int


@subkernel
def arrays(catalogue: Catalogue, ledger: Ledger, start: int, end: int, sign: int) -> None:
    """Add a range of the child's offers to the accounts, or take them off."""
    for offer in range(start, end):
        quantity = ledger.child[offer]
        if quantity:
            row = break_at(catalogue.breaks, catalogue.first, offer, quantity)
            account = ledger.accounts[catalogue.offers[offer].supplier]
            account.units += sign * quantity
            account.spend += sign * quantity * catalogue.breaks[row].unit_price


@subkernel
def lack(accounts: Records, supplier: int) -> int:
    """By how much a supplier in use is under its minimum spend."""
    account = accounts[supplier]
    return int(max(account.min_spend - account.spend, 0)) if account.units else 0


@subkernel
def settled(accounts: Records, max_suppliers: int) -> bool:
    """Whether every rule across components holds."""
    used = 0
    for supplier in range(len(accounts)):
        if accounts[supplier].units > accounts[supplier].capacity or lack(accounts, supplier):
            return False
        used += accounts[supplier].units > 0
    return used <= max_suppliers


@subkernel
def stiffened(
    accounts: Records, tolls: Floats, supplier: int, stiffness: float
) -> tuple[float, float]:
    """A supplier's charge and rebate, moved by how far it is from its limits."""
    account = accounts[supplier]
    over = min(account.units / max(account.capacity, 1) - 1, 1.0)
    under = max(1 - account.spend / account.min_spend, -1.0) if account.min_spend else 0.0
    return (
        max(tolls[supplier, 0] + stiffness * over, 0.0),
        max(tolls[supplier, 1] + stiffness * under, 0.0),
    )


@subkernel
def _bind(catalogue: Catalogue, ledger: Ledger, start: int, part: Part, terms: Terms) -> None:
    """Price a part's offers by the tolls, and narrow them to what the other components leave."""
    breaks, dearest = catalogue.breaks, 0.0
    for row in range(part.first[0], part.first[len(part.mean)]):
        dearest += part.rate[row] * part.most[row] + part.fee[row]
    for offer in range(len(part.mean)):
        supplier, held = catalogue.offers[start + offer].supplier, ledger.child[start + offer]
        account, standing = ledger.accounts[supplier], ledger.standing[supplier]
        charge, rebate = stiffened(ledger.accounts, ledger.tolls, supplier, terms.stiffness)
        room, spend = account.capacity, whole(0)
        if terms.push != UNBOUND:
            slack = account.capacity - account.units
            room = held + (slack if slack >= 0 else -int(np.ceil(terms.push * min(-slack, held))))
            if account.min_spend:
                spend = _spend_needed(
                    breaks, catalogue.first, ledger, supplier, start + offer, part.most, terms.push
                )
                if spend > 0 and account.units > held:
                    part.forced[offer] = 1
        for row in range(part.first[offer], part.first[offer + 1]):
            price, pack = breaks[row].unit_price, part.pack[row]
            toll = charge - rebate * price / ledger.typical_price
            part.rate[row] = max(part.rate[row] + terms.toll_weight * ledger.toll_unit * toll, 0.0)
            if standing != OPEN:
                part.fee[row] += dearest
            if spend > 0 and price:
                part.least[row] = max(part.least[row], -(-spend // (price * pack)) * pack)
            if room < part.most[row]:
                part.most[row] = room // pack * pack
            futile = spend > 0 and not price
            if futile or standing > terms.admitted or part.most[row] < part.least[row]:
                part.most[row] = 0


@subkernel
def _spend_needed(
    breaks: Records, first: Ints, ledger: Ledger, supplier: int, offer: int, most: Ints, push: float
) -> int:
    """What one offer, if it is used, must add to its supplier's spend."""
    account, held = ledger.accounts[supplier], ledger.child[offer]
    own = held * breaks[break_at(breaks, first, offer, held)].unit_price if held else 0
    lacking = lack(ledger.accounts, supplier)
    if not lacking:
        return int(account.min_spend - account.spend + own)
    possible = 0
    for row in range(first[offer], first[offer + 1]):
        possible = max(possible, most[row] * breaks[row].unit_price)
    return int(own + np.ceil(push * min(lacking, possible - own)))


@shared_subkernel
def refit(
    catalogue: Catalogue, ledger: Ledger, component: int, terms: Terms, work: Workshop
) -> bool:
    """Repair and change one component's order. False, with nothing changed, if that fails."""
    start, end = catalogue.start[component], catalogue.start[component + 1]
    part, trial = part_of(catalogue, component, ledger.aim, work), work.spare[: end - start]
    _bind(catalogue, ledger, start, part, terms)
    copy_order(ledger.child[start:end], trial)
    if terms.change == KICK:
        kick(part, trial, work.random)
    if not repair(part, trial, work.queue, work.random):
        return False
    if terms.change != NUDGE:
        descend(part, trial)
    elif not nudge(part, trial, work.random):
        return False
    arrays(catalogue, ledger, start, end, whole(-1))
    copy_order(trial, ledger.child[start:end])
    arrays(catalogue, ledger, start, end, whole(1))
    return True
