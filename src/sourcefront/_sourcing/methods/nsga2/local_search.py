"""Kernels that improve or vary one component's feasible order."""

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel, whole
from sourcefront._sourcing.methods.component.quantities import (
    break_of,
    has_rules,
    round_down,
    round_up,
)
from sourcefront._sourcing.methods.nsga2.random_draws import RandomState, random_below
from sourcefront._sourcing.methods.nsga2.subproblem import (
    NO_QUANTITY,
    Subproblem,
    best_quantity,
    complete,
    count_evaluation,
    largest,
    value,
)

_ROUNDING_PACKS = 3
# A gain must be more than rounding error, or a descent could go round in a circle.
_ROUNDING = 1e-14
_DEAD_END, _NO_GAIN, _GAIN = range(3)


@subkernel
def _shifted(sub: Subproblem, offer: int, quantity: int, step: int) -> int:
    """A quantity moved by at least a step, to one that the offer takes, as far as there is one."""
    if step > 0:
        return min(round_up(sub, offer, quantity + step), largest(sub, offer))
    moved = round_down(sub, offer, quantity + step)
    if moved:
        return moved
    least = round_up(sub, offer, whole(1))
    return least if sub.forced[offer] or (quantity > least and quantity + step > 0) else 0


@subkernel
def _try(sub: Subproblem, order: Ints, moved: int, quantity: int, filler: int) -> int:
    """Set one quantity and let another complete the order. Undo that unless it gains."""
    if not count_evaluation(sub.evaluations_left):
        return _DEAD_END
    held, order[moved] = order[moved], quantity
    filled = best_quantity(sub, order, filler)
    order[moved] = held
    if filled == NO_QUANTITY:
        return _DEAD_END
    before = value(sub, moved, held) + value(sub, filler, order[filler])
    after = value(sub, moved, quantity) + value(sub, filler, filled)
    if after < before - _ROUNDING * abs(before):
        order[moved], order[filler] = quantity, filled
        return _GAIN
    return _NO_GAIN if filled else _DEAD_END


@subkernel
def _exchange(sub: Subproblem, order: Ints, moved: int, filler: int, step: int) -> bool:
    """Step one quantity on, with another making up for it. True if that gained.

    Steps grow threefold, so the work rises only with the logarithm of the demand.
    """
    raised, lowered = (moved, filler) if step > 0 else (filler, moved)
    up, down = (
        break_of(sub, raised, max(order[raised], 1)),
        break_of(sub, lowered, order[lowered]),
    )
    worst = sub.mean[lowered] - min(sub.gamma, 1) * sub.deviation[lowered]
    reach = 3 * largest(sub, moved)
    if sub.rate[up] * worst >= sub.rate[down] * sub.mean[raised] and not has_rules(sub):
        # A dearer offer can still gain by rounding, but only in small steps.
        reach = _ROUNDING_PACKS * max(sub.pack[up], sub.pack[down])
        if order[raised] == 0 and sub.least[up] > reach:
            return False
    gained, tried = False, order[moved]
    while abs(step) <= reach:
        quantity = _shifted(sub, moved, order[moved], step)
        if quantity != tried:
            outcome = _try(sub, order, moved, quantity, filler)
            if outcome == _DEAD_END:
                break
            gained, tried = gained or outcome == _GAIN, quantity
        step *= 3
    return gained


@subkernel
def _jump(sub: Subproblem, order: Ints, moved: int, filler: int) -> bool:
    """Try 0 and both ends of each break for one quantity. True if that gained."""
    gained = False
    for end in range(2 * sub.first[moved] - 1 + sub.forced[moved], 2 * sub.first[moved + 1]):
        row, quantity = end // 2, whole(0)
        if row >= sub.first[moved]:
            quantity = sub.most[row] if end % 2 else min(sub.least[row], sub.most[row])
            if not quantity:
                continue
        if quantity < order[moved] or (quantity > order[moved] and order[filler]):
            gained |= _try(sub, order, moved, quantity, filler) == _GAIN
    return gained


@subkernel
def descend(sub: Subproblem, order: Ints) -> None:
    """Move units between two offers for as long as that lowers the weighted value."""
    pairs = len(order) * len(order)
    moved = filler = idle = whole(0)
    while idle < pairs:
        idle += 1
        if moved != filler and (order[moved] or order[filler]):
            for step in range(-1, 2, 2):
                raised, lowered = (moved, filler) if step > 0 else (filler, moved)
                movable = order[lowered] and order[raised] < largest(sub, raised)
                if movable and _exchange(sub, order, moved, filler, step):
                    idle = 0
            if (sub.stepped or has_rules(sub)) and _jump(sub, order, moved, filler):
                idle = 0
        filler += 1
        if filler == len(order):
            moved, filler = (moved + 1) % len(order), whole(0)


@subkernel
def random_step(sub: Subproblem, order: Ints, random: RandomState) -> bool:
    """Step one or two random quantities, mostly by little, and let a third complete the order.

    False if it cannot, which leaves the order infeasible.
    """
    for _ in range(1 + random_below(random, whole(2))):
        offer = random_below(random, len(order))
        reach = 1 + (largest(sub, offer) >> random_below(random, whole(9)))
        step = (1 + random_below(random, reach)) * (2 * random_below(random, whole(2)) - 1)
        order[offer] = _shifted(sub, offer, order[offer], step)
    return count_evaluation(sub.evaluations_left) and complete(
        sub, order, random_below(random, len(order))
    )


@subkernel
def kick(sub: Subproblem, order: Ints, random: RandomState) -> None:
    """Send some random quantities to 0 or to their largest. The order then needs a repair."""
    for _ in range(1 + random_below(random, len(order))):
        offer = random_below(random, len(order))
        order[offer] = random_below(random, whole(2)) * largest(sub, offer)
