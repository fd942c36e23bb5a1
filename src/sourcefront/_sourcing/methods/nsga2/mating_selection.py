"""Who mates in the default preset, and each child's scalarisation.

A mating is a record. Its child starts as `mother`, and seeks the least value by `cost_weight` and
`time_weight` within `cap`, where its mother had `old_cap`. It may take an `allowance` of
evaluations.
"""

from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats, Ints, Records, records
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED

# As an old cap, this asks for a local search in every component.
NO_CAP = -1

_NEIGHBOURHOOD = 12
_CAP_CHANGE_RATE = 0.1
_REOPTIMISE_RATE = 0.02
# An end of the front all but ignores the other objective, which only breaks ties.
_EXTREME_SLOPE = 1e7
# Local search takes only so much of a budget of evaluations that it lasts for this many
# generations, or for this many of the children that search every component.
_FEWEST_GENERATIONS, _FEWEST_FULL_SEARCHES = 4, 64


@dataclass(frozen=True)
class MatingSelection:
    """`caps` are those worth a try, rising; with parallel time, the two ends of their range."""

    parallel: bool
    caps: Ints
    typical_slope: float
    reoptimise_rate: float
    settings: Settings
    rng: np.random.Generator

    @classmethod
    def of(
        cls,
        arrays: OfferArrays,
        parallel: bool,
        lowest_transport_cap: int,
        settings: Settings,
        rng: np.random.Generator,
    ) -> "MatingSelection":
        workload, caps = arrays.production_time, arrays.transport_time
        if parallel:
            caps = np.array([0, (caps + workload * arrays.most).max()])
        return cls(
            parallel,
            np.unique(np.maximum(caps, lowest_transport_cap)),
            (workload.mean() or 1) / (arrays.unit_cost.mean() or 1),
            min(_REOPTIMISE_RATE, 1 / len(arrays.required)),
            settings,
            rng,
        )

    def founding(self, count: int) -> Records:
        """Children of the empty plan, spread along the trade-off."""
        slopes = np.geomspace(1 / 4, 40, count)
        slopes[0], slopes[-1] = 1 / _EXTREME_SLOPE, _EXTREME_SLOPE
        cap = np.full(count, self.caps[-1])
        if self.parallel:
            cap -= (np.arange(count) / count * np.ptp(self.caps)).astype(np.int64)
        first = np.zeros(count, dtype=np.int64)
        return records(
            mother=first,
            father=first,
            **self._weights(slopes * self.typical_slope),
            cap=cap,
            old_cap=NO_CAP,
            mutated=False,
            greedy=False,
            at_end=False,
            allowance=self._allowance(_FEWEST_FULL_SEARCHES),
        )

    def mating(self, objectives: Ints, crowding: Floats, own_caps: Ints, count: int) -> Records:
        """Mothers win a crowded tournament, and fathers live near them on the front."""
        rng, last = self.rng, len(crowding) - 1
        own_caps = np.maximum(own_caps, self.caps[0])
        one, other = rng.integers(last + 1, size=(2, count))
        mother = np.where(crowding[one] >= crowding[other], one, other)
        neighbour = (mother + rng.integers(-_NEIGHBOURHOOD, _NEIGHBOURHOOD + 1, count)).clip(
            0, last
        )
        father = np.where(rng.random(count) < self.settings.crossover_rate, neighbour, mother)
        side = rng.integers(4, size=count)
        to_cheapest, to_fastest = (mother == 0) & (side == 0), (mother == last) & (side == 1)
        slope = self._slopes(objectives, own_caps)[mother]
        slope[to_cheapest] *= _EXTREME_SLOPE
        slope[to_fastest] /= _EXTREME_SLOPE
        mutated, at_end = rng.random(count) < self.settings.mutation_rate, to_cheapest | to_fastest
        if self.parallel:
            moves, new_cap = mutated & (side < 3), self._deadlines(own_caps, mother)
        else:
            moves = mutated & (rng.random(count) < np.where(at_end, 0.5, _CAP_CHANGE_RATE))
            new_cap = rng.choice(self.caps, count)
        cap = np.where(moves, new_cap, own_caps[mother])
        cap[moves & to_cheapest] = self.caps[-1]
        # Now and then, and often at an end, every component of a child is optimised again.
        afresh = mutated & (rng.random(count) < self.reoptimise_rate * np.where(at_end, 40, 1))
        old_cap = np.where(afresh, NO_CAP, own_caps[mother])
        greedy = at_end | (rng.random(count) < 0.5) | self.parallel
        return records(
            mother=mother,
            father=father,
            **self._weights(slope),
            cap=cap,
            old_cap=old_cap,
            mutated=mutated,
            greedy=greedy,
            at_end=at_end,
            allowance=np.where(
                afresh | (cap != old_cap),
                self._allowance(_FEWEST_FULL_SEARCHES),
                self._allowance(_FEWEST_GENERATIONS * self.settings.population),
            ),
        )

    def _allowance(self, children: int) -> int:
        budget = self.settings.evaluations
        return UNLIMITED if budget is None else min(max(budget // children, 1), UNLIMITED)

    def _slopes(self, objectives: Ints, caps: Ints) -> Floats:
        """The production time that the front trades for a step of cost, near each member."""
        (cost, time), place = objectives, np.arange(len(caps))
        left, right = np.maximum(place - 2, 0), np.minimum(place + 2, place[-1])
        workload = time - caps
        saved, paid = workload[left] - workload[right], cost[right] - cost[left]
        return np.where((saved > 0) & (paid > 0), saved / np.maximum(paid, 1), self.typical_slope)

    def _deadlines(self, own_caps: Ints, mother: Ints) -> Ints:
        """Between each mother and a neighbour, or at any scale beyond an end of the front."""
        later = self.rng.random(len(mother)) < 0.5
        around = np.concatenate([self.caps[-1:], own_caps, self.caps[:1]])
        gap = around[np.where(later, mother, mother + 2)] - own_caps[mother]
        size, draw = np.abs(gap), self.rng.random(len(mother))
        beyond = mother == np.where(later, 0, len(own_caps) - 1)
        step = np.ceil(np.where(beyond, (size + 1.0) ** draw - 1, size * draw)).astype(np.int64)
        deadlines: Ints = own_caps[mother] + np.sign(gap) * np.minimum(step, size)
        return deadlines

    def _weights(self, slope: Floats) -> dict[str, Floats | float]:
        # With parallel time the cap is the whole of time, so only cost is left to weigh.
        return (
            {"cost_weight": 1.0, "time_weight": 0.0}
            if self.parallel
            else {"cost_weight": slope, "time_weight": 1.0}
        )
