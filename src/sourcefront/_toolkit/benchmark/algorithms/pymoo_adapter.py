"""Any of pymoo's algorithms, as an algorithm of `benchmark`."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from inspect import signature
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.benchmark.evaluator import PopulationEvaluator
from sourcefront._toolkit.fronts.point_sets import best_points

PREFIX = "pymoo:"
# Those that can be made with no settings of their own, and the module of each.
_MODULES = {
    "NSGA2": "nsga2",
    "NSGA3": "nsga3",
    "UNSGA3": "unsga3",
    "MOEAD": "moead",
    "SPEA2": "spea2",
    "SMSEMOA": "sms",
    "RVEA": "rvea",
}
# In an algorithm that takes no constraints, what puts an infeasible solution behind all others.
_PENALTY = 1e3


def from_pymoo(algorithm: Any, *, repair: bool = True) -> Callable[..., Floats]:
    """Make one of pymoo's algorithms ready for `benchmark`, on instances and on Pyomo models.

    Args:
        algorithm: One that is set up as you like, such as NSGA2(pop_size=100). Or its class, such
            as NSGA2, which then gets the benchmark's population, and reference directions if it
            needs them.
        repair: Whether each offspring is repaired by the `Evaluator`, or only rounded.

    Returns:
        A callable to list among `benchmark`'s algorithms. It keeps to the benchmark's seed,
        generations, evaluations and time limit, and gives its last population and its archive.
        pymoo sees each objective divided by its range in the first population.

    Raises:
        InputError: This is none of pymoo's algorithms.
    """
    kind = algorithm if isinstance(algorithm, type) else type(algorithm)
    if not is_pymoo_algorithm(kind):
        raise InputError(f"Expected a pymoo algorithm, such as NSGA2(), not {kind.__name__}.")
    return PymooSearch(algorithm, bool(repair), kind.__name__)


def named_pymoo(text: str) -> Callable[..., Floats]:
    name = text.removeprefix(PREFIX).upper()
    if name not in _MODULES:
        raise InputError(
            f"There is no algorithm {text}; after {PREFIX} give one of {', '.join(_MODULES)}. For "
            "another, write search = sourcefront.from_pymoo(...) in a file and give file.py:search."
        )
    return from_pymoo(getattr(_pymoo(f"algorithms.moo.{_MODULES[name]}"), name))


def is_pymoo_algorithm(given: object) -> bool:
    """Found without importing pymoo."""
    kind = given if isinstance(given, type) else type(given)
    return any(base.__module__ == "pymoo.core.algorithm" for base in kind.__mro__)


def _pymoo(module: str) -> Any:
    try:
        return import_module(f"pymoo.{module}")
    except ImportError:
        raise InputError(
            "That needs pymoo. In your clone of sourcefront, run: pip install '.[pymoo]'"
        ) from None


@dataclass
class PymooSearch:
    """Asks pymoo for offspring, and tells it what they became once repaired, and their values."""

    algorithm: Any
    repairs: bool
    __name__: str

    def __call__(
        self,
        _problem: object,
        evaluator: PopulationEvaluator,
        seed: int,
        population: int,
        generations: int,
        evaluations: int | None,
        time_limit: float | None,
        observe: Callable[[int, Floats], None],
    ) -> Floats:
        watch, budget = Watch(time_limit), evaluations or math.inf
        population = min(population, evaluations or population)
        search = self._set_up(evaluator, seed, population, generations, evaluations)
        signs = np.array([1 if sense == "min" else -1 for sense in evaluator.senses])
        observed, ranges = 0, None
        while search.has_next() and (offspring := search.ask()) is not None:
            # An algorithm that breeds one at a time gives it alone.
            members = list(offspring) if isinstance(offspring, np.ndarray) else [offspring]
            # The first population is always evaluated, and no other that would pass the budget.
            if search.is_initialized and evaluator.evaluations + len(members) > budget:
                break
            ranges = self._evaluate(members, search.problem, evaluator, signs, ranges)
            search.evaluator.n_eval += len(members)
            search.tell(infills=offspring)
            if search.n_gen != observed:
                observed, losses = search.n_gen, search.pop.get("losses")[search.pop.get("usable")]
                observe(evaluator.evaluations, best_points(losses) * signs)
            if watch.stop_reason or evaluator.evaluations >= budget:
                break
            if getattr(search, "n_offsprings", None):
                search.n_offsprings = min(search.n_offsprings, budget - evaluator.evaluations)
        kept = (search.pop, search.opt, search.archive)
        final = [member for group in kept if group is not None for member in group]
        rows = [member.get("solution") for member in final if member.get("usable")]
        return np.array(rows).reshape(-1, len(evaluator.variables))

    def _set_up(
        self,
        evaluator: PopulationEvaluator,
        seed: int,
        population: int,
        generations: int,
        evaluations: int | None,
    ) -> Any:
        lower, upper = _finite_bounds(evaluator)

        def prepared(constraints: int) -> Any:
            # Even new algorithms share their default operators, and those of SPEA2 have a state.
            search = copy.deepcopy(_made(self.algorithm, population, len(evaluator.objectives)))
            size = getattr(search, "n_offsprings", None) or population
            # Some algorithms pace themselves by the generations to come.
            last = min(generations + 1, evaluations // size + 1) if evaluations else generations + 1
            problem = _pymoo("core.problem").Problem(
                len(lower), len(evaluator.objectives), constraints, xl=lower, xu=upper
            )
            return search.setup(problem, termination=("n_gen", last), seed=seed)

        try:
            return prepared(constraints=1)
        except AssertionError:
            # That is how MOEA/D, for one, refuses constraints.
            return prepared(constraints=0)

    def _evaluate(
        self,
        members: list[Any],
        problem: Any,
        evaluator: PopulationEvaluator,
        signs: Floats,
        ranges: Floats | None,
    ) -> Floats:
        """Returns the `ranges` by which it scaled the objectives: if None, the members' own."""
        genes = np.array([member.X for member in members])
        rounded = np.where(evaluator.is_integer, genes.astype(float).round(), genes)
        rows = evaluator.repair(genes) if self.repairs else rounded
        values, feasible, violation = evaluator.evaluate(rows)
        if ranges is None:
            ranges = _ranges(values[feasible] if feasible.sum() > 1 else values)
        scaled = values * signs / ranges
        if not problem.n_ieq_constr:
            scaled += _PENALTY * np.abs(scaled).max(axis=0) * (violation + ~feasible)[:, None]
        # Only a repair is written back, since rounding alone would undo every small mutation.
        genes = rows.clip(problem.xl, problem.xu).astype(genes.dtype) if self.repairs else genes
        for n, member in enumerate(members):
            member.X, member.F = genes[n], scaled[n]
            member.G, member.H = violation[n : n + problem.n_ieq_constr], np.zeros(0)
            member.set_by_dict(solution=rows[n], losses=values[n] * signs, usable=bool(feasible[n]))
            member.evaluated.update(("F", "G", "H"))
        return ranges


def _ranges(values: Floats) -> Floats:
    """An objective that does not vary is scaled by its size."""
    spans, sizes = np.ptp(values, axis=0), np.abs(values).max(axis=0)
    return np.where(spans > 1e-9 * sizes, spans, np.where(sizes > 0, sizes, 1))


def _made(algorithm: Any, population: int, objectives: int) -> Any:
    if not isinstance(algorithm, type):
        return algorithm
    if "ref_dirs" not in signature(algorithm).parameters:
        return algorithm(pop_size=population)
    divisions = 1
    while math.comb(divisions + objectives, objectives - 1) <= population:
        divisions += 1
    factory = _pymoo("util.ref_dirs").get_reference_directions
    return algorithm(ref_dirs=factory("das-dennis", objectives, n_partitions=divisions))


def _finite_bounds(evaluator: PopulationEvaluator) -> tuple[Floats, Floats]:
    """The repair solves for continuous variables, so any range will do for one that has none."""
    unbounded = np.isinf(evaluator.upper - evaluator.lower)
    if (whole := unbounded & evaluator.is_integer).any():
        name = evaluator.variables[int(whole.argmax())]
        raise InputError(f"pymoo needs bounds on every integer variable, but {name} lacks one.")
    inside = np.clip(0.0, evaluator.lower, evaluator.upper)
    lower = np.where(unbounded, np.maximum(evaluator.lower, inside - 1), evaluator.lower)
    return lower, np.where(unbounded, np.minimum(evaluator.upper, inside + 1), evaluator.upper)
