"""One result of a report, with the figures that the stored result does not hold."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.document import Section
from sourcefront._core.wording import name_text
from sourcefront._sourcing.model.decimals import MAX_PLACES, Scale
from sourcefront._sourcing.model.problem import Component
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.report.content.baseline import Baseline
from sourcefront._sourcing.report.cuts import cuts
from sourcefront._sourcing.report.orders import plan_surplus, surplus_reason
from sourcefront._sourcing.report.service import LOW_LEVEL, surplus_remark
from sourcefront._sourcing.report.totals import FigureUnits
from sourcefront._sourcing.risk.doubts import has_service_level
from sourcefront._sourcing.risk.simulator import Simulator
from sourcefront._toolkit.fronts.thinning import spread

# A large table gets fewer scenarios, so that its draws stay within the limit.
_FEWEST_SCENARIOS, _MOST_SCENARIOS, _MOST_DRAWS = 20_000, 100_000, 20_000_000
# Apart from the scenarios on which a service level was calibrated.
_STREAM = 1


# None where the table has no deviations, and so nothing to simulate.
Levels = Sequence[float | None]


class ReportedResult:
    """`chosen` is the index of the plan that the report, and its `rule_costs`, are about."""

    def __init__(self, name: str, result: Result, units: FigureUnits) -> None:
        self.name, self.result, self.front, self.units = name, result, front_of(result), units
        self.problem, self.plans = self.front.problem, self.front.plans.size
        self.distribution = result.service.distribution if result.service else "both"
        self.uncertain = has_service_level(result.instance)
        self.uncovered = result.uncovered
        self.chosen = 0
        self.baseline: Baseline | None = None
        self.rule_costs: Section | None = None

    @property
    def scenarios(self) -> int:
        """A result for a service level keeps the number of scenarios that confirmed it."""
        if self.result.service:
            return self.result.service.scenarios
        affordable = _MOST_DRAWS // len(self.problem.instance.offers) // 1000 * 1000
        return min(max(affordable, _FEWEST_SCENARIOS), _MOST_SCENARIOS)

    @property
    def cost_places(self) -> int:
        mean_prices = MAX_PLACES if any(own.has_tiers for own in self.problem.components) else 2
        baseline = self.baseline.places if self.baseline else 0
        return max(self.problem.cost_scale.places, mean_prices, baseline)

    @property
    def time_basis(self) -> tuple[object, ...]:
        """Two results' times can be compared if this is the same."""
        problem = self.problem
        is_parallel = problem.parallel and any(o.production_time for o in problem.instance.offers)
        return is_parallel, problem.on_time, self.units.time

    @cached_property
    def compromise(self) -> int:
        return self.result.pick().point - 1

    @cached_property
    def quoted(self) -> dict[str, int]:
        """How many components each supplier quotes for."""
        return Counter(offer.supplier for part in self.problem.components for offer in part.offers)

    def is_comparable(self, other: "ReportedResult", objectives: Sequence[str]) -> bool:
        return self.time_basis == other.time_basis or "time" not in objectives

    def matching_point(self, other: "ReportedResult", objectives: Sequence[str]) -> int:
        """The index of the cheapest plan no worse than the other's chosen one, or the nearest."""
        if not self.is_comparable(other, objectives):
            return self.compromise
        excess = np.zeros(self.plans)
        for name in objectives[1:]:
            limit = other.problem.scales[name].exact(int(other.front.steps[name][other.chosen]))
            steps = int(limit.scaleb(self.problem.scales[name].places))
            excess = np.maximum(excess, (self.front.steps[name] - steps) / (steps or 1))
        return int(excess.argmin())

    def sample(self, count: int) -> Ints:
        """About `count` indices, and among them those of every plan that a report names."""
        named = [self.compromise, self.chosen, *self.front.ends().values()]
        named += [cut.plan for cut in cuts(self.front) if cut.plan is not None]
        points = self.front.points
        if points.shape[1] == 2:
            return np.union1d(spread(points[:, 0], points[:, 1], max(2, count)), named)
        return np.union1d(np.linspace(0, self.plans - 1, min(count, self.plans), dtype=int), named)

    def service_levels(self, front: PlanFront) -> tuple[Levels, Sequence[Levels]]:
        """For each plan, and for each row of each component.

        All plans meet the same scenarios, so that a difference between two is not noise.
        """
        if not self.uncertain:
            rows = [[None] * len(runs.quantities) for runs in front.plans.components]
            return [None] * front.plans.size, rows
        whole, by_component = self._simulator.levels(front.plans, self.scenarios, _STREAM)
        return whole.round(9).tolist(), [own.tolist() for own in by_component]

    def is_risky(self, service_level: float | None) -> bool:
        """Whether it is low, though the user did not ask for a low level."""
        return service_level is not None and service_level < LOW_LEVEL and not self.result.service

    def service_surpluses(self, front: PlanFront) -> list[list[str]]:
        """For each row of each component: why a service level calls for far more than demand."""
        return [
            [
                surplus_remark(part, row) if self.result.service else ""
                for row in part.units(runs.quantities).tolist()
            ]
            for part, runs in zip(self.problem.components, front.plans.components, strict=True)
        ]

    @cached_property
    def _simulator(self) -> Simulator:
        service = self.result.service
        return Simulator(self.problem, self.distribution, service.seed if service else 0)


def shared_objectives(results: Sequence[ReportedResult]) -> list[str]:
    """The objectives of any result of which all have a total. Cost is first, and never alone."""
    solved = [own.problem for own in results if own.plans]
    names = dict.fromkeys(name for problem in solved for name in problem.objectives)
    shared = [name for name in names if all(name in problem.scales for problem in solved)]
    return shared if len(shared) > 1 else ["cost", "time"]


def rule_surpluses(front: PlanFront, index: int) -> dict[str, str]:
    """By component: the units that one plan orders for a rule or a price break, and which."""
    found: dict[str, list[str]] = {}
    for own in plan_surplus(front, index):
        text = f"{own.units:,} more from {name_text(own.supplier)}, {surplus_reason(own)}"
        found.setdefault(own.component, []).append(text)
    return {component: "; ".join(texts) for component, texts in found.items()}


def good_units(units: float, component: Component) -> Decimal:
    """Rounded down to a tenth, or to a finer step, so that a shortfall never looks like enough."""
    scale = Scale(max(1, component.scale.places))
    return scale.exact(math.floor(units * 10**scale.places + 1e-6))
