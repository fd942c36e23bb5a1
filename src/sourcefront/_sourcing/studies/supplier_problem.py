"""A supplier instance as the problem of a benchmark, and `solve`'s methods as its algorithms."""

import pkgutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from importlib import import_module
from typing import Any

from sourcefront._core.errors import SolverError
from sourcefront._core.wording import name_text
from sourcefront._sourcing import methods
from sourcefront._sourcing.generator.generate import generate
from sourcefront._sourcing.methods.nsga2.settings import PRESETS, Settings
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import AUTO, CHOICES, method_settings, traits
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._sourcing.solve import explained_front
from sourcefront._sourcing.studies.plan_space import PlanSpace
from sourcefront._toolkit.benchmark.campaign.keys import digest
from sourcefront._toolkit.benchmark.campaign.trial import Recorder, RunLimits, Trial
from sourcefront._toolkit.benchmark.evaluator import PopulationEvaluator
from sourcefront._toolkit.benchmark.problem import EXACT, unknown_algorithm
from sourcefront._toolkit.fronts.indicators import SUMMING_ERROR


@dataclass(frozen=True)
class SupplierProblem:
    """A `BenchmarkProblem`."""

    source: Problem
    tolerance = SUMMING_ERROR

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.source.objectives

    @property
    def senses(self) -> tuple[str, ...]:
        return ("min",) * len(self.objectives)

    @cached_property
    def digest(self) -> str:
        instance = self.source.instance
        # An instance's repr gives only its size.
        terms = list(map(_compared, instance.offers)), instance.rules.document()
        needs = dict(instance.demand), dict(instance.unquoted)
        return digest(
            terms, needs, instance.time_model, self.objectives, _compared(self.source)[1:]
        )

    @property
    def axis_titles(self) -> tuple[str, ...]:
        titles = {"cost": "Cost", "time": time_meaning(self.source.instance).title}
        return tuple(titles.get(name, f"Total {name_text(name)}") for name in self.objectives)

    @property
    def protection(self) -> dict[str, float]:
        return {"gamma": self.source.gamma, "deviation": self.source.deviation}

    def built_in(self, name: str, limits: RunLimits) -> "SolveMethod":
        options = limits._asdict()
        time_limit = options.pop("time_limit")
        if name == EXACT:
            return SolveMethod(AUTO, time_limit=time_limit, tolerance=0)
        if name in PRESETS:
            return SolveMethod("nsga2", options | {"preset": name}, time_limit)
        if name not in CHOICES:
            raise unknown_algorithm(name, "a quote table", [*PRESETS, EXACT, *CHOICES])
        return SolveMethod(name, options if traits(name).is_stochastic else {}, time_limit)

    def opened(self) -> tuple[Any, Any]:
        return self.source.instance, None

    def space(self) -> PlanSpace:
        return PlanSpace(self.source)

    def warm_up(self) -> None:
        evaluator = PopulationEvaluator(PlanSpace(_tiny_problem()), seed=0)
        evaluator.repair(evaluator.lower)
        _import_methods_for(self.source)


@dataclass(frozen=True)
class SolveMethod:
    """One of `solve`'s methods, with its own `options`, as an algorithm of a campaign."""

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    tolerance: float | None = None

    @classmethod
    def of(cls, settings: Settings) -> "SolveMethod":
        """NSGA-II with these settings, but for their seed."""
        return cls("nsga2", {name: own for name, own in vars(settings).items() if name != "seed"})

    @property
    def settings(self) -> object:
        return method_settings(self.method, 0, self.options)

    @property
    def identity(self) -> str:
        return repr((self.method, self.settings, self.time_limit, self.tolerance))

    def run(self, problem: SupplierProblem, seed: int) -> Trial:
        brief = {**self.options, "population": 4, "generations": 2} if self.options else {}
        self._solve(_tiny_problem(), 0, brief, Recorder())
        _import_methods_for(problem.source)
        recorder = Recorder(self.time_limit)
        trial = recorder.trial(self._solve(problem.source, seed, self.options, recorder))
        # A search that is stopped before its first generation has evaluated nothing.
        return replace(trial, evaluations=trial.evaluations or 0) if self.options else trial

    def _solve(
        self, problem: Problem, seed: int, options: Mapping[str, Any], recorder: Recorder
    ) -> Result:
        settings = method_settings(self.method, seed, options)
        # One thread, so that the runs beside it keep their cores.
        request = Request(
            self.tolerance, workers=1, seed=seed, settings=settings, observe=recorder.observe
        )
        watch = recorder.watch
        if self.tolerance == 0 and len(problem.objectives) > 2:
            # Cut short, the complete search leaves next to nothing, so a certified front stands by.
            certified = explained_front(problem, AUTO, replace(request, tolerance=None), watch)
            if certified.status in ("complete", "infeasible") or watch.stop_reason:
                return certified
            with suppress(SolverError):
                if (exact := explained_front(problem, AUTO, request, watch)).status == "complete":
                    return exact
            return certified
        return explained_front(problem, self.method, request, watch)


def _compared(record: Any) -> list[object]:
    return [getattr(record, each.name) for each in fields(record) if each.compare]


def _tiny_problem() -> Problem:
    """Solved before a run, so that imports are off its clock."""
    return Problem(generate(2, 3, seed=1, demand=8))


def _import_methods_for(problem: Problem) -> None:
    """Rules can call on any method, and on the solver, which the tiny problem does not."""
    if problem.instance.rules:
        for module in pkgutil.walk_packages(methods.__path__, f"{methods.__name__}."):
            import_module(module.name)
