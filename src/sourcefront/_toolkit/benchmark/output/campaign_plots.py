"""Plots of fronts, of attainment, of convergence and of main effects."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from sourcefront._core.arrays import Floats
from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._core.wording import TIME_TITLES
from sourcefront._sourcing.benchmark.tune import Tuning
from sourcefront._sourcing.benchmark.tune_output import FACTOR_TITLES, RESPONSE_TITLES, inseparable
from sourcefront._toolkit.benchmark.campaign.trial import Trial
from sourcefront._toolkit.benchmark.experiment import Run, trial_of
from sourcefront._toolkit.benchmark.output.attainment import attainment_surfaces
from sourcefront._toolkit.benchmark.references import InstanceReference, reference_of
from sourcefront._toolkit.fronts.indicators import Reference
from sourcefront._toolkit.fronts.plot import (
    add_shared_legend,
    axis_titles,
    draw_points,
    figure_size,
    panels,
    thinned,
)

_REFERENCES = {
    "exact": "exact front",
    "given": "given front",
    "best_known": "best known front (not exact)",
}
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
            for name, corners in attainment_surfaces(fronts, reference_of(target).signs).items():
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


def _axis_titles(target: InstanceReference) -> list[str]:
    if target.time_model is None:
        return axis_titles(target.objectives, target.senses)
    return ["Cost", TIME_TITLES[target.time_model]]


def _draw_reference(axes: Axes, target: InstanceReference, pair: list[int]) -> None:
    """Two objectives make a staircase. A projection of more has no order to join points in."""
    best, flat = thinned(reference_of(target).outline)[:, pair], len(target.objectives) == 2
    axes.plot(
        *best.T,
        color="black",
        linewidth=0.9 if flat else 0,
        drawstyle="steps-post",
        marker="+" if len(best) < 50 or not flat else "",
        markersize=4,
        zorder=3 if flat else 1,
        label=_REFERENCES[target.kind],
    )


def plot_convergence(path: FilePath, target: InstanceReference, runs: Sequence[Run]) -> None:
    title = f"{label(target.instance)}\nMedian and quartiles, against the "
    with drawing(path, title + _REFERENCES[target.kind], (10, 4.8)) as figure:
        by_evaluations, by_seconds = figure.subplots(1, 2, sharey=True)
        for index, own in _finished(target, runs):
            trials = filter(None, map(trial_of, own))
            curves = [_curve(trial, reference_of(target)) for trial in trials]
            for axes, column in ((by_evaluations, 0), (by_seconds, 1)):
                _band(axes, [curve[:, [column, 2]] for curve in curves], index, own[0].algorithm)
        by_evaluations.set(xlabel="Evaluations, with local search", ylabel="Hypervolume ratio")
        by_seconds.set(xlabel="Seconds")
        add_legend(by_seconds)


def plot_effects(path: FilePath, tuning: Tuning) -> None:
    target = tuning.references[0]
    title = (
        f"{label(target.instance)}\nMain effects on the signal-to-noise ratio: {tuning.preset} "
        f"preset, against the {_REFERENCES[target.kind]}"
    )
    with drawing(path, title, (10, 7.5)) as figure:
        grid = figure.subplots(3, 4, sharex="col", sharey="row")
        for row, (name, response) in zip(grid, tuning.responses.items(), strict=True):
            row[0].set_ylabel(f"{RESPONSE_TITLES[name]}, S/N in dB")
            for axes, (factor, effects) in zip(row, response.effects.items(), strict=True):
                levels = tuning.levels[factor]
                axes.set(xticks=range(3), xticklabels=map(str, levels), xlim=(-0.3, 2.3))
                if response.best:
                    best = None if factor in response.tied else levels.index(response.best[factor])
                    _effect(axes, effects, best)
                else:
                    axes.set_yticks([])
                    axes.grid(visible=False)
            if not response.best:
                note = textwrap.fill(inseparable(tuning, name), 24)
                row[0].text(0.05, 0.5, note, va="center", transform=row[0].transAxes)
        for axes, factor_title in zip(grid[-1], FACTOR_TITLES.values(), strict=True):
            axes.set_xlabel(factor_title)


def _effect(axes: Axes, effects: Sequence[float], best: int | None) -> None:
    axes.plot(effects, "o-", color=look(0)[0])
    if best is not None:
        axes.axvspan(best - 0.15, best + 0.15, color=look(2)[0], alpha=0.15, linewidth=0)
    for level, effect in enumerate(effects):
        if math.isinf(effect):
            height, text = (0.92, "+∞") if effect > 0 else (0.03, "−∞")
            axes.text(level, height, text, ha="center", transform=axes.get_xaxis_transform())


def _finished(target: InstanceReference, runs: Sequence[Run]) -> list[tuple[int, list[Run]]]:
    """Each algorithm's runs on one instance, with a number that is the same in every plot."""
    groups: dict[str, list[Run]] = {run.algorithm: [] for run in runs}
    for run in runs:
        if run.instance == target.instance and trial_of(run):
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
