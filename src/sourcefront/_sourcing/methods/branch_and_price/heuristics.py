"""Primal heuristics: from a node's relaxation to plans."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.annealing import annealed
from sourcefront._sourcing.methods.branch_and_price.branching import fractional, is_whole
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.incumbents import Incumbents
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.branch_and_price.repair import Repair
from sourcefront._sourcing.methods.branch_and_price.subproblem import Subproblem
from sourcefront._sourcing.methods.integer_master import Orders, Variables, choose_orders

# The shares of all ticks that dives, annealing and enumeration may take once there is a plan.
_DIVING_SHARE, _ANNEALING_SHARE, _ENUMERATION_SHARE = 0.2, 0.25, 0.5
# Where time is only the latest delivery, each deadline is owed so many dives, until one pays.
_TRIES = 3
# A dive that finds a plan counts this many times less towards that share.
_PAID_DIVE = 3
# About a second, in which enumeration often finishes a small order.
_FREE_TICKS = 1_000_000
# For each component, beside its best.
_COLUMNS_TO_ANNEAL, _COLUMNS_FOR_A_FIRST_PLAN = 4, 20
_ANNEALING_ROUNDS = 40, 1000
_MILP_NODES = 200
_DEAD_ENDS = 3
# A dive rounds up half of the indicators above this at once.
_LIKELY = 0.6
# Where there are tiers, it tries both values of a binary that is further than this from either.
_IN_DOUBT = 0.05


class PrimalHeuristics:
    def __init__(self, generation: ColumnGeneration, incumbents: Incumbents, watch: Watch) -> None:
        self._generation, self._model = generation, generation.model
        self._incumbents, self._watch = incumbents, watch
        self._ticks = self._diving = self._annealing = self._milp = 0
        self._tries: Counter[int] = Counter()
        self._rng = np.random.default_rng(0)

    @property
    def all_ticks(self) -> int:
        return self._ticks + self._annealing + self._milp + self._generation.ticks

    def search(self, node: Node, relaxation: NodeRelaxation, problem: Subproblem) -> bool:
        """Returns whether a plan is found that is close to the relaxation."""
        find = self.round if is_whole(self._generation, relaxation) else self.dive
        return find(node, relaxation, problem)

    def round(self, node: Node, relaxation: NodeRelaxation, problem: Subproblem) -> bool:
        """For whole binaries: repair the mix, and search further if that loses too much."""
        model = self._model
        repair = Repair(self._generation, node, relaxation, problem.plan_tolerance / 8)
        best, good = math.inf, relaxation.value + problem.plan_tolerance * relaxation.size
        for plan in repair.rounded():
            best = min(best, self._offer(plan, repair.variables, relaxation))
            if best <= good and model.has_workload:
                break
        if best <= good:
            return True
        cutoff = min(problem.incumbent, best)
        if model.single_sources_suffice:
            for plan in self._annealed(repair, relaxation, cutoff):
                best = min(best, self._offer(plan, repair.variables, relaxation))
        elif cutoff == math.inf:
            self._find_first_plan(repair.node, relaxation)
        return best <= good

    def dive(self, node: Node, relaxation: NodeRelaxation, problem: Subproblem) -> bool:
        """Round binaries and solve again, until all are whole."""
        has_plan, before = problem.incumbent < math.inf, self.all_ticks
        is_owed = not self._model.has_dense_front and self._tries[node.latest] < _TRIES
        if has_plan and self._diving > _DIVING_SHARE * before and not is_owed:
            return False
        is_close, front = False, self._incumbents.front
        if found := self._with_whole_binaries(node, relaxation, problem):
            loss = (found[1].value - relaxation.value) / relaxation.size
            is_close = self.round(*found, problem) and loss < problem.gap / 3
        elif not has_plan:
            self._find_first_plan(node, relaxation)
        # On a dense front most dives find a point, and that says little of their worth.
        has_paid = self._incumbents.front is not front and not self._model.has_workload
        self._tries[node.latest] += _TRIES if has_paid else 1
        self._diving += (self.all_ticks - before) // (_PAID_DIVE if has_paid else 1)
        return is_close

    def close_by_enumeration(
        self, node: Node, relaxation: NodeRelaxation, problem: Subproblem
    ) -> None:
        """Where single sources suffice, every column that could give a better plan can be listed.

        The integer master's bound is then the node's.
        """
        if self._milp > _ENUMERATION_SHARE * self.all_ticks + _FREE_TICKS:
            return
        best = self._incumbents.least_cost(max(node.reached or 0, node.earliest))
        gap, on_cost = problem.target_gap / 2, relaxation.objective.on_cost
        cutoff = (best - 0.5) * on_cost / (1 + gap)
        columns = self._promising_columns(node, relaxation, cutoff, math.inf)
        node.add_line(on_cost, 0, self._solve_integer(node, relaxation, columns, gap, cutoff))

    def _find_first_plan(self, node: Node, relaxation: NodeRelaxation) -> None:
        """The integer master finds a set cover, say, where the number of suppliers is tight."""
        if self._milp <= self._generation.ticks:
            most = _COLUMNS_FOR_A_FIRST_PLAN * self._model.components
            columns = self._promising_columns(node, relaxation, math.inf, most)
            self._solve_integer(node, relaxation, columns, 0.01, math.inf)

    def _with_whole_binaries(
        self, node: Node, relaxation: NodeRelaxation, problem: Subproblem
    ) -> tuple[Node, NodeRelaxation] | None:
        generation, dead_ends = self._generation, 0
        while len(loose := fractional(generation, relaxation.variables)) or not relaxation.is_exact:
            if len(contested := _contested(self._model, loose, relaxation.variables)):
                found = self._better_side(node, relaxation, problem, contested)
            else:
                for chosen, value in _roundings(loose, relaxation.variables, self._model):
                    start = node if len(loose) else _with_binaries_fixed(node, relaxation.variables)
                    found = self._fixed(start, relaxation, problem, chosen, value)
                    if found or (dead_ends := dead_ends + 1) > _DEAD_ENDS:
                        break
            if found is None:
                return None
            node, relaxation = found
        return node, relaxation

    def _better_side(
        self, node: Node, relaxation: NodeRelaxation, problem: Subproblem, binary: Ints
    ) -> tuple[Node, NodeRelaxation] | None:
        nearer = relaxation.variables[binary].round()
        first = self._fixed(node, relaxation, problem, binary, nearer)
        if first is not None:
            if first[1].value - relaxation.value < problem.plan_tolerance * relaxation.size / 3:
                return first
            problem = problem._replace(incumbent=min(problem.incumbent, first[1].value))
        second = self._fixed(node, relaxation, problem, binary, 1 - nearer)
        return min(filter(None, (first, second)), key=lambda own: own[1].value, default=None)

    def _fixed(
        self,
        node: Node,
        relaxation: NodeRelaxation,
        problem: Subproblem,
        binaries: Ints,
        values: Floats | int,
    ) -> tuple[Node, NodeRelaxation] | None:
        """None where that leaves no better plan."""
        child = node.child()
        child.lower[binaries] = child.upper[binaries] = values
        solved = self._generation.solve(
            child, problem.objective, problem.plan_tolerance, problem.incumbent, relaxation.value
        )
        return (child, solved) if solved and solved.bound <= problem.incumbent else None

    def _annealed(self, repair: Repair, relaxation: NodeRelaxation, cutoff: float) -> list[Ints]:
        """Each search may be as long as a share of all that came before it."""
        if cutoff < math.inf and self._annealing > _ANNEALING_SHARE * self.all_ticks:
            return []
        most = _COLUMNS_TO_ANNEAL * self._model.components
        columns = self._promising_columns(repair.node, relaxation, cutoff, most)
        rounds = int(np.clip(self.all_ticks / columns.size / 10, *_ANNEALING_ROUNDS))
        plan, moves = annealed(
            self._model, relaxation, columns, repair.variables, rounds, self._rng
        )
        self._annealing += moves // 10
        return [] if plan is None else list(repair.improved(plan))

    def _promising_columns(
        self, node: Node, relaxation: NodeRelaxation, cutoff: float, most: float
    ) -> OrderColumns:
        """Known columns and single sources whose reduced cost leaves a plan below the cutoff.

        Each component keeps its best, and the best `most` others are kept in all.
        """
        model, lagrangian = self._model, relaxation.lagrangian
        known = self._generation.master.columns
        ranges, allowance = node.ranges(model), (cutoff - relaxation.bound) * (1 + 1e-9)
        columns = known.where(known.within(model.arrays, ranges))
        columns = columns.joined(model.single_sources(ranges))
        reduced = columns.values(*lagrangian.prices)
        reduced -= lagrangian.component_bounds[columns.component]
        least = np.full(model.components, np.inf)
        np.minimum.at(least, columns.component, reduced)
        if columns.size > most + model.components:
            rank = int(most) + model.components
            allowance = min(allowance, np.partition(reduced, rank)[rank])
        columns = columns.where((reduced <= allowance) | (reduced == least[columns.component]))
        return columns.at(np.unique(columns.keys(), return_index=True)[1])

    def _solve_integer(
        self,
        node: Node,
        relaxation: NodeRelaxation,
        columns: OrderColumns,
        gap: float,
        cutoff: float,
    ) -> float:
        """Returns a bound on the plans made of these columns, at the relaxation's weights."""
        model, (on_cost, on_workload, _) = self._model, relaxation.lagrangian.line
        if len(np.unique(columns.component)) < model.components:
            return cutoff
        values = model.weighted(columns, on_cost, on_workload)
        shape = len(model.unit_cost), columns.size
        units = csc_array((columns.quantity, (columns.place, columns.column)), shape)
        choice = choose_orders(
            model.links,
            model.arrays.offer_of,
            Orders(columns.component, values, units),
            Variables(on_cost * model.variable_cost, node.lower, node.upper),
            self._watch,
            {"mip_rel_gap": gap, "mip_max_nodes": _MILP_NODES},
            cutoff,
        )
        self._milp += 3000 + 30 * columns.size + 200 * choice.iterations
        if choice.chosen is not None:
            self._incumbents.offer(columns.at(choice.chosen).plan(model.arrays), choice.variables)
        return choice.bound

    def _offer(self, plan: Ints, variables: Floats, relaxation: NodeRelaxation) -> float:
        """The plan's value at the relaxation's weights, or infinity if it breaks a row."""
        self._ticks += 500 + len(plan) // 10
        self._generation.master.add(self._model.columns_of(plan))
        if (totals := self._incumbents.offer(plan, variables)) is None:
            return math.inf
        (on_cost, on_workload, _), (cost, workload) = relaxation.lagrangian.line, totals
        limit = relaxation.objective.price_of_limit(relaxation.lagrangian.multipliers)
        return on_cost * cost + on_workload * workload - limit


def _contested(model: Reformulation, loose: Ints, values: Floats) -> Ints:
    """Tiers compete for the same spend, so the binary with most at stake is settled alone.

    The suppliers go first: once the tiers are settled, there may be no good choice of them left.
    """
    doubt = np.abs(values - values.round())
    loose = loose[doubt[loose] > _IN_DOUBT]
    if not (len(loose) and len(model.tiers.reached)):
        return loose[:0]
    if model.is_indicator[loose].any():
        loose = loose[model.is_indicator[loose]]
    stakes = np.ones(len(values))
    stakes[model.tiers.reached] = model.tiers.needed
    return loose[[(stakes * doubt)[loose].argmax()]]


def _roundings(
    loose: Ints, values: Floats, model: Reformulation
) -> Sequence[tuple[Ints, Floats | int]]:
    """Binaries with a value to fix them at, and a second choice for a dead end."""
    if len(loose) == 0:
        return [(loose, 1)]
    loose = loose[np.argsort(-values[loose], kind="stable")]
    if len(others := loose[~model.is_indicator[loose]]):
        return [(others, values[others].round()), (others[:1], 1 - values[others[:1]].round())]
    return [(loose[: max(1, int((values[loose] > _LIKELY).sum()) // 2)], 1), (loose[:1], 0)]


def _with_binaries_fixed(node: Node, values: Floats) -> Node:
    """For an estimate that has none in doubt."""
    binary, whole = node.upper <= 1, values.round()
    lower = np.where(binary, np.maximum(node.lower, whole), node.lower)
    return replace(node, lower=lower, upper=np.where(binary, whole, node.upper))
