"""A front with its plans, and choosing one of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import InvalidOperation
from fractions import Fraction
from functools import cached_property
from html import escape
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError, NoPlanError
from sourcefront._core.wording import gap_percent
from sourcefront._sourcing.model.decimals import Number, Scale, to_decimal
from sourcefront._sourcing.model.doubts import service_doubts
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.plans import Plan, PlanSet
from sourcefront._sourcing.model.problem import Problem, Protection
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._toolkit.fronts.front import Status

StoppedBy = Literal["time_limit", "interrupt", "size_limit", "solver_error"]


class Point(NamedTuple):
    cost: float
    time: float


@dataclass(frozen=True)
class Stage:
    """A method that ran, for how long, and the gap that was proven after it, or None."""

    method: str
    seconds: float
    gap: float | None


class Uncovered(NamedTuple):
    """A component that a partial award leaves out, and why."""

    component: str
    demand: float
    reason: str


@dataclass(frozen=True)
class Evolution:
    """The settings that repeat an NSGA-II run, and its evaluations, local search included."""

    preset: str
    seed: int
    population: int
    generations: int
    crossover_rate: float
    mutation_rate: float
    evaluations: int


@dataclass(frozen=True)
class Service:
    """The service level asked for, and the range that the plans reached in simulation."""

    target: float
    distribution: str
    seed: int
    scenarios: int
    lowest: float
    highest: float


@dataclass(frozen=True)
class PlanFront:
    """Evaluated plans, cheapest first, with cost and time in the problem's scaled steps."""

    problem: Problem
    plans: PlanSet
    cost: Ints
    time: Ints

    def select(self, points: Ints) -> "PlanFront":
        return PlanFront(
            self.problem, self.plans.select(points), self.cost[points], self.time[points]
        )

    def plan(self, index: int) -> Plan:
        orders = {
            (offer.component, offer.supplier): int(quantity)
            for component, quantities in zip(
                self.problem.components, self.plans.quantities(index), strict=True
            )
            for offer, quantity in zip(component.offers, quantities, strict=True)
            if quantity
        }
        return Plan(
            orders,
            point=index + 1,
            cost=self.problem.cost_scale.value(self.cost[index]),
            time=self.problem.time_scale.value(self.time[index]),
        )


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What `solve` found: a front of (cost, time) `points`, and a plan for each from `pick`.

    Attributes:
        status: What the points promise. "complete": every nondominated pair is listed. "sampled":
            some are, with both ends. "approximate": within `gap`. "heuristic": feasible plans.
            "partial": feasible plans, from a search that was stopped. "infeasible": there is none.
        method: The method that found them.
        gap: Proven, or None: every feasible plan has a listed point within a factor 1 + gap of it
            in both cost and time.
        message: Why the status is not "complete".
        stopped_by: "time_limit", "interrupt", "size_limit", "solver_error" or None.
        seconds: How long it took.
        evolution: For NSGA-II, the settings that repeat the run, and its `evaluations`.
        service: With a service level, its `target`, and the `lowest` and `highest` simulated.
        stages: What ran, in order: each with its `method`, `seconds` and the `gap` after it.
        uncovered: What `partial=True` left out: each with its `component`, `demand` and `reason`.
            The plans and `instance` are for the rest.
    """

    _front: PlanFront
    status: Status
    method: str
    gap: float | None
    message: str = ""
    stopped_by: StoppedBy | None = None
    seconds: float = 0.0
    evolution: Evolution | None = None
    service: Service | None = None
    stages: tuple[Stage, ...] = ()
    uncovered: tuple[Uncovered, ...] = ()

    objectives = ("cost", "time")
    senses = ("min", "min")
    segments = ()

    @cached_property
    def values(self) -> Floats:
        """The points as a read-only array, with a column for each of `objectives`."""
        values = np.array(self.points, dtype=float).reshape(-1, len(self.objectives))
        values.flags.writeable = False
        return values

    @property
    def steps(self) -> tuple[float, ...]:
        """Every cost, and every time, is a multiple of its step."""
        return self._problem.cost_scale.value(1), self._problem.time_scale.value(1)

    @property
    def evaluations(self) -> int | None:
        """Those of NSGA-II, or None for another method."""
        return self.evolution.evaluations if self.evolution else None

    def variables(self, row: int) -> dict[tuple[str, str], int]:
        """The quantities ordered at `values[row]`, by component and supplier. Rows count from 0."""
        return dict(self.pick(point=row + 1))

    @property
    def _problem(self) -> Problem:
        return self._front.problem

    @property
    def instance(self) -> Instance:
        return self._front.problem.instance

    @property
    def gamma(self) -> float:
        return self._front.problem.gamma

    @property
    def deviation(self) -> float:
        return self._front.problem.deviation

    @property
    def on_time(self) -> float | None:
        """The probability with which each plan keeps its time, if the times are promises."""
        return self._front.problem.on_time

    @property
    def doubts(self) -> tuple[str, ...]:
        """Sentences to pass on with the service level: why it may not come true."""
        return (
            service_doubts(self.instance.offers, self.service.distribution) if self.service else ()
        )

    @property
    def protection(self) -> dict[str, Protection]:
        """Each component's own (gamma, deviation), with Γ capped at its number of suppliers."""
        components = self._front.problem.components
        return {part.name: Protection(part.gamma, part.deviation) for part in components}

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """(cost, time) pairs, cheapest first."""
        front = self._front
        cost_unit = 10**front.problem.cost_scale.places
        time_unit = 10**front.problem.time_scale.places
        return tuple(
            Point(cost / cost_unit, time / time_unit)
            for cost, time in zip(front.cost.tolist(), front.time.tolist(), strict=True)
        )

    def pick(
        self,
        *,
        point: int | None = None,
        max_cost: Number | None = None,
        max_time: Number | None = None,
        weights: Sequence[float] | None = None,
    ) -> Plan:
        """One plan, chosen in at most one way; with none, the equal-weight compromise.

        Args:
            point: Its number, from 1 for the cheapest.
            max_cost: Take the fastest plan that costs no more.
            max_time: Take the cheapest plan that takes no longer.
            weights: Those of cost and of time, each scaled to the front's range.

        Raises:
            InputError: The choice is not valid, or there are several.
            NoPlanError: No plan is within the limit, or the result has none.
        """
        if sum(choice is not None for choice in (point, max_cost, max_time, weights)) > 1:
            raise InputError("Choose by only one of point, max_cost, max_time and weights.")
        front = self._front
        if front.plans.size == 0:
            raise NoPlanError(f"The result has no plans. {self.message}".strip())
        if point is not None:
            index = _numbered(front, point)
        elif max_cost is not None:
            index = self._within("cost", front.cost, front.problem.cost_scale, max_cost)[-1]
        elif max_time is not None:
            index = self._within("time", front.time, front.problem.time_scale, max_time)[0]
        else:
            index = _compromise(front, (1, 1) if weights is None else weights)
        return front.plan(int(index))

    def _within(self, objective: str, values: Ints, scale: Scale, limit: Number) -> Ints:
        steps = _fraction(f"max_{objective}", limit) * 10**scale.places
        if len(within := np.flatnonzero(values <= steps // 1)):
            return within
        least = scale.exact(int(values.min()))
        message = f"No point has a {objective} of at most {limit}; the least is {least:f}."
        maybe = self.gap is None or int(values.min()) <= steps * (1 + self.gap)
        if self.status not in ("complete", "sampled") and maybe:
            message += (
                f" The front is {self.status}, so such a plan may still exist. A smaller "
                "--tolerance or a longer --time-limit for solve may find it."
            )
        raise NoPlanError(message)

    def records(self) -> list[dict[str, float]]:
        """A row of `point`, `cost` and `time` for each point, as `pandas.DataFrame` takes them."""
        return [
            {"point": number, "cost": cost, "time": time}
            for number, (cost, time) in enumerate(self.points, start=1)
        ]

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        problem, size = self._front.problem, self._front.plans.size
        aim = f"service level {self.service.target:g}" if self.service else f"Γ = {self.gamma:g}"
        gap = "no proven gap" if self.gap is None else f"gap {gap_percent(self.gap)}"
        summary = f"{size:,} point{'s' * (size != 1)} by {self.method} at {aim}, {gap}."
        if self.uncovered:
            summary += f" Not covered: {', '.join(each.component for each in self.uncovered)}."
        text = f"<p><b>Result: {self.status}.</b> {escape(f'{summary} {self.message}')}</p>"
        if not size:
            return text
        points = {"Cheapest": 1, "Compromise": self.pick().point, "Fastest": size}
        rows = "".join(
            f"<tr><th>{title}</th><td>{point:,}</td>"
            f"<td>{problem.cost_scale.exact(int(self._front.cost[point - 1])):,f}</td>"
            f"<td>{problem.time_scale.exact(int(self._front.time[point - 1])):,f}</td></tr>"
            for title, point in points.items()
        )
        time = time_meaning(self.instance).title
        headings = f"<tr><th>Plan</th><th>Point</th><th>Cost</th><th>{time}</th></tr>"
        return f"{text}<table><thead>{headings}</thead><tbody>{rows}</tbody></table>"

    def __repr__(self) -> str:
        size = self._front.plans.size
        return f"<Result: {self.status}, {size} points by {self.method}, gamma {self.gamma:g}>"


def front_of(result: Result) -> PlanFront:
    """A result's exact figures, for the rest of the package."""
    return result._front


def chosen_index(result: Result, plan: Plan | None) -> int:
    """The place of a plan that `pick` gave, or of the compromise."""
    if plan is None:
        return result.pick().point - 1
    if not isinstance(plan, Plan) or result.pick(point=plan.point) != plan:
        raise InputError("plan must come from the first result's pick().")
    return plan.point - 1


def no_plan(problem: Problem, method: str, message: str) -> Result:
    plans = PlanSet.from_quantities(
        [np.zeros((0, len(component.offers)), dtype=np.int64) for component in problem.components]
    )
    nothing = np.zeros(0, dtype=np.int64)
    return Result(PlanFront(problem, plans, nothing, nothing), "infeasible", method, None, message)


def _numbered(front: PlanFront, point: object) -> int:
    if not isinstance(point, Integral) or not 1 <= int(point) <= front.plans.size:
        raise InputError(f"There is no point {point}; choose from 1 to {front.plans.size}.")
    return int(point) - 1


def _fraction(name: str, value: Number) -> Fraction:
    try:
        number = to_decimal(value)
    except InvalidOperation:
        raise InputError(f"{name} is {value!r}, but must be a number.") from None
    if not number.is_finite() or abs(number.adjusted()) > 308:
        raise InputError(f"{name} is {value}, but must be a finite number of ordinary size.")
    return Fraction(number)


def _compromise(front: PlanFront, weights: Sequence[float]) -> int:
    """The least weighted sum, in exact arithmetic.

    Of equals it is the cheapest, or with equal weights the one nearest the middle of both ranges.
    """
    exact = [_fraction("A weight", weight) for weight in weights]
    if len(exact) != 2 or min(exact) < 0 or max(exact) == 0:
        raise InputError("Give two weights, for cost and for time: not negative, and not both 0.")
    cost, time = front.cost.tolist(), front.time.tolist()
    on_cost = exact[0].numerator * exact[1].denominator * (time[0] - time[-1])
    on_time = exact[1].numerator * exact[0].denominator * (cost[-1] - cost[0])
    sums = [on_cost * c + on_time * t for c, t in zip(cost, time, strict=True)]
    least = min(sums)
    equals = [index for index, value in enumerate(sums) if value == least]
    if exact[0] != exact[1]:
        return equals[0]
    return min(
        equals, key=lambda i: abs(on_cost * (cost[i] - cost[0]) - on_time * (time[i] - time[-1]))
    )
