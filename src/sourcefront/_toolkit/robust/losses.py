"""Linear expressions for what each parameter, at the worse end of its interval, can take."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import EqualityExpression

from sourcefront._toolkit.robust.terms import Product, UncertainTerm, linear_sum

# For each term, one or two expressions whose larger is at least its loss, and can equal it. A row
# on one is written as a flat sum of at most 0, which is the quickest to read.
Losses = Sequence[Sequence[Any]]
# The positive and the negative part of a sum.
Halves = tuple[Any, Any]


def add_splits(block: Any, terms: Sequence[UncertainTerm], unit: float) -> list[Halves]:
    """Write each term that has slopes as a positive part less a negative part.

    Such a term is long. One equality for it, in place of two inequalities for each end of the
    row, halves the time of both solvers. Other terms keep inequalities, from which a front can
    infer their steps.
    """
    sums = [term.products for term in terms if term.has_slopes]
    return split_sums(block, sums, unit) if sums else []


def split_sums(block: Any, sums: Sequence[list[Product]], unit: float = 1.0) -> list[Halves]:
    """The halves count in multiples of `unit`."""
    # A Set would take longer to make than the variables.
    block.halves = pyo.Var(pyo.SetOf(list(range(2 * len(sums)))), within=pyo.NonNegativeReals)
    block.splits = rows = pyo.Constraint(pyo.Any)
    halves = list(block.halves.values())
    parts = list(zip(halves[::2], halves[1::2], strict=True))
    for index, (positive, negative) in enumerate(parts):
        rest = linear_sum([*sums[index], (-unit, positive), (unit, negative)], 1 / unit)
        rows[index] = EqualityExpression((rest, 0))
    return parts


def loss_expressions(splits: list[Halves], terms: Sequence[UncertainTerm], unit: float) -> Losses:
    """In multiples of `unit`. `splits` is what `add_splits` gave for these products."""
    losses, halves = [], iter(splits)
    for term in terms:
        if term.has_slopes:
            losses.append([linear_sum(zip((term.down, term.up), next(halves), strict=True))])
        else:
            factors = {1: [term.down], -1: [-term.up], 0: [term.down, -term.up]}[term.sign]
            losses.append([linear_sum(term.products, factor / unit) for factor in factors])
    return losses
