"""The folder of a campaign: its store, its raw runs and its plots."""

import re
from collections.abc import Iterable
from pathlib import Path

from sourcefront._errors import InputError
from sourcefront._files.atomic import FilePath, check_output, write_text
from sourcefront._files.results.run_store import RunStore
from sourcefront._report.runs import runs_csv, scores_json
from sourcefront._studies.benchmark import Benchmark
from sourcefront._studies.experiment import Scores
from sourcefront._studies.tune import Tuning

RUNS, SUMMARY, _EFFECTS = "runs.csv", "summary.json", "effects.png"


class CampaignFolder:
    """Making one proves that it can be written."""

    def __init__(self, path: FilePath, instances: Iterable[str]) -> None:
        if path == "":
            raise InputError("The output folder's name is empty.")
        self._path = Path(path)
        self.store = RunStore(self._path / "store")
        self._plots = [
            (self._path / f"fronts-{stem}.png", self._path / f"convergence-{stem}.png")
            for stem in map(_stem, enumerate(instances, start=1))
        ]
        self._all_plots = [self._path / _EFFECTS, *(plot for pair in self._plots for plot in pair)]
        for output in (self._path / RUNS, self._path / SUMMARY, *self._all_plots):
            check_output(output)

    def write(self, study: Benchmark | Tuning) -> None:
        write_text(self._path / RUNS, runs_csv(study))
        write_text(self._path / SUMMARY, scores_json(study))
        # An earlier campaign's plots must not pass for this one's.
        for plot in self._all_plots:
            plot.unlink(missing_ok=True)
        if not study.interrupted:
            self._draw(study)

    def _draw(self, study: Scores) -> None:
        from sourcefront._report import campaign_plots

        for target, (fronts, convergence) in zip(study.references, self._plots, strict=True):
            campaign_plots.plot_fronts(fronts, target, study.runs)
            campaign_plots.plot_convergence(convergence, target, study.runs)
        if isinstance(study, Tuning) and study.responses:
            campaign_plots.plot_effects(self._path / _EFFECTS, study)


def _stem(numbered: tuple[int, str]) -> str:
    number, name = numbered
    words = re.findall(r"[A-Za-z0-9]+", Path(name).stem[-40:])
    return "-".join([str(number), *words])
