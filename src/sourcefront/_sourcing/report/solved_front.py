"""A result's front, as `solve` prints it."""

from collections.abc import Iterator, Sequence

import numpy as np

from sourcefront._core.document import Block, Column, Document, Table
from sourcefront._core.wording import counted, figure, name_text
from sourcefront._sourcing.model.criteria import COST_AND_TIME, PAID
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.model.rules.base import ObjectiveLimit
from sourcefront._sourcing.model.shortfall import coverable
from sourcefront._sourcing.report.chosen_plan import plan_summary, surplus_text
from sourcefront._sourcing.report.cuts import cut_blocks
from sourcefront._sourcing.report.orders import plan_surplus
from sourcefront._sourcing.report.service import plan_service_text
from sourcefront._sourcing.report.status import (
    model_text,
    objectives_text,
    penalty_text,
    result_members,
    status_text,
    time_text,
    uncovered_text,
)
from sourcefront._sourcing.report.totals import FigureUnits, point_table, totals, totals_text
from sourcefront._toolkit.fronts.thinning import spread_rows

_POINTS_SHOWN = 10


def result_document(result: Result) -> Document:
    front = front_of(result)
    figures = totals(front)
    points = zip(*(total.floats() for total in figures), strict=True)
    members = {
        **result_members(result),
        "method": result.method,
        "gap": result.gap,
        "stages": result.stages,
        "stopped_by": result.stopped_by,
        "message": result.message,
        "evolution": result.evolution,
        "points": Table.of_rows([total.key for total in figures], points),
    }
    warnings = [status_text(result)] if result.status == "partial" else []
    blocks = _blocks(result) if front.plans.size else ()
    listed = [*result.objectives, *[PAID] * (PAID in front.further)]
    return Document(blocks, point_table(front, keys=listed), members, warnings=warnings)


def _blocks(result: Result) -> Iterator[Block]:
    front, plan, instance = front_of(result), result.pick(), result.instance
    offers = sum(len(component.offers) for component in front.problem.components)
    rows = f" in {len(instance.offers):,} price rows" if len(instance.offers) > offers else ""
    yield (
        f"{counted(len(instance.components), 'component')} and "
        f"{counted(offers, 'offer')}{rows} at {model_text(front.problem, result.service)}, "
        f"solved by {result.method}.\n{status_text(result)}"
    )
    yield uncovered_text(result)
    if front.plans.size > 1:
        yield _overview(front, plan.point)
        yield from cut_blocks(result, FigureUnits.of(instance))
    elif result.status in ("complete", "sampled"):
        yield single_point_reason(front)
    title = "The compromise plan" if front.plans.size > 1 else "The plan"
    yield f"{title} (point {plan.point}): {totals_text(front, plan)}"
    yield plan_summary(front, plan)
    if instance.rules:
        yield surplus_text([own for own in plan_surplus(front, plan.point - 1) if own.rules])
    yield plan_service_text(result, plan)
    yield penalty_text(front.problem)
    yield time_text(front.problem)


def _overview(front: PlanFront, compromise: int) -> Table:
    marks = front.ends() | {"compromise": compromise - 1}
    indices = np.union1d(spread_rows(front.points, _POINTS_SHOWN), list(marks.values()))
    points = point_table(front, indices)

    def mark(row: Sequence[int]) -> str | None:
        return ", ".join(word for word, index in marks.items() if index + 1 == row[0]) or None

    return Table([*points.columns, Column("", value=mark)], points.records)


def single_point_reason(front: PlanFront) -> str:
    """For a front that is proven to have one point."""
    rules = front.problem.instance.rules.each
    limits = [
        f"{own.key} = {figure(own.value)}" for own in rules if isinstance(own, ObjectiveLimit)
    ]
    if limits:
        return f"There is nothing to trade off within the rules' {' and '.join(limits)}."
    return " ".join(["There is nothing to trade off.", *_reasons(front)])


def _reasons(front: PlanFront) -> Iterator[str]:
    problem, lines = front.problem, front.lines(0)
    offers, rules = problem.instance.offers, problem.instance.rules
    if not lines:
        yield "Every demand is 0, so nothing is ordered."
        return
    if problem.objectives != COST_AND_TIME:
        yield f"The cheapest plan is also the best in {objectives_text(problem.objectives[1:])}."
        return
    if not any(offer.production_time or offer.transport_time for offer in offers):
        yield "The table has no production or transport times, so only cost counts."
        return
    priced = any(offer.unit_price or offer.transport_cost or offer.fixed_cost for offer in offers)
    if priced or any(not rule.restricts for rule in rules.each):
        yield f"The cheapest plan{' that the rules allow' if rules else ''} is also the fastest."
    else:
        yield "Every price is 0, so only time counts."
    if not any(offer.production_time for offer in offers):
        yield "The table has no production times, so time is the longest transport time."
    elif problem.parallel:
        last = max(lines, key=lambda line: line.production_time + line.transport_time)
        if front.time[0]:
            yield f"{_offer_text(last)} arrives last."
        return
    if longest := max(line.transport_time for line in lines):
        slowest = [line for line in lines if line.transport_time == longest]
        needed = next((line for line in slowest if _is_needed(problem, line)), None)
        yield (
            f"{_offer_text(needed or slowest[0])} sets the longest transport time, "
            f"{figure(longest)}{', and no faster offers can cover that demand' if needed else ''}."
        )


def _offer_text(line: OrderLine) -> str:
    return f"The offer of {name_text(line.supplier)} for {name_text(line.component)}"


def _is_needed(problem: Problem, slow: OrderLine) -> bool:
    """Leaving out the rules and the slow breaks only widens what the faster rows may supply."""
    component = next(own for own in problem.components if own.name == slow.component)
    quotes = (row for rows in component.breaks for row in rows)
    faster = [row for row in quotes if row.transport_time < slow.transport_time]
    if not faster:
        return component.demand > 0
    without = Problem(Instance(faster, component.demand), component.gamma, component.deviation)
    return not coverable(without.components[0])
