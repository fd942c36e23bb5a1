"""From what a user gives as instances to the named problems of a campaign."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.campaign.model_problem import ModelProblem
from sourcefront._toolkit.benchmark.campaign.trial import AnyProblem
from sourcefront._toolkit.benchmark.references import fitted
from sourcefront._toolkit.fronts.given_front import GivenFront


def named_problems(given: object, gamma: float, deviation: float) -> dict[str, AnyProblem]:
    # A Pyomo model can be iterated over, and has a mapping's methods.
    if _is_model(given) or not isinstance(given, Iterable) or _is_one_other(given):
        given = [given]
    assert isinstance(given, Iterable)
    if not isinstance(given, Mapping):
        given = {f"instance {number}": each for number, each in enumerate(given, start=1)}
    problems = {str(name): _problem(each, gamma, deviation) for name, each in given.items()}
    if len({type(problem) for problem in problems.values()}) > 1:
        raise InputError("Benchmark supplier instances and Pyomo models separately.")
    return problems


def given_references(given: Any, problems: Mapping[str, AnyProblem]) -> dict[str, GivenFront]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if len(problems) > 1:
            raise InputError("For several instances, give the references as {name: front}.")
        given = dict.fromkeys(problems, given)
    if unknown := [name for name in given if name not in problems]:
        raise InputError(
            f"There is a reference for {unknown[0]!r}, but the instances are called "
            f"{', '.join(list(problems)[:5])}{', ...' * (len(problems) > 5)}."
        )
    return {name: fitted(name, problems[name], GivenFront.of(each)) for name, each in given.items()}


def _problem(given: Any, gamma: float, deviation: float) -> AnyProblem:
    if isinstance(given, Instance):
        return Problem(given, gamma, deviation)
    if not _is_model(given):
        raise InputError(
            f"Expected an Instance, a Pyomo model or (model, objectives), not "
            f"{type(given).__name__}. Read a file with read_quotes() or read_mop()."
        )
    if (gamma, deviation) != (1, 1):
        raise InputError("gamma and deviation are for quote tables; make a model robust first.")
    model, objectives = given if isinstance(given, tuple) else (given, None)
    return ModelProblem.of(model, objectives)


def _is_model(given: object) -> bool:
    """A model, or a pair of one and its objectives."""
    if isinstance(given, tuple) and len(given) == 2 and not _is_model(given[1]):
        given = given[0]
    return hasattr(given, "component_data_objects")


def _is_one_other(given: object) -> bool:
    """A wrong object that is to be named itself, and not by what iterating over it gives."""
    return (
        isinstance(given, str | bytes | os.PathLike)
        or hasattr(given, "ctype")
        or hasattr(given, "__array__")
    )
