"""Choosing one candidate order for each component where rules tie them: a MILP on linking rows."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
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
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel

# There are many of these MILPs, and none has to be proven.
_OPTIONS: dict[str, Option] = {
    "mip_rel_gap": 0.003,
    "mip_max_nodes": 10,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_COLUMNS, _LEAST_PER_COMPONENT = 3000, 12
# Far above any sum of costs that is scaled to 1, and still well within HiGHS's precision.
_LARGEST_VALUE = 1e6


class LinkedChoice:
    """`ticks` counts the computing done, in about microseconds. The evaluator has the last word."""

    def __init__(
        self, problem: Problem, makers: Sequence[CandidateMaker], pool: CandidatePool, watch: Watch
    ) -> None:
        self._pool, self._watch = pool, watch
        breaks, units = _breaks_and_units(problem, makers, pool)
        self._links = links = _linking_rows(problem, breaks)
        used, height, width = units.sign(), len(links.limit), len(links.cost)
        places = np.arange(len(breaks.offer))
        self._orders_of_offer = csr_array((np.ones(len(places)), (breaks.offer, places))) @ used
        size = height, len(places)
        by_order = _matrix(links.units, size) @ units + _matrix(links.used, size) @ used
        by_variable = _matrix(links.variables, (height, width))
        # For each offer of an indicator: the orders that use it sum to at most the indicator.
        pairs = np.arange(len(links.indicators.row))
        switches = _matrix(
            Nonzeros(pairs, links.indicators.row, 0 * pairs - 1), (len(pairs), width)
        )
        owner = pool.orders.owner
        one_each = csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
        blocks = [
            [by_variable, by_order],
            [switches, self._orders_of_offer[links.indicators.column]],
            [None, one_each],
        ]
        matrix = block_array(blocks, format="csr")
        scale = np.maximum(abs(matrix).max(axis=1).toarray().ravel(), 1)
        self._matrix = csc_array(matrix.multiply(1 / scale[:, None]))
        ones = np.ones(len(pool.parts))
        self._upper = np.concatenate([links.limit, 0 * pairs, ones]) / scale
        self._lower = np.append(np.full(height + len(pairs), -np.inf), ones)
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
        least = values[pool.orders.least(values)]
        best = pool.splits.least(values)
        best = best[np.lexsort((values[best], pool.orders.owner[best]))]
        owners = pool.orders.owner[best]
        rank = np.arange(len(best)) - owners.searchsorted(owners)
        each = max(_COLUMNS // len(pool.parts), _LEAST_PER_COMPONENT)
        orders = np.union1d(best[rank < each], self._earlier)
        unit = max(float(least.sum()), float(np.abs(links.cost).max(initial=1)))
        cost = np.minimum(np.append(links.cost, values[orders]) / unit, _LARGEST_VALUE) * 1000
        columns = self._matrix[:, np.append(np.arange(len(links.cost)), len(links.cost) + orders)]
        model = MatrixModel(self._watch, _OPTIONS)
        model.add_rows(self._lower, self._upper)
        entries = Compressed(columns.indptr, columns.indices, columns.data)
        model.add_columns(cost, 0, np.append(links.upper, np.ones(len(orders))), entries)
        model.set_integer(np.arange(len(cost)))
        answer, solution = model.solve(), model.solution()
        self.ticks += 2000 + 10 * len(orders) + 600 * solution.iterations
        if answer.x is None:
            return None
        choice: Ints = orders[solution.values()[len(links.cost) :] > 0.5]
        self.include(choice)
        return choice


def _breaks_and_units(
    problem: Problem, makers: Sequence[CandidateMaker], pool: CandidatePool
) -> tuple[Breaks, csr_array]:
    """Every price row, by rising largest order within its offer, and each order's units of it."""
    quotes = [own for part in problem.components for own in part.breaks]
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
    prices = np.array([problem.cost_scale.steps(each.unit_price) for each in rows])
    units = _matrix(Nonzeros(row, order, quantity), (len(rows), len(pool.cost)))[rising]
    return Breaks(rows, offer, most[rising], prices), units


def _linking_rows(problem: Problem, breaks: Breaks) -> LinkingRows:
    builder = LinkingRowsBuilder(breaks, problem.cost_scale)
    for rule in problem.instance.rules.each:
        if isinstance(rule, LinkingRule):
            rule.add_linking_rows(builder)
    return builder.finished(())


def _matrix(entries: Nonzeros, shape: tuple[int, int]) -> csr_array:
    return csr_array((entries.value.astype(float), (entries.row, entries.column)), shape=shape)
