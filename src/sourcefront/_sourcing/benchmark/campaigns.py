"""`benchmark` and `tune`: a study, joined to the folder that stores and shows it."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.benchmark.tune import Levels, Tuning, analysed, checked_levels, design
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.algorithms import algorithm_of
from sourcefront._toolkit.benchmark.benchmark import Benchmark, summarised
from sourcefront._toolkit.benchmark.campaign.runner import Campaign
from sourcefront._toolkit.benchmark.campaign.trial import RunLimits
from sourcefront._toolkit.benchmark.campaign.user_code import Function
from sourcefront._toolkit.benchmark.experiment import Experiment, Scores
from sourcefront._toolkit.benchmark.output.campaign_folder import FIGURE_FORMATS, CampaignFolder
from sourcefront._toolkit.benchmark.problems import given_references, named_problems
from sourcefront._toolkit.fronts.given_front import AnyFront

_Study = TypeVar("_Study", Benchmark, Tuning)
_Given = str | Function
BOTH_PRESETS: tuple[str, ...] = ("default", "paper")


def benchmark(
    instances: Any,
    algorithms: _Given | Iterable[_Given] | Mapping[str, _Given] = BOTH_PRESETS,
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    seeds: int = 10,
    population: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    references: AnyFront | Mapping[str, AnyFront] | None = None,
    reference_time_limit: float | None = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: FilePath | None = None,
    figures: str = "png",
    progress: ProgressCallback | None = None,
) -> Benchmark:
    """Run each algorithm on each instance with the seeds 1 to `seeds`, and score every run.

    Args:
        instances: One, several, or {name: instance}, as `suite` gives them. Each is an `Instance`;
            or each is a linear Pyomo model, with all its Objectives or as (model, objectives).
        algorithms: One, several, or {name: algorithm}. Each is a name, a pymoo algorithm, a
            function, or its place as "module:function" or "file.py:function". The names are
            "default" (our NSGA-II) and "exact", and for an `Instance` also "paper" and the methods
            of `solve`. A function takes the instance, and whichever of gamma, deviation,
            objectives, evaluator, seed, population, generations, evaluations, time_limit and
            observe it names. It returns solutions, as dictionaries or as the evaluator's rows.
        gamma: The budget Γ: how many of a component's deliveries may fall short at once.
        deviation: By how many standard deviations a delivery may fall short.
        seeds: The number of runs of each algorithm on each instance.
        population: The population of each run; by default 250.
        generations: The generations of each run; by default 300.
        evaluations: A budget of evaluations for each run, which lifts that default.
        time_limit: Seconds for each run.
        references: Fronts to score against in place of the exact ones, such as published ones:
            {name: front}, or one front for one instance.
        reference_time_limit: Seconds for each exact front. Past them, runs are scored against the
            best points that any of them found, and the result says so.
        workers: The number of local processes; by default one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the runs, tables and plots. Runs that it holds already are not repeated.
        figures: The format of those plots: "png", "pdf" or "svg".
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Benchmark`. A failed run and Ctrl-C show in it, and do not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: An instance has no feasible plan.
    """
    campaign = Campaign(workers, scheduler, progress)
    limits = RunLimits(population, generations, evaluations, _seconds("time limit", time_limit))
    problems = named_problems(instances, gamma, deviation)
    for_models = not all(isinstance(problem, Problem) for problem in problems.values())
    # The paper's operators are for the supplier model alone.
    listed = "default" if for_models and algorithms is BOTH_PRESETS else algorithms
    experiment = Experiment(
        problems,
        [algorithm_of(*each, limits, for_models) for each in _named_algorithms(listed).items()],
        seeds,
        _seconds("reference time limit", reference_time_limit),
        given_references(references, problems),
    )
    return _carried_out(experiment, campaign, out, figures, lambda s: summarised(s, evaluations))


def tune(
    instance: Instance | Mapping[str, Instance],
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    preset: str = "paper",
    levels: Levels | None = None,
    seeds: int = 10,
    reference_time_limit: float | None = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: FilePath | None = None,
    figures: str = "png",
    progress: ProgressCallback | None = None,
) -> Tuning:
    """Find NSGA-II's best population, generations and rates by the paper's Taguchi L9 design.

    Args:
        instance: The `Instance` to tune on, or {name: instance} to name it in the output.
        gamma: The budget Γ: how many of a component's deliveries may fall short at once.
        deviation: By how many standard deviations a delivery may fall short.
        preset: The operators to tune: "paper" or "default".
        levels: Three values that replace the paper's for a factor, as {"population": (20, 40, 60)}.
            The factors are population, generations, crossover_rate and mutation_rate.
        seeds: The number of runs of each of the design's nine rows.
        reference_time_limit: Seconds for the exact front. Past them, the best points stand in.
        workers: The number of local processes; by default one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the runs and plots. Runs that it holds already are not repeated.
        figures: The format of those plots: "png", "pdf" or "svg".
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Tuning`, whose `best` can be given to `solve`. Ctrl-C shows in it, and does not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: The instance has no feasible plan.
    """
    campaign, chosen = Campaign(workers, scheduler, progress), checked_levels(levels)
    problems = named_problems(instance, gamma, deviation)
    if len(problems) != 1:
        raise InputError(f"Tuning takes one instance, not {len(problems)}.")
    if not all(isinstance(problem, Problem) for problem in problems.values()):
        raise InputError("Tuning is for the supplier model's presets, and takes an Instance.")
    limit = _seconds("reference time limit", reference_time_limit)
    experiment = Experiment(problems, design(preset, chosen), seeds, limit)
    return _carried_out(experiment, campaign, out, figures, lambda s: analysed(s, preset, chosen))


def _carried_out(
    experiment: Experiment,
    campaign: Campaign,
    out: FilePath | None,
    figures: str,
    analyse: Callable[[Scores], _Study],
) -> _Study:
    if figures not in FIGURE_FORMATS:
        raise InputError(f"figures is {figures!r}; choose from {', '.join(FIGURE_FORMATS)}.")
    if out is None:
        return analyse(experiment.run(campaign))
    folder = CampaignFolder(out, experiment.problems, figures)
    study = analyse(experiment.run(campaign, folder.store))
    folder.write(study)
    return study


def _named_algorithms(given: _Given | Iterable[_Given] | Mapping[str, _Given]) -> dict[str, _Given]:
    if isinstance(given, Mapping):
        return {str(name): algorithm for name, algorithm in given.items()}
    named: dict[str, _Given] = {}
    for each in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
        name = each if isinstance(each, str) else getattr(each, "__name__", type(each).__name__)
        if name in named:
            raise InputError(f"Two algorithms are called {name}; each needs a name of its own.")
        named[name] = each
    return named


def _seconds(name: str, value: object) -> float | None:
    if value is None or value == math.inf:
        return None
    if not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"The {name} is {value!r}; give a number of seconds above 0.")
    return float(value)
