"""A result's front, as a picture."""

import textwrap

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import label
from sourcefront._core.wording import TIME_TITLES, figure
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.report.status import aim_text
from sourcefront._sourcing.report.totals import exact_point
from sourcefront._toolkit.fronts.given_front import GivenFront
from sourcefront._toolkit.fronts.plot import draw_fronts

_TITLE_WIDTH = 80


def plot_front(path: FilePath, result: Result, name: str) -> None:
    """For a result that has plans."""
    front, last = front_of(result), len(result.values) - 1
    rows = {"Cheapest": 0, "Compromise": result.pick().point - 1, "Fastest": last} if last else {}
    marked = {}
    for title, row in rows.items():
        cost, time = exact_point(front, row)
        marked[f"{title}: cost {figure(cost)}, time {figure(time)}"] = result.values[row]
    aim = textwrap.fill(f"At {aim_text(result)}", _TITLE_WIDTH, max_lines=2)
    titles = "Total cost", TIME_TITLES[result.instance.time_model]
    draw_fronts({"": GivenFront.of(result)}, path, f"{label(name)}\n{aim}", titles, marked)
