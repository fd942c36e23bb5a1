"""The cheapest choice of candidate orders that reaches a service level.

Each order is charged a multiplier times its own probability of a miss. That alone overcharges: a
failure that one component already cannot survive costs the others nothing. So a local search
chooses which failure states to *give up*, and orders are charged only for the rest.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.risk.knapsack import least_multiplier
from sourcefront._sourcing.risk.service.selection.candidate_pool import CandidatePool

_MOVES_TRIED = 8
_SWITCHES = 6
# Coarser, since each step of that bisection is a MILP.
_LINKED_PRECISION = 1.15

# From each order's value to the choice of least value, or None to stop.
Chooser = Callable[[Floats], Ints | None]


@dataclass(frozen=True)
class Selection:
    """`given_up` marks the failure states in which a miss is not charged for."""

    choice: Ints
    score: float
    multiplier: float
    given_up: Flags


class SelectionSearch:
    """Minimises the sum of `score`. `fits` counts the bisections made."""

    def __init__(self, pool: CandidatePool, score: Floats, target: float, watch: Watch) -> None:
        self._pool, self._score, self._target, self._watch = pool, score, target, watch
        self._guess = max(float(score[pool.orders.least(score)].sum()), 1)
        self._tried: set[bytes] = set()
        self.nothing: Flags = np.zeros(len(pool.states.chances), dtype=bool)
        self.fits = 0

    def best(self, starts: Sequence[Selection], most_fits: int) -> Selection | None:
        """`starts` are the selections of similar searches, whose given-up states are tried."""
        self._guess = starts[0].multiplier if starts else self._guess
        best = self._best_of([*(start.given_up for start in starts), self.nothing], None, most_fits)
        while best is not None:
            moves = [best.given_up | self._pool.lost_by(order) for order in self._promising(best)]
            if (better := self._best_of(moves, best, most_fits)) is best:
                return self._switched(best)
            best = better
        return None

    def _fitted(self, given_up: Flags, guess: float) -> Selection | None:
        """The least multiplier that reaches the target with these states given up."""
        self.fits += 1
        risk = self._pool.risks_within(~given_up)
        least = self._pool.orders.least
        if not self._reaches(least(risk)):
            return None
        if (
            found := least_multiplier(lambda m: least(self._score + m * risk), self._reaches, guess)
        ) is None:
            return None
        choice = found.between(self._reaches)
        # With few components, mending the choice that just misses is often cheaper.
        if found.refused is not None and (found.refused != choice).any():
            options = [choice, self._switch(choice), self._switch(found.refused)]
            choice = min((c for c in options if c is not None), key=lambda c: self._score[c].sum())
        return Selection(choice, float(self._score[choice].sum()), found.multiplier, given_up)

    def chosen_by(self, choose: Chooser, start: Selection) -> Selection | None:
        """As `_fitted`, where rules tie the components and `choose` keeps to them."""
        risk = self._pool.risks_within(~start.given_up)
        found = least_multiplier(
            lambda m: choose(self._score + m * risk),
            self._reaches,
            start.multiplier,
            _LINKED_PRECISION,
        )
        if found is None:
            return None
        score = float(self._score[found.accepted].sum())
        return Selection(found.accepted, score, found.multiplier, start.given_up)

    def values(self, selection: Selection) -> Floats:
        """Each order's score, with its charge for risk."""
        risk = self._pool.risks_within(~selection.given_up)
        return self._score + selection.multiplier * risk

    def _switched(self, best: Selection) -> Selection:
        """Spends what is left above the target, one component at a time."""
        for _ in range(_SWITCHES):
            choice = self._switch(best.choice)
            if choice is None or self._score[choice].sum() >= best.score * (1 - 1e-5):
                break
            best = replace(best, choice=choice, score=float(self._score[choice].sum()))
        return best

    def _reaches(self, choice: Ints) -> bool:
        return self._pool.service_level(choice) >= self._target

    def _best_of(
        self,
        options: Iterable[Flags],
        best: Selection | None,
        most_fits: int,
    ) -> Selection | None:
        for given_up in options:
            if best is not None and (self.fits >= most_fits or self._watch.stop_reason):
                break
            lost = self._pool.states.chances @ given_up
            if given_up.tobytes() in self._tried or 1 - lost < self._target:
                continue
            self._tried.add(given_up.tobytes())
            found = self._fitted(given_up, best.multiplier if best else self._guess)
            if found is not None and (best is None or found.score < best.score * (1 - 1e-6)):
                best = found
        return best

    def _promising(self, current: Selection) -> list[int]:
        """An order of each split that would save most if its failures were free for everyone."""
        pool, multiplier = self._pool, current.multiplier
        risk, own = pool.risks_within(~current.given_up), pool.risks_of_yields()
        value = self._score + multiplier * own
        orders = pool.splits.least(value)
        now = (self._score + multiplier * risk)[current.choice][pool.orders.owner[orders]]
        exposure = np.maximum(risk - own, 0)[orders]
        saving = np.maximum(now - value[orders], 0) * (exposure > 0) * (exposure < 1 - self._target)
        savings = np.bincount(pool.split_kinds, saving)
        exposures = np.bincount(pool.split_kinds, saving * exposure) / np.maximum(savings, 1e-300)
        gains = np.where(savings > 0, savings - multiplier * exposures, -np.inf)
        kinds = [kind for kind in np.argsort(-gains)[:_MOVES_TRIED].tolist() if savings[kind] > 0]
        return [int(orders[np.argmax(saving * (pool.split_kinds == kind))]) for kind in kinds]

    def _switch(self, choice: Ints) -> Ints | None:
        """The best change of one order that reaches the target. It is linear in that order."""
        owner, risk = self._pool.orders.owner, self._pool.marginal_risks(choice)
        slack = self._pool.service_level(choice) - self._target
        extra = self._score - self._score[choice][owner]
        order = int(np.where(risk - risk[choice][owner] <= slack, extra, np.inf).argmin())
        changed = choice.copy()
        changed[owner[order]] = order
        return changed if self._reaches(changed) else None
