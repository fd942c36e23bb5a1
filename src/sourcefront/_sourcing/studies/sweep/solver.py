"""One solve of a sweep, with the service levels along its front."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from sourcefront._core.errors import InputError, SolverError
from sourcefront._core.watch import Progress, ProgressCallback, Watch
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.risk.doubts import has_service_level
from sourcefront._sourcing.risk.plan_risk import quick_service_level
from sourcefront._sourcing.solve import solve
from sourcefront._sourcing.studies.comparison import caveat
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.campaign.trial import Failure, Trial

SIMULATED_PLANS = 5


class ServiceLevels(NamedTuple):
    mean: float
    cheapest: float
    fastest: float


@dataclass(frozen=True, kw_only=True)
class SimulatedTrial(Trial):
    service: ServiceLevels


class Refusal(Failure):
    """Bad input, which must end the sweep even where a worker process met it."""


@dataclass(frozen=True)
class SweepAlgorithm:
    """`solve` with these `options`, as an algorithm that a campaign can run.

    Its points have every total: cost, time, the criteria's, and what is paid.
    Deliveries follow the whole `instance`, also where plans guard against one factor alone.
    """

    name: str
    options: Mapping[str, Any]
    instance: Instance
    scenarios: int
    distribution: str
    scenario_seed: int

    @property
    def identity(self) -> str:
        return repr(self)

    def run(
        self, problem: SupplierProblem, seed: int, progress: ProgressCallback | None = None
    ) -> Trial | Failure:
        """Raises KeyboardInterrupt on Ctrl-C, since half a front has no meaningful mean."""
        watch = Watch()
        try:
            with watch.catching_interrupts():
                result = self._solve(problem.source, seed, progress)
        except InputError as error:
            return Refusal(str(error))
        except SolverError as error:
            return Failure(str(error))
        finally:
            if watch.stop_reason:
                raise KeyboardInterrupt
        front, status, message = front_of(result), result.status, caveat(result)
        points = np.column_stack(list(map(front.floats, front.steps)))
        if len(points) == 0 or not has_service_level(self.instance):
            return Trial(points, status, result.seconds, message=message)
        service = self._service_levels(result)
        return SimulatedTrial(points, status, result.seconds, message=message, service=service)

    def _solve(self, problem: Problem, seed: int, progress: ProgressCallback | None) -> Result:
        def tell_of_compiling(step: Progress) -> None:
            # The other stages would hide how far the sweep has come.
            if progress is not None and step.stage.startswith("Compiling"):
                progress(step)

        return solve(
            problem.instance,
            gamma=problem.gamma,
            deviation=problem.deviation,
            method=self.name,
            seed=seed,
            progress=tell_of_compiling,
            **self.options,
        )

    def _service_levels(self, result: Result) -> ServiceLevels:
        """The mean is over plans at equal steps in the list of points, both ends among them."""
        front = front_of(result)
        problem = replace(front.problem, instance=self.instance)
        indices = np.unique(np.linspace(0, front.plans.size - 1, SIMULATED_PLANS).round())
        sample = self.distribution, self.scenario_seed, self.scenarios
        levels = {
            index: quick_service_level(problem, front.plan(int(index)), *sample).service_level
            for index in {*indices, front.time.argmin()}
        }
        mean = fmean(levels[index] for index in indices)
        return ServiceLevels(mean, levels[0], levels[front.time.argmin()])
