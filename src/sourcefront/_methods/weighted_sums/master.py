"""The linear program that mixes components' orders within the suppliers' limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, eye_array, hstack, vstack

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.shared.offer_arrays import OfferArrays

# A plan's place in the history, and a component: that component's order in that plan.
Column = tuple[int, int]


@dataclass(frozen=True)
class Mix:
    """`prices` has a row on each supplier's units and a row on its spend."""

    value: float
    columns: list[Column]
    shares: Floats
    prices: Floats
    broken: bool


class Master:
    """Breaking a limit is allowed at a penalty, so that any columns will do to start from.

    `limits` and `penalties` have a row for capacities and a row for minimum spends. A penalty of 0
    leaves a limit out.
    """

    def __init__(self, arrays: OfferArrays, limits: Ints, penalties: Floats) -> None:
        self._arrays, self._suppliers = arrays, limits.shape[1]
        self._rows = np.flatnonzero(penalties.ravel() > 0)
        sizes = np.maximum(limits.ravel()[self._rows], 1)
        self._signs = np.where(self._rows < self._suppliers, 1, -1) / sizes
        self._limits = limits.ravel()[self._rows] * self._signs
        self._penalties = penalties.ravel()[self._rows] * sizes

    def solve(
        self,
        columns: Sequence[Column],
        values: Floats,
        amounts: Ints,
        side: tuple[Floats, float] | None = None,
    ) -> Mix | None:
        """`amounts[plan]` has each offer's units and spend. `side` is another row and its limit."""
        start, count, rows = self._arrays.start, len(columns), len(self._rows)
        plan, component = np.array(columns).T
        widths = np.diff(start)[component]
        column = np.repeat(np.arange(count), widths)
        offer = np.arange(len(column)) + np.repeat(
            start[component] + widths - widths.cumsum(), widths
        )
        supplier = self._arrays.supplier[offer]
        entries = amounts[plan[column], :, offer].T.ravel().astype(float)
        places = np.concatenate([supplier, supplier + self._suppliers]), np.tile(column, 2)
        usage = coo_array((entries, places), shape=(2 * self._suppliers, count)).tocsr()[self._rows]
        upper, limits = hstack([usage * self._signs[:, None], -eye_array(rows)]), self._limits
        if side is not None:
            size = max(side[1], 1)
            upper = vstack([upper, coo_array(np.append(side[0] / size, np.zeros(rows))[None])])
            limits = np.append(limits, side[1] / size)
        shape = len(start) - 1, count + rows
        scale = 1000 / (values.mean() or self._penalties.max(initial=1e-30) / 1000)
        solved = linprog(
            np.concatenate([values, self._penalties]) * scale,
            A_ub=upper,
            b_ub=limits,
            A_eq=coo_array((np.ones(count), (component, np.arange(count))), shape=shape),
            b_eq=np.ones(shape[0]),
            method="highs-ds",
        )
        if solved.status != 0:
            return None
        prices = np.zeros(2 * self._suppliers)
        duals = (-solved.ineqlin.marginals[:rows] / scale).clip(0, self._penalties)
        prices[self._rows] = duals * np.abs(self._signs)
        chosen = np.flatnonzero(solved.x[:count] > 1e-9)
        return Mix(
            solved.fun / scale,
            [columns[index] for index in chosen.tolist()],
            solved.x[chosen],
            prices.reshape(2, -1),
            broken=bool((solved.x[count:] > 1e-9).any()),
        )
