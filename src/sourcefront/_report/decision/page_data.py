"""Every figure that the page can show. Its script looks them up, and evaluates nothing.

Amounts are strings of steps on one scale for all results, since JSON's numbers would lose digits.
"""

from collections.abc import Sequence

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._files.plans import PLAN_HEADINGS
from sourcefront._files.tables.writing import table_text
from sourcefront._report.decision.reported_result import ReportedResult, whole_tenths
from sourcefront._report.decision.wording import TIME_HINTS, shortened
from sourcefront._report.figures import look
from sourcefront._report.order_lines import unit_prices
from sourcefront._report.service import LOW_LEVEL, percent
from sourcefront._report.text import TIME_TITLES, figure, name_text
from sourcefront._sourcing.decimals import Scale
from sourcefront._sourcing.evaluate import covers_demand, evaluate_component
from sourcefront._sourcing.plans import PlanSet, Runs
from sourcefront._sourcing.problem import Component, Problem
from sourcefront._sourcing.result import PlanFront

_BYTES_PER_POINT = 45
_BYTES_PER_RUN = 10
_BYTES_PER_ROW = 40
_BYTES_PER_ORDER = 36


def points_that_fit(reported: ReportedResult, chosen: int | None, size: int) -> Ints:
    """All the points, or as many as take about `size` bytes."""
    count = min(reported.plans, size // _BYTES_PER_POINT)
    while True:
        kept = reported.sample(count, chosen)
        needed = _bytes(reported.front.plans.select(kept))
        if needed <= size or count <= 2:
            return kept
        count = int(count * min(0.85, size / needed))


def page_data(
    results: Sequence[ReportedResult], kept: dict[int, Ints], opening: int
) -> dict[str, object]:
    """`kept` has the points to show for each result that has any, by its place in the list."""
    encoder = _Encoder([results[place].problem for place in kept])
    titles = {TIME_TITLES[results[place].problem.instance.time_model] for place in kept}
    return {
        "names": [[name_text(name), _csv_cell(name)] for name in encoder.numbers],
        "csvHeader": table_text(PLAN_HEADINGS, [], "csv"),
        "costPlaces": encoder.cost.places,
        "timePlaces": encoder.time.places,
        "timeTitle": titles.pop() if len(titles) == 1 else "Time",
        "opening": int(np.searchsorted(kept[min(kept)], opening)),
        "results": [encoder.result(results[place], place, own) for place, own in kept.items()],
    }


class _Encoder:
    def __init__(self, problems: list[Problem]) -> None:
        offers = [offer for problem in problems for offer in problem.instance.offers]
        names = [o.component for o in offers] + sorted(
            {o.supplier for o in offers}, key=str.casefold
        )
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.cost = Scale(max(2, *(problem.cost_scale.places for problem in problems)))
        self.time = Scale(max(problem.time_scale.places for problem in problems))

    def result(self, reported: ReportedResult, place: int, kept: Ints) -> dict[str, object]:
        instance, baseline = reported.problem.instance, reported.baseline
        return {
            "name": reported.name,
            "look": place,
            "colour": look(place)[0],
            "size": reported.plans,
            "compromise": int(np.searchsorted(kept, reported.compromise)),
            "timeHint": TIME_HINTS[instance.time_model],
            "uncertain": reported.uncertain,
            "fixedCosts": [
                [self.numbers[supplier], str(self.cost.steps(rules.fixed_cost))]
                for supplier, rules in instance.rules.suppliers
                if rules.fixed_cost
            ],
            "plans": self._plans(reported, reported.front.select(kept), (kept + 1).tolist()),
            "baseline": baseline and self._plans(reported, baseline, [0]),
            "violations": shortened(reported.violations),
        }

    def _plans(
        self, reported: ReportedResult, front: PlanFront, numbers: list[int]
    ) -> dict[str, object]:
        problem, simulated = front.problem, reported.simulated(front)
        parts = zip(
            problem.components,
            front.plans.components,
            simulated.component_service_levels,
            strict=True,
        )
        warned = (simulated.service_levels < LOW_LEVEL) & (reported.result.service is None)
        return {
            "numbers": numbers,
            "cost": _rescaled(front.cost, problem.cost_scale, self.cost),
            "time": _rescaled(front.time, problem.time_scale, self.time),
            "service": [percent(level) for level in simulated.service_levels.tolist()],
            "risky": warned.astype(int).tolist(),
            "components": [self._component(problem, *part) for part in parts],
        }

    def _component(
        self, problem: Problem, component: Component, runs: Runs, levels: Floats
    ) -> dict[str, object]:
        figures = evaluate_component(problem, component, runs.quantities)
        rows, columns = used = np.nonzero(runs.quantities)
        orders: list[list[object]] = [[] for _ in runs.quantities]
        for row, *order in zip(
            rows.tolist(),
            [self.numbers[component.offers[column].supplier] for column in columns.tolist()],
            runs.quantities[used].tolist(),
            _rescaled(unit_prices(figures, runs.quantities)[used], problem.cost_scale, self.cost),
            _rescaled(figures.cost[used], problem.cost_scale, self.cost),
            _rescaled(figures.transport_time[used], problem.time_scale, self.time),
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
            map(percent, levels.tolist()),
            strict=True,
        )
        return {
            "name": self.numbers[component.name],
            "demand": figure(component.demand),
            "starts": runs.starts.tolist(),
            "rows": runs.rows.tolist(),
            "parts": list(parts),
        }


def _bytes(plans: PlanSet) -> int:
    return _BYTES_PER_POINT * plans.size + sum(
        _BYTES_PER_RUN * len(runs.starts)
        + _BYTES_PER_ROW * len(runs.quantities)
        + _BYTES_PER_ORDER * int(np.count_nonzero(runs.quantities))
        for runs in plans.components
    )


def _rescaled(steps: Ints, own: Scale, common: Scale) -> list[str]:
    factor = 10 ** (common.places - own.places)
    return [str(value * factor) for value in steps.tolist()]


def _units_text(units: float) -> str:
    return f"{whole_tenths(units):,.1f}"


def _csv_cell(name: str) -> str:
    """As in a plan file, so that the download needs no second set of quoting rules."""
    return table_text([name], [], "csv").removesuffix("\n")
