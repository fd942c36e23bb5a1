"""The chart of the fronts, drawn from their sheets."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from sourcefront._core.document import fixed
from sourcefront._core.figures import look
from sourcefront._sourcing.report.content.assumptions import axis_titles
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.totals import exact_point
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan

_MARKERS = ("circle", "square", "triangle", "diamond")
_DASHES = ("solid", "dash", "sysDot", "dashDot")
_MAX_POINTS_MARKED = 200
_LINE_WIDTH = 22_000


def add_chart(workbook: Any, sheets: Mapping[ReportedResult, Any], chosen: PricedPlan) -> None:
    """On the first of the fronts' sheets, with the chosen and the current plan marked."""
    chart, marked = ScatterChart(scatterStyle="lineMarker"), {"Chosen plan": chosen}
    if chosen.current and chosen.reported.baseline and not chosen.reported.baseline.unquoted:
        marked["Current plan"] = chosen.current
    ends = [(plan.cost, plan.time) for plan in marked.values()]
    for place, (reported, sheet) in enumerate(sheets.items()):
        series = _series(sheet, 2, reported.name)
        colour = look(place)[0].removeprefix("#")
        if sheet.max_row - 1 <= _MAX_POINTS_MARKED:
            _mark(series, _MARKERS[place % len(_MARKERS)], colour, 6)
        else:
            series.marker.symbol = "none"
            dash = _DASHES[place % len(_DASHES)]
            line = LineProperties(solidFill=colour, w=_LINE_WIDTH, prstDash=dash)
            series.graphicalProperties.line = line
        chart.series.append(series)
        ends += [exact_point(reported.front, 0), exact_point(reported.front, -1)]
    points = workbook.create_sheet("Chart points")
    points.sheet_state = "hidden"
    # Two plans are often close, so their labels point away from each other.
    by_time = sorted(marked, key=lambda title: marked[title].time)
    sides = dict(zip(by_time, "bt" if len(marked) > 1 else "r", strict=False))
    for (title, plan), symbol in zip(marked.items(), ("diamond", "square"), strict=False):
        points.append([title, plan.cost, plan.time])
        series = _series(points, points.max_row, title)
        _mark(series, symbol, "17232E", 13)
        hidden = dict.fromkeys(("showVal", "showCatName", "showLegendKey", "showPercent"), False)
        series.dLbls = DataLabelList(dLblPos=sides[title], showSerName=True, **hidden)
        chart.series.append(series)
    cost_title, time_title = axis_titles(list(sheets))
    _fit(chart.x_axis, cost_title, [cost for cost, _ in ends])
    _fit(chart.y_axis, time_title, [time for _, time in ends])
    chart.x_axis.axPos, chart.legend.position, chart.roundedCorners = "b", "b", False
    chart.width, chart.height, chart.varyColors = 21, 12, False
    cells = sheets[chosen.reported]
    cells.add_chart(chart, "E2")
    # Thousands of points are not for paper.
    cells.print_area, cells.print_title_rows = "E1:R27", None
    cells.page_setup.orientation = "landscape"


def _series(sheet: Any, first_row: int, title: str) -> Any:
    """From that row to the last."""
    cost, time = (Reference(sheet, column, first_row, column, sheet.max_row) for column in (2, 3))
    series = Series(time, cost, title=title)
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
