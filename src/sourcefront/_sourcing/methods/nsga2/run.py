"""The nsga2 method: evolve until the last generation, the time limit or an interrupt."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch, run_until_stopped
from sourcefront._sourcing.methods.constructive import constructed_outcome
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.nsga2.population import (
    PlanObjectives,
    objectives_of,
    quantities_of,
)
from sourcefront._sourcing.methods.nsga2.settings import Settings
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.model.offer_tables import OfferTable, linking_rows, offer_tables
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Evolution
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.rules.linking import LinkingRows
from sourcefront._sourcing.model.worst_case import lowest_transport_cap
from sourcefront._toolkit.evolution.loop import Generation, Termination, nsga2
from sourcefront._toolkit.fronts.dominance import nondominated_rows

MAX_GENES = 50_000_000
_NONE_FOUND = (
    "That NSGA-II could not meet every rule proves nothing; the exact method milp decides."
)

# Called after each generation with the evaluations so far, and its front as rows of objectives.
Observer = Callable[[int, Floats], None]


def check_size(problem: Problem, settings: Settings) -> None:
    offers = len(problem.instance.offers)
    if settings.population * offers > MAX_GENES:
        raise InputError(
            f"A population of {settings.population:,} over {offers:,} offers is more than "
            f"{MAX_GENES:,} genes. Use a population of at most {MAX_GENES // offers:,}."
        )


def solve_nsga2(
    problem: Problem, settings: Settings, watch: Watch, observe: Observer | None = None
) -> Outcome:
    tables = offer_tables(problem)
    check_size(problem, settings)
    linking = linking_rows(problem, tables)
    if settings.preset == "paper":
        _refuse_shared_limits(problem, linking)
    units = np.array([problem.scales[name].value(1) for name in problem.objectives])
    latest: list[Generation] = []

    def evolve() -> None:
        from sourcefront._core.kernels import announcing_compilation

        with announcing_compilation(watch):
            for generation in _generations(problem, tables, linking, units, settings):
                latest[:] = [generation]
                if settings.evaluations is None:
                    watch.report("Generations", generation.number, settings.generations)
                else:
                    spent = min(generation.evaluations, settings.evaluations)
                    watch.report("Evaluations", spent, settings.evaluations)
                if observe is not None and generation.population:
                    values = objectives_of(generation.population).T
                    observe(generation.evaluations, values[nondominated_rows(values)] * units)
                if watch.stop_reason:
                    return

    run_until_stopped(evolve, lambda: watch.stop_reason is not None)
    if not latest:
        message = "The run was stopped before its first generation, so these are greedy plans."
        return replace(constructed_outcome(tables), stopped_by=watch.stop_reason, message=message)
    return _outcome(tables, len(units), settings, latest[0], watch)


def _refuse_shared_limits(problem: Problem, linking: LinkingRows) -> None:
    """The paper's operators change one component at a time, with no regard to the others."""
    refused = [
        rule.dotted_key
        for rule in problem.instance.rules.each
        if isinstance(rule, LinkingRule) and rule.restricts and rule.dotted_key not in linking.idle
    ]
    if refused:
        named = refused[0] + (f" and {len(refused) - 1} more" if refused[1:] else "")
        raise InputError(
            f"The paper preset cannot honour {named}, since its operators treat "
            "each component alone. Use the default preset."
        )


def _generations(
    problem: Problem,
    tables: list[OfferTable],
    linking: LinkingRows,
    units: Floats,
    settings: Settings,
) -> Iterator[Generation]:
    objectives = PlanObjectives(problem, OfferArrays.of(tables), linking)
    rng = np.random.default_rng(settings.seed)
    if settings.preset == "paper":
        from sourcefront._sourcing.methods.nsga2.paper import PaperPreset

        toolbox = PaperPreset(objectives, units, settings, rng).toolbox()
    else:
        from sourcefront._sourcing.methods.nsga2.default_preset import DefaultPreset
        from sourcefront._sourcing.methods.nsga2.three_objectives import ThreeObjectivePreset

        cap, limits = lowest_transport_cap(tables), Limits.of(problem)
        preset = DefaultPreset if objectives.criterion is None else ThreeObjectivePreset
        toolbox = preset(objectives, cap, limits, settings, rng).toolbox()
    termination = Termination(settings.generations, settings.evaluations)
    return nsga2(toolbox, settings.population, termination)


def _outcome(
    tables: list[OfferTable],
    objectives: int,
    settings: Settings,
    generation: Generation,
    watch: Watch,
) -> Outcome:
    """Step 11: the nondominated part of the last population."""
    values = objectives_of(generation.population).T.reshape(-1, objectives)
    front = nondominated_rows(values)
    ends = np.cumsum([len(table.mean) for table in tables], dtype=np.int64)
    quantities = quantities_of(generation.population).reshape(-1, ends[-1]).astype(np.int64)
    message = "" if len(front) else _NONE_FOUND
    if not generation.last:
        message = f"It ran {generation.number:,} of {settings.generations:,} generations."
        if settings.evaluations is not None:
            message = f"It made {generation.evaluations:,} of {settings.evaluations:,} evaluations."
    ran = generation.number if generation.last else settings.generations
    spent = replace(settings, generations=ran, evaluations=generation.evaluations)
    return Outcome(
        PlanSet.from_quantities(np.split(quantities[front], ends[:-1], axis=1)),
        values[front, 0],
        values[front, 1],
        "heuristic" if generation.last else "partial",
        stopped_by=None if generation.last else watch.stop_reason,
        message=message,
        evolution=Evolution(**vars(spent)),
    )
