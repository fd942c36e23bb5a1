"""The public `solve`: a front, with its service level, or the reason why there is none."""

import os
from dataclasses import replace

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import method_settings, traits
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.reduction import reduced, restored
from sourcefront._sourcing.model.result import Result, Uncovered
from sourcefront._sourcing.risk.doubts import check_deviations
from sourcefront._sourcing.risk.scenarios import checked_distribution
from sourcefront._sourcing.risk.service.target import check_service_level


def solve(
    instance: Instance,
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    method: str = "auto",
    points: int | None = None,
    tolerance: float | None = None,
    service_level: float | None = None,
    distribution: str = "both",
    on_time: float | None = None,
    partial: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    preset: str | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    evaluations: int | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """Find the best trade-offs among the instance's objectives that cover demand within `gamma`.

    Args:
        instance: The offers, demands and rules.
        gamma: Γ, how many of a component's deliveries may fall short at once.
        deviation: By how many standard deviations a delivery may fall short.
        method: "auto" gives the complete front where that is quick, and else proves a gap. The
            others are those of `sourcefront solve --help`.
        points: Keep this many points, both ends among them.
        tolerance: Accept a front proven to be within this share of the best; 0 for all of it.
        service_level: Find plans that meet all demand with this probability, in place of `gamma`
            and `deviation`. It allows for suppliers that fail whole.
        distribution: Of the yields, for a service level: "normal", "beta", or "both", under each
            of which the level must then hold.
        on_time: Make each point's time a promise: the least that its plan keeps with this
            probability, given each offer's `transport_time_sd`.
        partial: Leave out each component that has no feasible order even by itself, and list it
            in the result's `uncovered`.
        time_limit: Seconds. The limit and Ctrl-C both end the search with a `partial` result.
        workers: Threads to use; all cores by default. The plans do not depend on it.
        seed: Of the random numbers of NSGA-II and of a service level's scenarios.
        preset: NSGA-II's operators: "default" or "paper".
        population, generations, crossover_rate, mutation_rate: NSGA-II's settings.
        evaluations: End NSGA-II with the generation that reaches this many evaluations.
        progress: Called with a `Progress` now and then, from any thread.

    Returns:
        A `Result`. Where no plan exists its status is "infeasible", and its message says why.

    Raises:
        InputError: An argument is out of range, the method cannot take the instance, or
            `service_level` or `on_time` is asked of a table with no deviations of that kind.
        SolverError: The solver failed, or time ran out before any plan was found.
    """
    problem = Problem(instance, gamma, deviation, on_time=on_time)
    check_count("points", points, least=2)
    check_count("workers", workers, least=1)
    check_count("seed", seed, least=0)
    options = {
        "preset": preset,
        "population": population,
        "generations": generations,
        "crossover_rate": crossover_rate,
        "mutation_rate": mutation_rate,
        "evaluations": evaluations,
    }
    settings = method_settings(method, seed, options)
    _check_tolerance(tolerance, method)
    checked_distribution(distribution)
    if service_level is not None:
        check_service_level(service_level)
    if on_time is not None and problem.objectives != COST_AND_TIME:
        raise InputError("--on-time cannot be combined with --objectives other than cost,time.")
    check_deviations(instance, yields=service_level is not None, times=on_time is not None)
    workers = workers or os.cpu_count() or 1
    request = Request(tolerance, points, workers, seed=int(seed or 0), settings=settings)
    watch = Watch(time_limit, progress)

    uncovered: tuple[Uncovered, ...] = ()
    if partial:
        from sourcefront._sourcing.explain.partial_award import coverable_part

        # A service level chooses the protection, so only what no protection covers is left out.
        least = problem if service_level is None else replace(problem, gamma=0)
        with watch.catching_interrupts():
            instance, uncovered = coverable_part(replace(least, on_time=None), watch)
        problem = replace(problem, instance=instance)

    def find(trial: Problem, request: Request = request) -> Result:
        if trial.on_time is None:
            return explained_front(trial, method, request, watch)
        from sourcefront._sourcing.risk.on_time import promised_front

        return promised_front(trial, lambda own: find(own, request), request.points, watch)

    with watch.catching_interrupts():
        if service_level is None:
            found = find(problem)
        else:
            from sourcefront._sourcing.risk.service.service_front import service_level_front

            plain = reduced(problem)
            found = service_level_front(plain, service_level, distribution, find, request, watch)
            found = restored(found, problem)
    return replace(found, uncovered=uncovered)


def explained_front(problem: Problem, method: str, request: Request, watch: Watch) -> Result:
    """The front, or a result whose message says why there is none."""
    with watch.catching_interrupts():
        result = find_front(problem, method, request, watch)
        if result.status != "infeasible" or result.message:
            return result
        from sourcefront._sourcing.explain.conflict.diagnosis import explain_conflict

        result = replace(result, message=explain_conflict(problem, watch), seconds=watch.elapsed)
        return (
            replace(result, stopped_by="interrupt") if watch.stop_reason == "interrupt" else result
        )


def _check_tolerance(tolerance: object, method: str) -> None:
    if tolerance is None:
        return
    if not (isinstance(tolerance, int | float) and 0 <= tolerance <= 1):
        raise InputError(f"The tolerance is {tolerance!r}, but must be from 0 to 1; 0.001 is 0.1%.")
    if traits(method).is_stochastic or (tolerance and not traits(method).closes_gap):
        raise InputError(f"The method {method} takes no tolerance; use auto or decompose.")
