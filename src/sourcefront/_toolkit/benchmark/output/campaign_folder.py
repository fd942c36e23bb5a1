"""The folder of a campaign: its store, its raw runs and its plots."""

import re
from collections.abc import Iterable
from pathlib import Path

from sourcefront._core.atomic import FilePath, check_output, write_text
from sourcefront._core.errors import InputError
from sourcefront._sourcing.benchmark.tune import Tuning
from sourcefront._toolkit.benchmark.benchmark import Benchmark
from sourcefront._toolkit.benchmark.experiment import Scores
from sourcefront._toolkit.benchmark.output.publication import benchmark_tables
from sourcefront._toolkit.benchmark.output.runs import runs_csv, scores_json
from sourcefront._toolkit.benchmark.run_store import RunStore

RUNS, SUMMARY = "runs.csv", "summary.json"
TABLES = {"latex": "tables.tex", "markdown": "tables.md"}
FIGURE_FORMATS = ("png", "pdf", "svg")
_PLOTS = ("fronts", "convergence", "attainment")


class CampaignFolder:
    """Making one proves that it can be written."""

    def __init__(self, path: FilePath, instances: Iterable[str], figures: str = "png") -> None:
        if path == "":
            raise InputError("The output folder's name is empty.")
        self._path = Path(path)
        self.store = RunStore(self._path / "store")
        self._plots = [
            [self._path / f"{kind}-{stem}.{figures}" for kind in _PLOTS]
            for stem in map(_stem, enumerate(instances, start=1))
        ]
        self._effects = self._path / f"effects.{figures}"
        self._all_plots = [self._effects, *(plot for own in self._plots for plot in own)]
        for name in (RUNS, SUMMARY, *TABLES.values()):
            check_output(self._path / name)
        for plot in self._all_plots:
            check_output(plot)

    def write(self, study: Benchmark | Tuning) -> None:
        write_text(self._path / RUNS, runs_csv(study))
        write_text(self._path / SUMMARY, scores_json(study))
        if isinstance(study, Benchmark):
            for form, name in TABLES.items():
                write_text(self._path / name, benchmark_tables(study, form))
        # An earlier campaign's plots must not pass for this one's.
        for plot in self._all_plots:
            plot.unlink(missing_ok=True)
        if not study.interrupted:
            self._draw(study)

    def _draw(self, study: Scores) -> None:
        from sourcefront._toolkit.benchmark.output import campaign_plots
        from sourcefront._toolkit.fronts.plot import MAX_OBJECTIVES_DRAWN

        for target, plots in zip(study.references, self._plots, strict=True):
            fronts, convergence, attainment = plots
            campaign_plots.plot_convergence(convergence, target, study.runs)
            if len(target.objectives) <= MAX_OBJECTIVES_DRAWN:
                campaign_plots.plot_fronts(fronts, target, study.runs)
            if len(target.objectives) == 2 and isinstance(study, Benchmark):
                campaign_plots.plot_attainment(attainment, target, study.runs)
        if isinstance(study, Tuning) and study.responses:
            campaign_plots.plot_effects(self._effects, study)


def _stem(numbered: tuple[int, str]) -> str:
    number, name = numbered
    words = re.findall(r"[A-Za-z0-9]+", Path(name).stem[-40:])
    return "-".join([str(number), *words])
