"""The kernel that makes offspring where no rule ties the components together."""

from sourcefront._core.arrays import Flags, Ints, Records
from sourcefront._core.kernels import kernel, subkernel, whole
from sourcefront._sourcing.methods.nsga2.elite_archive import (
    EliteArchive,
    add_elite,
    best_elite,
    copy_elite,
    swap_in,
)
from sourcefront._sourcing.methods.nsga2.local_search import descend, kick, random_step
from sourcefront._sourcing.methods.nsga2.mating_selection import NO_CAP
from sourcefront._sourcing.methods.nsga2.population import totals
from sourcefront._sourcing.methods.nsga2.random_draws import random_below
from sourcefront._sourcing.methods.nsga2.repair import repair
from sourcefront._sourcing.methods.nsga2.subproblem import (
    Scalarisation,
    SearchContext,
    copy_order,
    count_child,
    subproblem_of,
)
from sourcefront._sourcing.methods.offer_arrays import OfferArrays

_RANDOM_STEPS = 12
_COMPONENTS_PER_MUTATION = 100


@subkernel
def _search(
    arrays: OfferArrays,
    archive: EliteArchive,
    component: int,
    child: Ints,
    goal: Scalarisation,
    random_steps: int,
    improving: bool,
    kicked: bool,
    context: SearchContext,
) -> bool:
    """Archive some neighbours of an order within the cap, and a local optimum if `improving`.

    An improving child then takes the best order known, and the result is False if there is none.
    """
    start, end = arrays.start[component], arrays.start[component + 1]
    sub, trial = subproblem_of(arrays, component, goal, context), context.spare[: end - start]
    for number in range(random_steps + improving):
        copy_order(child[start:end], trial)
        if number < random_steps:
            feasible = random_step(sub, trial, context.random)
        else:
            if kicked:
                kick(sub, trial, context.random)
            feasible = repair(sub, trial, context.queue, context.random)
            if feasible:
                descend(sub, trial)
        if feasible:
            sums = totals(arrays, context.parallel, component, trial)
            add_elite(archive, component, start, trial, sums, context.random)
    if not improving:
        return True
    return copy_elite(
        archive, best_elite(archive, component, goal, whole(1), context.random), start, end, child
    )


@subkernel
def _inherit(
    arrays: OfferArrays,
    archive: EliteArchive,
    component: int,
    child: Ints,
    father: Ints,
    goal: Scalarisation,
    old_cap: int,
    context: SearchContext,
) -> bool:
    """Give a component the better parent's order, or the archive's if the new cap matters to it.

    False if the archive has none within that cap.
    """
    parallel = context.parallel
    start, end = arrays.start[component], arrays.start[component + 1]
    differs = reoptimise = False
    for offer in range(start, end):
        differs |= child[offer] != father[offer]
    if not differs and goal.cap == old_cap:
        return True
    own = totals(arrays, parallel, component, child[start:end])
    if parallel:
        reoptimise = goal.cap > old_cap or own[2] > goal.cap
    elif goal.cap != old_cap:
        low, high = min(goal.cap, old_cap), max(goal.cap, old_cap)
        for row in range(arrays.break_start[component], arrays.break_start[component + 1]):
            reoptimise |= low < arrays.transport_time[row] <= high
    if reoptimise:
        add_elite(archive, component, start, child[start:end], own, context.random)
        slot = best_elite(archive, component, goal, whole(1), context.random)
        return copy_elite(archive, slot, start, end, child)
    cost, time, cap = totals(arrays, parallel, component, father[start:end])
    if (
        cap <= goal.cap
        and goal.cost_weight * (own[0] - cost) + goal.time_weight * (own[1] - time) > 0
    ):
        copy_order(father[start:end], child[start:end])
    return True


@kernel
def breed(
    arrays: OfferArrays,
    archive: EliteArchive,
    parents: Ints,
    matings: Records,
    seen_cost: Ints,
    seen_time: Ints,
    children: Ints,
    feasible: Flags,
    context: SearchContext,
) -> None:
    """Fill each row of `children`, and say if it is a feasible plan within its mating's cap."""
    components = len(arrays.required)
    for row in range(len(children)):
        if not count_child(context.evaluations_left, matings[row].allowance):
            return
        mating, child = matings[row], children[row]
        father, old_cap = parents[mating.father], mating.old_cap
        goal = Scalarisation(mating.cost_weight, mating.time_weight, mating.cap)
        copy_order(parents[mating.mother], child)
        mutations = 1 + components // _COMPONENTS_PER_MUTATION if mating.mutated else 0
        feasible[row], afresh = True, old_cap == NO_CAP
        # Crossover of each component, then the mutations: one call keeps the compile short.
        for task in range(components + mutations):
            mutating = task >= components
            component = random_below(context.random, components) if mutating else task
            if not (mutating or afresh) and _inherit(
                arrays, archive, component, child, father, goal, old_cap, context
            ):
                continue
            improving = mating.greedy or not mutating
            kicked = mutating or (afresh and mating.at_end)
            found = _search(
                arrays,
                archive,
                component,
                child,
                goal,
                _RANDOM_STEPS * mutating,
                improving,
                kicked,
                context,
            )
            if not found and not mutating:
                feasible[row] = False
                break
        if feasible[row] and mutations and not mating.greedy:
            swap_in(arrays, archive, child, goal, seen_cost, seen_time, context)
