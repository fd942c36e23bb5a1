"""Kernels that bring a child within the linking rows."""

from sourcefront._core.kernels import shared_subkernel, subkernel, whole
from sourcefront._sourcing.methods.nsga2.population import totals
from sourcefront._sourcing.methods.nsga2.random_draws import RandomState, random_below, uniform
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.nsga2.tied.child_state import (
    BARRED,
    CLOSED,
    HELD,
    OPEN,
    ChildState,
    augmented_multiplier,
    excess,
    is_free,
    is_one,
    offer_status,
    set_status,
)
from sourcefront._sourcing.methods.nsga2.tied.reoptimisation import (
    DESCEND,
    UNBOUND,
    SearchOptions,
    reoptimise,
)
from sourcefront._sourcing.methods.nsga2.tied.row_index import RowIndex
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

_REPAIR_ROUNDS = 5
_PENALTY_PARAMETER = 2.0


@shared_subkernel
def reassign(
    arrays: OfferArrays, index: RowIndex, state: ChildState, afresh: int, context: SearchContext
) -> bool:
    """Search the first `afresh` components, and those above the cap or with an offer not open.

    One that the open offers cannot serve opens others. False if even that fails.
    """
    for component in range(len(arrays.required)):
        start, end = arrays.start[component], arrays.start[component + 1]
        cap = totals(arrays, context.parallel, component, state.child[start:end])[2]
        misfit = component < afresh or cap > state.goal.cap
        for offer in range(start, end):
            if state.child[offer]:
                misfit |= offer_status(index, state, offer) > OPEN
        if not misfit:
            continue
        options = SearchOptions(UNBOUND, 1.0, 0.0, whole(OPEN), whole(DESCEND))
        while not reoptimise(arrays, index, state, component, options, context):
            if options.admitted == BARRED:
                return False
            options = SearchOptions(UNBOUND, 1.0, 0.0, options.admitted + 1, whole(DESCEND))
        for offer in range(start, end):
            own = index.offers[offer]
            for variable in index.indicators[own.first_indicator : own.end_indicator]:
                if state.child[offer]:
                    state.status[variable] = min(state.status[variable], OPEN)
    return True


@subkernel
def _next_change(
    index: RowIndex, state: ChildState, urgency: float, random: RandomState
) -> tuple[int, int, int]:
    """How far the counting rows are over, a variable to change or -1, and its new status.

    A row that counts too few holds one more. One that counts too many, with all that are open,
    bars a little-used one. With the chance `urgency`, so does any other violated row.
    """
    total, chosen, status = 0, -1, BARRED
    for row in range(len(state.rows)):
        own, over = index.rows[row], excess(index, state, row)
        if not own.counts and (over <= 0 or uniform(random) >= urgency):
            continue
        closing, least, holding, best = -1, 0.0, -1, 0.0
        for term in index.row_terms[own.first : own.end]:
            variable = term.variable
            if term.coefficient > 0 and state.status[variable] <= OPEN:
                over += 0 if is_one(state, variable) else term.coefficient
                use = (1 + state.units[variable]) * uniform(random)
                if closing < 0 or use < least:
                    closing, least = variable, use
            elif term.coefficient < 0 and index.variables[variable].binary:
                merit = uniform(random) + is_free(index, state, variable)
                merit += 2 * (state.status[variable] != BARRED)
                if merit > best and not is_one(state, variable):
                    holding, best = variable, merit
        total += max(over, 0) if own.counts else 0
        if over > 0 and holding >= 0 and (closing < 0 or uniform(random) < 0.5):
            chosen, status = holding, HELD
        elif over > 0 and closing >= 0:
            chosen, status = closing, BARRED
    return total, chosen, status


@shared_subkernel
def repair_counts(
    arrays: OfferArrays, index: RowIndex, state: ChildState, urgency: float, context: SearchContext
) -> bool:
    """Close and hold variables until the rows that only count them hold, as `max_suppliers` does.

    A change that brings them no nearer is a setback. False after too many.
    """
    setbacks, nearest = 0, -1
    while True:
        over, variable, status = _next_change(index, state, urgency, context.random)
        if 0 <= nearest <= over:
            setbacks += 1
        else:
            nearest = over
        if variable < 0 or setbacks > state.patience:
            return over == 0
        set_status(index, state, variable, status)
        if status == BARRED and index.variables[variable].indicates:
            if not reassign(arrays, index, state, whole(0), context):
                return False
            state.status[variable] = min(state.status[variable], CLOSED)


@subkernel
def update_multipliers(
    arrays: OfferArrays, index: RowIndex, state: ChildState, rounds: int, context: SearchContext
) -> None:
    """The method of multipliers: they rise until the components, each for itself, nearly fit."""
    options = SearchOptions(UNBOUND, 1.0, _PENALTY_PARAMETER, whole(OPEN), whole(DESCEND))
    count = len(arrays.required)
    for _ in range(rounds):
        first = random_below(context.random, count)
        for step in range(count):
            reoptimise(arrays, index, state, (first + step) % count, options, context)
        for row in range(len(state.rows)):
            state.multipliers[row] = augmented_multiplier(index, state, row, _PENALTY_PARAMETER)


@subkernel
def can_help(arrays: OfferArrays, index: RowIndex, state: ChildState, component: int) -> bool:
    """Whether a component has an offer that could lower the activity of a violated row."""
    for offer in range(arrays.start[component], arrays.start[component + 1]):
        for link in index.links[index.offers[offer].first : index.offers[offer].end]:
            if (state.child[offer] or link.can_lower) and excess(index, state, link.row) > 0:
                return True
    return False


@subkernel
def restore_feasibility(
    arrays: OfferArrays, index: RowIndex, state: ChildState, context: SearchContext
) -> bool:
    """Make components give way, one by one, until every row holds. False if they do not."""
    count = len(arrays.required)
    for attempt in range(_REPAIR_ROUNDS):
        first = random_below(context.random, count)
        for step in range(count):
            if not state.broken[0]:
                return True
            if can_help(arrays, index, state, (first + step) % count):
                correction = 1.0 if attempt % 2 == 0 else uniform(context.random)
                options = SearchOptions(correction, 1.0, 0.0, whole(OPEN), whole(DESCEND))
                reoptimise(arrays, index, state, (first + step) % count, options, context)
        if not repair_counts(arrays, index, state, attempt / (_REPAIR_ROUNDS - 1), context):
            return False
    return not state.broken[0]
