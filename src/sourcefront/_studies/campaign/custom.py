"""A user's own algorithm: one callable that returns plans."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from pathlib import Path

from sourcefront._errors import InputError, InputWarning
from sourcefront._methods.nsga2.settings import Settings
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.result import Result
from sourcefront._studies.campaign.returned import verified
from sourcefront._studies.campaign.trial import Failure, Recorder, Trial
from sourcefront._studies.campaign.user_code import Function, UserCode
from sourcefront._studies.given_front import GivenFront, Rows
from sourcefront._watch import ProgressCallback

OFFERED = ("gamma", "deviation", "seed", "population", "generations", "time_limit", "observe")


@dataclass(frozen=True)
class Custom:
    """The callable gets only the arguments that it names, so that more can be offered later."""

    name: str
    load: Callable[[], Function]
    digest: str
    named: tuple[str, ...]
    budget: Mapping[str, float | None]

    @classmethod
    def of(
        cls, name: str, code: UserCode, settings: Settings, time_limit: float | None
    ) -> "Custom":
        by_keyword = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        parameters = code.signature.parameters.values()
        named = tuple(p.name for p in parameters if p.name in OFFERED and p.kind in by_keyword)
        try:
            code.signature.bind("instance", **dict.fromkeys(named))
        except TypeError as error:
            raise InputError(
                f"The algorithm {name} cannot be called: {error}. It takes the instance first, "
                f"and then any of {', '.join(OFFERED)}."
            ) from None
        if time_limit is not None and "time_limit" not in named:
            message = f"{name} has no argument time_limit, so its runs are not limited."
            warnings.warn(message, InputWarning, stacklevel=1)
        budget = {
            "population": settings.population,
            "generations": settings.generations,
            "time_limit": time_limit,
        }
        taken = {key: value for key, value in budget.items() if key in named}
        return cls(name, code.load, code.digest, named, taken)

    @property
    def identity(self) -> str:
        return repr(("custom", self.digest, self.budget))

    def run(
        self, problem: Problem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial | Failure:
        def observe(evaluations: int, front: Rows = ()) -> None:
            recorder.observe(int(evaluations), GivenFront.of(front).points)

        model = {"gamma": problem.gamma, "deviation": problem.deviation}
        offered = {**model, **self.budget, "seed": seed, "observe": observe}
        try:
            function = self.load()
            recorder = Recorder()
            plans = function(problem.instance, **{name: offered[name] for name in self.named})
            # A generator does its work only now, and may change a plan after yielding it.
            if isinstance(plans, Iterable) and not isinstance(plans, Mapping):
                plans = [dict(plan) if isinstance(plan, Mapping) else plan for plan in plans]
            seconds = recorder.seconds
        except (Exception, SystemExit) as error:
            return _located(error)
        try:
            points, infeasible, fault = verified(problem, plans)
        except InputError as error:
            return Failure(str(error))
        evaluations = recorder.evaluations
        if evaluations is None and isinstance(plans, Result) and plans.evolution:
            evaluations = plans.evolution.evaluations
        snapshots = tuple(recorder.snapshots)
        return Trial(points, "heuristic", seconds, evaluations, infeasible, fault, snapshots)


def _located(error: BaseException) -> Failure:
    """With the innermost line that is not this package's."""
    message, package = Failure.of(error).message, Path(__file__).parents[2]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not (file := Path(frame.filename)).is_relative_to(package):
            # A function that was pickled whole has lost its file's name.
            place = frame.name if file.name.startswith("<") else file.name
            return Failure(f"{message} ({place}, line {frame.lineno})")
    return Failure(message)
