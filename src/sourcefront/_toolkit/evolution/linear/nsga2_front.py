"""NSGA-II on a program: evolve until the budget is spent, and return the last front."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import moocore
import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.chromosome import Chromosome
from sourcefront._toolkit.evolution.linear.operators import LinearOperators
from sourcefront._toolkit.evolution.linear.relaxed_front import InfeasibleError, RelaxedFront
from sourcefront._toolkit.evolution.linear.seeding import with_seeded_random
from sourcefront._toolkit.evolution.linear.settings import LinearSettings
from sourcefront._toolkit.evolution.loop import Termination, nsga2
from sourcefront._toolkit.fronts.building import build_front
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.program import Halt, StoppedError
from sourcefront._toolkit.program.cuts import linearised
from sourcefront._toolkit.program.matrix import off_the_main_thread
from sourcefront._toolkit.program.program import Program

_POPULATION = 250
_GENERATIONS = 100
# With no budget of its own, a run ends once its front has stood still for so many generations.
_PATIENCE = 30

# Called after each generation with the evaluations so far, and its front in the model's units.
FrontObserver = Callable[[int, Floats], None]


def nsga2_front(
    program: Program,
    settings: LinearSettings,
    watch: Watch,
    observe: FrontObserver | None = None,
) -> Front:
    program = linearised(program, watch)
    try:
        return off_the_main_thread(partial(_evolved, program, settings, watch, observe), watch)
    except InfeasibleError:
        note = "No solution meets the model's constraints."
        return build_front(program, [], [], "infeasible", watch, message=note)
    except StoppedError as stop:
        raise _nothing_found(stop) from None


def _evolved(
    model: Program,
    settings: LinearSettings,
    watch: Watch,
    observe: FrontObserver | None,
) -> Front:
    rng = np.random.default_rng(settings.seed or 0)
    relaxed = RelaxedFront(model, watch)
    operators = LinearOperators(model, relaxed, settings.operators, watch, rng)
    termination = Termination(settings.generations, settings.evaluations)
    open_ended = termination == Termination()
    if open_ended and math.isinf(watch.remaining):
        termination = Termination(_GENERATIONS)
    values, last_change, stopped_by = np.zeros(0), 0, None
    best: list[Chromosome] = []
    generations = nsga2(operators.toolbox, settings.population or _POPULATION, termination)
    if settings.operators:
        generations = with_seeded_random(generations, settings.seed or 0)
    for generation in generations:
        if not generation.population:
            raise operators.stop or StoppedError("solver_error", "select kept no individual")
        met = [*best, *generation.offspring] if settings.archive else generation.population
        best, before = _nondominated(met), values
        values = np.array([member.fitness.values for member in best])
        if not np.array_equal(values, before):
            last_change = generation.number
        watch.report("Generations", generation.number, termination.generations)
        if observe is not None:
            observe(generation.evaluations, values * model.signs + model.constants)
        if operators.stop or (watch.stop_reason and not generation.last):
            stopped_by = operators.stop.reason if operators.stop else watch.stop_reason
            break
        if open_ended and generation.number - last_change >= _PATIENCE:
            break
    # A time limit that is the only budget is how the run was meant to end.
    halt: Halt | None = None if open_ended and stopped_by == "time_limit" else stopped_by
    note = f"NSGA-II {'was stopped in' if halt else 'ran to'} generation {generation.number:,}"
    if operators.stop and halt == "solver_error":
        note += f", as the solver failed ({operators.stop.detail})"
    solutions = [operators.encoding.solution(member) for member in best]
    front = build_front(
        model,
        solutions,
        [_without_noise(model.objective_values(x)) for x in solutions],
        "partial" if halt else "heuristic",
        watch,
        solver_calls=relaxed.subproblems.solves,
        stopped_by=halt,
        message=f"{note}. The points are feasible, but may be dominated.",
    )
    return replace(front, evaluations=generation.evaluations)


def _without_noise(values: Floats) -> list[float]:
    """So that 0.1 + 0.2 comes out as 0.3, as it does from the exact method."""
    return [v if v.is_integer() else float(f"{v:.14g}") for v in values.tolist()]


def _nondominated(population: list[Chromosome]) -> list[Chromosome]:
    ordered = sorted(population, key=lambda member: member.fitness.wvalues, reverse=True)
    kept = moocore.is_nondominated([member.fitness.values for member in ordered])
    return [member for member, keep in zip(ordered, kept, strict=True) if keep]


def _nothing_found(stop: StoppedError) -> BaseException:
    if stop.reason == "interrupt":
        return KeyboardInterrupt()
    if stop.reason == "time_limit":
        return SolverError("Time ran out before any solution was found; raise time_limit.")
    return SolverError(
        f"The solver failed ({stop.detail}) before any solution was found; rescale the model, "
        "or make any big-M smaller."
    )
