"""Verifying what a user's algorithm returned for a supplier instance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.offer import MAX_QUANTITY, checked_number
from sourcefront._sourcing.model.plans import Orders, PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.model.verify import verify_plan
from sourcefront._toolkit.fronts.dominance import nondominated

_Totals = tuple[np.ndarray, np.ndarray, Flags]


class Verified(NamedTuple):
    """The feasible plans' front, how many plans were not feasible, and why the first was not."""

    points: Floats
    infeasible: int
    fault: str


def verified_plans(problem: Problem, returned: object) -> Verified:
    if isinstance(returned, Result):
        if returned.instance != problem.instance:
            raise InputError("It returned the Result of another instance.")
        figures = evaluate_plans(problem, front_of(returned).plans)
        cost, time, feasible = figures.cost, figures.time, figures.feasible & figures.within_limits
        plan_at = front_of(returned).plan
    else:
        plans = _plans(problem, returned)
        cost, time, feasible = _totals(problem, plans)
        plan_at = plans.__getitem__  # type: ignore[assignment]
    cost, time, failed = cost[feasible], time[feasible], np.flatnonzero(~feasible)
    points = [
        (problem.cost_scale.value(cost[row]), problem.time_scale.value(time[row]))
        for row in nondominated(cost, time)
    ]
    fault = _fault(problem, plan_at(int(failed[0]))) if len(failed) else ""
    return Verified(np.array(points, dtype=float).reshape(-1, 2), len(failed), fault)


def _plans(problem: Problem, returned: object) -> list[Orders]:
    if isinstance(returned, Mapping):
        return [returned]
    if isinstance(returned, list):
        offers = [(o.component, o.supplier) for part in problem.components for o in part.offers]
        returned = [
            dict(zip(offers, plan.tolist(), strict=True))
            if isinstance(plan, np.ndarray) and plan.shape == (len(offers),)
            else plan
            for plan in returned
        ]
    if not isinstance(returned, list):
        found = type(returned).__name__
    elif others := [plan for plan in returned if not isinstance(plan, Mapping)]:
        found = f"a plan of type {type(others[0]).__name__}"
    else:
        return returned
    raise InputError(
        f"It returned {found}, but must return plans, each as {{(component, supplier): quantity}} "
        "or as a numpy row in the evaluator's order."
    )


def _totals(problem: Problem, plans: list[Orders]) -> _Totals:
    """In Python's integers, since nothing bounds the totals of a user's plans."""
    offers = [offer for component in problem.components for offer in component.offers]
    column = {(offer.component, offer.supplier): index for index, offer in enumerate(offers)}
    quantities = np.zeros((len(plans), len(offers)), dtype=object)
    feasible = np.ones(len(plans), dtype=bool)
    for row, plan in enumerate(plans):
        try:
            for key, quantity in plan.items():
                quantities[row, column[key]] = _whole(quantity)
        except (KeyError, InputError):
            feasible[row] = False
    ends = np.cumsum([len(component.offers) for component in problem.components])
    figures = evaluate_plans(problem, PlanSet.listing(np.hsplit(quantities, ends[:-1])))
    return figures.cost, figures.time, feasible & figures.feasible & figures.within_limits


def _whole(quantity: object) -> int:
    if isinstance(quantity, float) and quantity.is_integer():
        quantity = int(quantity)
    if type(quantity) is int and 0 <= quantity <= MAX_QUANTITY:
        return quantity
    return int(checked_number("quantity", quantity, "An order"))


def _fault(problem: Problem, plan: Orders) -> str:
    try:
        faults = verify_plan(problem, plan).violations
    except InputError as error:
        faults = error.problems
    return "".join(faults[:1])
