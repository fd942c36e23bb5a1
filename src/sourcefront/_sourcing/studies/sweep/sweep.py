"""Solving at each budget: once by an exact method, or many times by NSGA-II."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sourcefront._core.errors import InputError, InputWarning, check_count
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._sourcing.methods.registry import method_settings, traits
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import have_deviations
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._sourcing.risk.plan_risk import MAX_SCENARIOS
from sourcefront._sourcing.risk.scenarios import checked_distribution
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._sourcing.studies.sweep.budgets import PAPER_GAMMAS, checked_gammas, with_uncertain
from sourcefront._sourcing.studies.sweep.rows import Answer, SweepRow, priced_rows
from sourcefront._sourcing.studies.sweep.solver import Refusal, SweepAlgorithm
from sourcefront._toolkit.benchmark.campaign.runner import Campaign
from sourcefront._toolkit.benchmark.campaign.store import RunStore
from sourcefront._toolkit.benchmark.campaign.trial import Algorithm, PlannedRun
from sourcefront._toolkit.benchmark.experiment import MAX_SEEDS

_PAPER_SEEDS = 10

# The answers at each finished budget, and whether Ctrl-C came.
_Found = tuple[dict[float, list[Answer]], bool]


@dataclass(frozen=True, repr=False)
class Sweep:
    """What `sweep` found.

    Attributes:
        method: The method of each solve.
        uncertain: The factor of the yield that the plans guard against.
        deviation: The standard deviations by which a delivery may fall short.
        time_model: "serial" or "parallel".
        time_meaning: What a time stands for, in a sentence.
        statistics_over: "points" of one front, or the means of several "runs".
        scenarios: The number simulated for each plan.
        distribution: That of the simulated yields.
        seed: That of the simulation.
        planned: The number of budgets asked for.
        interrupted: Whether Ctrl-C left fewer rows.
        baseline: The row of Γ = 0, from which prices are counted.
        rows: One for each budget: `gamma`, `status`, `mean_cost`, `mean_time`, their rises over the
            baseline `price_cost` and `price_time`, `service_level`, and more statistics.
            `criteria` has `mean_NAME` and `price_NAME` for each criterion.
            A table with no deviations has no service level.
    """

    method: str
    uncertain: str
    deviation: float
    time_model: str
    time_meaning: str
    statistics_over: str
    scenarios: int
    distribution: str
    seed: int
    planned: int
    interrupted: bool
    baseline: SweepRow | None
    rows: tuple[SweepRow, ...]

    def __repr__(self) -> str:
        return f"<Sweep: {len(self.rows)} of {self.planned} budgets by {self.method}>"


def sweep(
    instance: Instance,
    *,
    gammas: Iterable[float] = PAPER_GAMMAS,
    uncertain: str = "both",
    deviation: float = 1.0,
    method: str = "auto",
    tolerance: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    simulate: int = 10_000,
    distribution: str = "both",
    seed: int = 0,
    seeds: int | None = None,
    preset: str | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    progress: ProgressCallback | None = None,
) -> Sweep:
    """The price of robustness: what each budget adds to cost and time, and the service it buys.

    Args:
        instance: The order to solve.
        gammas: The budgets Γ. Γ = 0 is solved too, as the baseline.
        uncertain: What the plans guard against: "both", "production" or "transport".
        deviation: By how many standard deviations a delivery may fall short.
        method: As for `solve`.
        tolerance: The proven gap at which each solve may stop.
        time_limit: Seconds for each solve.
        workers: Threads for an exact method, and processes for "nsga2"; by default all cores.
        simulate: The number of scenarios from which a plan's service level is estimated.
        distribution: Of the simulated yields: "normal", "beta", or "both" for the lower level.
        seed: That of the simulation.
        seeds: "nsga2" runs with the seeds 1 to this number at each budget; by default 10.
        preset: For "nsga2", as in `solve`.
        population: Likewise.
        generations: Likewise.
        crossover_rate: Likewise.
        mutation_rate: Likewise.
        progress: Called with a `Progress` as budgets or runs end.

    Returns:
        A `Sweep`. An infeasible budget, the time limit and Ctrl-C show in it, and do not raise.

    Raises:
        InputError: An argument is wrong, or the table is past a limit of the method.
    """
    budgets = checked_gammas(instance, gammas)
    unprotected = Problem(with_uncertain(instance, uncertain), 0, deviation)
    check_count("simulate", simulate or 0, least=1, most=MAX_SCENARIOS)
    check_count("seed", seed, least=0)
    check_count("seeds", seeds, least=1, most=MAX_SEEDS)
    checked_distribution(distribution)
    options = {
        "preset": preset,
        "population": population,
        "generations": generations,
        "crossover_rate": crossover_rate,
        "mutation_rate": mutation_rate,
    }
    method_settings(method, seed, options)
    repeated = traits(method).is_stochastic
    if seeds is not None and not repeated:
        raise InputError("Seeds need the method nsga2; an exact front is the same every time.")
    options |= {"tolerance": tolerance, "time_limit": time_limit, "workers": workers}
    solver = SweepAlgorithm(method, options, instance, int(simulate), distribution, int(seed or 0))
    watch, campaign = Watch(time_limit, progress), Campaign(workers, progress=progress)
    idle = have_deviations(instance.offers) and not have_deviations(unprotected.instance.offers)
    if budgets[-1] > 0 and idle:
        message = f"Γ protects nothing, since the table has no {uncertain}_sd above 0."
        warnings.warn(message, InputWarning, stacklevel=2)

    problems = [replace(unprotected, gamma=gamma) for gamma in sorted({0.0, *budgets})]
    if repeated:
        answers, interrupted = repeated_runs(problems, solver, seeds or _PAPER_SEEDS, campaign)
    else:
        answers, interrupted = _one_by_one(problems, solver, watch, progress)
    rows = priced_rows(answers, repeated, list(unprotected.scales)[2:])
    return Sweep(
        method,
        uncertain,
        unprotected.deviation,
        instance.time_model,
        time_meaning(instance).sentence,
        "runs" if repeated else "points",
        solver.scenarios,
        distribution,
        solver.scenario_seed,
        len(budgets),
        interrupted,
        rows.get(0),
        tuple(rows[gamma] for gamma in budgets if gamma in rows),
    )


def repeated_runs(
    problems: Sequence[Problem],
    algorithm: Algorithm,
    seeds: int,
    campaign: Campaign,
    store: RunStore | None = None,
) -> _Found:
    """Budget by budget, so that an interrupt leaves whole rows."""
    tasks = [
        PlannedRun(SupplierProblem(problem), algorithm, seed)
        for problem in problems
        for seed in range(1, seeds + 1)
    ]
    answers = campaign.run(tasks, store)
    ended: dict[float, list[Answer]] = {}
    for place, answer in enumerate(answers.each):
        if answer is not None:
            ended.setdefault(problems[place // seeds].gamma, []).append(_accepted(answer))
    return {gamma: each for gamma, each in ended.items() if len(each) == seeds}, answers.interrupted


def _one_by_one(
    problems: Sequence[Problem],
    solver: SweepAlgorithm,
    watch: Watch,
    progress: ProgressCallback | None,
) -> _Found:
    answers: dict[float, list[Answer]] = {}
    try:
        for problem in problems:
            watch.report("Budgets", len(answers), len(problems))
            answers[problem.gamma] = [_accepted(solver.run(SupplierProblem(problem), 0, progress))]
    except KeyboardInterrupt:
        return answers, True
    return answers, False


def _accepted(answer: Answer) -> Answer:
    if isinstance(answer, Refusal):
        raise InputError(*answer.message.splitlines())
    return answer
