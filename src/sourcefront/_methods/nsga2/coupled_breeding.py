"""The kernel that makes offspring where rules or fixed costs tie the components together."""

from typing import NamedTuple

import numpy as np

from sourcefront._arrays import Flags, Floats, Ints
from sourcefront._kernels import kernel, subkernel, whole
from sourcefront._methods.nsga2.chance import below, uniform
from sourcefront._methods.nsga2.ledger import (
    DESCEND,
    KICK,
    NUDGE,
    OPEN,
    UNBOUND,
    Ledger,
    Terms,
    arrays,
    refit,
    settled,
)
from sourcefront._methods.nsga2.matings import NO_LEVEL
from sourcefront._methods.nsga2.orders import copy_order
from sourcefront._methods.nsga2.settling import (
    can_help,
    close_suppliers,
    mend,
    place,
    set_tolls,
    sweep,
)
from sourcefront._methods.nsga2.state import Aim, Catalogue, Records, Workshop
from sourcefront._methods.nsga2.totals import totals

_PARTNERS = 3
_TRADES = 2


class Market(NamedTuple):
    """What every child's ledger starts from. A spread is how much a component's offers differ."""

    accounts: Records
    max_suppliers: int
    patience: int
    toll_rounds: int
    cost_spread: float
    time_spread: float
    typical_price: float
    backup: Ints


@subkernel
def _value(catalogue: Catalogue, aim: Aim, start: int, order: Ints) -> float:
    """The weighted value, which is infinite above the level."""
    cost, time, level = totals(catalogue.breaks, catalogue.first, catalogue.parallel, start, order)
    return aim.on_cost * cost + aim.on_time * time if level <= aim.level else np.inf


@subkernel
def _cross(catalogue: Catalogue, ledger: Ledger, father: Ints) -> None:
    """Take each component in which the father is better, tolls included, at open suppliers."""
    child = ledger.child
    for component in range(len(catalogue.components)):
        start, end = catalogue.start[component], catalogue.start[component + 1]
        advantage, allowed = 0.0, True
        for offer in range(start, end):
            supplier = catalogue.offers[offer].supplier
            toll = ledger.tolls[supplier, 0] - ledger.tolls[supplier, 1]
            advantage += ledger.toll_unit * toll * (child[offer] - father[offer])
            allowed &= father[offer] == 0 or ledger.standing[supplier] == OPEN
        advantage += _value(catalogue, ledger.aim, start, child[start:end])
        if allowed and advantage > _value(catalogue, ledger.aim, start, father[start:end]):
            copy_order(father[start:end], child[start:end])


@subkernel
def _open_accounts(catalogue: Catalogue, ledger: Ledger) -> None:
    for supplier in range(len(ledger.accounts)):
        ledger.accounts[supplier].units = ledger.accounts[supplier].spend = 0
    arrays(catalogue, ledger, whole(0), len(ledger.child), whole(1))


@subkernel
def _trade(
    catalogue: Catalogue, ledger: Ledger, greedy: bool, backup: Ints, work: Workshop
) -> None:
    """Change one component regardless of the others, and let a few of them make way.

    Undone if a rule stays broken, or if it is greedy and gains nothing.
    """
    count, random, admitted = len(catalogue.components), work.random, whole(OPEN)
    copy_order(ledger.child, backup)
    leader, weight = below(random, count), uniform(random) * 1.5
    change = below(random, whole(2)) * KICK if greedy else whole(NUDGE)
    if not refit(catalogue, ledger, leader, Terms(UNBOUND, weight, 0.0, admitted, change), work):
        return
    for step in range(_PARTNERS + 1):
        if settled(ledger.accounts, ledger.max_suppliers):
            break
        partner = below(random, count) if step < _PARTNERS else leader
        if can_help(catalogue, ledger, partner):
            terms = Terms(1.0, uniform(random), 0.0, admitted, whole(DESCEND))
            refit(catalogue, ledger, partner, terms, work)
    keep = settled(ledger.accounts, ledger.max_suppliers)
    if keep and greedy:
        refit(catalogue, ledger, leader, Terms(0.0, 0.0, 0.0, admitted, whole(DESCEND)), work)
        before = _value(catalogue, ledger.aim, whole(0), backup)
        keep = _value(catalogue, ledger.aim, whole(0), ledger.child) <= before
    if not keep:
        copy_order(backup, ledger.child)
        _open_accounts(catalogue, ledger)


@kernel
def breed_coupled(
    catalogue: Catalogue,
    market: Market,
    parents: Ints,
    matings: Records,
    standings: Ints,
    tolls: Floats,
    children: Ints,
    feasible: Flags,
    work: Workshop,
) -> None:
    """Fill each row of `children` and adjust its tolls, and say if it meets every rule."""
    for row in range(len(children)):
        mating = matings[row]
        aim = Aim(mating.on_cost, mating.on_time, mating.level)
        ledger = Ledger(
            children[row],
            aim,
            market.accounts,
            standings[row],
            tolls[row],
            aim.on_cost * market.cost_spread + aim.on_time * market.time_spread,
            market.typical_price,
            market.max_suppliers,
            market.patience,
        )
        afresh = mating.old_level == NO_LEVEL
        copy_order(parents[mating.mother], ledger.child)
        _cross(catalogue, ledger, parents[mating.father])
        _open_accounts(catalogue, ledger)
        feasible[row] = False
        if not place(catalogue, ledger, afresh * len(catalogue.components), work):
            continue
        if not close_suppliers(catalogue, ledger, 0.0, work):
            continue
        rounds = market.toll_rounds * afresh
        set_tolls(catalogue, ledger, rounds, work)
        if not mend(catalogue, ledger, work):
            continue
        # Falling tolls hand what room is left to the components that gain most by it.
        for step in range(3 if rounds else 0):
            weight = 0.8 - 0.4 * step
            sweep(catalogue, ledger, Terms(0.0, weight, 0.0, whole(OPEN), whole(DESCEND)), work)
        for _ in range((_TRADES if mating.greedy else 1) * mating.mutated):
            _trade(catalogue, ledger, mating.greedy, market.backup, work)
        feasible[row] = settled(ledger.accounts, ledger.max_suppliers)
