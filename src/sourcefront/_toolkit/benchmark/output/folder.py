"""The folder of a campaign: its store, its raw runs, its tables and its plots."""

import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from sourcefront._core.atomic import FilePath, write_text
from sourcefront._core.render import render
from sourcefront._toolkit.benchmark.campaign.store import open_output_folder
from sourcefront._toolkit.benchmark.experiment import INDICATORS, Scores
from sourcefront._toolkit.benchmark.output.documents import scores_document
from sourcefront._toolkit.benchmark.output.publication import benchmark_tables
from sourcefront._toolkit.benchmark.summary import Benchmark

DATA_FILES = {"csv": "runs.csv", "json": "summary.json"}
FIGURE_FORMATS = ("png", "pdf", "svg")
_TABLES = {"latex": "tables.tex", "markdown": "tables.md"}
_PLOTS = ("fronts", "convergence", "attainment")


class CampaignFolder:
    """Making one proves that it can be written."""

    def __init__(self, path: FilePath, instances: Iterable[str], figures: str = "png") -> None:
        self._path = Path(path)
        self._plots = [
            [self._path / f"{kind}-{_stem(number, name)}.{figures}" for kind in _PLOTS]
            for number, name in enumerate(instances, start=1)
        ]
        # For a study of settings to draw.
        self.effects_plot = self._path / f"effects.{figures}"
        self._rank_plots = {
            name: self._path / f"critical-difference-{name}.{figures}" for name in INDICATORS
        }
        self._all_plots = [self.effects_plot, *self._rank_plots.values(), *chain(*self._plots)]
        names = [*DATA_FILES.values(), *_TABLES.values(), *(plot.name for plot in self._all_plots)]
        self.store = open_output_folder(path, names)

    def write(self, study: Scores) -> None:
        for form, name in DATA_FILES.items():
            write_text(self._path / name, render(scores_document(study), form))
        if isinstance(study, Benchmark):
            for form, name in _TABLES.items():
                write_text(self._path / name, benchmark_tables(study, form))
        # An earlier campaign's plots must not pass for this one's.
        for plot in self._all_plots:
            plot.unlink(missing_ok=True)
        if not study.interrupted:
            self._draw(study)

    def _draw(self, study: Scores) -> None:
        from sourcefront._toolkit.benchmark.output import plots
        from sourcefront._toolkit.fronts.plot import MAX_OBJECTIVES_DRAWN

        for ranking in study.rankings if isinstance(study, Benchmark) else ():
            plots.plot_critical_difference(self._rank_plots[ranking.indicator], ranking)
        for target, paths in zip(study.references, self._plots, strict=True):
            fronts, convergence, attainment = paths
            plots.plot_convergence(convergence, target, study.runs)
            if len(target.objectives) <= MAX_OBJECTIVES_DRAWN:
                plots.plot_fronts(fronts, target, study.runs)
            if len(target.objectives) == 2 and isinstance(study, Benchmark):
                plots.plot_attainment(attainment, target, study.runs)


def _stem(number: int, name: str) -> str:
    return "-".join([str(number), *re.findall(r"[A-Za-z0-9]+", Path(name).stem[-40:])])
