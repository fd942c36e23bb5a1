"""Summing the components' fronts in a balanced tree, over all transport caps at once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.methods.outcome import ComponentPlans
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._sourcing.model.plans import PlanSet, Runs, joined_runs
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.sums.grid import GridConvolution, SumGrid
from sourcefront._toolkit.fronts.sums.minkowski import Summand, Sums, add_sums

_FEW_POINTS = 64

# A cap, and the sums new at it as a row of left ids and a row of right ids.
_NewSums = tuple[int, Ints]


@dataclass(frozen=True)
class _Pairing:
    """For each point of a sum, the point of either side that it is made of."""

    left: "_Pairing | Ints"
    right: "_Pairing | Ints"
    left_ids: Ints
    right_ids: Ints


@dataclass(frozen=True)
class Group:
    """Each plan for some components that is on their front at some cap, from that cap on.

    Caps rise. `makeup` leads back to the plans: a single component's quantities, or a pairing.
    """

    cost: Ints
    time: Ints
    cap: Ints
    makeup: _Pairing | Ints

    @classmethod
    def of(cls, plans: ComponentPlans) -> "Group":
        return cls(plans.cost, plans.time, plans.cap, plans.quantities)

    def new_at(self, cap: int) -> Ints:
        return np.arange(*self.cap.searchsorted([cap, cap + 1]))


def _caps(*groups: Group) -> list[int]:
    last_of_each = (np.append(own.cap[1:] != own.cap[:-1], True) for own in groups)
    pairs = zip(groups, last_of_each, strict=True)
    return sorted({cap for own, last in pairs for cap in own.cap[last].tolist()})


def merged(
    left: Group, right: Group, tolerance: float, pool: StoppablePool, alone: bool
) -> tuple[Group, bool]:
    """The sum within a factor 1 + `tolerance`, and whether it is exact.

    A sum that is `alone` may use all the pool's threads.
    """
    if max(len(left.cost), len(right.cost)) < _FEW_POINTS:
        tolerance = 0
    if grid := SumGrid.fitting((left.cost, left.time), (right.cost, right.time), tolerance):
        return _joined(left, right, _on_grid(left, right, grid, pool, alone)), grid.exact
    fewer = thinned(left, tolerance), thinned(right, tolerance)
    return _joined(*fewer, _by_walking(*fewer, pool)), fewer[0] is left and fewer[1] is right


def _joined(left: Group, right: Group, found: Iterator[_NewSums]) -> Group:
    caps, pairs = zip(*found, strict=True)
    left_ids, right_ids = np.concatenate(pairs, axis=1)
    return Group(
        left.cost[left_ids] + right.cost[right_ids],
        left.time[left_ids] + right.time[right_ids],
        np.repeat(caps, [own.shape[1] for own in pairs]),
        _Pairing(left.makeup, right.makeup, left_ids, right_ids),
    )


def _on_grid(
    left: Group, right: Group, grid: SumGrid, pool: StoppablePool, alone: bool
) -> Iterator[_NewSums]:
    def run(task: Callable[[int], None], starts: Sequence[int]) -> None:
        def checked(start: int) -> None:
            pool.checkpoint(0)
            task(start)

        pool.map(checked, starts) if alone else list(map(checked, starts))

    total = GridConvolution(grid, (left.cost, left.time), (right.cost, right.time), run)
    for cap in _caps(left, right):
        pairs = total.add(left.new_at(cap), right.new_at(cap))
        if not grid.exact:
            ours, theirs = pairs
            cost, time = left.cost[ours] + right.cost[theirs], left.time[ours] + right.time[theirs]
            pairs = pairs[:, nondominated(cost, time)]
        pool.checkpoint(pairs.shape[1])
        yield cap, pairs


def _by_walking(left: Group, right: Group, pool: StoppablePool) -> Iterator[_NewSums]:
    """Cap by cap, add only the sums that hold a point which is new at that cap."""
    nothing = np.zeros(0, dtype=np.int64)
    front = Sums(nothing, nothing, nothing, nothing)
    left_ids = right_ids = nothing
    for cap in _caps(left, right):
        left_ids, right_ids = _front_at(left, cap, left_ids), _front_at(right, cap, right_ids)
        left_new, right_new = left.cap[left_ids] == cap, right.cap[right_ids] == cap
        for from_left, from_right in (
            (left_ids[left_new], right_ids),
            (left_ids[~left_new], right_ids[right_new]),
        ):
            sides = _points(left, from_left), _points(right, from_right)
            front = add_sums(front, *sides, pool.checkpoint)
        new = (left.cap[front.left] == cap) | (right.cap[front.right] == cap)
        yield cap, np.array([front.left[new], front.right[new]])


def whole_front(group: Group) -> tuple[PlanSet, Ints, Ints]:
    """The plans, costs and times of the front of a group that holds every component."""
    time = group.time + group.cap
    kept = nondominated(group.cost, time)
    plans = PlanSet(len(kept), tuple(_runs(group.makeup, np.arange(len(kept)), kept)))
    return plans, group.cost[kept], time[kept]


def _front_at(group: Group, cap: int, below: Ints) -> Ints:
    new = group.new_at(cap)
    if len(new) == 0:
        return below
    ids = np.concatenate([below, new])
    return ids[nondominated(group.cost[ids], group.time[ids])]


def _points(group: Group, ids: Ints) -> Summand:
    return Summand(group.cost[ids], group.time[ids], ids)


def _runs(makeup: _Pairing | Ints, starts: Ints, ids: Ints) -> list[Runs]:
    if not isinstance(makeup, _Pairing):
        return [Runs.compact(makeup, starts, ids)]
    return [
        *_runs(makeup.left, *joined_runs(starts, makeup.left_ids[ids])),
        *_runs(makeup.right, *joined_runs(starts, makeup.right_ids[ids])),
    ]


def thinned(group: Group, tolerance: float) -> Group:
    """Of each cap's points, enough to match all within a factor 1 + `tolerance`."""
    if tolerance == 0 or len(group.cost) < _FEW_POINTS:
        return group
    kept = np.lexsort((group.cost, group.cap))
    # The last of a band of costs is its fastest, and the first of a band of times its cheapest.
    for values, direction in ((group.cost, -1), (group.time, 1)):
        kept = kept[::direction]
        band = np.floor(np.log(np.maximum(values[kept], 0.25)) / np.log1p(min(tolerance, 1)))
        opens = np.ones(len(kept), dtype=bool)
        opens[1:] = (np.diff(band) != 0) | (np.diff(group.cap[kept]) != 0)
        kept = kept[opens][::direction]
    if len(kept) == len(group.cost):
        return group
    makeup = group.makeup
    if isinstance(makeup, _Pairing):
        makeup = replace(makeup, left_ids=makeup.left_ids[kept], right_ids=makeup.right_ids[kept])
    else:
        makeup = makeup[kept]
    return Group(group.cost[kept], group.time[kept], group.cap[kept], makeup)
