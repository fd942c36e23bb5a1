"""Fronts in objective space: one panel for two objectives, and one for each pair of more."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sourcefront._core.arrays import Floats
from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.figures import add_legend, drawing, label, look
from sourcefront._core.wording import counted
from sourcefront._toolkit.fronts.given_front import AnyFront, GivenFront, aligned

MAX_OBJECTIVES_DRAWN = 8
# More than a printer can tell apart.
_MAX_POINTS_DRAWN = 5_000
_SUFFIXES = (".png", ".svg", ".pdf")
_DIRECTIONS = {"min": "minimised", "max": "maximised"}


def plot_front(
    fronts: AnyFront | Mapping[str, AnyFront],
    path: FilePath | None = None,
    *,
    senses: Sequence[str] | str | None = None,
    title: str = "",
) -> Figure:
    """Draw fronts in objective space. More than two objectives get a panel for each pair.

    Args:
        fronts: A `Front`, a `Result` or rows of objective values; or several, as {name: front}.
        path: A .png, .svg or .pdf file to write, if any.
        senses: "min" or "max" for each objective, for the labels of plain rows.
        title: What stands above the plot.

    Returns:
        The matplotlib `Figure`, to change further or to show in a notebook.

    Raises:
        InputError: The fronts differ in their objectives or have more than eight, or the file
            cannot be written.
    """
    if path is not None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: end the name in one of {', '.join(_SUFFIXES)}.")
    named = fronts if isinstance(fronts, Mapping) else {"": fronts}
    if not named:
        raise InputError("Give at least one front to plot.")
    given = aligned([GivenFront.of(front) for front in named.values()], senses)
    titles = axis_titles(given[0].objectives, given[0].senses)
    return draw_fronts(dict(zip(named, given, strict=True)), path, title, titles)


def draw_fronts(
    fronts: Mapping[str, GivenFront],
    path: FilePath | None,
    title: str,
    titles: Sequence[str],
    marked: Mapping[str, Floats] | None = None,
) -> Figure:
    """`titles` are those of the axes. `marked` points stand out, under their text in the legend."""
    if len(titles) > MAX_OBJECTIVES_DRAWN:
        raise InputError(f"A plot shows at most {MAX_OBJECTIVES_DRAWN} objectives.")
    with drawing(path, title, figure_size(len(titles))) as figure:
        for axes, pair in panels(figure, titles):
            for index, (name, front) in enumerate(fronts.items()):
                colour, marker = look(index)
                count = counted(len(front.points), "point")
                text = ", ".join(filter(None, [label(str(name)), count, front.status]))
                draw_points(axes, front.points[:, pair], marker, colour, text)
                ends = front.points[:, pair][np.array(front.segments, dtype=int).reshape(-1, 2)]
                lines = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
                axes.plot(*lines.reshape(-1, 2).T, color=colour, linewidth=1)
            for index, (text, point) in enumerate((marked or {}).items(), start=len(fronts)):
                colour, marker = look(index)
                axes.plot(*point[pair], marker, color=colour, markersize=8, label=text)
        add_shared_legend(figure)
    return figure


def axis_titles(objectives: Sequence[str], senses: Sequence[str]) -> list[str]:
    names = objectives or [f"Objective {number + 1}" for number in range(len(senses))]
    return [f"{label(n)} ({_DIRECTIONS[sense]})" for n, sense in zip(names, senses, strict=True)]


def figure_size(objectives: int) -> tuple[float, float]:
    return (8, 5.5) if objectives == 2 else (3.6 * (objectives - 1), 3.2 * (objectives - 1))


def panels(figure: Figure, titles: Sequence[str]) -> Iterator[tuple[Axes, list[int]]]:
    """The lower half of a scatter-plot matrix, with the two objectives of each panel."""
    side = len(titles) - 1
    for across, up in combinations(range(len(titles)), 2):
        axes = figure.add_subplot(side, side, (up - 1) * side + across + 1)
        axes.set_xlabel(titles[across] if up == side else "", parse_math=False)
        axes.set_ylabel(titles[up] if across == 0 else "", parse_math=False)
        axes.locator_params("x", nbins=6 if side == 1 else 4)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:,.12g}")
        yield axes, [across, up]


def add_shared_legend(figure: Figure) -> None:
    """In the only panel, or else in the empty corner beside the first."""
    first = figure.axes[0]
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.1, 1)}
    add_legend(first, **(beside if len(figure.axes) > 1 else {}))


def draw_points(axes: Axes, points: Floats, marker: str, colour: str, name: str) -> None:
    style: dict[str, Any] = {"color": colour, "markersize": 4, "fillstyle": "none", "label": name}
    axes.plot(*thinned(points).T, marker, **style)


def thinned(points: Floats) -> Floats:
    """Few enough to keep a vector file small."""
    if len(points) <= _MAX_POINTS_DRAWN:
        return points
    return points.take(np.linspace(0, len(points) - 1, _MAX_POINTS_DRAWN).astype(int), axis=0)
