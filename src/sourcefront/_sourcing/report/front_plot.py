"""A result's front, as a picture."""

import textwrap

from matplotlib.ticker import FuncFormatter

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._core.wording import TIME_TITLES, counted, figure
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.report.plan import exact_point
from sourcefront._sourcing.report.status import aim_text
from sourcefront._toolkit.fronts.thinning import spread

# More than a printer can tell apart.
_MAX_POINTS_DRAWN = 10_000
_MAX_POINTS_MARKED = 200
_TITLE_WIDTH = 80


def plot_front(path: FilePath, result: Result, name: str) -> None:
    """For a result that has plans."""
    front, compromise = front_of(result), result.pick().point - 1
    problem, size = front.problem, front.plans.size
    drawn = spread(front.cost, front.time, _MAX_POINTS_DRAWN)
    marked = {"Cheapest": 0, "Compromise": compromise, "Fastest": size - 1}
    aim = textwrap.fill(f"At {aim_text(result)}", _TITLE_WIDTH, max_lines=2)
    with drawing(path, f"{label(name)}\n{aim}", (8, 5.2)) as picture:
        axes = picture.subplots()
        axes.step(
            front.cost[drawn] / 10**problem.cost_scale.places,
            front.time[drawn] / 10**problem.time_scale.places,
            where="post",
            color=look(0)[0],
            marker="." if size <= _MAX_POINTS_MARKED else "",
            label=f"{counted(size, 'point')}, {result.status}",
        )
        for number, (title, index) in enumerate(marked.items() if size > 1 else (), start=1):
            cost, time = exact_point(front, index)
            colour, marker = look(number)
            text = f"{title}: cost {figure(cost)}, time {figure(time)}"
            axes.plot(float(cost), float(time), marker, color=colour, markersize=8, label=text)
        axes.set(xlabel="Total cost", ylabel=TIME_TITLES[problem.instance.time_model])
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 8):,.13g}"))
        axes.locator_params("x", nbins=6)
        add_legend(axes)
