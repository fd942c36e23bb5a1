"""The MILP that chooses one of some known orders for each component, within the linking rows."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, diags_array

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.rules.linking import LinkingRows, Nonzeros
from sourcefront._toolkit.program.answer import Option
from sourcefront._toolkit.program.matrix import Compressed, MatrixModel

# There are many of these MILPs and each is short, so preparing for a large tree does not pay.
_OPTIONS: Mapping[str, Option] = {
    "mip_abs_gap": 0.0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
}
_NODE_LIMIT = "Solution limit reached"
# Linking rows and a typical order's value are scaled to this. Values are capped at the second.
_SIZE, _LARGEST_VALUE = 100.0, 1e9
# HiGHS's tolerance, by which its bound may be too high.
_BOUND_TOLERANCE = 1e-9


class Orders(NamedTuple):
    """`units` has a row for each price break and a column for each order."""

    component: Ints
    value: Floats
    units: csc_array


class Variables(NamedTuple):
    """The value of a unit of each linking variable, and its bounds."""

    value: Floats
    lower: Floats
    upper: Floats


class Choice(NamedTuple):
    """`bound` holds for the plans made of the orders given. `chosen` is None if none was found."""

    chosen: Ints | None
    variables: Floats
    bound: float
    iterations: int


def choose_orders(
    links: LinkingRows,
    offer_of_break: Ints,
    orders: Orders,
    variables: Variables,
    watch: Watch,
    options: Mapping[str, Option],
    cutoff: float = math.inf,
) -> Choice:
    """Minimise the total value, if that can be below `cutoff`. Every component needs an order.

    `options` are HiGHS's. A row may be broken within its tolerance, so the caller checks the plan.
    """
    count, components = len(links.cost), int(orders.component.max()) + 1
    matrix, limit, unit = _scaled_rows(links, offer_of_break, orders)
    least = np.full(components, np.inf)
    np.minimum.at(least, orders.component, np.abs(orders.value))
    values = np.append(variables.value * unit, orders.value)
    scale = _SIZE * components / (max(least.sum(), np.abs(values[:count]).max(initial=0)) or 1)

    model = MatrixModel(watch, {**_OPTIONS, **options, "objective_bound": cutoff * scale})
    model.add_rows(1, np.ones(components))
    model.add_rows(-math.inf, limit)
    model.add_columns(
        np.minimum(values * scale, _LARGEST_VALUE),
        np.append(variables.lower / unit, np.zeros(len(orders.value))),
        np.append(variables.upper / unit, np.ones(len(orders.value))),
        Compressed(matrix.indptr, matrix.indices, matrix.data),
    )
    model.set_integer(np.append(np.flatnonzero(links.upper <= 1), np.arange(count, len(values))))
    answer, solution = model.solve(), model.solution()

    bound = cutoff if answer.ending == "infeasible" else -math.inf
    if answer.ending == "optimal" or answer.detail == _NODE_LIMIT:
        bound = min(solution.bound / scale, cutoff)
    bound *= 1 - _BOUND_TOLERANCE
    if answer.x is None:
        return Choice(None, variables.lower, bound, solution.iterations)
    found = solution.values()
    chosen = np.flatnonzero(found[count:] > 0.5)
    return Choice(chosen, found[:count] * unit, bound, solution.iterations)


def sparse(entries: Nonzeros, rows: int, columns: int) -> csr_array:
    return csr_array((entries.value.astype(float), (entries.row, entries.column)), (rows, columns))


def _scaled_rows(
    links: LinkingRows, offer_of_break: Ints, orders: Orders
) -> tuple[csc_array, Floats, Floats]:
    """The matrix, the limits of the rows after the components', and each variable's unit."""
    (breaks, size), rows, count = orders.units.shape, len(links.limit), len(links.cost)
    used, binary = orders.units.sign(), links.upper <= 1
    by_order = sparse(links.units, rows, breaks) @ orders.units
    by_order += sparse(links.used, rows, breaks) @ used
    sizes = np.maximum(abs(by_order).max(axis=1).toarray().ravel(), 1)
    row, variable, value = links.variables
    np.maximum.at(sizes, row, np.abs(value) * binary[variable])
    unit = variable_units(links, sizes)
    scaled = diags_array(_SIZE / sizes)

    # An indicator row: the orders that use an offer sum to at most the offer's indicator.
    of_offer = csr_array((np.ones(breaks), (offer_of_break, np.arange(breaks)))) @ used
    using = csr_array(of_offer)[links.indicators.column]
    needed = np.flatnonzero(np.diff(using.indptr))
    every, minus = np.arange(len(needed)), np.full(len(needed), -1)
    indicators = sparse(Nonzeros(every, links.indicators.row[needed], minus), len(needed), count)
    blocks = [
        [None, csr_array((np.ones(size), (orders.component, np.arange(size))))],
        [scaled @ sparse(links.variables, rows, count).multiply(unit), scaled @ by_order],
        [indicators, using[needed]],
    ]
    limit = np.append(links.limit * (_SIZE / sizes), np.zeros(len(needed)))
    return block_array(blocks, format="csc"), limit, unit


def variable_units(links: LinkingRows, row_sizes: Floats) -> Floats:
    """1 for a binary. Any other is counted in the amount that fills its smallest row."""
    row, variable, value = links.variables
    units = np.full(len(links.cost), np.inf)
    np.minimum.at(units, variable, row_sizes[row] / np.abs(value))
    return np.where((links.upper <= 1) | np.isinf(units), 1.0, units)
