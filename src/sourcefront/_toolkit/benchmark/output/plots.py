"""Plots of fronts, attainment, convergence and mean ranks."""

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import TICKUP

from sourcefront._core.arrays import Floats
from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._toolkit.benchmark.campaign.trial import Trial
from sourcefront._toolkit.benchmark.experiment import Run
from sourcefront._toolkit.benchmark.references import REFERENCE_NAMES, InstanceReference
from sourcefront._toolkit.benchmark.summary import MEASURES, Ranking
from sourcefront._toolkit.fronts.indicators import Reference
from sourcefront._toolkit.fronts.plot import (
    add_shared_legend,
    axis_titles,
    draw_points,
    figure_size,
    panels,
    thinned,
)

_CURVE_STEPS = 60
_PANELS_ACROSS = 3
_SURFACE_LINES = {"best": "--", "median": "-", "worst": ":"}
_SURFACE_TITLES = {"best": "some run", "median": "half of the runs", "worst": "every run"}


def plot_fronts(path: FilePath, target: InstanceReference, runs: Sequence[Run]) -> None:
    title = f"{label(target.instance)}\nEach algorithm's median run, by hypervolume"
    with drawing(path, title, figure_size(len(target.objectives))) as figure:
        for axes, pair in panels(figure, _axis_titles(target)):
            _draw_reference(axes, target, pair)
            for index, own in _finished(target, runs):
                run = sorted(own, key=lambda run: run.hypervolume_ratio or 0)[(len(own) - 1) // 2]
                colour, marker = look(index)
                points = np.reshape(run.front, (-1, len(target.objectives)))[:, pair]
                draw_points(
                    axes, points, marker, colour, f"{label(run.algorithm)}, seed {run.seed}"
                )
        add_shared_legend(figure)


def plot_attainment(path: FilePath, target: InstanceReference, runs: Sequence[Run]) -> None:
    """A panel for each algorithm, since their surfaces would hide each other."""
    groups, titles = _finished(target, runs), _axis_titles(target)
    across = max(1, min(len(groups), _PANELS_ACROSS))
    down = max(1, -(-len(groups) // across))
    title = f"{label(target.instance)}\nAttainment surfaces: what the runs match or beat"
    with drawing(path, title, (1.5 + 4 * across, 1 + 3.8 * down)) as figure:
        grid = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, (index, own) in zip(grid, groups, strict=False):
            _draw_reference(axes, target, [0, 1])
            fronts = [np.reshape(run.front, (-1, 2)) for run in own]
            for name, corners in attainment_surfaces(fronts, target._front.signs).items():
                axes.step(
                    *thinned(corners).T,
                    _SURFACE_LINES[name],
                    where="post",
                    marker="." if len(corners) == 1 else "",
                    color=look(index)[0],
                    label=_SURFACE_TITLES[name],
                )
            axes.set_title(f"{label(own[0].algorithm)}, {len(own)} runs", parse_math=False)
            axes.locator_params("x", nbins=4)
            add_legend(axes)
        for axes in grid[len(groups) :]:
            axes.set_visible(False)
        figure.supxlabel(titles[0], parse_math=False)
        figure.supylabel(titles[1], parse_math=False)


def attainment_surfaces(fronts: Sequence[Floats], signs: Floats) -> dict[str, Floats]:
    """The corners of what some run, half of the runs and every run reach, in two objectives.

    These are the summary attainment surfaces of Fonseca and Fleming (1996).
    """
    found = [front * signs for front in fronts if len(front)]
    needed = dict(zip(_SURFACE_LINES, (1, -(-len(fronts) // 2), len(fronts)), strict=True))
    sets = np.repeat(np.arange(len(found)), list(map(len, found)))
    surfaces = dict.fromkeys(_SURFACE_LINES, np.zeros((0, 2)))
    for name, runs in needed.items():
        if 0 < runs <= len(found):
            # Half a run less, so that rounding cannot ask for one more.
            percent = 100 * (runs - 0.5) / len(found)
            corners = moocore.eaf(np.concatenate(found), sets, percentiles=[percent])[:, :2]
            surfaces[name] = corners[np.argsort(corners[:, 0])] * signs
    return surfaces


def _axis_titles(target: InstanceReference) -> Sequence[str]:
    return target._axis_titles or axis_titles(target.objectives, target.senses)


def _draw_reference(axes: Axes, target: InstanceReference, pair: list[int]) -> None:
    """Two objectives make a staircase. A projection of more has no order to join points in."""
    best, flat = thinned(target._front.outline)[:, pair], len(target.objectives) == 2
    axes.plot(
        *best.T,
        color="black",
        linewidth=0.9 if flat else 0,
        drawstyle="steps-post",
        marker="+" if len(best) < 50 or not flat else "",
        markersize=4,
        zorder=3 if flat else 1,
        label=REFERENCE_NAMES[target.kind],
    )


def plot_convergence(path: FilePath, target: InstanceReference, runs: Sequence[Run]) -> None:
    title = f"{label(target.instance)}\nMedian and quartiles, against the "
    with drawing(path, title + REFERENCE_NAMES[target.kind], (10, 4.8)) as figure:
        by_evaluations, by_seconds = figure.subplots(1, 2, sharey=True)
        for index, own in _finished(target, runs):
            trials = (run._trial for run in own if run._trial)
            curves = [_curve(trial, target._front) for trial in trials]
            for axes, column in ((by_evaluations, 0), (by_seconds, 1)):
                _band(axes, [curve[:, [column, 2]] for curve in curves], index, own[0].algorithm)
        by_evaluations.set(xlabel="Evaluations, with local search", ylabel="Hypervolume ratio")
        by_seconds.set(xlabel="Seconds")
        add_legend(by_seconds)


def plot_critical_difference(path: FilePath, ranking: Ranking) -> None:
    """Demšar's (2006) diagram. Heights are in lines of text, down from the axis."""
    ranks, cliques, count = ranking.mean_ranks, ranking.cliques, len(ranking.mean_ranks)
    title = (
        f"{MEASURES[ranking.indicator].title}: mean ranks on {ranking.instances} instances, "
        f"Friedman p = {ranking.p_value:.2g}\nA bar joins those that do not differ significantly"
    )
    first_name, on_the_left = 1 + len(cliques) / 2, (count + 1) // 2
    depth, right = first_name + on_the_left, max(count, 1 + ranking.critical_difference)
    with drawing(path, title, (9, 1.6 + 0.28 * depth)) as figure:
        axes = figure.subplots()
        axes.set(xlim=(1, right), ylim=(depth, -2.5))
        axes.set_axis_off()
        line: dict[str, Any] = {"color": "black", "linewidth": 1, "clip_on": False}
        axes.plot(range(1, count + 1), [0] * count, marker=TICKUP, **line)
        for tick in range(1, count + 1):
            axes.text(tick, -0.45, str(tick), ha="center")
        axes.plot([1, 1 + ranking.critical_difference], [-1.6, -1.6], marker="|", **line)
        axes.text(1, -1.95, f"Critical difference {ranking.critical_difference:.2f}")
        for place, (name, rank) in enumerate(ranks.items()):
            is_left = place < on_the_left
            edge, height = (1, place) if is_left else (count, count - 1 - place)
            end = edge + (-0.03 if is_left else 0.03) * right, first_name + height
            axes.plot([rank, rank, end[0]], [0, end[1], end[1]], **line)
            text, side = f" {label(name)} ({rank:.2f}) ", "right" if is_left else "left"
            axes.text(*end, text, ha=side, va="center", parse_math=False)
        for place, clique in enumerate(cliques, start=1):
            ends = [ranks[clique[0]], ranks[clique[-1]]]
            axes.plot(ends, [place / 2] * 2, color=look(0)[0], linewidth=4, clip_on=False)


def _finished(target: InstanceReference, runs: Sequence[Run]) -> list[tuple[int, list[Run]]]:
    """Each algorithm's runs on one instance, with a number that is the same in every plot."""
    groups: dict[str, list[Run]] = {run.algorithm: [] for run in runs}
    for run in runs:
        if run.instance == target.instance and run._trial:
            groups[run.algorithm].append(run)
    return [(index, own) for index, own in enumerate(groups.values()) if own]


def _curve(trial: Trial, reference: Reference) -> Floats:
    """Rows of evaluations, seconds and hypervolume ratio."""
    stages = [*trial.snapshots, (trial.evaluations or 0, trial.seconds, trial.points)]
    return np.array([(*spent, reference.hypervolume_ratio(front) or 0) for *spent, front in stages])


def _band(axes: Axes, curves: list[Floats], index: int, name: str) -> None:
    """From where every run has begun to where the last ends; a run keeps its last value."""
    curves = [curve[curve[:, 0] > 0] for curve in curves]
    if not all(map(len, curves)):
        return
    colour, marker = look(index)
    start, end = (max(curve[row, 0] for curve in curves) for row in (0, -1))
    spent = np.geomspace(start, end, _CURVE_STEPS)
    ratios = [np.interp(np.log(spent), np.log(curve[:, 0]), curve[:, 1]) for curve in curves]
    lower, median, upper = np.quantile(ratios, [0.25, 0.5, 0.75], axis=0)
    axes.plot(spent, median, color=colour, marker=marker, markevery=[-1], label=label(name))
    axes.fill_between(spent, lower, upper, color=colour, alpha=0.2, linewidth=0)
    axes.set_xscale("log")
