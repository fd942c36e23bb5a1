"""`pareto_front`: the front of a Pyomo model, by either method."""

from collections.abc import Mapping, Sequence
from typing import Any

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._toolkit.evolution.linear.settings import LinearSettings
from sourcefront._toolkit.exact.exact_front import exact_front
from sourcefront._toolkit.front_arguments import (
    check_solver,
    check_tolerance,
    checked_objectives,
    checked_steps,
)
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.program import Option
from sourcefront._toolkit.robust.counterpart_reader import read_counterpart
from sourcefront._toolkit.robust.refusals import refuse_uncertainty
from sourcefront._toolkit.robust.sides import check_model


def pareto_front(
    model: Any,
    objectives: Any,
    *,
    method: str = "exact",
    steps: Sequence[float | None] | None = None,
    points: int | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    solver: str = "highs",
    solver_options: Mapping[str, Option] | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    toolbox: Any = None,
    archive: bool = False,
    progress: ProgressCallback | None = None,
) -> Front:
    """Find the nondominated points of a linear, mixed-integer or convex quadratic Pyomo model.

    The front is complete if every objective moves in steps, such as whole cents. Otherwise, or with
    `points`, it is a sample. The time limit, Ctrl-C and a failing solver give a partial front. Its
    `gap` says how far any of these can be from the whole front. The model is left as it is.

    Args:
        model: A ConcreteModel, which may be a robust counterpart, and may hold disjunctions,
            logical constraints and special ordered sets.
        objectives: Two or more of its Objectives, minimised or maximised, active or not. An
            indexed one stands for its members.
        method: "exact", or "nsga2" for a heuristic front of feasible solutions. That one takes
            `time_limit`, and the arguments from `seed` on.
        steps: For each objective, a number of which it is a whole multiple at every nondominated
            point, apart from its constant term; or None to infer one.
        points: Find only this many points, each objective's best among them.
        tolerance: Stop once the front's `gap` is proven to be at most this share of the ranges,
            such as 0.001; `points` then thins the result. With 0, a linear program with two
            objectives gives its vertices and the `segments` between them.
        time_limit: Seconds for the whole call.
        workers: Threads that share the solves of a complete front, or of a model's blocks.
        solver: "highs", or a name that Pyomo's SolverFactory knows.
        solver_options: The solver's own options, by name.
        seed: Of NSGA-II's random numbers; 0 by default.
        population: Its size, 250 by default. Without `archive` it lists no more points than that.
        generations: End after this many.
        evaluations: End after this many children, the first population included. With neither
            budget, it runs until `time_limit` or else for 100 generations, but ends once 30 in a
            row have not changed the front.
        toolbox: A `deap.base.Toolbox` with your own `select_parents`, `mate`, `mutate`, `repair` or
            `select`. An individual is a sequence of the integer variables, listed in its `names`.
        archive: List every nondominated solution that it met, not only its last population's.
        progress: Called with a `Progress` as the search goes on.

    Returns:
        A `Front`, whose `status` says what is proven of it. A model with no solution gives an
        empty one, with the status "infeasible".

    Raises:
        ModelError: The model is not convex but for its integers, an objective is unbounded, a
            big-M lacks a bound, or a declared step is false.
        InputError: An argument is out of range, or Pyomo cannot run the solver.
        SolverError: The solver failed or time ran out before any solution was found.
        KeyboardInterrupt: Ctrl-C came before any solution was found.
    """
    watch = Watch(time_limit, progress)
    check_model(model)
    chosen = checked_objectives(model, objectives)
    declared = checked_steps(steps, chosen)
    check_count("points", points, least=len(chosen))
    check_count("workers", workers, least=1)
    check_tolerance(tolerance)
    check_solver(solver, solver_options, workers or 1)
    refuse_uncertainty(model)
    settings = LinearSettings(seed, population, generations, evaluations, toolbox, archive or None)
    exact_only = {
        "steps": steps,
        "points": points,
        "tolerance": tolerance,
        "solver": None if solver == "highs" else solver,
        "solver_options": solver_options,
    }
    _check_method(method, exact_only, vars(settings))
    with watch.catching_interrupts():
        watch.report("Reading the model")
        program = read_counterpart(model, chosen, watch)
        if method == "nsga2":
            from sourcefront._toolkit.evolution.linear.nsga2_front import nsga2_front

            return nsga2_front(program, settings, watch)
        return exact_front(
            program,
            watch,
            steps=declared,
            points=points,
            tolerance=tolerance,
            workers=workers or 1,
            solver=solver,
            options=solver_options,
        )


def _check_method(
    method: object, exact_only: Mapping[str, object], nsga2_only: Mapping[str, object]
) -> None:
    if method not in ("exact", "nsga2"):
        raise InputError(f'There is no method {method!r}; choose "exact" or "nsga2".')
    other, foreign = ("nsga2", nsga2_only) if method == "exact" else ("exact", exact_only)
    if given := [name for name, value in foreign.items() if value is not None]:
        raise InputError(
            f'The method "{method}" takes no {" or ".join(given)}. Leave that out, or give '
            f'method="{other}".'
        )
