"""The master problem with one whole column for each component, over the most promising columns."""

import math
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.column_generation import (
    ColumnGeneration,
    NodeRelaxation,
)
from sourcefront._sourcing.methods.branch_and_price.columns import OrderColumns
from sourcefront._sourcing.methods.branch_and_price.node import Node
from sourcefront._sourcing.methods.branch_and_price.program import MasterProgram

_OPTIONS = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
    "mip_abs_gap": 0.0,
}
_NODE_LIMIT = "Solution limit reached"
# HiGHS's tolerance, by which its bound may be too high.
_TRUST = 1 - 1e-9


class IntegerSolution(NamedTuple):
    """`bound` is on the goal's objective, and holds only for plans made of the columns given."""

    plan: Ints | None
    variables: Floats
    bound: float
    work: int


class IntegerLimits(NamedTuple):
    """Plans above `cutoff` are of no use. HiGHS stops within `gap`, or after so many `nodes`.

    `columns` is how many it is given beside each component's best.
    """

    cutoff: float
    gap: float
    columns: float
    nodes: int


def promising_columns(
    generation: ColumnGeneration,
    node: Node,
    relaxation: NodeRelaxation,
    allowance: float,
    most: float,
) -> OrderColumns:
    """Known columns and single sources with a reduced cost within the allowance, least first.

    Each component keeps its best, and `most` others are kept in all.
    """
    model, ranges = generation.model, node.ranges(generation.model)
    known = generation.master.columns
    columns = known.where(known.within(model.arrays, ranges)).joined(model.single_sources(ranges))
    lagrangian = relaxation.lagrangian
    reduced = columns.values(*lagrangian.prices) - lagrangian.component_bounds[columns.component]
    least = np.full(model.components, np.inf)
    np.minimum.at(least, columns.component, reduced)
    if columns.size > most + model.components:
        rank = int(most) + model.components
        allowance = min(allowance, np.partition(reduced, rank)[rank])
    columns = columns.where((reduced <= allowance) | (reduced == least[columns.component]))
    distinct = np.zeros(columns.size, dtype=bool)
    distinct[np.unique(columns.keys(), return_index=True)[1]] = True
    return columns.where(distinct)


def solve_integer(
    generation: ColumnGeneration,
    node: Node,
    relaxation: NodeRelaxation,
    limits: IntegerLimits,
    watch: Watch,
) -> IntegerSolution:
    model, goal, (cutoff, gap, _, nodes) = generation.model, relaxation.goal, limits
    allowance = (cutoff - relaxation.bound) * (1 + 1e-9)
    columns = promising_columns(generation, node, relaxation, allowance, limits.columns)
    options = {**_OPTIONS, "mip_rel_gap": gap, "mip_max_nodes": nodes, "objective_bound": cutoff}
    program = MasterProgram(model, generation.scaling, watch, options, elastic=False)
    program.aim_at(
        goal._replace(overtime=2 * (relaxation.lagrangian.multipliers.on_work - goal.on_work))
    )
    program.bound_variables(node.lower, node.upper)
    program.add_columns(columns, upper=1)
    program.add_indicator_rows()
    whole = np.append(np.flatnonzero(model.binary), program.first_column + np.arange(columns.size))
    program.highs.set_integer(whole)
    answer = program.highs.solve()
    solved = program.highs.solution()
    work = 3000 + 30 * columns.size + solved.iterations * 200
    bound = cutoff if answer.ending == "infeasible" else -math.inf
    # The limit on nodes counts as a failure, but leaves a bound.
    if answer.ending == "optimal" or answer.detail == _NODE_LIMIT:
        bound = min(solved.bound, cutoff)
    if answer.x is None:
        return IntegerSolution(None, relaxation.variables, bound * _TRUST, work)
    variables, _, shares = program.split(solved.values())
    plan = columns.where(shares > 0.5).plan(model.arrays)
    return IntegerSolution(plan, variables, bound * _TRUST, work)
