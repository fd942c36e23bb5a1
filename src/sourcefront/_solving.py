"""From a problem to a result: run a method, then check and order what it found."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace

from sourcefront._checks import check_count
from sourcefront._errors import InputError, InputWarning
from sourcefront._methods.nsga2.settings import Settings, checked_settings
from sourcefront._methods.shared.checking import checked_result
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._sourcing.instance import Instance
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Result, no_plan
from sourcefront._sourcing.scenarios import checked_distribution
from sourcefront._sourcing.shortfall import shortfalls
from sourcefront._watch import ProgressCallback, Watch

METHODS = ("auto", "decompose", "milp", "nsga2")

Method = Callable[[Problem, Watch], Outcome]


def solve(
    instance: Instance,
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    method: str = "auto",
    points: int | None = None,
    tolerance: float | None = None,
    service_level: float | None = None,
    distribution: str = "normal",
    time_limit: float | None = None,
    workers: int | None = None,
    preset: str | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """Find the best trade-offs between cost and time that cover demand within the budget `gamma`.

    The time limit and Ctrl-C both end the search early, with a `partial` result. The arguments
    from `preset` to `mutation_rate` are those of the method "nsga2". With `service_level`, each
    component's protection is chosen so that every plan meets all demand with that probability.
    """
    problem = Problem(instance, gamma, deviation)
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.")
    check_count("points", points, least=2)
    check_count("workers", workers, least=1)
    tuning = (population, generations, crossover_rate, mutation_rate)
    settings = checked_settings(preset, seed, *tuning)
    if method != "nsga2" and any(value is not None for value in (preset, *tuning)):
        raise InputError("A preset, population, generations and rates need the method nsga2.")
    _check_tolerance(tolerance, method)
    workers = workers or os.cpu_count() or 1
    search = _loaded(method, tolerance, points, workers, settings)
    watch = Watch(time_limit, progress)

    def find(trial: Problem) -> Result:
        return run_method(trial, "decompose" if method == "auto" else method, search, watch, points)

    shape = checked_distribution(distribution)
    if service_level is None:
        if shape != "normal":
            warnings.warn("The distribution is unused without a service level.", InputWarning, 2)
        return find(problem)
    from sourcefront._analysis.service.calibration import Calibration

    with watch.catching_interrupts():
        return Calibration(problem, service_level, shape, settings.seed, find, workers, watch).run()


def run_method(
    problem: Problem, name: str, search: Method, watch: Watch, points: int | None = None
) -> Result:
    """Run a method, then re-evaluate, filter and thin its plans, or say why there are none."""
    with watch.catching_interrupts():
        if reasons := shortfalls(problem):
            alike = all(part.rules.gamma is None for part in problem.components)
            budget = f" at Γ = {problem.gamma:g}" if alike else ""
            message = "\n".join([f"No plan covers demand{budget}.", *reasons])
            return no_plan(problem, name, message)
        outcome = search(problem, watch)
        result = checked_result(problem, outcome.method or name, outcome, points, watch)
        if result.status != "infeasible":
            return result
        from sourcefront._analysis.conflict import explain_conflict

        return replace(result, message=explain_conflict(problem, watch), seconds=watch.elapsed)


def _loaded(
    method: str, tolerance: float | None, points: int | None, workers: int, settings: Settings
) -> Method:
    def search(problem: Problem, watch: Watch) -> Outcome:
        # Pyomo, numba and DEAP are slow to import, so each method loads only its own.
        if method == "milp":
            from sourcefront._methods.milp.front import solve_milp

            return solve_milp(problem, points, watch)
        if method == "nsga2":
            from sourcefront._methods.nsga2.run import solve_nsga2

            return solve_nsga2(problem, settings, watch)
        from sourcefront._methods.auto import Strategy

        if method == "decompose":
            return Strategy(problem, tolerance or 0, points, workers, watch).decompose()
        return Strategy(problem, tolerance, points, workers, watch).run()

    return search


def _check_tolerance(tolerance: object, method: str) -> None:
    if tolerance is None:
        return
    if not (isinstance(tolerance, int | float) and 0 <= tolerance <= 1):
        raise InputError(f"The tolerance is {tolerance!r}, but must be from 0 to 1; 0.001 is 0.1%.")
    if method == "nsga2" or (method == "milp" and tolerance):
        raise InputError(f"The method {method} takes no tolerance; use auto or decompose.")
