"""Where rules tie the components together, the integer master chooses among their candidates."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from scipy.sparse import csc_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.integer_master import Orders, Variables, choose_orders, sparse
from sourcefront._sourcing.model.evaluate import evaluate_component
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.rules.linking import (
    Breaks,
    LinkingRows,
    LinkingRowsBuilder,
    Nonzeros,
)
from sourcefront._sourcing.risk.service.selection.candidate_pool import CandidatePool
from sourcefront._sourcing.risk.service.selection.candidates import CandidateMaker
from sourcefront._toolkit.program.answer import Option

# There are many of these MILPs, and none has to be proven.
_OPTIONS: dict[str, Option] = {
    "mip_rel_gap": 0.003,
    "mip_max_nodes": 10,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
}
_COLUMNS, _LEAST_PER_COMPONENT = 3000, 12


class LinkedChoice:
    """`ticks` counts the computing done, in about microseconds. The evaluator has the last word."""

    def __init__(
        self, problem: Problem, makers: Sequence[CandidateMaker], pool: CandidatePool, watch: Watch
    ) -> None:
        self._pool, self._watch = pool, watch
        self._breaks, self._units = _breaks_and_units(problem, makers, pool)
        self._links = _linking_rows(problem, self._breaks)
        self._earlier = np.zeros(0, dtype=np.int64)
        self.ticks = 0.0

    @property
    def changes_cost(self) -> bool:
        return bool(self._links.cost.any())

    def include(self, choice: Ints) -> None:
        """Keeps these orders in every later MILP, so that it always has a solution."""
        self._earlier = np.union1d(self._earlier, choice)

    def choose(self, values: Floats) -> Ints | None:
        """Among the best order of each split, and those of earlier choices."""
        pool, links = self._pool, self._links
        best = pool.splits.least(values)
        best = best[np.lexsort((values[best], pool.orders.owner[best]))]
        owners = pool.orders.owner[best]
        rank = np.arange(len(best)) - owners.searchsorted(owners)
        each = max(_COLUMNS // len(pool.parts), _LEAST_PER_COMPONENT)
        orders = np.union1d(best[rank < each], self._earlier)
        found = choose_orders(
            links,
            self._breaks.offer,
            Orders(pool.orders.owner[orders], values[orders], self._units[:, orders]),
            Variables(
                links.cost.astype(float), np.zeros(len(links.cost)), links.upper.astype(float)
            ),
            self._watch,
            _OPTIONS,
        )
        self.ticks += 2000 + 10 * len(orders) + 600 * found.iterations
        if found.chosen is None:
            return None
        choice: Ints = orders[found.chosen]
        self.include(choice)
        return choice


def _breaks_and_units(
    problem: Problem, makers: Sequence[CandidateMaker], pool: CandidatePool
) -> tuple[Breaks, csc_array]:
    """Every price row, by rising largest order within its offer, and each order's units of it."""
    quotes = [own for part in problem.components for own in part.ranges]
    rows = [row for own in quotes for row in own]
    entries, first_row = [], 0
    for maker, part, first in zip(makers, pool.parts, pool.orders.starts.tolist(), strict=True):
        orders = maker.in_full(part.places, part.quantities)
        applying = evaluate_component(problem, maker.part, orders).applying
        order, column = np.nonzero(orders)
        row = np.broadcast_to(applying, orders.shape)[order, column]
        entries.append(np.array([row + first_row, order + first, orders[order, column]]))
        first_row += sum(map(len, maker.part.breaks))
    row, order, quantity = np.hstack(entries)
    most = np.zeros(len(rows), dtype=np.int64)
    np.maximum.at(most, row, quantity)
    offer = np.repeat(np.arange(len(quotes)), [len(own) for own in quotes])
    rising = np.lexsort((most, offer))
    rows = [rows[place] for place in rising.tolist()]
    prices = np.array([each.rate(attrgetter("unit_price"), problem.cost_scale) for each in rows])
    units = csc_array(sparse(Nonzeros(row, order, quantity), len(rows), len(pool.cost))[rising])
    return Breaks(rows, offer, most[rising], prices), units


def _linking_rows(problem: Problem, breaks: Breaks) -> LinkingRows:
    builder = LinkingRowsBuilder(breaks, problem.cost_scale)
    for rule in problem.instance.rules.each:
        if isinstance(rule, LinkingRule):
            rule.add_linking_rows(builder)
    return builder.finished((), ())
