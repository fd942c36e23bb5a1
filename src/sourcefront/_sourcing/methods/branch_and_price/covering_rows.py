"""Rows that every plan meets, and the relaxation does not: enough suppliers for all the demand."""

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.rules.linking import NO_TERMS, LinkingRows, Row


def with_covering_rows(arrays: OfferArrays, links: LinkingRows) -> LinkingRows:
    """The suppliers in use have capacity for the fewest units that can cover every demand.

    That is a knapsack row, from which HiGHS derives cuts. Counting its suppliers rounds it up.
    """
    usable = arrays.most > 0
    indicator_of = np.full(len(arrays.mean), -1)
    indicator_of[links.indicators.column[::-1]] = links.indicators.row[::-1]
    if not links.limits_amounts or (indicator_of[arrays.offer_of[usable]] < 0).any():
        return links
    best_yield = np.maximum.reduceat(arrays.mean, arrays.start[:-1])
    fewest = np.ceil(arrays.required / np.maximum(best_yield, 1e-300) * (1 - 1e-12))
    if not 0 < (needed := fewest.sum()) < 2**52:
        return links
    owners = np.where(usable, indicator_of[arrays.offer_of], -1)
    suppliers = np.unique(owners[usable])
    capacity = np.minimum(_capacities(links, owners)[suppliers], needed).astype(np.int64)
    count = int(np.sort(capacity)[::-1].cumsum().searchsorted(needed)) + 1
    if count < 2:
        return links
    enough = Row("total_capacity", -int(needed), NO_TERMS, NO_TERMS, (suppliers, -capacity))
    counted = Row("fewest_suppliers", -count, NO_TERMS, NO_TERMS, (suppliers, -1))
    return links.extended([enough, counted])


def _capacities(links: LinkingRows, owners: Ints) -> Floats:
    """For each indicator, from a row that limits the units of just its breaks; else infinite."""
    rows, count = len(links.limit), len(links.cost)
    capacity = np.full(count, np.inf)
    alone = np.bincount(links.variables.row, minlength=rows) == 1
    alone &= np.bincount(links.used.row, minlength=rows) == 0
    starts = links.units.row.searchsorted(np.arange(rows + 1))
    breaks = np.bincount(owners[owners >= 0], minlength=count)
    for row, variable, value in zip(*links.variables, strict=True):
        own = slice(starts[row], starts[row + 1])
        whole = (owners[links.units.column[own]] == variable).sum() == breaks[variable]
        if alone[row] and value < 0 and whole and (links.units.value[own] >= 1).all():
            capacity[variable] = min(capacity[variable], max(links.limit[row] - value, 0))
    return capacity
