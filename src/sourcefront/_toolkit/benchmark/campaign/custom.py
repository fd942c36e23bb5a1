"""A user's own algorithm: one callable that returns solutions."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from inspect import Parameter
from pathlib import Path
from typing import Any

import numpy as np

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.benchmark.returned import verified_plans
from sourcefront._sourcing.benchmark.warm_up import warm_up_model, warm_up_problem
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result
from sourcefront._toolkit.benchmark.campaign.returned_solutions import verified_solutions
from sourcefront._toolkit.benchmark.campaign.trial import (
    AnyProblem,
    Failure,
    Recorder,
    RunLimits,
    Trial,
)
from sourcefront._toolkit.benchmark.campaign.user_code import Function, UserCode
from sourcefront._toolkit.benchmark.evaluation.evaluator import Evaluator
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.fronts.given_front import GivenFront, Rows

# Offered since after the first release, so a function may have such an argument for its own ends.
_LATER = ("evaluations", "evaluator", "objectives")
_ORIGINAL = ("gamma", "deviation", "seed", "population", "generations", "time_limit", "observe")
OFFERED = (*_ORIGINAL, *_LATER)


@dataclass(frozen=True)
class Custom:
    """The callable gets only the arguments that it names, so that more can be offered later."""

    name: str
    load: Callable[[], Function]
    digest: str
    named: tuple[str, ...]
    budget: Mapping[str, float | None]

    @classmethod
    def of(cls, name: str, code: UserCode, limits: RunLimits) -> "Custom":
        parameters = list(code.signature.parameters.values())[1:]
        named = tuple(p.name for p in parameters if _is_passed(p, limits))
        try:
            code.signature.bind("instance", **dict.fromkeys(named))
        except TypeError as error:
            raise InputError(
                f"The algorithm {name} cannot be called: {error}. It takes the instance first, "
                f"and then any of {', '.join(OFFERED)}."
            ) from None
        for limit in ("time_limit", "evaluations"):
            if _is_set(limit, limits) and limit not in named:
                message = f"{name} has no argument {limit}, so its runs are not limited."
                warnings.warn(message, InputWarning, stacklevel=1)
        taken = {key: value for key, value in limits._asdict().items() if key in named}
        return cls(name, code.load, code.digest, named, taken)

    @property
    def identity(self) -> str:
        return repr(("custom", self.digest, self.budget))

    def run(
        self, problem: AnyProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial | Failure:
        def observe(evaluations: int, front: Rows = ()) -> None:
            points = GivenFront.of(front).points
            if len(points) and points.shape[1] != width:
                raise InputError(f"observe takes rows of {width} objective values.")
            recorder.observe(int(evaluations), points)

        width = 2 if isinstance(problem, Problem) else len(problem.objectives)
        first, offered = _arguments(problem, seed, "evaluator" in self.named)
        offered |= {**self.budget, "seed": seed, "observe": observe}
        try:
            function = self.load()
            recorder = Recorder()
            returned = _collected(function(first, **{name: offered[name] for name in self.named}))
            seconds = recorder.seconds
        except (Exception, SystemExit) as error:
            return _located(error)
        try:
            if isinstance(problem, Problem):
                points, infeasible, fault = verified_plans(problem, returned)
            else:
                points, infeasible, fault = verified_solutions(problem, returned)
        except InputError as error:
            return Failure(str(error))
        evaluations = _evaluations(recorder, offered["evaluator"], returned)
        snapshots = tuple(recorder.snapshots)
        return Trial(points, "heuristic", seconds, evaluations, infeasible, fault, snapshots)


def _is_passed(parameter: Parameter, limits: RunLimits) -> bool:
    name, by_keyword = parameter.name, (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    has_own_value = parameter.default is not Parameter.empty and parameter.default is not None
    if name in _LATER and has_own_value and not _is_set(name, limits):
        return False
    return name in OFFERED and parameter.kind in by_keyword


def _is_set(name: str, limits: RunLimits) -> bool:
    return getattr(limits, name, None) is not None


def _arguments(problem: AnyProblem, seed: int, evaluates: bool) -> tuple[Any, dict[str, Any]]:
    """What the callable gets first, and what else the problem has to offer."""
    if isinstance(problem, Problem):
        first, objectives = problem.instance, None
        protection = {"gamma": problem.gamma, "deviation": problem.deviation}
    else:
        (first, objectives), protection = problem.opened(), {}
    evaluator = None
    if evaluates:
        tiny = Evaluator(*((warm_up_problem().instance,) if protection else warm_up_model()))
        tiny.repair(tiny.lower)
        evaluator = Evaluator(first, objectives, **protection, seed=seed)
    absent = {"gamma": None, "deviation": None}
    return first, {**absent, **protection, "objectives": objectives, "evaluator": evaluator}


def _collected(returned: object) -> object:
    """A generator does its work only now, and may change a solution after yielding it."""
    if isinstance(returned, np.ndarray):
        return list(np.atleast_2d(returned)) if returned.size else []
    if not isinstance(returned, Iterable) or isinstance(returned, Mapping):
        return returned
    return [dict(each) if isinstance(each, Mapping) else copy(each) for each in returned]


def _evaluations(recorder: Recorder, evaluator: Evaluator | None, returned: object) -> int | None:
    """The larger of what was counted and what was reported."""
    if evaluator and evaluator.evaluations:
        return max(evaluator.evaluations, recorder.evaluations or 0)
    if recorder.evaluations is not None:
        return recorder.evaluations
    if isinstance(returned, Result) and returned.evolution:
        return returned.evolution.evaluations
    return returned.evaluations if isinstance(returned, Front) else None


def _located(error: BaseException) -> Failure:
    """With the innermost line that is not this package's."""
    message, package = Failure.of(error).message, Path(__file__).parents[3]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not (file := Path(frame.filename)).is_relative_to(package):
            # A function that was pickled whole has lost its file's name.
            place = frame.name if file.name.startswith("<") else file.name
            return Failure(f"{message} ({place}, line {frame.lineno})")
    return Failure(message)
