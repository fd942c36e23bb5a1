"""Linear expressions for what each parameter, at the worse end of its interval, can take."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import EqualityExpression

from sourcefront._toolkit.robust.terms import Product, UncertainTerm, linear_sum

# For each term, one or two expressions whose larger is at least its loss, and can equal it.
Losses = Sequence[Sequence[Any]]


def add_splits(block: Any, terms: Sequence[UncertainTerm], unit: float) -> None:
    """Write each term that has slopes as a positive part less a negative part.

    Such a term is long. One equality for it, in place of two inequalities for each end of the
    row, halves the time of both solvers. Other terms keep inequalities, from which a front can
    infer their steps.
    """
    sums = {index: term.products for index, term in enumerate(terms) if term.has_slopes}
    if sums:
        split_sums(block, sums, unit)


def split_sums(block: Any, sums: dict[int, list[Product]], unit: float = 1.0) -> None:
    block.positive = pyo.Var(list(sums), within=pyo.NonNegativeReals)
    block.negative = pyo.Var(block.positive.index_set(), within=pyo.NonNegativeReals)
    rests = {
        index: linear_sum([*sums[index], (-unit, positive), (unit, negative)], 1 / unit)
        for (index, positive), negative in zip(
            block.positive.items(), block.negative.values(), strict=True
        )
    }
    block.splits = pyo.Constraint(
        block.positive.index_set(), rule={i: EqualityExpression((rests[i], 0)) for i in rests}
    )


def loss_expressions(splits: Any, terms: Sequence[UncertainTerm], unit: float) -> Losses:
    """In multiples of `unit`. `splits` is the block that `add_splits` filled for these products."""
    losses = []
    for index, term in enumerate(terms):
        if term.has_slopes:
            parts = [(term.down, splits.positive[index]), (term.up, splits.negative[index])]
            losses.append([linear_sum(parts)])
        else:
            factors = {1: [term.down], -1: [-term.up], 0: [term.down, -term.up]}[term.sign]
            losses.append([linear_sum(term.products, factor / unit) for factor in factors])
    return losses
