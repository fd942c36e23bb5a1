"""Plans as the page stores them: each component's distinct orders once, and each text once."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.render import csv_cell
from sourcefront._core.wording import figure, name_text, percent
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Runs
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.report.content.reported_result import (
    Levels,
    ReportedResult,
    floor_to_tenth,
)
from sourcefront._sourcing.report.orders import front_charges, quoted_columns

_Text = str | Decimal | None


class PageTexts:
    """Numbers each text. Components come in the table's order, and suppliers alphabetically."""

    def __init__(self, results: Sequence[ReportedResult]) -> None:
        components = [name for own in results for name in own.problem.instance.components]
        suppliers = sorted(
            {name for own in results for name in own.quoted}, key=lambda n: (n.casefold(), n)
        )
        self._numbers: dict[tuple[str, str], int] = {}
        for name in (*components, *suppliers):
            self.number(name)

    def number(self, text: _Text) -> int:
        shown = figure(text) if isinstance(text, Decimal) else name_text(text or "")
        return self._numbers.setdefault((shown, csv_cell(text)), len(self._numbers))

    def rows(self) -> list[tuple[str, str]]:
        """Each text as it is shown, and as a plan file has it."""
        return list(self._numbers)


class PlanEncoder:
    """For the plans of one result, with amounts on the page's `cost` and `time` scales."""

    def __init__(
        self, reported: ReportedResult, texts: PageTexts, cost: Scale, time: Scale
    ) -> None:
        self._reported, self._problem = reported, reported.problem
        self.texts, self.cost, self._time = texts, cost, time
        self.details = quoted_columns(self._problem.instance.offers)

    def plans(self, front: PlanFront, numbers: list[int]) -> dict[str, object]:
        reported, problem = self._reported, self._problem
        levels, component_levels = reported.service_levels(front)
        parts = zip(
            problem.components,
            front.plans.components,
            component_levels,
            reported.service_surpluses(front),
            strict=True,
        )
        return {
            "numbers": numbers,
            "cost": self._costs(front.cost),
            "time": _rescaled(front.time, problem.time_scale, self._time),
            "service": list(map(_level_text, levels)),
            "risky": [int(reported.is_risky(level)) for level in levels],
            "charges": [self._charge(*charge) for charge in front_charges(front)],
            "components": [self._component(*part) for part in parts],
        }

    def _charge(self, name: str, supplier: str, steps: Ints) -> list[object]:
        """Only the plans at which it changes are listed."""
        starts = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1]])
        whose = self.texts.number(supplier) if supplier else None
        return [name, whose, starts.tolist(), self._costs(steps[starts])]

    def _component(
        self, component: Component, runs: Runs, service_levels: Levels, remarks: list[str]
    ) -> dict[str, object]:
        figures = evaluate_component(self._problem, component, runs.quantities)
        used = np.nonzero(runs.quantities)
        applying = np.broadcast_to(figures.applying, runs.quantities.shape)[used]
        quoted, quote_of = np.unique(applying, return_inverse=True)
        orders: list[list[object]] = [[] for _ in runs.quantities]
        for row, *order in zip(
            used[0].tolist(),
            quote_of.tolist(),
            runs.quantities[used].tolist(),
            self._costs(figures.cost[used]),
            _short_without(component, runs.quantities)[used].tolist(),
            strict=True,
        ):
            orders[row].append(order)
        covered = covers_demand(component, figures.worst_case_units).tolist()
        worst = zip(figures.worst_case_units.tolist(), covered, strict=True)
        parts = zip(
            orders,
            map(_units_text, figures.expected_units.tolist()),
            (_units_text(units) + ("" if enough else " (short)") for units, enough in worst),
            map(int, covered),
            map(_level_text, service_levels),
            (self.texts.number(remark) if remark else 0 for remark in remarks),
            strict=True,
        )
        rows = [row for own in component.breaks for row in own]
        return {
            "name": self.texts.number(component.name),
            "demand": figure(component.demand),
            "starts": runs.starts.tolist(),
            "rows": runs.rows.tolist(),
            "parts": list(parts),
            "quotes": [self._quote(rows[place]) for place in quoted.tolist()],
        }

    def _quote(self, row: Offer) -> list[object]:
        return [
            self.texts.number(row.supplier),
            str(self.cost.steps(row.unit_price)),
            str(self.cost.steps(row.fixed_cost)),
            str(self._time.steps(row.transport_time)),
            *(self.texts.number(column.cell(row)) for column in self.details),
        ]

    def _costs(self, steps: Ints) -> list[str]:
        return _rescaled(steps, self._problem.cost_scale, self.cost)


def _level_text(level: float | None) -> str:
    return "" if level is None else percent(level)


def _short_without(component: Component, quantities: Ints) -> Ints:
    """1 where the other suppliers' mean deliveries would miss the demand."""
    units = component.units(quantities) * [offer.delivery_mean for offer in component.offers]
    others = units.sum(axis=1, keepdims=True) - units
    short: Ints = (others < component.demand * (1 - SHORTFALL_TOLERANCE)).astype(np.int64)
    return short[:, component.offer_of]


def _rescaled(steps: Ints, own: Scale, common: Scale) -> list[str]:
    factor = 10 ** (common.places - own.places)
    return [str(value * factor) for value in steps.tolist()]


def _units_text(units: float) -> str:
    return f"{floor_to_tenth(units):,.1f}"
