"""The components' orders that have been met, so that a plan is one row of them for each."""

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._sourcing.methods.three_objectives.slices import third_objective
from sourcefront._sourcing.model.evaluate import ComponentTotals, evaluate_component
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._toolkit.fronts.sums.exchanges import Exchanges

_MOST_OFFERED = 1500


def order_figures(problem: Problem, component: Component, orders: Ints) -> tuple[Ints, Flags]:
    """Each order's cost, workload, criterion and latest arrival, and whether it is feasible."""
    figures = evaluate_component(problem, component, orders)
    _, (cost, workload, faults, *totals), latest, _ = ComponentTotals.of(problem, orders, figures)
    total = totals[problem.criteria.index(third_objective(problem))]
    return np.column_stack([cost, workload, total, latest]), faults == 0


class OrderPool:
    def __init__(self, problem: Problem, counts_suppliers: bool) -> None:
        """With `counts_suppliers`, an exchange brings no further supplier into a plan."""
        self._problem, self._counts_suppliers = problem, counts_suppliers
        self._rows: list[dict[bytes, int]] = [{} for _ in problem.components]
        self._orders: list[Ints] = []
        self._owners: list[int] = []
        self._figures: list[Ints] = []
        self._suppliers: list[Flags] = []
        self._random = np.random.default_rng(0)

    def choices(self, plans: PlanSet) -> Ints:
        """Plans × components. The orders that are new join the pool."""
        columns, every = [], np.arange(plans.size)
        for owner, (runs, rows) in enumerate(zip(plans.components, self._rows, strict=True)):
            keys = [order.tobytes() for order in runs.quantities]
            if new := {key: n for n, key in enumerate(keys) if key not in rows}:
                rows.update((key, len(self._orders) + n) for n, key in enumerate(new))
                self._add(owner, runs.quantities[list(new.values())])
            columns.append(np.array([rows[key] for key in keys], np.int32)[runs.rows_of(every)])
        return np.column_stack(columns)

    def plans(self, choices: Ints) -> PlanSet:
        components, every = [], np.arange(len(choices))
        for component, column in zip(self._problem.components, choices.T, strict=True):
            used, rows = np.unique(column, return_inverse=True)
            orders = np.array([self._orders[row] for row in used.tolist()], dtype=np.int64)
            components.append(Runs.compact(orders.reshape(-1, len(component.codes)), every, rows))
        return PlanSet(len(choices), tuple(components))

    def exchanges(self, choices: Ints, units: Floats) -> Exchanges:
        """For these plans: of a sample of the orders, any that does not delay the last arrival."""
        figures, suppliers = np.vstack(self._figures), np.vstack(self._suppliers)
        offered, latest = self._random.permutation(len(figures))[:_MOST_OFFERED], figures[:, 3]

        def is_barred(plans: Ints) -> Flags:
            barred: Flags = latest[offered] > latest[choices[plans]].max(axis=1, keepdims=True)
            if self._counts_suppliers:
                unused = ~suppliers[choices[plans]].any(axis=1)
                barred |= unused.astype(np.float32) @ suppliers[offered].T > 0
            return barred

        return Exchanges(figures[:, :3] / units, np.array(self._owners), offered, is_barred)

    def _add(self, owner: int, orders: Ints) -> None:
        problem, component = self._problem, self._problem.components[owner]
        self._orders += list(orders)
        self._owners += [owner] * len(orders)
        self._figures.append(order_figures(problem, component, orders)[0])
        names = problem.suppliers if self._counts_suppliers else ()
        is_of = np.equal.outer([code.supplier for code in component.codes], np.array(names, str))
        self._suppliers.append((orders > 0) @ is_of)
