"""Where to split a node: on a linking variable or on an offer's quantity, by pseudocosts."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.node import Branch, Node, QuantityLimit
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.model.offer_tables import UNLIMITED

_WHOLE = 1e-5
# Candidates with no pseudocost that are tried on the restricted master, at each node.
_TRIALS = 4
_COMPONENTS_TRIED = 3
# Beside a fractional binary, a component is worth a try if it costs this many times the gap.
_LARGE_COMPONENT = 20
# Beside the mixed component with most at stake, one below this share of it moves no bound.
_LEAST_STAKE = 0.2


class Split(NamedTuple):
    """A variable, or an offer, is at most `threshold` or above it. `share` of the mix is above."""

    subject: tuple[str, int]
    threshold: int
    share: float

    def children(self, node: Node) -> list[Node]:
        """The likelier last."""
        down = node.child(Branch(self.subject, False, self.share))
        up = node.child(Branch(self.subject, True, 1 - self.share))
        kind, place = self.subject
        if kind == "variable":
            down.upper[place], up.lower[place] = 0, 1
        else:
            down.quantities += (QuantityLimit(place, 0, self.threshold),)
            up.quantities += (QuantityLimit(place, self.threshold + 1, UNLIMITED),)
        return [down, up] if self.share >= 0.5 else [up, down]


def fractional(generation: ColumnGeneration, variables: Floats) -> Ints:
    """The binaries that are not whole. Beside a big M, even a trace of one changes its row."""
    model, (row, variable, value) = generation.model, generation.model.links.variables
    effect = np.ones(len(variables))
    np.maximum.at(effect, variable, np.abs(value) * generation.scaling.rows[row] / 100)
    return np.flatnonzero(model.binary & (np.abs(variables - variables.round()) * effect > _WHOLE))


def is_whole(generation: ColumnGeneration, relaxation: NodeRelaxation) -> bool:
    return relaxation.is_exact and not len(fractional(generation, relaxation.variables))


class Pseudocosts:
    """Reliability branching (Achterberg, Koch and Martin, 2005), with one observation as enough."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self._generation = generation
        # For a subject and a direction: the sum of the gains for each unit moved, and their number.
        self._gains: dict[tuple[tuple[str, int], bool], list[float]] = defaultdict(lambda: [0, 0])

    def observe(self, branch: Branch, gain: float, gap: float) -> None:
        """`gain` is the share by which the bound rose. Far more than the gap is of no use."""
        own = self._gains[branch.subject, branch.up]
        own[0] += min(max(gain, 0), 1.5 * gap) / max(branch.distance, 1e-9)
        own[1] += 1

    def best_split(self, node: Node, relaxation: NodeRelaxation, gap: float) -> Split | None:
        """`gap` is the share by which the bound has to rise."""
        values = relaxation.variables
        splits = [
            Split(("variable", v), 0, float(values[v]))
            for v in fractional(self._generation, values).tolist()
            if node.lower[v] < node.upper[v]
        ]
        if not relaxation.is_exact:
            return _estimate_split(self._generation.model, node, relaxation)
        splits.sort(key=lambda split: abs(split.share - 0.5))
        model = self._generation.model
        splits = _offer_splits(model, relaxation, _LARGE_COMPONENT * gap if splits else 0) + splits
        if len(splits) < 2:
            return splits[0] if splits else _split_on_negative_price(model, relaxation)
        untried = [split for split in splits if (split.subject, True) not in self._gains]
        for split in untried[:_TRIALS]:
            for child in split.children(node):
                assert child.branch is not None
                self.observe(child.branch, self._trial(child, relaxation), gap)
        return max(splits, key=lambda split: self._score(split, gap))

    def _trial(self, child: Node, relaxation: NodeRelaxation) -> float:
        """With no new columns, so that the gain may be overstated."""
        value = self._generation.estimate(child, relaxation.objective)
        return value / max(relaxation.value, 1e-9) - 1

    def _score(self, split: Split, gap: float) -> float:
        score = 1.0
        for up, distance in ((False, split.share), (True, 1 - split.share)):
            total, count = self._gains.get((split.subject, up), (0, 1))
            score *= max(min(total / max(count, 1) * distance, gap), gap / 1000)
        return score


def _estimate_split(model: Reformulation, node: Node, relaxation: NodeRelaxation) -> Split | None:
    """The free indicator that is most in doubt, and of equals the one with the least price."""
    free = np.flatnonzero(model.is_indicator & (node.lower < node.upper))
    values, prices = relaxation.variables[free], relaxation.lagrangian.variable_prices[free]
    if len(free) == 0:
        return None
    certainty = np.where(values % 1 > 0, np.abs(values - 0.6), 1)
    best = np.lexsort((np.abs(prices), certainty))[0]
    return Split(("variable", int(free[best])), 0, float(values[best]))


def _offer_splits(model: Reformulation, relaxation: NodeRelaxation, smallest: float) -> list[Split]:
    """One for each of the dearest mixed components, of those above a share of the whole cost."""
    columns, shares = relaxation.columns, relaxation.shares
    values = columns.values(*relaxation.lagrangian.prices).clip(min=0) + 1e-12
    heaviest = np.zeros(model.components)
    np.maximum.at(heaviest, columns.component, shares)
    worth = np.bincount(columns.component, values * shares, model.components)
    stake = (1 - heaviest) * worth * (np.bincount(columns.component) > 1)
    splits: list[tuple[bool, Split]] = []
    for component in np.argsort(-stake, kind="stable")[: 3 * _COMPONENTS_TRIED].tolist():
        if stake[component] > max(smallest * worth.sum(), _LEAST_STAKE * stake.max()):
            own = columns.component == component
            splits.append(_offer_split(model, columns.where(own), shares[own]))
    discrete = [split for differs, split in splits if differs]
    return (discrete or [split for _, split in splits if not smallest])[:_COMPONENTS_TRIED]


def _offer_split(model: Reformulation, columns: OrderColumns, shares: Floats) -> tuple[bool, Split]:
    """Between two breaks of an offer if the columns differ in one, and else between quantities."""
    offers, at = np.unique(model.arrays.offer_of[columns.place], return_inverse=True)
    quantities, breaks = np.zeros((2, columns.size, len(offers)), dtype=np.int64)
    quantities[columns.column, at], breaks[columns.column, at] = columns.quantity, columns.place + 1
    choices = []
    for offer, own, places in zip(offers.tolist(), quantities.T, breaks.T, strict=True):
        thresholds = [(True, int(model.arrays.least[p - 1]) - 1) for p in np.unique(places)[1:]]
        if own.min() < own.max():
            thresholds.append((False, int(np.clip(own @ shares, own.min(), own.max() - 1))))
        for discrete, threshold in thresholds:
            share = float(shares[own > threshold].sum())
            size = share * (1 - share) * float(own.max() - own.min())
            choices.append((discrete, size, Split(("offer", offer), threshold, share)))
    discrete, _, split = max(choices, key=lambda choice: choice[:2])
    return discrete, split


def _split_on_negative_price(model: Reformulation, relaxation: NodeRelaxation) -> Split | None:
    """Nothing is mixed, but a bound can be weak where more of an offer has a negative price."""
    (unit, fixed), ranges = relaxation.lagrangian.prices, relaxation.ranges
    offer_of = model.arrays.offer_of
    options = np.where(ranges.most > 0, (ranges.most - ranges.least) // model.arrays.pack + 1, 0)
    has_choice = np.bincount(offer_of, options) + (ranges.forced == 0) > 1
    gain = (np.minimum(unit, 0) * ranges.most + np.minimum(fixed, 0)) * (ranges.most > 0)
    if (gain := gain * has_choice[offer_of]).min() >= 0:
        return None
    offer = int(offer_of[gain.argmin()])
    own = (offer_of == offer) & (ranges.most > 0)
    low = int(ranges.least[own].min()) * int(ranges.forced[offer])
    high = int(ranges.most[own].max())
    return Split(("offer", offer), (low + high) // 2 if low else 0, 0.5)
