"""NSGA-II on a Pyomo model: evolve until the budget is spent, and return the last front."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import moocore
import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch, run_until_stopped
from sourcefront._toolkit.evolution.linear.chromosome import Chromosome
from sourcefront._toolkit.evolution.linear.operators import LinearOperators
from sourcefront._toolkit.evolution.linear.relaxation import WorkCount
from sourcefront._toolkit.evolution.linear.seeding import with_seeded_random
from sourcefront._toolkit.evolution.linear.settings import LinearSettings
from sourcefront._toolkit.evolution.linear.supported import InfeasibleError
from sourcefront._toolkit.evolution.loop import Termination, nsga2
from sourcefront._toolkit.exact.building import build_front
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.program import Halt, StoppedError
from sourcefront._toolkit.program.cuts import linearised
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.robust.reading import read_counterpart

_POPULATION = 250
_GENERATIONS = 100
# With no budget of its own, a run ends once its front has stood still for so many generations.
_PATIENCE = 30

# Called after each generation with the evaluations so far, and its front in the model's units.
FrontObserver = Callable[[int, Floats], None]


def nsga2_front(
    model: Any,
    objectives: Sequence[Any],
    settings: LinearSettings,
    watch: Watch,
    observe: FrontObserver | None = None,
) -> Front:
    effort = WorkCount()
    watch.report("Reading the model")
    read = linearised(read_counterpart(model, objectives), watch)
    try:
        # Off the main thread, no solve needs a thread of its own to let Ctrl-C through.
        task = partial(_evolved, read, settings, watch, effort, observe)
        return cast(Front, run_until_stopped(task, lambda: False))
    except InfeasibleError:
        note = "No solution meets the model's constraints."
        return build_front(read, [], "infeasible", watch, solver_calls=effort.solves, message=note)
    except StoppedError as stop:
        raise _nothing_found(stop) from None


def _evolved(
    model: Program,
    settings: LinearSettings,
    watch: Watch,
    effort: WorkCount,
    observe: FrontObserver | None,
) -> Front:
    rng = np.random.default_rng(settings.seed or 0)
    operators = LinearOperators(model, settings.operators, watch, effort, rng)
    termination = Termination(settings.generations, settings.evaluations)
    open_ended = termination == Termination()
    if open_ended and math.isinf(watch.remaining):
        termination = Termination(_GENERATIONS)
    values, last_change, stopped_by = np.zeros(0), 0, None
    generations = nsga2(operators.toolbox, settings.population or _POPULATION, termination)
    if settings.operators:
        generations = with_seeded_random(generations, settings.seed or 0)
    for generation in generations:
        if not generation.population:
            raise operators.stop or StoppedError("solver_error", "select kept no individual")
        best, before = _nondominated(generation.population), values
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
    front = build_front(
        model,
        [operators.encoding.solution(member) for member in best],
        "partial" if halt else "heuristic",
        watch,
        solver_calls=effort.solves,
        stopped_by=halt,
        message=f"{note}. The points are feasible, but may be dominated.",
    )
    return replace(
        front,
        values=_without_noise(front.values),
        payoff=_without_noise(front.payoff),
        evaluations=generation.evaluations,
    )


def _without_noise(values: Floats) -> Floats:
    """So that 0.1 + 0.2 comes out as 0.3, as it does from the exact method."""
    rows = [[v if v.is_integer() else float(f"{v:.14g}") for v in row] for row in values.tolist()]
    rounded = np.array(rows)
    rounded.flags.writeable = False
    return rounded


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
