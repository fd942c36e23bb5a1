"""Plans as the page stores them: each component's distinct orders once, and each text once."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.render import csv_cell
from sourcefront._core.wording import figure, name_text, percent
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.order_lines import OrderLine, component_lines
from sourcefront._sourcing.model.plans import Runs
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.report.content.reported_result import (
    Levels,
    ReportedResult,
    good_units,
)
from sourcefront._sourcing.report.orders import Charge, front_charges, quoted_columns
from sourcefront._sourcing.report.page.figures import PageFigures, whole_number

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
    """For the plans of one result. `amounts` names the figures that each order has."""

    def __init__(self, reported: ReportedResult, texts: PageTexts, figures: PageFigures) -> None:
        self._reported, self._problem = reported, reported.problem
        self.texts, self.figures, offers = texts, figures, self._problem.instance.offers
        self.details = quoted_columns(offers)
        present = {
            "unit_price": any(part.has_tiers for part in self._problem.components),
            "cost": True,
            "goods": True,
            "transport": any(offer.transport_cost for offer in offers),
            "fixed": any(offer.fixed_cost for offer in offers),
            "charges": any(criterion.cost for criterion in self._problem.criteria),
            **dict.fromkeys(("penalty", PAID), PAID in self._problem.scales),
        }
        self._money = [name for name, is_present in present.items() if is_present]
        criteria = [figures.ids[criterion.name] for criterion in self._problem.criteria]
        self.amounts = ["quantity", *self._money, *criteria]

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
            "totals": {
                self.figures.ids[name]: self._rescaled(name, steps)
                for name, steps in front.steps.items()
            },
            "service": list(map(_level_text, levels)),
            "risky": [int(reported.is_risky(level)) for level in levels],
            "charges": [self._charge(*charge) for charge in front_charges(front)],
            "components": [self._component(*part) for part in parts],
        }

    def _charge(self, charge: Charge, steps: Ints) -> list[object]:
        """Only the plans at which it changes are listed."""
        starts = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1]])
        whose = self.texts.number(charge.supplier) if charge.supplier else None
        return [charge.name, whose, starts.tolist(), self._rescaled("cost", steps[starts])]

    def _component(
        self, component: Component, runs: Runs, service_levels: Levels, remarks: list[str]
    ) -> dict[str, object]:
        figures = evaluate_component(self._problem, component, runs.quantities)
        vital = _short_without(component, runs.quantities).tolist()
        orders: list[list[object]] = [[] for _ in runs.quantities]
        quotes: dict[int, tuple[int, Offer]] = {}
        for row, column, line in component_lines(
            self._problem, component, runs.quantities, figures
        ):
            quote, _ = quotes.setdefault(id(line.offer), (len(quotes), line.offer))
            orders[row].append([quote, vital[row][column], *self._amounts(line)])
        covered = covers_demand(component, figures.worst_case_units).tolist()
        worst = zip(figures.worst_case_units.tolist(), covered, strict=True)
        parts = zip(
            orders,
            (figure(good_units(units, component)) for units in figures.expected_units.tolist()),
            (
                figure(good_units(units, component)) + ("" if enough else " (short)")
                for units, enough in worst
            ),
            map(int, covered),
            map(_level_text, service_levels),
            (self.texts.number(remark) if remark else 0 for remark in remarks),
            strict=True,
        )
        return {
            "name": self.texts.number(component.name),
            "demand": figure(component.demand),
            "starts": runs.starts.tolist(),
            "rows": runs.rows.tolist(),
            "parts": list(parts),
            "quotes": [self._quote(offer) for _, offer in quotes.values()],
        }

    def _amounts(self, line: OrderLine) -> list[int | str]:
        figures = self.figures
        return [
            figures.quantity(line.quantity),
            *(figures.steps("cost", getattr(line, name)) for name in self._money),
            *(figures.steps(*criterion) for criterion in line.criteria.items()),
        ]

    def _quote(self, row: Offer) -> list[object]:
        return [
            self.texts.number(row.supplier),
            self.texts.number(row.order_code),
            self.figures.steps("cost", row.unit_price),
            self.figures.steps("time", row.transport_time),
            *(self.texts.number(column.cell(row)) for column in self.details),
        ]

    def _rescaled(self, name: str, steps: Ints) -> list[int | str]:
        factor = 10 ** (self.figures.scales[name].places - self._problem.scales[name].places)
        return [whole_number(value * factor) for value in steps.tolist()]


def _level_text(level: float | None) -> str:
    return "" if level is None else percent(level)


def _short_without(component: Component, quantities: Ints) -> Ints:
    """1 where the other suppliers' mean deliveries would miss the demand."""
    units = component.units(quantities) * [offer.delivery_mean for offer in component.offers]
    others = units.sum(axis=1, keepdims=True) - units
    short: Ints = (others < component.demand * (1 - SHORTFALL_TOLERANCE)).astype(np.int64)
    return short[:, component.offer_of]
