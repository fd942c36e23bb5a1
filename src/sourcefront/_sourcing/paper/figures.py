"""Figures 2 to 6."""

from collections.abc import Callable

import numpy as np

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, look
from sourcefront._sourcing.benchmark.effects_plot import plot_effects
from sourcefront._sourcing.paper import published
from sourcefront._sourcing.paper.case_study import FRONT_GAMMA, SOURCES, CaseStudy
from sourcefront._sourcing.report.front_and_sweep_plots import (
    PRICE_TITLES,
    draw_series,
    draw_service,
)
from sourcefront._sourcing.report.sweep import UNCERTAIN_TITLES


def plot_figures(path_of: Callable[[int], FilePath], study: CaseStudy) -> None:
    plot_effects(path_of(2), study.tuning)
    _plot_fronts(path_of(3), study)
    for number, uncertain in enumerate(UNCERTAIN_TITLES, start=4):
        _plot_prices(path_of(number), study, uncertain)


def _plot_fronts(path: FilePath, study: CaseStudy) -> None:
    with drawing(path, "Pareto fronts", (12, 4.8)) as figure:
        theirs, ours = figure.subplots(1, 2)
        theirs.set_title("The paper's case: the points of its Table 4")
        ours.set_title(f"The reconstructed case, at Γ = {FRONT_GAMMA:g}")
        for index, (axes, points, name) in enumerate(
            [(theirs, published.POINTS, "Paper"), (ours, study.heuristic_front.points, "NSGA-II")]
        ):
            colour, marker = look(index)
            columns = np.transpose(points)
            axes.plot(*columns, marker, color=colour, markersize=4, fillstyle="none", label=name)
            axes.set(xlabel="Cost", ylabel="Time (summed workload)")
        exact = np.transpose(study.exact_front.points)
        ours.plot(*exact, color=look(2)[0], drawstyle="steps-post", label="Exact")
        add_legend(ours)


def _plot_prices(path: FilePath, study: CaseStudy, uncertain: str) -> None:
    title = f"The price of robustness, with {UNCERTAIN_TITLES[uncertain]}"
    with drawing(path, title, (12, 4.6)) as figure:
        panels = figure.subplots(1, 3, sharex=True)
        for axes, (member, heading) in zip(panels, PRICE_TITLES.items(), strict=False):
            for index, (source, name) in enumerate(SOURCES.items()):
                values = [getattr(row, member) for row in study.rows(source, uncertain)]
                draw_series(axes, study.effort.gammas, values, index, name)
            axes.set_ylabel(f"{heading}, on the mean")
            add_legend(axes)
        draw_service(panels[-1], study.exact_sweeps[uncertain], first_look=len(SOURCES))
        panels[-1].set_title("What it buys on the exact front", fontsize="medium")
        add_legend(panels[-1])
