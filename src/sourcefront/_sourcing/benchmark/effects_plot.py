"""The main effects of a Taguchi study, as in the paper's Figures 2 and 3."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes

from sourcefront._core.atomic import FilePath
from sourcefront._core.figures import drawing, label, look
from sourcefront._sourcing.benchmark.tune import Tuning
from sourcefront._sourcing.benchmark.tune_output import FACTOR_TITLES, RESPONSE_TITLES, inseparable
from sourcefront._toolkit.benchmark.references import REFERENCE_NAMES


def plot_effects(path: FilePath, tuning: Tuning) -> None:
    target = tuning.references[0]
    title = (
        f"{label(target.instance)}\nMain effects on the signal-to-noise ratio: {tuning.preset} "
        f"preset, against the {REFERENCE_NAMES[target.kind]}"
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
