"""The charts of the fronts, drawn from their sheets."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.utils import get_column_letter

from sourcefront._core.document import fixed
from sourcefront._core.figures import look
from sourcefront._sourcing.report.content.assumptions import axis_title
from sourcefront._sourcing.report.content.reported_result import ReportedResult, shared_objectives
from sourcefront._sourcing.report.totals import totals
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan

_MARKERS = ("circle", "square", "triangle", "diamond")
_DASHES = ("solid", "dash", "sysDot", "dashDot")
_MAX_POINTS_MARKED = 200
_LINE_WIDTH = 22_000
# The rows and the columns that a chart covers.
_ROWS, _COLUMNS = 26, 13


def add_charts(
    workbook: Any, sheets: Mapping[ReportedResult, Any], plans: Sequence[PricedPlan]
) -> None:
    """Beside the first of the fronts. `plans` has the chosen plan of each."""
    chosen = plans[0]
    points, cells = workbook.create_sheet("Chart points"), sheets[chosen.reported]
    points.sheet_state = "hidden"
    _, *others = shared_objectives(list(sheets))
    if len(plans) > 1 and all(own.reported.plans == 1 and own.reported.uncertain for own in plans):
        charts = [_service_chart(plans, points)]
    else:
        charts = [_chart(name, sheets, chosen, points) for name in others]
    left, right = (get_column_letter(cells.max_column + 2 + shift) for shift in (0, _COLUMNS))
    for place, chart in enumerate(charts):
        chart.x_axis.axPos, chart.legend.position, chart.roundedCorners = "b", "b", False
        chart.width, chart.height, chart.varyColors = 21, 12, False
        cells.add_chart(chart, f"{left}{2 + place * _ROWS}")
    # Thousands of points are not for paper.
    cells.print_area, cells.print_title_rows = f"{left}1:{right}{1 + len(charts) * _ROWS}", None
    cells.page_setup.orientation = "landscape"


def _chart(name: str, sheets: Mapping[ReportedResult, Any], chosen: PricedPlan, points: Any) -> Any:
    """Cost against `name`. The figures of the chosen and the current plan go on `points`."""
    chart, plans = ScatterChart(scatterStyle="lineMarker"), {"Chosen plan": chosen}
    if chosen.current and chosen.reported.baseline and not chosen.reported.baseline.unquoted:
        plans["Current plan"] = chosen.current
    marked = {title: (plan.cost, plan.totals[name].at(0)) for title, plan in plans.items()}
    ends = list(marked.values())
    for place, (reported, sheet) in enumerate(sheets.items()):
        figures = {total.key: total for total in totals(reported.front)}
        series = _series(sheet, 2, 2 + list(figures).index(name), reported.name)
        colour, is_dense = look(place)[0].removeprefix("#"), sheet.max_row - 1 > _MAX_POINTS_MARKED
        if is_dense and reported.problem.objectives == ("cost", name):
            series.marker.symbol = "none"
            dash = _DASHES[place % len(_DASHES)]
            line = LineProperties(solidFill=colour, w=_LINE_WIDTH, prstDash=dash)
            series.graphicalProperties.line = line
        else:
            _mark(series, _MARKERS[place % len(_MARKERS)], colour, 3 if is_dense else 6)
        chart.series.append(series)
        cost, other = figures["cost"], figures[name]
        extremes = (0, -1, int(other.steps.argmin()), int(other.steps.argmax()))
        ends += [(cost.at(index), other.at(index)) for index in extremes]
    # Two plans are often close, so their labels point away from each other.
    upwards = sorted(marked, key=lambda title: marked[title][1])
    sides = dict(zip(upwards, "bt" if len(marked) > 1 else "r", strict=False))
    for (title, point), symbol in zip(marked.items(), ("diamond", "square"), strict=False):
        points.append([title, *point])
        series = _series(points, points.max_row, 3, title)
        _mark(series, symbol, "17232E", 13)
        hidden = dict.fromkeys(("showVal", "showCatName", "showLegendKey", "showPercent"), False)
        series.dLbls = DataLabelList(dLblPos=sides[title], showSerName=True, **hidden)
        chart.series.append(series)
    _fit(chart.x_axis, axis_title(list(sheets), "cost"), [cost for cost, _ in ends])
    _fit(chart.y_axis, axis_title(list(sheets), name), [other for _, other in ends])
    return chart


def _service_chart(plans: Sequence[PricedPlan], points: Any) -> Any:
    """For results that have one plan each."""
    chart = ScatterChart(scatterStyle="lineMarker")
    levels = [Decimal(f"{100 * (plan.service_level or 0):.1f}") for plan in plans]
    for place, (plan, level) in enumerate(zip(plans, levels, strict=True)):
        points.append([None, plan.cost, level])
        series = _series(points, place + 1, 3, plan.reported.name)
        _mark(series, _MARKERS[place % len(_MARKERS)], look(place)[0].removeprefix("#"), 9)
        chart.series.append(series)
    results = [plan.reported for plan in plans]
    _fit(chart.x_axis, axis_title(results, "cost"), [plan.cost for plan in plans])
    _fit(chart.y_axis, "Service level, %", levels)
    chart.y_axis.scaling.max = min(chart.y_axis.scaling.max, 100)
    return chart


def _series(sheet: Any, first_row: int, column: int, title: str) -> Any:
    """That column against the costs in the second, from that row to the last."""
    costs, others = (Reference(sheet, own, first_row, own, sheet.max_row) for own in (2, column))
    series = Series(others, costs, title=title)
    series.smooth = False
    return series


def _mark(series: Any, symbol: str, colour: str, size: int) -> None:
    series.marker.symbol, series.marker.size = symbol, size
    series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
    series.marker.graphicalProperties.line.solidFill = colour
    series.graphicalProperties.line.noFill = True


def _fit(axis: Any, title: str, values: list[Decimal]) -> None:
    """A spreadsheet would start at 0, and squeeze the front into a corner."""
    low, high = min(values), max(values)
    rough = (high - low) / 6 or high / 100 or Decimal(1)
    power = Decimal(10) ** rough.adjusted()
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    axis.scaling.min = float(max(Decimal(0), (low - step / 10) // step) * step)
    axis.scaling.max = float(((high + step / 10) // step + 1) * step)
    axis.majorUnit = float(step)
    axis.number_format = fixed(max(0, -step.adjusted())).spreadsheet
    axis.title, axis.delete = title, False
    axis.title.overlay = False
    axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E5EA"))
