"""Why a front has only one point."""

from sourcefront._core.wording import figure, name_text
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront
from sourcefront._sourcing.model.rules import given
from sourcefront._sourcing.model.shortfall import coverable
from sourcefront._sourcing.report.order_lines import OrderLine, order_lines


def single_point_reason(front: PlanFront) -> str:
    """For a front that is proven to have one point."""
    order = given(front.problem.instance.rules.order)
    limits = [f"{key} = {figure(order[key])}" for key in ("max_cost", "max_time") if key in order]
    if limits:
        return f"There is nothing to trade off within the rules' {' and '.join(limits)}."
    return " ".join(["There is nothing to trade off.", *_reasons(front)])


def _reasons(front: PlanFront) -> list[str]:
    problem, plan = front.problem, front.plan(0)
    offers, rules = problem.instance.offers, problem.instance.rules
    if not plan:
        return ["Every demand is 0, so nothing is ordered."]
    if not any(offer.production_time or offer.transport_time for offer in offers):
        return ["The table has no production or transport times, so only cost counts."]
    reasons = [f"The cheapest plan{' that the rules allow' if rules else ''} is also the fastest."]
    priced = any(offer.unit_price or offer.transport_cost or offer.fixed_cost for offer in offers)
    if not priced and not any(own.fixed_cost for _, own in rules.suppliers):
        reasons = ["Every price is 0, so only time counts."]
    lines = order_lines(front, plan)
    if not any(offer.production_time for offer in offers):
        reasons.append("The table has no production times, so time is the longest transport time.")
    elif problem.parallel:
        last = max(lines, key=lambda line: line.production_time + line.transport_time)
        return [*reasons, f"{_offer_text(last)} arrives last."] if plan.time else reasons
    if longest := max(line.transport_time for line in lines):
        reasons.append(_slowest_text(problem, [x for x in lines if x.transport_time == longest]))
    return reasons


def _slowest_text(problem: Problem, slowest: list[OrderLine]) -> str:
    needed = next((line for line in slowest if _is_needed(problem, line)), None)
    line = needed or slowest[0]
    return (
        f"{_offer_text(line)} sets the longest transport time, "
        f"{figure(problem.time_scale.exact(line.transport_time))}"
        f"{', and no faster offers can cover that demand' if needed else ''}."
    )


def _offer_text(line: OrderLine) -> str:
    return f"The offer of {name_text(line.supplier)} for {name_text(line.component.name)}"


def _is_needed(problem: Problem, slow: OrderLine) -> bool:
    """Leaving out the rules and the slow breaks only widens what the faster rows may supply."""
    component, longest = slow.component, problem.time_scale.exact(slow.transport_time)
    faster = [row for rows in component.breaks for row in rows if row.transport_time < longest]
    if not faster:
        return component.demand > 0
    without = Problem(Instance(faster, component.demand), component.gamma, component.deviation)
    return not coverable(without.components[0])
