"""From what a user lists as algorithms to ones that a campaign can run."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sourcefront._core.errors import InputError, check_count
from sourcefront._toolkit.benchmark.algorithms import pymoo_adapter
from sourcefront._toolkit.benchmark.algorithms.user_algorithm import UserAlgorithm
from sourcefront._toolkit.benchmark.algorithms.user_code import Function, given_code, named_code
from sourcefront._toolkit.benchmark.campaign.trial import Algorithm, RunLimits
from sourcefront._toolkit.benchmark.problem import BenchmarkProblem

Listed = str | Function | Iterable[str | Function] | Mapping[str, str | Function]
_POPULATION, _GENERATIONS = 250, 300


def named_algorithms(
    listed: Listed, problem: BenchmarkProblem, limits: RunLimits
) -> dict[str, Algorithm]:
    """`problem` says which names are built in."""
    check_count("population", limits.population, least=2)
    check_count("generations", limits.generations, least=0)
    check_count("evaluations", limits.evaluations, least=1)
    if isinstance(listed, Mapping):
        pairs = [(str(name), each) for name, each in listed.items()]
    else:
        several = isinstance(listed, Iterable) and not isinstance(listed, str)
        pairs = [(_name_of(each), each) for each in (listed if several else [listed])]  # type: ignore[union-attr]
    algorithms = {}
    for name, given in pairs:
        if name in algorithms:
            raise InputError(f"Two algorithms are called {name}; each needs a name of its own.")
        algorithms[name] = _algorithm(name, given, problem, limits)
    return algorithms


def _name_of(given: object) -> str:
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)


def _algorithm(
    name: str, given: str | Function, problem: BenchmarkProblem, limits: RunLimits
) -> Algorithm:
    if isinstance(given, str) and ":" not in given:
        return problem.built_in(given, limits)
    if limits.generations is None:
        # A budget of evaluations lifts the default.
        limits = limits._replace(generations=limits.evaluations or _GENERATIONS)
    limits = limits._replace(population=limits.population or _POPULATION)
    if not isinstance(given, str):
        if pymoo_adapter.is_pymoo_algorithm(given):
            given = pymoo_adapter.from_pymoo(given)
        return UserAlgorithm.of(name, given_code(name, given), limits)
    if given.startswith(pymoo_adapter.PREFIX):
        code = given_code(name, pymoo_adapter.named_pymoo(given))
        return replace(UserAlgorithm.of(name, code, limits), library="pymoo")
    return UserAlgorithm.of(name, named_code(given), limits)
