"""A user's own algorithm: one callable that returns solutions."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from importlib.metadata import version
from inspect import Parameter
from pathlib import Path
from typing import Any

import numpy as np

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._toolkit.benchmark.algorithms.user_code import Function, UserCode
from sourcefront._toolkit.benchmark.algorithms.verification import verified
from sourcefront._toolkit.benchmark.campaign.keys import PACKAGE
from sourcefront._toolkit.benchmark.campaign.trial import Failure, Recorder, RunLimits, Trial
from sourcefront._toolkit.benchmark.evaluator import PopulationEvaluator
from sourcefront._toolkit.benchmark.problem import BenchmarkProblem
from sourcefront._toolkit.fronts.front import FrontLike
from sourcefront._toolkit.fronts.given_front import GivenFront, Rows

OFFERED = ("gamma", "deviation", "objectives", "evaluator", "seed", *RunLimits._fields, "observe")


@dataclass(frozen=True)
class UserAlgorithm:
    """The callable gets only the arguments that it names, so that more can be offered later.

    With a `library`, all its code is that package's or ours, and so is known by its version.
    """

    load: Callable[[], Function]
    digest: str
    named: tuple[str, ...]
    # These keep their own default where there is nothing to offer.
    optional: tuple[str, ...]
    limits: Mapping[str, float]
    library: str | None = None

    @classmethod
    def of(cls, name: str, code: UserCode, limits: RunLimits) -> "UserAlgorithm":
        by_keyword = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        parameters = list(code.signature.parameters.values())[1:]
        named = tuple(p.name for p in parameters if p.name in OFFERED and p.kind in by_keyword)
        try:
            code.signature.bind("instance", **dict.fromkeys(named))
        except TypeError as error:
            raise InputError(
                f"The algorithm {name} cannot be called: {error}. It takes the instance first, "
                f"and then any of {', '.join(OFFERED)}."
            ) from None
        given = {key: value for key, value in limits._asdict().items() if value is not None}
        for limit in ("time_limit", "evaluations"):
            if limit in given and limit not in named:
                message = f"{name} has no argument {limit}, so its runs are not limited."
                warnings.warn(message, InputWarning, stacklevel=1)
        optional = tuple(p.name for p in parameters if p.default is not Parameter.empty)
        taken = {key: value for key, value in given.items() if key in named}
        return cls(code.load, code.digest, named, optional, taken)

    @property
    def identity(self) -> str:
        return repr((self.digest, self.limits, self.library and version(self.library)))

    def run(self, problem: BenchmarkProblem, seed: int) -> Trial | Failure:
        def observe(evaluations: int, front: Rows = ()) -> None:
            points, width = GivenFront.of(front).points, len(problem.objectives)
            if len(points) and points.shape[1] != width:
                raise InputError(f"observe takes rows of {width} objective values.")
            recorder.observe(int(evaluations), points)

        (subject, objectives), space = problem.opened(), problem.space()
        evaluator = PopulationEvaluator(space, seed)
        if "evaluator" in self.named:
            problem.warm_up()
        offered: dict[str, Any] = {**self.limits, **problem.protection, "objectives": objectives}
        offered |= {"evaluator": evaluator, "seed": seed, "observe": observe}
        passed = (n for n in self.named if offered.get(n) is not None or n not in self.optional)
        arguments = {name: offered.get(name) for name in passed}
        try:
            function = self.load()
            recorder = Recorder()
            returned = _collected(function(subject, **arguments))
            seconds = recorder.watch.elapsed
        except (Exception, SystemExit) as error:
            return _located(error)
        counts = [evaluator.evaluations or None, recorder.evaluations]
        if isinstance(returned, FrontLike):
            counts.append(returned.evaluations)
            returned = map(returned.variables, range(len(returned.values)))
        try:
            points, infeasible, fault = verified(space, returned)
        except InputError as error:
            return Failure(str(error))
        spent = max((count for count in counts if count is not None), default=None)
        return Trial(points, "heuristic", seconds, spent, infeasible, fault, recorder.snapshots)


def _collected(returned: object) -> Any:
    """A generator does its work only now, and may change a solution after yielding it."""
    if isinstance(returned, np.ndarray):
        return list(np.atleast_2d(returned)) if returned.size else []
    if isinstance(returned, Mapping):
        return [returned]
    if isinstance(returned, FrontLike) or not isinstance(returned, Iterable):
        return returned
    return [dict(each) if isinstance(each, Mapping) else copy(each) for each in returned]


def _located(error: BaseException) -> Failure:
    """With the innermost line that is not this package's."""
    message = Failure.of(error).message
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not (file := Path(frame.filename)).is_relative_to(PACKAGE):
            # A function that was pickled whole has lost its file's name.
            place = frame.name if file.name.startswith("<") else file.name
            return Failure(f"{message} ({place}, line {frame.lineno})")
    return Failure(message)
