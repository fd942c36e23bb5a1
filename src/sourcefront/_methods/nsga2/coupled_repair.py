"""Kernels that bring a child within the rules across components."""

from sourcefront._kernels import subkernel, whole
from sourcefront._methods.nsga2.activities import (
    BARRED,
    CLOSED,
    DESCEND,
    OPEN,
    UNBOUND,
    Activities,
    RefitOptions,
    all_rules_hold,
    augmented_multipliers,
    refit,
    spend_shortfall,
)
from sourcefront._methods.nsga2.draws import below, uniform
from sourcefront._methods.nsga2.totals import totals
from sourcefront._methods.nsga2.workspace import Workspace
from sourcefront._methods.shared.offer_arrays import OfferArrays

_REPAIR_ROUNDS = 5
_PENALTY_PARAMETER = 2.0


@subkernel
def place(arrays: OfferArrays, state: Activities, afresh: int, work: Workspace) -> bool:
    """Refit the first `afresh` components, and those above the cap or at a supplier not open.

    One that the open suppliers cannot serve opens others. False if even that fails.
    """
    for component in range(len(arrays.required)):
        start, end = arrays.start[component], arrays.start[component + 1]
        order = state.child[start:end]
        cap = totals(arrays, work.parallel, component, order)[2]
        misfit = component < afresh or cap > state.goal.cap
        for offer in range(start, end):
            if state.child[offer]:
                misfit |= state.standing[arrays.supplier[offer]] != OPEN
        if not misfit:
            continue
        admitted = whole(OPEN)
        while not refit(
            arrays,
            state,
            component,
            RefitOptions(UNBOUND, 1.0, 0.0, admitted, whole(DESCEND)),
            work,
        ):
            admitted += 1
            if admitted > BARRED:
                return False
        for offer in range(start, end):
            if state.child[offer]:
                state.standing[arrays.supplier[offer]] = OPEN
    return True


@subkernel
def close_suppliers(
    arrays: OfferArrays, state: Activities, urgency: float, work: Workspace
) -> bool:
    """Close little-used suppliers while too many are open, and by chance those short of spend.

    A closing that opens as many again is a setback. False after too many.
    """
    suppliers, standing = state.suppliers, state.standing
    setbacks, fewest = 0, len(suppliers) + 1
    while True:
        opened, smallest, least, short = 0, -1, 0.0, -1
        for supplier in range(len(suppliers)):
            if standing[supplier] == OPEN:
                opened += 1
                use = suppliers[supplier].units * uniform(work.random)
                if smallest < 0 or use < least:
                    smallest, least = supplier, use
                if spend_shortfall(suppliers, supplier) and uniform(work.random) < urgency:
                    short = supplier
        setbacks, fewest = setbacks + (opened >= fewest), min(opened, fewest)
        allowed = opened <= state.max_suppliers
        if (allowed and short < 0) or setbacks > state.patience:
            return allowed
        closing = smallest if short < 0 else short
        standing[closing] = BARRED
        if not place(arrays, state, whole(0), work):
            return False
        standing[closing] = min(standing[closing], CLOSED)


@subkernel
def sweep(arrays: OfferArrays, state: Activities, options: RefitOptions, work: Workspace) -> None:
    count = len(arrays.required)
    first = below(work.random, count)
    for step in range(count):
        refit(arrays, state, (first + step) % count, options, work)


@subkernel
def update_multipliers(
    arrays: OfferArrays, state: Activities, rounds: int, work: Workspace
) -> None:
    """The method of multipliers: they rise until the components, each for itself, nearly fit."""
    for _ in range(rounds):
        sweep(
            arrays,
            state,
            RefitOptions(UNBOUND, 1.0, _PENALTY_PARAMETER, whole(OPEN), whole(DESCEND)),
            work,
        )
        for supplier in range(len(state.suppliers)):
            if state.standing[supplier] == OPEN:
                multipliers = augmented_multipliers(
                    state.suppliers, state.multipliers, supplier, _PENALTY_PARAMETER
                )
                state.multipliers[supplier, 0], state.multipliers[supplier, 1] = multipliers


@subkernel
def can_help(arrays: OfferArrays, state: Activities, component: int) -> bool:
    """Whether a component uses a supplier over its capacity, or could use one short of spend."""
    for offer in range(arrays.start[component], arrays.start[component + 1]):
        supplier = arrays.supplier[offer]
        over = state.suppliers[supplier].units > state.suppliers[supplier].capacity
        if (over and state.child[offer]) or spend_shortfall(state.suppliers, supplier):
            return True
    return False


@subkernel
def restore_feasibility(arrays: OfferArrays, state: Activities, work: Workspace) -> bool:
    """Make components give way, one by one, until every rule holds. False if they do not."""
    count = len(arrays.required)
    for attempt in range(_REPAIR_ROUNDS):
        first = below(work.random, count)
        for step in range(count):
            if all_rules_hold(state.suppliers, state.max_suppliers):
                return True
            if can_help(arrays, state, (first + step) % count):
                push = 1.0 if attempt % 2 == 0 else uniform(work.random)
                options = RefitOptions(push, 1.0, _PENALTY_PARAMETER, whole(OPEN), whole(DESCEND))
                refit(arrays, state, (first + step) % count, options, work)
        if not close_suppliers(arrays, state, attempt / (_REPAIR_ROUNDS - 1), work):
            return False
    return all_rules_hold(state.suppliers, state.max_suppliers)
