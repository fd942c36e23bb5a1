"""The paper's experiments after the tuning: one front, and a sweep for each uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.benchmark.tune import PAPER_LEVELS, Levels, Tuning
from sourcefront._sourcing.methods.nsga2.settings import Settings, checked_settings
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result
from sourcefront._sourcing.paper.published import BEST_LEVELS, published_rows
from sourcefront._sourcing.solve import solve
from sourcefront._sourcing.studies.supplier_problem import SolveMethod
from sourcefront._sourcing.studies.sweep.budgets import PAPER_GAMMAS, UNCERTAIN, with_uncertain
from sourcefront._sourcing.studies.sweep.rows import SweepRow, priced_rows
from sourcefront._sourcing.studies.sweep.sweep import Sweep, repeated_runs, sweep
from sourcefront._toolkit.benchmark.campaign.runner import Campaign
from sourcefront._toolkit.benchmark.campaign.store import RunStore

SOURCES = {"paper": "Paper", "nsga2": "NSGA-II", "exact": "Exact"}
# The paper names no Γ for Tables 3 to 5, but Table 4's costs are those of Table 6 at Γ = 0.
FRONT_GAMMA = 0.0


@dataclass(frozen=True)
class Effort:
    """How much is run. `levels` are for the tuning, and NSGA-II then runs at the largest size."""

    quick: bool
    seeds: int
    gammas: tuple[float, ...]
    levels: Levels

    @property
    def settings(self) -> Settings:
        sizes = {factor: self.levels[factor][-1] for factor in ("population", "generations")}
        chosen: dict[str, Any] = BEST_LEVELS | sizes
        return checked_settings("paper", **chosen)


FULL = Effort(False, 10, PAPER_GAMMAS, PAPER_LEVELS)
QUICK = Effort(
    True,
    2,
    (0.0, 1.0, 2.0, 3.0, 4.0),
    {**PAPER_LEVELS, "population": (20, 30, 40), "generations": (10, 20, 30)},
)


@dataclass(frozen=True)
class CaseStudy:
    """Sweeps are by what is uncertain."""

    effort: Effort
    tuning: Tuning
    heuristic_front: Result
    exact_front: Result
    heuristic_sweeps: Mapping[str, Sequence[SweepRow]]
    exact_sweeps: Mapping[str, Sweep]

    def rows(self, source: str, uncertain: str = "both") -> Sequence[SweepRow]:
        """One of `SOURCES`, at the budgets that were run."""
        if source == "paper":
            return [row for row in published_rows(uncertain) if row.gamma in self.effort.gammas]
        if source == "nsga2":
            return self.heuristic_sweeps[uncertain]
        return self.exact_sweeps[uncertain].rows


def study_case(
    instance: Instance, effort: Effort, tuning: Tuning, campaign: Campaign, store: RunStore
) -> CaseStudy:
    """Raises KeyboardInterrupt on Ctrl-C. Only the repeated runs are slow enough to store."""
    _check_finished(tuning.interrupted, [r.message for r in tuning.runs if r.status == "failed"])
    heuristic = {
        each: _heuristic_sweep(with_uncertain(instance, each), effort, campaign, store)
        for each in UNCERTAIN
    }
    exact = {}
    for each in UNCERTAIN:
        exact[each] = found = sweep(
            instance,
            gammas=effort.gammas,
            uncertain=each,
            workers=campaign.workers,
            progress=campaign.progress,
        )
        _check_finished(
            found.interrupted, [r.message for r in found.rows if r.status != "complete"]
        )
    watch = Watch()
    with watch.catching_interrupts():
        exact_front = solve(instance, gamma=FRONT_GAMMA, workers=campaign.workers)
        settings: dict[str, Any] = vars(effort.settings) | {"seed": 1}
        heuristic_front = solve(instance, gamma=FRONT_GAMMA, method="nsga2", **settings)
    _check_finished(watch.stop_reason is not None, [])
    return CaseStudy(effort, tuning, heuristic_front, exact_front, heuristic, exact)


def _check_finished(interrupted: bool, failures: Sequence[str]) -> None:
    """A table with holes in it must not pass for the reproduction."""
    if interrupted:
        raise KeyboardInterrupt
    if failures:
        raise SolverError(f"A run failed, and the same command tries it again. {failures[0]}")


def _heuristic_sweep(
    instance: Instance, effort: Effort, campaign: Campaign, store: RunStore
) -> list[SweepRow]:
    problems = [Problem(instance, gamma) for gamma in effort.gammas]
    algorithm = SolveMethod.of(effort.settings)
    answers, interrupted = repeated_runs(problems, algorithm, effort.seeds, campaign, store)
    rows = list(priced_rows(answers, over_runs=True).values())
    _check_finished(interrupted, [row.message for row in rows if row.status != "heuristic"])
    return rows
