"""The supplier model in Pyomo, with cost and time in scaled steps."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.formulation.linking_rows import add_linking_rows
from sourcefront._sourcing.model.formulation.order_rows import Part
from sourcefront._sourcing.model.formulation.time_rows import add_parallel_time, add_serial_time
from sourcefront._sourcing.model.formulation.whole_rows import WholeRows
from sourcefront._sourcing.model.offer_tables import OfferTable, criterion_terms, linking_rows
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.program import stop_if_asked


class PlanModel:
    """Every constraint of a plan. `pyomo` has a block `part[i]` for each component.

    Without `covers_demand` it has no demand rows, and none that only they make valid.
    """

    def __init__(
        self,
        problem: Problem,
        tables: Sequence[OfferTable],
        watch: Watch,
        covers_demand: bool = True,
    ) -> None:
        if not covers_demand:
            tables = [table._replace(required=0.0) for table in tables]
        self.problem, self._watch = problem, watch
        self.pyomo = model = pyo.ConcreteModel(name="sourcefront")
        names = [[(own.name, o.supplier) for o in own.offers] for own in problem.components]
        model.offers = pyo.Set(initialize=[name for own in names for name in own], dimen=2)
        model.quantity = pyo.Var(model.offers, within=pyo.NonNegativeIntegers)
        model.used = pyo.Var(model.offers, within=pyo.Binary)
        model.part = pyo.Block(range(len(tables)))
        self.parts: list[Part] = []
        for index, (component, table) in enumerate(zip(problem.components, tables, strict=True)):
            stop_if_asked(watch)
            watch.report("Building the model", index, len(tables))
            self.parts.append(Part(model.part[index], table, names[index], component.scale))
            if covers_demand:
                self.parts[-1].add_robust_demand()
            for rule in component.own_rules:
                rule.add_rows(self.parts[-1])
        self.links, self._rows = linking_rows(problem, tables), WholeRows(model)
        self.cost = add_linking_rows(model, self._rows, self.parts, self.links)
        self.cost += sum(p.total(p.table.unit_cost, p.table.fixed_cost) for p in self.parts)
        limits = problem.instance.rules.order
        if limits.max_cost is not None:
            self._rows.at_most("max_cost", self.cost, problem.cost_scale.steps(limits.max_cost))
        if limits.max_time is not None:
            self._rows.at_most("max_time", self.time, problem.time_scale.steps(limits.max_time))

    @cached_property
    def time(self) -> Any:
        """The first use adds the rows that it needs."""
        add = add_parallel_time if self.problem.parallel else add_serial_time
        return add(self.pyomo, self.parts, self._watch)

    def total(self, name: str) -> Any:
        """Cost, time or a criterion's total, in the steps of `problem.scales`."""
        if name in COST_AND_TIME:
            return self.cost if name == "cost" else self.time
        terms = criterion_terms(self.problem, name)
        return sum(part.total(*own) for part, own in zip(self.parts, terms, strict=True))

    @property
    def largest_row_total(self) -> float:
        return max(rows.largest_total for rows in (self._rows, *(p.rows for p in self.parts)))
