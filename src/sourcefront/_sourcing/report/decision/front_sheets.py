"""The fronts as tables, and their chart."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from sourcefront._core.arrays import Ints
from sourcefront._core.figures import look
from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.decision.sheet import (
    WHOLE,
    SheetColumn,
    SheetWriter,
    decimals,
    money_form,
    time_form,
)
from sourcefront._sourcing.report.decision.wording import axis_titles
from sourcefront._sourcing.report.plan import exact_point

_MARKERS = ("circle", "square", "triangle", "diamond")
_DASHES = ("solid", "dash", "sysDot", "dashDot")
_MAX_POINTS_MARKED = 200
_LINE_WIDTH = 22_000


def add_fronts(
    workbook: Any, fronts: Sequence[tuple[ReportedResult, Ints]], marked: dict[str, PricedPlan]
) -> None:
    """A sheet for each front. The first has the chart of them all, and of the `marked` plans."""
    chart = ScatterChart(scatterStyle="lineMarker")
    sheets, ends = [], [(plan.cost, plan.time) for plan in marked.values()]
    for place, (reported, kept) in enumerate(fronts):
        sheet = _front_sheet(workbook, front_title(place), reported, kept)
        series = _series(sheet, 2, len(kept) + 1, reported.name)
        colour = look(place)[0].removeprefix("#")
        if len(kept) <= _MAX_POINTS_MARKED:
            _mark(series, _MARKERS[place % len(_MARKERS)], colour, 6)
        else:
            series.marker.symbol = "none"
            dash = _DASHES[place % len(_DASHES)]
            line = LineProperties(solidFill=colour, w=_LINE_WIDTH, prstDash=dash)
            series.graphicalProperties.line = line
        chart.series.append(series)
        sheets.append(sheet)
        ends += [exact_point(reported.front, 0), exact_point(reported.front, -1)]
    points = SheetWriter(workbook, "Chart points", [16, 16, 16])
    points.cells.sheet_state = "hidden"
    # Two plans are often close, so their labels point away from each other.
    by_time = sorted(marked, key=lambda title: marked[title].time)
    sides = dict(zip(by_time, "bt" if len(marked) > 1 else "r", strict=False))
    for (title, plan), symbol in zip(marked.items(), ("diamond", "square"), strict=False):
        points.add([title, plan.cost, plan.time])
        series = _series(points, points.rows, points.rows, title)
        _mark(series, symbol, "17232E", 13)
        hidden = dict.fromkeys(("showVal", "showCatName", "showLegendKey", "showPercent"), False)
        series.dLbls = DataLabelList(dLblPos=sides[title], showSerName=True, **hidden)
        chart.series.append(series)
    cost_title, time_title = axis_titles([reported for reported, _ in fronts])
    _fit(chart.x_axis, cost_title, [cost for cost, _ in ends])
    _fit(chart.y_axis, time_title, [time for _, time in ends])
    chart.x_axis.axPos, chart.legend.position, chart.roundedCorners = "b", "b", False
    chart.width, chart.height, chart.varyColors = 21, 12, False
    cells = sheets[0].cells
    cells.add_chart(chart, "E2")
    # Thousands of points are not for paper.
    cells.print_area, cells.print_title_rows = "E1:R27", None
    cells.page_setup.orientation = "landscape"


def front_title(place: int) -> str:
    return f"Front {place + 1}" if place else "Front"


def _front_sheet(workbook: Any, title: str, reported: ReportedResult, kept: Ints) -> SheetWriter:
    sheet, problem = SheetWriter(workbook, title, [10, 21, 19, 3]), reported.problem
    columns = [
        SheetColumn("Point", WHOLE),
        SheetColumn("Cost", money_form(reported.units, reported.cost_places)),
        SheetColumn("Time", time_form(reported.units, decimals(problem.time_scale.places))),
    ]
    sheet.table(columns, ([i + 1, *exact_point(reported.front, i)] for i in kept.tolist()))
    sheet.cells.freeze_panes = "A2"
    return sheet


def _series(sheet: SheetWriter, first_row: int, last_row: int, title: str) -> Any:
    cost, time = (Reference(sheet.cells, column, first_row, column, last_row) for column in (2, 3))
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
    axis.majorUnit, axis.number_format = float(step), decimals(max(0, -step.adjusted()))
    axis.title, axis.delete = title, False
    axis.title.overlay = False
    axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E5EA"))
