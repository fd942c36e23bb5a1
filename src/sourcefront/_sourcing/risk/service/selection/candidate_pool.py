"""All components' candidate orders, and the service level of a choice of one for each.

A *failure state* says which suppliers fail. Within a state the components are independent, so
the service level is Σ over states of P(state) × Π over components of P(covered | state).
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.model.arrivals import Arrivals
from sourcefront._sourcing.risk.knapsack import ConsecutiveGroups
from sourcefront._sourcing.risk.service.selection.candidates import CandidateOrders

_MOST_ENUMERATED = 10
# So that a state which one component loses can still be divided by that component's share.
_LEAST_COVER = 1e-12


class FailureStates:
    """All of them for a few suppliers, and otherwise the distinct ones of a sample."""

    def __init__(
        self, chances: Mapping[str, float], samples: int, rng: np.random.Generator
    ) -> None:
        self._place = {supplier: place for place, supplier in enumerate(chances)}
        odds = np.array(list(chances.values()))[:, None]
        if len(odds) <= _MOST_ENUMERATED:
            self._failed = (np.arange(2 ** len(odds)) >> np.arange(len(odds))[:, None] & 1) > 0
            self.chances: Floats = np.where(self._failed, odds, 1 - odds).prod(axis=0)
            self.resolution = 1e-300
        else:
            # A Latin hypercube, so that each supplier fails in just its share of the sample.
            drawn = np.array([rng.permutation(samples) + 0.5 < own * samples for own in odds[:, 0]])
            _, first, counts = np.unique(np.packbits(drawn, axis=0), True, False, True, axis=1)
            self._failed, self.chances = drawn[:, first], counts / samples
            self.resolution = 1 / samples

    def combinations(self, suppliers: Sequence[str]) -> Ints:
        """For each state, the number whose binary digits say which of these suppliers fail."""
        numbers = np.zeros(len(self.chances), dtype=np.int64)
        for digit, supplier in enumerate(suppliers):
            numbers[self._failed[self._place[supplier]]] += 1 << digit
        return numbers


class CandidatePool:
    """Orders are numbered end to end, and so are the components' combinations of failures.

    A *choice* has the number of one order for each component.
    """

    def __init__(self, parts: Sequence[CandidateOrders], states: FailureStates) -> None:
        self.parts, self.states = parts, states
        self.orders = ConsecutiveGroups([len(part.cost) for part in parts])
        self.cost, self.workload, split, self._chances = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("cost", "workload", "split", "combination_chances")
        )
        new_split = np.append(True, np.diff(split) != 0)
        new_split[self.orders.starts] = True
        self.splits = ConsecutiveGroups(np.diff(np.flatnonzero(new_split), append=len(split)))
        self.split_kinds = np.unique(split[new_split], return_inverse=True)[1]
        self._combinations = ConsecutiveGroups([part.misses.shape[1] for part in parts])
        self._misses = np.concatenate([part.misses.ravel() for part in parts])
        cells, owner = self.orders.sizes * self._combinations.sizes, self._combinations.owner
        self._stride = self._combinations.sizes[owner]
        self._first_cell = (cells.cumsum() - cells - self._combinations.starts)[owner]
        self._first_cell += np.arange(len(owner)) - self.orders.starts[owner] * self._stride
        self._occurs = self._occurrences()
        self._seen = self._by_combination(states.chances)
        self.size = len(self.cost) + self._misses.size // 50 + self._occurs.nnz // 5

    def service_level(self, choice: Ints) -> float:
        return float(self.states.chances @ self.covered(choice))

    def covered(self, choice: Ints) -> Floats:
        """In each state, the probability that every demand is met."""
        risks, none_fail = self._risks(choice), self._combinations.starts
        added = risks - risks[none_fail].repeat(self._combinations.sizes)
        chances: Floats = np.exp(-risks[none_fail].sum() - self._occurs @ added)
        return chances

    def numbers_of(self, plan: Sequence[Ints]) -> Ints:
        """Of those of a plan's orders that are candidates."""
        same = [
            (p.quantities == own[p.places]).all(axis=1)
            for p, own in zip(self.parts, plan, strict=True)
        ]
        return np.flatnonzero(np.concatenate(same))

    def arrivals(self, choice: Ints) -> Arrivals:
        """Of all the chosen orders, in one row."""
        chosen = list(zip(self.parts, (choice - self.orders.starts).tolist(), strict=True))
        arrays = (np.concatenate([part.arrivals[n][row] for part, row in chosen]) for n in range(3))
        return Arrivals(*(np.append(values, 0)[None] for values in arrays))

    def lateness_risks(self, deadline: float) -> Floats:
        risks = [part.arrivals.lateness_risk(deadline).sum(axis=1) for part in self.parts]
        finite: Floats = np.minimum(np.concatenate(risks), 100)
        return finite

    def lost_by(self, order: int) -> Flags:
        """The states in which an order more likely misses its demand than not."""
        owner = self.orders.owner[order]
        own = self.parts[owner].misses[order - self.orders.starts[owner]]
        lost: Flags = own[self.states.combinations(self.parts[owner].risky)] > 0.5
        return lost

    def risks_within(self, counted: Flags) -> Floats:
        """Each order's probability of a miss in one of the counted states."""
        return self._weighted(self._by_combination(self.states.chances * counted))

    def risks_of_yields(self) -> Floats:
        """Each order's probability of a miss if no supplier fails."""
        return np.concatenate([part.misses[:, 0] for part in self.parts]).astype(float)

    def marginal_risks(self, choice: Ints) -> Floats:
        """Each order's probability of being the only miss, beside the others of this choice."""
        met = self._by_combination(self.states.chances * self.covered(choice))
        return self._weighted(np.minimum(met * np.exp(self._risks(choice)), self._seen))

    def _risks(self, choice: Ints) -> Floats:
        cells = self._first_cell + choice[self._combinations.owner] * self._stride
        risks: Floats = -np.log(np.maximum(1 - self._misses[cells].astype(float), _LEAST_COVER))
        return risks

    def _by_combination(self, by_state: Floats) -> Floats:
        totals: Floats = by_state @ self._occurs
        starts = self._combinations.starts
        totals[starts] = np.maximum(by_state.sum() - np.add.reduceat(totals, starts), 0)
        return totals

    def _weighted(self, counted: Floats) -> Floats:
        """A combination that the sample lacks counts in full, so that it cannot be exploited."""
        unseen = self.states.resolution
        weights = (self._chances * (counted + unseen) / (self._seen + unseen)).astype(np.float32)
        pairs = zip(self.parts, self._combinations.starts.tolist(), strict=True)
        risks = [part.misses @ weights[n : n + part.misses.shape[1]] for part, n in pairs]
        return np.concatenate(risks).astype(float)

    def _occurrences(self) -> csr_array:
        """States × combinations, with 1 where a state has a combination in which anyone fails."""
        states, columns = [], []
        for part, first in zip(self.parts, self._combinations.starts.tolist(), strict=True):
            numbers = self.states.combinations(part.risky)
            states.append(np.flatnonzero(numbers).astype(np.int32))
            columns.append((numbers[states[-1]] + first).astype(np.int32))
        places = np.concatenate(states), np.concatenate(columns)
        shape = len(self.states.chances), len(self._chances)
        return csr_array((np.ones(len(places[0])), places), shape=shape)
