"""Populations of plans, with a column for each offer, or for each of its order codes."""

from collections.abc import Collection, Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._core.errors import InputError, NoPlanError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.columns import MAX_QUANTITY
from sourcefront._sourcing.model.evaluate import PlanFigures, evaluate_plans, worst_case_units
from sourcefront._sourcing.model.offer_tables import UNLIMITED, largest_orders, offer_tables
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.verify import verify_plan
from sourcefront._toolkit.benchmark.problem import Evaluation

_REMEMBERED_PLANS = 256
# By which a fraction of a unit may miss its decimal value.
_FLOAT_NOISE = 1e-9
# In each attempt, the share of its own orders that a plan tries to take back.
_RETURNING_SHARES = (0.5, 0.5, 0.25, 0.25, 0.12, 0.12, 0.06, 0.03)


class PlanSpace:
    def __init__(self, problem: Problem) -> None:
        tables = offer_tables(problem)
        self._problem, self._arrays = problem, OfferArrays.of(tables)
        self.variables: Sequence[Hashable] = [
            (o.component, o.supplier, o.order_code)[: 2 + (len(part.columns_of(o.supplier)) > 1)]
            for part in problem.components
            for o in part.codes
        ]
        self.fixed: Collection[Hashable] = ()
        # Columns are in units, and plans in steps, of which a unit has this many.
        self._steps = np.repeat(
            [part.scale.steps(Decimal(1)) for part in problem.components],
            np.diff(self._arrays.start),
        )
        self._most = np.concatenate(list(map(largest_orders, tables))).astype(float)
        self.upper: Floats = self._most / self._steps
        self.lower: Floats = np.zeros_like(self.upper)
        self.is_integer: Flags = self._steps == 1
        self.objectives: tuple[str, ...] = problem.objectives
        self.senses: tuple[str, ...] = ("min",) * len(self.objectives)
        self._feasible_plans = np.zeros((0, len(self.upper)), dtype=np.int64)

    def evaluate(self, population: Floats) -> Evaluation:
        """A violation is 1, plus each component's shortfall as a share of its demand."""
        whole = (population.clip(0, MAX_QUANTITY) * self._steps).round()
        plans = whole.astype(np.int64)
        # Beyond the largest useful orders, totals may not fit in 64 bits.
        figures = self._figures(plans if (whole <= self._most).all() else plans.astype(object))
        scales = (self._problem.scales[name] for name in self.objectives)
        totals = zip(figures.steps(self.objectives).T, scales, strict=True)
        values = np.array([[scale.value(v) for v in own.tolist()] for own, scale in totals]).T
        is_exact = np.abs(whole / self._steps - population) <= _FLOAT_NOISE * (self._steps > 1)
        feasible = figures.feasible & figures.within_limits & is_exact.all(axis=1)
        violation = (~feasible).astype(float)
        if not feasible.all():
            parts = zip(self._problem.components, self._arrays.split(plans[~feasible]), strict=True)
            violation[~feasible] += sum(
                (1 - worst_case_units(part, orders) / part.demand).clip(min=0)
                for part, orders in parts
                if part.demand
            )
        return Evaluation(values.reshape(-1, len(self.objectives)), feasible, violation)

    def repair(self, population: Floats, rng: np.random.Generator) -> Floats:
        from sourcefront._sourcing.methods.nsga2.repair import repaired_orders

        given = (population.clip(0, self.upper) * self._steps).round().astype(np.int64)
        plans, covered = repaired_orders(self._arrays, given, self._allowed(given), rng)
        if not self._problem.instance.rules and covered.all():
            return np.asarray(plans / self._steps)
        failed = np.flatnonzero(~self._feasible(plans))
        if len(failed):
            # Trimming a surplus can break a minimum that spans components.
            intact = self._feasible(given[failed])
            plans[failed[intact]], failed = given[failed[intact]], failed[~intact]
        self._remember(np.delete(plans, failed, axis=0))
        if len(failed):
            plans[failed] = self._from_a_feasible_plan(plans[failed], rng)
            self._remember(plans[failed])
        return np.asarray(plans / self._steps)

    def fault(self, row: Floats) -> str:
        quantities = [int(value) if value.is_integer() else value for value in row.tolist()]
        plan: Any = {key: own for key, own in zip(self.variables, quantities, strict=True) if own}
        try:
            return "".join(verify_plan(self._problem, plan).violations[:1])
        except InputError as error:
            return error.problems[0]

    def _allowed(self, plans: Ints) -> Ints:
        """Each supplier's capacity, or 0 for the least used where a plan has too many."""
        rules, names = self._problem.instance.rules, self._problem.suppliers
        limits = {name: own.capacity for name, own in rules.suppliers if own.capacity is not None}
        finest = int(self._steps.max())
        capacity = [int(min(limits.get(name, UNLIMITED) * finest, UNLIMITED)) for name in names]
        use = np.zeros((len(names), len(plans)))
        np.add.at(use, self._arrays.supplier, (plans / self._most.clip(min=1)).T)
        rank = (-use.T).argsort(axis=1).argsort(axis=1)
        return np.where(rank < (rules.order.max_suppliers or len(names)), capacity, 0)

    def _from_a_feasible_plan(self, plans: Ints, rng: np.random.Generator) -> Ints:
        """Start at the nearest feasible plan seen, and take back each plan's orders while they fit.

        That needs to know nothing about a rule but whether it holds.
        """
        if not len(self._feasible_plans):
            self._remember(self._any_plan()[None])
        known, own = (each / self._most.clip(min=1) for each in (self._feasible_plans, plans))
        nearest = ((known**2).sum(axis=1) - 2 * own @ known.T).argmin(axis=1)
        best: Ints = self._feasible_plans[nearest]
        sizes = np.diff(self._arrays.start)
        for share in _RETURNING_SHARES:
            taken = rng.random((len(plans), len(sizes))) < max(share, 1 / len(sizes))
            trial = np.where(taken.repeat(sizes, axis=1), plans, best)
            best = np.where(self._feasible(trial)[:, None], trial, best)
        return best

    def _any_plan(self) -> Ints:
        from sourcefront._sourcing.methods.milp.one_plan import find_plan
        from sourcefront._toolkit.program import StoppedError

        try:
            plan = find_plan(self._problem, Watch())
        except StoppedError:
            raise SolverError("No feasible plan was found from which to repair others.") from None
        if plan is None:
            raise NoPlanError("No plan is feasible, so none can be repaired; solve says why.")
        return np.concatenate(plan)

    def _remember(self, plans: Ints) -> None:
        self._feasible_plans = np.vstack([self._feasible_plans, plans])[-_REMEMBERED_PLANS:]

    def _feasible(self, plans: Ints) -> Flags:
        figures = self._figures(plans)
        return figures.feasible & figures.within_limits

    def _figures(self, plans: Ints) -> PlanFigures:
        return evaluate_plans(self._problem, PlanSet.listing(self._arrays.split(plans)))
