"""The price of robustness and the service level, over Γ."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._sourcing.methods.registry import traits
from sourcefront._sourcing.report.sweep import PLACES, UNCERTAIN_TITLES, has_levels
from sourcefront._sourcing.risk.scenarios import distribution_text
from sourcefront._sourcing.studies.sweep.rows import SweepRow
from sourcefront._sourcing.studies.sweep.study import Sweep

PRICE_TITLES = {"price_cost": "Price in cost", "price_time": "Price in time"}


def plot_sweep(path: FilePath, sweep: Sweep, name: str) -> None:
    exact = not any(row.runs and row.status != "complete" for row in sweep.rows)
    fronts = "exact fronts" if exact else "fronts that are NOT all exact"
    method = "NSGA-II runs" if traits(sweep.method).is_stochastic else fronts
    title = f"{label(name)}\nThe price of robustness: {method}, {UNCERTAIN_TITLES[sweep.uncertain]}"
    with drawing(path, title, (12, 4.6)) as figure:
        panels = figure.subplots(1, 3 if has_levels(sweep) else 2, sharex=True)
        for axes, (member, heading) in zip(panels, PRICE_TITLES.items(), strict=False):
            _draw_places(axes, sweep.rows, member)
            axes.set_ylabel(heading)
        if has_levels(sweep):
            draw_service(panels[-1], sweep)
        for axes in panels:
            _mark_statuses(axes, sweep.rows)
        add_legend(panels[0])


def draw_service(axes: Axes, sweep: Sweep, first_look: int = 0) -> None:
    _draw_places(axes, sweep.rows, "service_level", first_look)
    axes.set(
        ylabel=f"Service level, with\n{distribution_text(sweep.distribution)}", ylim=(-0.03, 1.03)
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_places(axes: Axes, rows: Sequence[SweepRow], member: str, first_look: int = 0) -> None:
    """A line each for the mean, the cheapest plan and the fastest."""
    for index, (place, title) in enumerate(PLACES.items(), start=first_look):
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
