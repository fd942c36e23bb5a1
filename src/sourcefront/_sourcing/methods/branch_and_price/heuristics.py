"""Primal heuristics: from a node's relaxation to plans."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.annealing import annealed
from sourcefront._sourcing.methods.branch_and_price.branching import fractional
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.incumbents import Incumbents
from sourcefront._sourcing.methods.branch_and_price.integer_master import (
    IntegerLimits,
    IntegerSolution,
    promising_columns,
    solve_integer,
)
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.reformulation import Reformulation
from sourcefront._sourcing.methods.branch_and_price.repair import Repair
from sourcefront._sourcing.methods.branch_and_price.target import Target

# For the integer master: columns beside each component's best, and nodes.
_CORE, _NODES = 300, 30
_COLUMNS_FOR_A_COVER = 20
_NODES_FOR_A_PROOF = 200
_DEAD_ENDS = 3
_COLUMNS_TO_ANNEAL, _ANNEALING_ROUNDS = 4, (40, 1000)
# Above these, a dive rounds up several indicators at once, and any other binary.
_LIKELY, _NEARLY_REACHED = 0.6, 0.85
# The share of the work that the integer master may take where there is a plan without it.
_INTEGER_SHARE = 0.25
# And the share that listing may take, after about a second.
_LISTING_SHARE, _FREE_WORK = 0.5, 1_000_000


class PlanHeuristics:
    def __init__(self, generation: ColumnGeneration, incumbents: Incumbents, watch: Watch) -> None:
        self._generation, self._incumbents, self._watch = generation, incumbents, watch
        self.work = self._integer_work = self._cover_work = self._listing_work = 0
        self._rng = np.random.default_rng(0)

    def round(self, node: Node, relaxation: NodeRelaxation, target: Target) -> bool:
        """For whole binaries: repair the mix, and ask the integer master if that loses too much.

        Returns whether a plan is within the target's loss of the relaxation.
        """
        repair = Repair(self._generation, node, relaxation, target.loss / 8)
        best, good = math.inf, relaxation.objective + target.loss * relaxation.size
        for rounded in repair.rounded():
            best = min(best, self._offer(rounded, repair.variables, relaxation))
            if best <= good and self._generation.model.has_work:
                break
        if best <= good:
            return True
        affordable = self._integer_work <= _INTEGER_SHARE * (self.work + self._generation.work)
        if affordable or min(best, target.useless) == math.inf:
            before, cutoff = self.work, min(target.useless, best)
            if (
                self._generation.model.single_sources_suffice
                and not self._generation.model.has_work
            ):
                plan = self._annealed(repair, relaxation, cutoff)
            else:
                plan = self._integer(
                    repair.node, relaxation, IntegerLimits(cutoff, target.loss, _CORE, _NODES)
                ).plan
            self._integer_work += self.work - before
            for own in () if plan is None else repair.improved(plan):
                best = min(best, self._offer(own, repair.variables, relaxation))
        return best <= good

    def dive(self, node: Node, relaxation: NodeRelaxation, target: Target) -> None:
        """Round binaries and solve again until all are whole.

        While there is no plan, a dead end is followed by the integer master with its binaries free,
        which finds a set cover where the number of suppliers is tight.
        """
        if found := self._whole(node, relaxation, target):
            self.round(*found, target)
        elif target.useless == math.inf and self._cover_work <= self._generation.work:
            columns = _COLUMNS_FOR_A_COVER * self._generation.model.components
            limits = IntegerLimits(math.inf, 0.01, columns, _NODES_FOR_A_PROOF)
            self._cover_work += self._integer(node, relaxation, limits).work

    def close_by_listing(self, node: Node, relaxation: NodeRelaxation, target: Target) -> None:
        """Where single sources suffice, every column that could give a better plan can be listed.

        The integer master's bound is then the node's.
        """
        if self._listing_work > _LISTING_SHARE * (self.work + self._generation.work) + _FREE_WORK:
            return
        best = self._incumbents.least_cost(max(node.reached or 0, node.earliest))
        gap, on_cost = target.tolerance / 2, relaxation.goal.on_cost
        limits = IntegerLimits(
            (best - 0.5) * on_cost / (1 + gap), gap, math.inf, _NODES_FOR_A_PROOF
        )
        found = self._integer(node, relaxation, limits)
        self._listing_work += found.work
        node.add_line(on_cost, 0, found.bound)

    def _whole(
        self, node: Node, relaxation: NodeRelaxation, target: Target
    ) -> tuple[Node, NodeRelaxation] | None:
        generation, dead_ends = self._generation, 0
        while len(loose := fractional(generation, relaxation.variables)) or not relaxation.is_exact:
            values = relaxation.variables
            for chosen, value in _roundings(generation.model, loose, values):
                child = node.child() if relaxation.is_exact else _settled(node, values, len(loose))
                child.lower[chosen] = child.upper[chosen] = value
                solved = generation.solve(child, target.goal, target.loss, target.useless)
                if solved is not None and solved.bound <= target.useless:
                    break
                if (dead_ends := dead_ends + 1) > _DEAD_ENDS:
                    return None
            else:
                return None
            node, relaxation = child, solved
        return node, relaxation

    def _annealed(self, repair: Repair, relaxation: NodeRelaxation, cutoff: float) -> Ints | None:
        """Each search may be as long as a share of all the work before it."""
        generation, model = self._generation, self._generation.model
        allowance, most = cutoff - relaxation.bound, _COLUMNS_TO_ANNEAL * model.components
        columns = promising_columns(generation, repair.node, relaxation, allowance, most)
        rounds = int(np.clip((self.work + generation.work) / columns.size / 10, *_ANNEALING_ROUNDS))
        plan, moves = annealed(model, relaxation, columns, repair.variables, rounds, self._rng)
        self.work += moves // 10
        return plan

    def _integer(
        self, node: Node, relaxation: NodeRelaxation, limits: IntegerLimits
    ) -> IntegerSolution:
        found = solve_integer(self._generation, node, relaxation, limits, self._watch)
        self.work += found.work
        if found.plan is not None:
            self._incumbents.offer(found.plan, found.variables)
        return found

    def _offer(self, plan: Ints, variables: Floats, relaxation: NodeRelaxation) -> float:
        """The plan's value at the relaxation's weights, or infinity if it breaks a row."""
        generation, goal = self._generation, relaxation.goal
        self.work += 500 + len(plan) // 10
        generation.master.add(generation.model.columns_of(plan))
        if (figures := self._incumbents.offer(plan, variables)) is None:
            return math.inf
        on_limit = relaxation.lagrangian.multipliers.on_work - goal.on_work
        overtime = on_limit * (figures[1] - goal.work_limit) if on_limit else 0
        return goal.on_cost * figures[0] + goal.on_work * figures[1] + overtime


def _roundings(
    model: Reformulation, loose: Ints, values: Floats
) -> Sequence[tuple[Ints, Floats | int]]:
    """Binaries with values to fix them at, and a second choice for a dead end."""
    loose = loose[np.argsort(-values[loose], kind="stable")]
    if len(others := loose[~model.is_indicator[loose]]):
        nearly = (values[others] > _NEARLY_REACHED).astype(float)
        return [(others, nearly), (others[:1], int(1 - nearly[0]))]
    likely = loose[: max(1, int((values[loose] > _LIKELY).sum()) // 2)]
    return [(likely, 1), (loose[:1], 0)][: 1 + bool(len(loose))]


def _settled(node: Node, values: Floats, loose: int) -> Node:
    """An estimate's binaries are all fixed once it has none in doubt."""
    if loose:
        return node.child()
    whole = np.where(node.upper <= 1, values.round(), -1)
    return replace(
        node, lower=np.maximum(node.lower, whole), upper=np.where(whole < 0, node.upper, whole)
    )
