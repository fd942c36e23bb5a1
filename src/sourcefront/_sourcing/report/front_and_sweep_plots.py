"""Pictures of a result's front, and of the price of robustness over Γ."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._sourcing.methods.registry import traits
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._sourcing.report.status import aim_text
from sourcefront._sourcing.report.sweep import PRICED_PLANS, UNCERTAIN_TITLES, has_levels
from sourcefront._sourcing.report.totals import totals
from sourcefront._sourcing.risk.scenarios import distribution_text
from sourcefront._sourcing.studies.sweep.rows import SweepRow
from sourcefront._sourcing.studies.sweep.sweep import Sweep
from sourcefront._toolkit.fronts.given_front import GivenFront
from sourcefront._toolkit.fronts.plot import draw_fronts

PRICE_TITLES = {"price_cost": "Price in cost", "price_time": "Price in time"}
_TITLE_WIDTH = 80


def plot_front(path: FilePath, result: Result, name: str) -> None:
    """For a result that has plans."""
    front = front_of(result)
    cheapest, *others = front.ends().items()
    rows = [cheapest, ("compromise", result.pick().point - 1), *others]
    figures = [total for total in totals(front) if total.key in result.objectives]
    # With three objectives the legend has only a corner.
    separator = ", " if len(figures) == 2 else "\n"
    marked = {}
    for words, row in rows if front.plans.size > 1 else ():
        texts = (f"{label(own.key)} {own.format.text(own.at(row))}" for own in figures)
        marked[f"{words[0].upper()}{label(words[1:])}: {separator.join(texts)}"] = result.values[
            row
        ]
    aim = textwrap.fill(f"At {aim_text(result)}", _TITLE_WIDTH, max_lines=2)
    time = time_meaning(result.instance).title
    titles = [time if own == "time" else f"Total {label(own)}" for own in result.objectives]
    draw_fronts({"": GivenFront.of(result)}, path, f"{label(name)}\n{aim}", titles, marked)


def plot_sweep(path: FilePath, sweep: Sweep, name: str) -> None:
    exact = not any(row.runs and row.status != "complete" for row in sweep.rows)
    fronts = "exact fronts" if exact else "fronts that are NOT all exact"
    method = "NSGA-II runs" if traits(sweep.method).is_stochastic else fronts
    title = f"{label(name)}\nThe price of robustness: {method}, {UNCERTAIN_TITLES[sweep.uncertain]}"
    with drawing(path, title, (12, 4.6)) as picture:
        panels = picture.subplots(1, 3 if has_levels(sweep) else 2, sharex=True)
        for axes, (member, heading) in zip(panels, PRICE_TITLES.items(), strict=False):
            _draw_priced_plans(axes, sweep.rows, member)
            axes.set_ylabel(heading)
        if has_levels(sweep):
            draw_service(panels[-1], sweep)
        for axes in panels:
            _mark_statuses(axes, sweep.rows)
        add_legend(panels[0])


def draw_service(axes: Axes, sweep: Sweep, first_look: int = 0) -> None:
    _draw_priced_plans(axes, sweep.rows, "service_level", first_look)
    axes.set(
        ylabel=f"Service level, with\n{distribution_text(sweep.distribution)}", ylim=(-0.03, 1.03)
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_priced_plans(
    axes: Axes, rows: Sequence[SweepRow], member: str, first_look: int = 0
) -> None:
    """A line each for the mean, the cheapest plan and the fastest."""
    for index, (place, title) in enumerate(PRICED_PLANS.items(), start=first_look):
        values = [getattr(row, place + member) for row in rows]
        draw_series(axes, [row.gamma for row in rows], values, index, title)


def draw_series(
    axes: Axes, gammas: Sequence[float], values: Sequence[float | None], index: int, name: str
) -> None:
    colour, marker = look(index)
    heights = [math.nan if value is None else value for value in values]
    axes.plot(gammas, heights, color=colour, marker=marker, fillstyle="none", label=name)
    axes.set_xlabel("Γ")


def _mark_statuses(axes: Axes, rows: Sequence[SweepRow]) -> None:
    for row in rows:
        if row.status not in ("complete", "heuristic"):
            axes.axvline(row.gamma, color="grey", linestyle=":")
            place = axes.get_xaxis_transform()
            axes.text(row.gamma, 0.5, row.status, rotation=90, ha="right", transform=place)
