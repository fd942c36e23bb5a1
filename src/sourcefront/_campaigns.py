"""`benchmark` and `tune`: a study, joined to the folder that stores and shows it."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import TypeVar

from sourcefront._errors import InputError
from sourcefront._files.atomic import FilePath
from sourcefront._report.campaign_folder import CampaignFolder
from sourcefront._sourcing.instance import Instance
from sourcefront._sourcing.problem import Problem
from sourcefront._studies.benchmark import Benchmark, algorithm_of, summarised
from sourcefront._studies.campaign.runner import Campaign
from sourcefront._studies.campaign.user_code import Function
from sourcefront._studies.experiment import Experiment, Scores
from sourcefront._studies.tune import Levels, Tuning, analysed, checked_levels, design
from sourcefront._watch import ProgressCallback

_Study = TypeVar("_Study", Benchmark, Tuning)
_Given = str | Function


def benchmark(
    instances: Instance | Iterable[Instance] | Mapping[str, Instance],
    algorithms: _Given | Iterable[_Given] | Mapping[str, _Given] = ("default", "paper"),
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    seeds: int = 10,
    population: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    reference_time_limit: float | None = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: FilePath | None = None,
    progress: ProgressCallback | None = None,
) -> Benchmark:
    """Run each algorithm on each instance with the seeds 1 to `seeds`, and score every run.

    Args:
        instances: One `Instance`, several, or {name: instance}.
        algorithms: One, several, or {name: algorithm}. Each is "default" or "paper" (the presets of
            NSGA-II), a function, or its place as "module:function" or "file.py:function". A
            function takes the instance, and whichever of gamma, deviation, seed, population,
            generations, time_limit and observe it names. It returns plans, as
            {(component, supplier): quantity}.
        gamma: The budget Γ: how many of a component's deliveries may fall short at once.
        deviation: By how many standard deviations a delivery may fall short.
        seeds: The number of runs of each algorithm on each instance.
        population: The population of each run; by default 250.
        generations: The generations of each run; by default 300.
        time_limit: Seconds for each run.
        reference_time_limit: Seconds for each exact front. Past them, runs are scored against the
            best points that any of them found, and the result says so.
        workers: The number of local processes; by default one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the runs, tables and plots. Runs that it holds already are not repeated.
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Benchmark`. A failed run and Ctrl-C show in it, and do not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: An instance has no feasible plan.
    """
    campaign, limit = Campaign(workers, scheduler, progress), _seconds("time limit", time_limit)
    experiment = Experiment(
        _problems(instances, gamma, deviation),
        [
            algorithm_of(name, given, population, generations, limit)
            for name, given in _named_algorithms(algorithms).items()
        ],
        seeds,
        _seconds("reference time limit", reference_time_limit),
    )
    return _carried_out(experiment, campaign, out, summarised)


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
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Tuning`, whose `best` can be given to `solve`. Ctrl-C shows in it, and does not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: The instance has no feasible plan.
    """
    campaign, chosen = Campaign(workers, scheduler, progress), checked_levels(levels)
    problems = _problems(instance, gamma, deviation)
    if len(problems) != 1:
        raise InputError(f"Tuning takes one instance, not {len(problems)}.")
    limit = _seconds("reference time limit", reference_time_limit)
    experiment = Experiment(problems, design(preset, chosen), seeds, limit)
    return _carried_out(experiment, campaign, out, lambda scores: analysed(scores, preset, chosen))


def _carried_out(
    experiment: Experiment,
    campaign: Campaign,
    out: FilePath | None,
    analyse: Callable[[Scores], _Study],
) -> _Study:
    if out is None:
        return analyse(experiment.run(campaign))
    folder = CampaignFolder(out, experiment.problems)
    study = analyse(experiment.run(campaign, folder.store))
    folder.write(study)
    return study


def _problems(
    given: Instance | Iterable[Instance] | Mapping[str, Instance], gamma: float, deviation: float
) -> dict[str, Problem]:
    if not isinstance(given, Mapping):
        listed = given if isinstance(given, Iterable) else [given]
        given = {f"instance {number}": each for number, each in enumerate(listed, start=1)}
    return {str(name): Problem(instance, gamma, deviation) for name, instance in given.items()}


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
