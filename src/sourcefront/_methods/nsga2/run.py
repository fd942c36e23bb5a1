"""The nsga2 method: evolve until the last generation, the time limit or an interrupt."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._background import run_until_stopped
from sourcefront._errors import InputError
from sourcefront._methods.nsga2.population import Generation
from sourcefront._methods.nsga2.settings import Settings
from sourcefront._methods.shared.constructive import constructed_outcome
from sourcefront._methods.shared.lower_bounds import Limits
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._pareto.dominance import nondominated
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Evolution
from sourcefront._sourcing.tables import UNLIMITED, Coupling, OfferTable, offer_tables
from sourcefront._sourcing.worst_case import lowest_transport_cap
from sourcefront._watch import Watch

MAX_GENES = 50_000_000
_NONE_FOUND = (
    "That NSGA-II could not meet every rule proves nothing; the exact method milp decides."
)

# Called after each generation with the evaluations so far, and its front as (cost, time) rows.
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
    if settings.preset == "paper":
        _refuse_shared_limits(problem)
    units = problem.cost_scale.value(1), problem.time_scale.value(1)
    latest: list[tuple[int, Generation]] = []

    def evolve() -> None:
        from sourcefront._kernels import announcing_compilation

        with announcing_compilation(watch):
            generations = islice(
                _generations(problem, tables, units, settings), settings.generations + 1
            )
            for number, generation in enumerate(generations):
                latest[:] = [(number, generation)]
                watch.report("Generations", number, settings.generations)
                if observe is not None and len(generation.population):
                    members = generation.population
                    front = members.values(nondominated(members.cost, members.time), units)
                    observe(generation.evaluations, front)
                if watch.stop_reason:
                    return

    run_until_stopped(evolve, lambda: watch.stop_reason is not None)
    if not latest:
        message = "The run was stopped before its first generation, so these are greedy plans."
        return replace(constructed_outcome(tables), stopped_by=watch.stop_reason, message=message)
    return _outcome(tables, settings, *latest[0], watch)


def _refuse_shared_limits(problem: Problem) -> None:
    """The paper's operators change one component at a time, with no regard to the others."""
    coupling = Coupling.of(problem)
    binding = {
        "a supplier's capacity": (coupling.capacity < UNLIMITED).any(),
        "a supplier's min_spend": coupling.min_spend.any(),
        "the order's max_suppliers": coupling.max_suppliers < len(coupling.names),
    }
    if refused := [rule for rule, given in binding.items() if given]:
        raise InputError(
            f"The paper preset cannot honour {' or '.join(refused)}, since its operators treat "
            "each component alone. Use the default preset."
        )


def _generations(
    problem: Problem, tables: list[OfferTable], units: tuple[float, float], settings: Settings
) -> Iterator[Generation]:
    arrays, coupling = OfferArrays.of(tables), Coupling.of(problem)
    rng = np.random.default_rng(settings.seed)
    if settings.preset == "paper":
        from sourcefront._methods.nsga2 import paper

        return paper.evolve(arrays, problem.parallel, coupling.fixed_cost, units, settings, rng)
    from sourcefront._methods.nsga2 import default

    cap, limits = lowest_transport_cap(tables), Limits.of(problem)
    return default.evolve(arrays, problem.parallel, coupling, cap, limits, settings, rng)


def _outcome(
    tables: list[OfferTable], settings: Settings, number: int, last: Generation, watch: Watch
) -> Outcome:
    front = last.population.take(nondominated(last.population.cost, last.population.time))
    ends = np.cumsum([len(table.mean) for table in tables[:-1]], dtype=np.int64)
    finished = number == settings.generations
    message = "" if finished else f"It ran {number:,} of {settings.generations:,} generations."
    if finished and len(front) == 0:
        message = _NONE_FOUND
    return Outcome(
        PlanSet.from_quantities(np.split(front.quantities, ends, axis=1)),
        front.cost,
        front.time,
        "heuristic" if finished else "partial",
        stopped_by=None if finished else watch.stop_reason,
        message=message,
        evolution=Evolution(**vars(settings), evaluations=last.evaluations),
    )
