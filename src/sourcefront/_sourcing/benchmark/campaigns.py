"""`benchmark` and `tune`: a study, joined to the folder that stores and shows it."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError, NoPlanError
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.benchmark.suite import with_membership
from sourcefront._sourcing.benchmark.tune import Levels, Tuning, analysed, checked_levels, design
from sourcefront._sourcing.methods.nsga2.run import check_size
from sourcefront._sourcing.methods.nsga2.settings import PRESETS, Settings
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer_tables import offer_tables
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.shortfall import shortfalls
from sourcefront._sourcing.studies.supplier_problem import SolveMethod, SupplierProblem
from sourcefront._toolkit.benchmark.algorithms.listing import Listed, named_algorithms
from sourcefront._toolkit.benchmark.campaign.runner import Campaign
from sourcefront._toolkit.benchmark.campaign.trial import RunLimits
from sourcefront._toolkit.benchmark.experiment import Experiment, Scores
from sourcefront._toolkit.benchmark.output.folder import FIGURE_FORMATS, CampaignFolder
from sourcefront._toolkit.benchmark.problem import BenchmarkProblem
from sourcefront._toolkit.benchmark.references import given_references
from sourcefront._toolkit.benchmark.summary import Benchmark, summarised
from sourcefront._toolkit.fronts.given_front import AnyFront

_Study = TypeVar("_Study", Benchmark, Tuning)


def benchmark(
    instances: Any,
    algorithms: Listed | None = None,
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
    resume: bool = False,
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
            By default "default" runs, and for an `Instance` also "paper".
        gamma: The budget Γ: how many of a component's deliveries may fall short at once.
        deviation: By how many standard deviations a delivery may fall short.
        seeds: The number of runs of each algorithm on each instance.
        population: The population of each run; by default 250.
        generations: The generations of each run; by default 300.
        evaluations: A budget of evaluations for each run, which lifts that default. An
            algorithm that does not keep to it is not ranked.
        time_limit: Seconds for each run.
        references: Fronts to score against in place of the exact ones, such as published ones:
            {name: front}, or one front for one instance.
        reference_time_limit: Seconds for each exact front. Past them, runs are scored against the
            best points that any of them found, and the result says so.
        workers: The number of local processes; by default one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the runs, tables and plots. The runs of built-in algorithms that it holds
            are not repeated, unless sourcefront or its libraries have changed.
        resume: Use the stored runs of your own algorithms too. Give it only if nothing that they
            import or read has changed.
        figures: The format of those plots: "png", "pdf" or "svg".
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Benchmark`. A failed run and Ctrl-C show in it, and do not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: An instance has no feasible plan.
    """
    if resume and out is None:
        raise InputError("To resume, give the folder that holds the runs as out.")
    campaign = Campaign(workers, scheduler, progress)
    limits = RunLimits(population, generations, evaluations, _seconds("time limit", time_limit))
    problems = _named_problems(instances, gamma, deviation)
    first = next(iter(problems.values()))
    if algorithms is None:
        algorithms = tuple(PRESETS) if isinstance(first, SupplierProblem) else "default"
    experiment = Experiment(
        problems,
        named_algorithms(algorithms, first, limits),
        seeds,
        _seconds("reference time limit", reference_time_limit),
        given_references(references, problems),
        resume,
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
        out: A folder for the runs and plots. Runs that it holds are not repeated, unless
            sourcefront or its libraries have changed.
        figures: The format of those plots: "png", "pdf" or "svg".
        progress: Called with a `Progress` as runs end.

    Returns:
        A `Tuning`, whose `best` can be given to `solve`. Ctrl-C shows in it, and does not raise.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: The instance has no feasible plan.
    """
    campaign, chosen = Campaign(workers, scheduler, progress), checked_levels(levels)
    problems = _named_problems(instance, gamma, deviation)
    if len(problems) != 1:
        raise InputError(f"Tuning takes one instance, not {len(problems)}.")
    if not all(isinstance(problem, SupplierProblem) for problem in problems.values()):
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
    _check_solvable(experiment)
    folder = None if out is None else CampaignFolder(out, experiment.problems, figures)
    scores = experiment.run(campaign, folder.store if folder else None)
    sources = (problem.source for problem in experiment.problems.values())
    references = tuple(map(with_membership, scores.references, sources))
    study = analyse(replace(scores, references=references))
    if folder:
        folder.write(study)
        if isinstance(study, Tuning) and study.responses and not study.interrupted:
            from sourcefront._sourcing.benchmark.effects_plot import plot_effects

            plot_effects(folder.effects_plot, study)
    return study


def _check_solvable(experiment: Experiment) -> None:
    """Refuse before any work what every run would fail on."""
    own = [a.settings for a in experiment.algorithms.values() if isinstance(a, SolveMethod)]
    for name, each in experiment.problems.items():
        if not isinstance(problem := each.source, Problem):
            continue
        if reasons := shortfalls(problem):
            heading = f"{name}: no plan covers demand at Γ = {problem.gamma:g}."
            raise NoPlanError("\n".join([heading, *reasons]))
        offer_tables(problem)
        for settings in own:
            if isinstance(settings, Settings):
                check_size(problem, settings)


def _named_problems(given: Any, gamma: float, deviation: float) -> dict[str, BenchmarkProblem]:
    # These can be iterated over, but are one object, to be taken or refused as such.
    is_one = isinstance(given, str | bytes | os.PathLike) or _is_model(given)
    is_one = is_one or hasattr(given, "ctype") or hasattr(given, "__array__")
    if is_one or not isinstance(given, Iterable):
        given = [given]
    if not isinstance(given, Mapping):
        given = {f"instance {number}": each for number, each in enumerate(given, start=1)}
    problems = {str(name): _problem(each, gamma, deviation) for name, each in given.items()}
    if not problems:
        raise InputError("Give at least one instance.")
    if len({type(problem) for problem in problems.values()}) > 1:
        raise InputError("Benchmark supplier instances and Pyomo models separately.")
    return problems


def _problem(given: Any, gamma: float, deviation: float) -> BenchmarkProblem:
    if isinstance(given, Instance):
        return SupplierProblem(Problem(given, gamma, deviation))
    if not _is_model(given):
        raise InputError(
            f"Expected an Instance, a Pyomo model or (model, objectives), not "
            f"{type(given).__name__}. Read a file with read_quotes() or read_mop()."
        )
    if (gamma, deviation) != (1, 1):
        raise InputError("gamma and deviation are for quote tables; make a model robust first.")
    from sourcefront._toolkit.benchmark.model_problem import ModelProblem

    return ModelProblem(*given) if isinstance(given, tuple) else ModelProblem(given)


def _is_model(given: object) -> bool:
    """A model, or a pair of one and its objectives."""
    if isinstance(given, tuple) and len(given) == 2 and not _is_model(given[1]):
        given = given[0]
    return hasattr(given, "component_data_objects")


def _seconds(name: str, value: object) -> float | None:
    if value is None or value == math.inf:
        return None
    if not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"The {name} is {value!r}; give a number of seconds above 0.")
    return float(value)
