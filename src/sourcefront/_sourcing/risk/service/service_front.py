"""A front for a service level: from a calibrated robust model, or chosen by probability.

The robust model buys probability with larger orders, and its front can be proven. That cannot
insure against a delivery that is lost whole, for which the selection buys a second source.
"""

from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from sourcefront._core.errors import InputError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.checking import nondominated_plans
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.stages import note_end, note_start
from sourcefront._sourcing.model.evaluate import evaluate_component
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, Stage, front_of
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.shortfall import shortfalls
from sourcefront._sourcing.risk.service.calibration import calibrated_front
from sourcefront._sourcing.risk.service.out_of_reach import is_hopeless, out_of_reach, upper_bound
from sourcefront._sourcing.risk.service.target import ServiceTarget
from sourcefront._toolkit.fronts.thinning import spread

# The selection is tried where a robust plan spends this share of its cost on units beyond demand,
_LARGE_SURPLUS = 0.15
# and is worth the loss of a proven front if it saves this share.
_WORTH_A_PROOF = 0.01
# Under rules across components, the selection starts from a rough front without protection.
_KNOWN_PLANS, _KNOWN_TOLERANCE = 8, 0.03
_METHOD = "selection"
_MESSAGE = "Each component's order was chosen by its cost and its probability of cover."


class Find(Protocol):
    """Solves a problem with the user's method, and by default with the user's request."""

    def __call__(self, trial: Problem, request: Request = ...) -> Result: ...


def service_level_front(
    problem: Problem,
    level: float,
    distribution: str,
    find: Find,
    request: Request,
    watch: Watch,
) -> Result:
    problem = replace(problem, gamma=0.0, deviation=1.0)
    if shortfalls(problem):
        return find(problem)
    target = ServiceTarget(problem, level, distribution, request.seed, request.workers, watch)
    if is_hopeless(bound := upper_bound(target), target) and not watch.stop_reason:
        return out_of_reach(bound, target, "simulation")
    calibrated, selected = (
        partial(calibrated_front, find, target),
        partial(_selected, find, target, request),
    )
    if len(problem.objectives) > 2:
        if disruption_probabilities(problem.instance.offers):
            raise InputError(
                "--service-level cannot be combined with three --objectives where suppliers have "
                "a disruption_probability. Take two, and limit the third in the rules."
            )
        # Each trial is a whole front, and the protection chosen matters more than a finer gap.
        return calibrated_front(lambda trial: find(trial, replace(request, refines=False)), target)
    if disruption_probabilities(problem.instance.offers):
        return selected() or calibrated()
    try:
        robust = calibrated()
    except SolverError:
        if watch.stop_reason or (found := selected()) is None:
            raise
        return found
    if watch.stop_reason or robust.service is None or _surplus_share(robust) < _LARGE_SURPLUS:
        return robust
    return _better(robust, selected(), request.points, watch)


def _selected(find: Find, target: ServiceTarget, request: Request) -> Result | None:
    from sourcefront._sourcing.risk.service.selection.selected_front import SelectedFront

    problem, watch, known, stages = target.problem, target.watch, None, []
    if any(isinstance(rule, LinkingRule) for rule in problem.instance.rules.each):
        rough = replace(request, tolerance=_KNOWN_TOLERANCE, points=_KNOWN_PLANS)
        if (unprotected := find(problem, rough)).status == "infeasible":
            return unprotected
        known = front_of(unprotected).plans
        stages = [replace(stage, gap=None) for stage in unprotected.stages]
    note_start(watch, stages, _METHOD, "choosing orders by their probability of cover")
    started, selection = watch.elapsed, SelectedFront(target, known)
    selection.search()
    confirmed = selection.confirmed()
    if confirmed is None and watch.stop_reason:
        # The plans are in hand, and the shortest simulation allowed saves them from being lost.
        target = target.shortest()
        confirmed = selection.reaching(target)
    note_end(watch, stage := Stage(_METHOD, round(watch.elapsed - started, 3), None))
    if confirmed is None:
        return None
    (front, levels), points = confirmed, request.points
    if points is not None and front.plans.size > points:
        kept = spread(front.cost, front.time, points)
        front, levels = front.select(kept), levels[kept]
    stopped_by = watch.stop_reason or ("time_limit" if selection.cut_short else None)
    return Result(
        front,
        "partial" if stopped_by else "heuristic",
        _METHOD,
        gap=None,
        message=f"{_MESSAGE} The run was stopped early." if stopped_by else _MESSAGE,
        stopped_by=stopped_by,
        seconds=watch.elapsed,
        service=target.summary(levels),
        stages=(*stages, stage),
    )


def _surplus_share(result: Result) -> float:
    """Of the cheapest plan's cost."""
    front, surplus, total = front_of(result), 0.0, 0.0
    for part, order in zip(front.problem.components, front.plans.quantities(0), strict=True):
        figures = evaluate_component(front.problem, part, order[None])
        total += (cost := float(figures.cost.sum()))
        surplus += cost * (1 - part.demand / max(figures.expected_units[0], 1e-300))
    return surplus / (total or 1)


def _better(robust: Result, selected: Result | None, points: int | None, watch: Watch) -> Result:
    """The robust front, or else the best of both, so that no time costs more than it did there."""
    if selected is None or selected.service is None or robust.service is None:
        return replace(
            robust, seconds=watch.elapsed, stopped_by=watch.stop_reason or robust.stopped_by
        )
    ours, theirs = front_of(selected), front_of(robust)
    if ours.cost[0] > theirs.cost[0] * (1 - _WORTH_A_PROOF):
        return _better(robust, None, points, watch)
    front, places = nondominated_plans(
        ours.problem, PlanSet.joined([ours.plans, theirs.plans]), points
    )
    ranges = [selected.service, *[robust.service] * bool(np.any(places >= ours.plans.size))]
    lowest, highest = min(own.lowest for own in ranges), max(own.highest for own in ranges)
    return replace(
        selected,
        _front=front,
        service=replace(selected.service, lowest=lowest, highest=highest),
        stages=(*(replace(stage, gap=None) for stage in robust.stages), *selected.stages),
    )
