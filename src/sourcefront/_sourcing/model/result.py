"""A front with its plans, and choosing one of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from html import escape
from numbers import Integral
from typing import Literal, NamedTuple, Self, cast

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError, NoPlanError
from sourcefront._core.wording import gap_percent
from sourcefront._sourcing.model.choice import as_fraction, compromise
from sourcefront._sourcing.model.decimals import Number, plain_quantity
from sourcefront._sourcing.model.doubts import service_doubts
from sourcefront._sourcing.model.evaluate import PlanFigures
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.order_lines import OrderLine, order_lines, priced_records
from sourcefront._sourcing.model.plans import CodedOrders, Line, Plan, PlanSet
from sourcefront._sourcing.model.problem import Problem, Protection
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._toolkit.fronts.front import Status

StoppedBy = Literal["time_limit", "interrupt", "size_limit", "solver_error"]


class Point(NamedTuple):
    cost: float
    time: float


class NamedValues(tuple[float, ...]):
    """A point of other objectives than cost and time. Each is an attribute too."""

    _fields: tuple[str, ...] = ()

    def __new__(cls, values: Iterable[float], names: tuple[str, ...] = ()) -> Self:
        point = super().__new__(cls, values)
        point._fields = names
        return point

    def __getattr__(self, name: str) -> float:
        if name not in self._fields:
            raise AttributeError(f"{name} is no objective; records() has every total.")
        return self[self._fields.index(name)]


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
    """Evaluated plans, cheapest first, with their totals in the problem's scaled steps."""

    problem: Problem
    plans: PlanSet
    cost: Ints
    time: Ints
    # Each criterion's total, and with a penalty what is paid.
    further: Mapping[str, Ints] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, plans: PlanSet, figures: PlanFigures) -> "PlanFront":
        return cls(problem, plans, figures.cost, figures.time, figures.further)

    @property
    def steps(self) -> dict[str, Ints]:
        """By the names of the problem's `scales`."""
        return {"cost": self.cost, "time": self.time, **self.further}

    @property
    def points(self) -> Ints:
        """Plans × objectives."""
        return np.column_stack([self.steps[name] for name in self.problem.objectives])

    def floats(self, name: str) -> list[float]:
        unit = 10 ** self.problem.scales[name].places
        return [steps / unit for steps in self.steps[name].tolist()]

    def totals(self, index: int) -> dict[str, float]:
        scales = self.problem.scales
        return {name: scales[name].value(steps[index]) for name, steps in self.steps.items()}

    def ends(self) -> dict[str, int]:
        """The best plan in each objective, under the words for it."""
        words = {"cost": "cheapest", "time": "fastest"}
        return {
            words.get(name, f"least {name}"): int(self.steps[name].argmin())
            for name in self.problem.objectives
        }

    def select(self, points: Ints) -> "PlanFront":
        further = {name: steps[points] for name, steps in self.further.items()}
        return PlanFront(
            self.problem, self.plans.select(points), self.cost[points], self.time[points], further
        )

    def plan(self, index: int) -> Plan:
        orders: dict[Line, float] = {
            (offer.component, offer.supplier, offer.order_code): plain_quantity(
                component.scale.quantity(quantity)
            )
            for component, quantities in zip(
                self.problem.components, self.plans.quantities(index), strict=True
            )
            for offer, quantity in zip(component.codes, quantities, strict=True)
            if quantity
        }
        totals = self.totals(index)
        plan = Plan(
            orders, point=index + 1, cost=totals["cost"], time=totals["time"], totals=totals
        )
        plan._priced = partial(priced_records, self.problem, self.plans.quantities(index))
        return plan

    def lines(self, index: int) -> list[OrderLine]:
        return order_lines(self.problem, self.plans.quantities(index))


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What `solve` found: a front of `points`, and a plan for each from `pick`.

    Attributes:
        status: What the points promise. "complete": every nondominated point is listed. "sampled":
            some are, with both ends. "approximate": within `gap`. "heuristic": feasible plans.
            "partial": feasible plans, from a search that was stopped. "infeasible": there is none.
        method: The method that found them.
        gap: Proven, or None: every feasible plan has a listed point within a factor 1 + gap of it
            in every objective.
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

    segments = ()

    @property
    def objectives(self) -> tuple[str, ...]:
        """Their names: "cost", and then "time" or criteria."""
        return self._problem.objectives

    @property
    def senses(self) -> tuple[str, ...]:
        return ("min",) * len(self.objectives)

    @cached_property
    def values(self) -> Floats:
        """The points as a read-only array, with a column for each of `objectives`."""
        values = np.array(self.points, dtype=float).reshape(-1, len(self.objectives))
        values.flags.writeable = False
        return values

    @property
    def steps(self) -> tuple[float, ...]:
        """Every value of an objective is a multiple of its step."""
        return tuple(self._problem.scales[name].value(1) for name in self.objectives)

    @property
    def evaluations(self) -> int | None:
        """Those of NSGA-II, or None for another method."""
        return self.evolution.evaluations if self.evolution else None

    def variables(self, row: int) -> dict[tuple[str, str], float]:
        """The quantities ordered at `values[row]`, by component and supplier. Rows count from 0."""
        return CodedOrders(self.pick(point=row + 1).by_code.items())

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
        """A tuple of the `objectives` for each point, cheapest first: by default (cost, time)."""
        rows = zip(*map(self._front.floats, self.objectives), strict=True)
        if self.objectives == Point._fields:
            return tuple(map(Point._make, rows))
        return cast(tuple[Point, ...], tuple(NamedValues(row, self.objectives) for row in rows))

    def pick(
        self,
        *,
        point: int | None = None,
        max_cost: Number | None = None,
        max_time: Number | None = None,
        weights: Sequence[float] | None = None,
        limits: Mapping[str, Number] | None = None,
    ) -> Plan:
        """One plan, chosen in at most one way; with none, the equal-weight compromise.

        Args:
            point: Its number, from 1 for the cheapest.
            max_cost: Take the fastest plan that costs no more. Where time is no objective, take
                the best in the second objective.
            max_time: Take the cheapest plan that takes no longer.
            weights: One for each objective, which is scaled to the front's range.
            limits: Choose only among the points within these upper limits, as in {"co2": 5000}.

        Raises:
            InputError: The choice is not valid, or there are several.
            NoPlanError: No plan is within the limits, or the result has none.
        """
        if sum(choice is not None for choice in (point, max_cost, max_time, weights)) > 1:
            raise InputError("Choose by only one of point, max_cost, max_time and weights.")
        if not isinstance(limits, Mapping | None):
            raise InputError("Give limits as a dictionary, such as {'co2': 5000}.")
        front = self._front
        if front.plans.size == 0:
            raise NoPlanError(f"The result has no plans. {self.message}".strip())
        among = np.arange(front.plans.size)
        for name, limit in [*(limits or {}).items(), ("cost", max_cost), ("time", max_time)]:
            among = among if limit is None else self._within(among, name, limit)
        if point is not None:
            if (index := _numbered(front, point)) not in among:
                raise NoPlanError(f"Point {point} is not within the limits.")
        elif max_cost is not None:
            wanted = "time" if "time" in self.objectives else self.objectives[1]
            index = int(among[front.steps[wanted][among].argmin()])
        elif max_time is not None:
            index = int(among[0])
        else:
            index = compromise(front.points, among, self.objectives, weights)
        return front.plan(index)

    def _within(self, among: Ints, objective: str, limit: Number) -> Ints:
        if objective not in self.objectives:
            raise InputError(
                f"{objective} is none of this result's objectives ({', '.join(self.objectives)}), "
                "so its points do not show what a limit on it costs. Solve again with it in "
                "--objectives, or with the limit in the rules."
            )
        values, scale = self._front.steps[objective][among], self._problem.scales[objective]
        steps = as_fraction(f"max_{objective}", limit) * 10**scale.places
        if len(within := np.flatnonzero(values <= steps // 1)):
            return among[within]
        least = scale.exact(int(values.min()))
        subject = (
            "point" if len(among) == self._front.plans.size else "point within the other limits"
        )
        message = f"No {subject} has a {objective} of at most {limit}; the least is {least:f}."
        maybe = self.gap is None or int(values.min()) <= steps * (1 + self.gap)
        if self.status not in ("complete", "sampled") and maybe:
            message += (
                f" The front is {self.status}, so such a plan may still exist. A smaller "
                "--tolerance or a longer --time-limit for solve may find it."
            )
        raise NoPlanError(message)

    def records(self) -> list[dict[str, float]]:
        """Each `point` with its plan's `totals`, in rows as `pandas.DataFrame` takes them."""
        names = self._problem.scales
        rows = zip(*map(self._front.floats, names), strict=True)
        return [
            {"point": number, **dict(zip(names, row, strict=True))}
            for number, row in enumerate(rows, start=1)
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
        (cheapest, *others), steps = self._front.ends().items(), self._front.steps
        rows = "".join(
            f"<tr><th>{escape(title[0].upper() + title[1:])}</th><td>{index + 1:,}</td>"
            + "".join(
                f"<td>{scale.exact(int(steps[name][index])):,f}</td>"
                for name, scale in problem.scales.items()
            )
            + "</tr>"
            for title, index in [cheapest, ("compromise", self.pick().point - 1), *others]
        )
        titles = ["Plan", "Point", "Cost", time_meaning(self.instance).title, *self._front.further]
        headings = f"<tr>{''.join(f'<th>{escape(title)}</th>' for title in titles)}</tr>"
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
        [np.zeros((0, len(component.codes)), dtype=np.int64) for component in problem.components]
    )
    nothing = np.zeros(0, dtype=np.int64)
    further = dict.fromkeys(list(problem.scales)[2:], nothing)
    return Result(
        PlanFront(problem, plans, nothing, nothing, further), "infeasible", method, None, message
    )


def _numbered(front: PlanFront, point: object) -> int:
    if not isinstance(point, Integral) or not 1 <= int(point) <= front.plans.size:
        raise InputError(f"There is no point {point}; choose from 1 to {front.plans.size}.")
    return int(point) - 1
