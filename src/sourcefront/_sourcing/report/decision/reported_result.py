"""One result of a report, with the figures that the stored result does not hold."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.wording import name_text
from sourcefront._sourcing.explain.explain import Explanation
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer import have_deviations
from sourcefront._sourcing.model.result import PlanFront, Result, Service, front_of
from sourcefront._sourcing.report.decision.baseline import Baseline
from sourcefront._sourcing.report.supplier_failure import surplus_remark
from sourcefront._sourcing.report.surplus import plan_surplus, surplus_reason
from sourcefront._sourcing.report.units import FigureUnits
from sourcefront._sourcing.risk.simulator import Simulator
from sourcefront._toolkit.fronts.thinning import spread

_SCENARIOS = 100_000
_DRAWS = 20_000_000
# Apart from the scenarios on which a service level was calibrated.
_STREAM = 1
_NO_TARGET = Service(0.5, "both", 0, _SCENARIOS, 0, 1)


@dataclass(frozen=True)
class Simulated:
    """Plans with their service levels: in all, and for each row of each component."""

    front: PlanFront
    service_levels: Floats
    component_service_levels: list[Floats]


class ReportedResult:
    """`chosen` is the index of the plan that the report is about, and `explanation` is of that."""

    def __init__(self, name: str, result: Result, units: FigureUnits) -> None:
        self.name, self.result, self.front, self.units = name, result, front_of(result), units
        self.problem, self.plans = self.front.problem, self.front.plans.size
        self.service = result.service or _NO_TARGET
        self.uncertain = have_deviations(result.instance.offers)
        self.uncovered = result.uncovered
        self.chosen = 0
        self.baseline: Baseline | None = None
        self.explanation: Explanation | None = None

    @property
    def scenarios(self) -> int:
        """A service level is shown on as many as confirmed it."""
        affordable = _DRAWS // len(self.problem.instance.offers) // 1000 * 1000
        if self.result.service:
            return self.service.scenarios
        return max(min(_SCENARIOS, affordable), 20_000)

    @property
    def cost_places(self) -> int:
        return max(2, self.problem.cost_scale.places, self.baseline.places if self.baseline else 0)

    @property
    def clock(self) -> tuple[object, ...]:
        """Two results' times can be compared if this is the same."""
        return self.problem.parallel, self.problem.on_time, self.units.time

    @cached_property
    def compromise(self) -> int:
        return self.result.pick().point - 1

    @cached_property
    def quoted(self) -> dict[str, int]:
        """How many components each supplier quotes for."""
        return Counter(offer.supplier for part in self.problem.components for offer in part.offers)

    def counterpart(self, other: "ReportedResult") -> int:
        """The index of the cheapest plan no slower than the other's chosen one, or the fastest."""
        if self.clock != other.clock:
            return self.compromise
        deadline = other.problem.time_scale.exact(int(other.front.time[other.chosen]))
        slower = int((self.front.time > self.problem.time_scale.steps(deadline)).sum())
        return min(slower, self.plans - 1)

    def sample(self, count: int) -> Ints:
        """About `count` indices, with both ends, the compromise and the chosen point among them."""
        kept = [self.compromise, self.chosen]
        return np.union1d(spread(self.front.cost, self.front.time, max(2, count)), kept)

    def simulated(self, front: PlanFront) -> Simulated:
        """All plans meet the same scenarios, so that a difference between two is not noise."""
        whole, by_component = self._simulator.levels(front.plans, self.scenarios, _STREAM)
        return Simulated(front, whole.round(9), by_component)

    def service_surpluses(self, front: PlanFront) -> list[list[str]]:
        """For each row of each component: why a service level calls for far more than demand."""
        return [
            [
                surplus_remark(part, row) if self.result.service else ""
                for row in runs.quantities.tolist()
            ]
            for part, runs in zip(self.problem.components, front.plans.components, strict=True)
        ]

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self.problem, self.service.distribution, self.service.seed)


def supplier_amounts(front: PlanFront) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """Each supplier's fixed cost and its rebate, for each plan, in steps of cost."""
    if all(rule.restricts for rule in front.problem.instance.rules.each):
        return {}, {}
    charges = evaluate_plans(front.problem, front.plans).charges
    return (
        {rule.name: steps for rule, steps in charges.items() if rule.cost_range[0] >= 0},
        {rule.name: -steps for rule, steps in charges.items() if rule.cost_range[0] < 0},
    )


def rule_surpluses(front: PlanFront, index: int) -> dict[str, str]:
    """By component: the units that one plan orders for a rule or a price break, and which."""
    found: dict[str, list[str]] = {}
    for own in plan_surplus(front, front.plan(index)):
        text = f"{own.units:,} more from {name_text(own.supplier)}, {surplus_reason(own)}"
        found.setdefault(own.component, []).append(text)
    return {component: "; ".join(texts) for component, texts in found.items()}


def whole_tenths(units: float) -> float:
    """Rounded down, so that a shortfall never looks like enough."""
    return math.floor(units * 10 + 1e-6) / 10
