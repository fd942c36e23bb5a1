"""Simulated service levels, in words."""

import math
from typing import TYPE_CHECKING

from sourcefront._core.wording import columns, counted, paragraph
from sourcefront._sourcing.model.doubts import poor_fit
from sourcefront._sourcing.model.offer import disruption_probabilities, have_deviations
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import Result, Service, front_of
from sourcefront._sourcing.report.supplier_failure import failures_summary, surplus_text
from sourcefront._sourcing.risk.intervals import Interval
from sourcefront._sourcing.risk.plan_risk import (
    SampledServiceLevel,
    Simulation,
    quick_service_level,
)
from sourcefront._sourcing.risk.supplier_failure import supplier_failures

if TYPE_CHECKING:
    from sourcefront._sourcing.studies.assessment import Assessment

LOW_LEVEL = 0.9
_SUPPLIERS_SHOWN = 5
# Each beta factor needs a table of quantiles, so simulating more orders would take seconds.
_MAX_BETA_ORDERS = 400


def percent(share: float, places: int = 1) -> str:
    """Only none and all are shown as 0% and 100%."""
    step = 10.0 ** -(places + 2)
    if 0 < share < step / 2:
        return f"<{step:.{places}%}"
    return f">{1 - step:.{places}%}" if 1 - step / 2 <= share < 1 else f"{share:.{places}%}"


def interval_text(interval: Interval, places: int) -> str:
    """Rounded outwards."""
    scale = 10 ** (places + 2)
    low, high = math.floor(interval.low * scale) / scale, math.ceil(interval.high * scale) / scale
    return f"{low:.{places}%} to {high:.{places}%}"


def reached_text(service: Service) -> str:
    """The range of the levels on a front."""
    return " to ".join(dict.fromkeys(percent(end, 2) for end in (service.lowest, service.highest)))


def level_places(simulated: SampledServiceLevel) -> int:
    return 1 if simulated.scenarios < 100_000 else 2


def plan_service_text(result: Result, plan: Plan) -> str:
    """What a plan of a result buys, so that nobody takes a budget for a probability."""
    problem, offers = front_of(result).problem, result.instance.offers
    if not have_deviations(offers):
        return paragraph(
            f"Service level: {quick_service_level(problem, plan).service_level:.0%}, but only "
            "because the table has no deviations. The estimate command finds them from past "
            "deliveries."
        )
    if result.service:
        parts = [_solved_text(problem, plan, result.service), *result.doubts]
    else:
        seen = quick_service_level(problem, plan)
        ordered = [offer for offer in offers if (offer.component, offer.supplier) in plan]
        parts = [f"{_level_text(seen)} {_advice(seen)}", *poor_fit(ordered, seen.distribution)]
    lines = list(map(paragraph, parts))
    if disruption_probabilities(offers):
        lines.append(failures_summary(supplier_failures(problem, plan)))
    if result.service:
        lines.append(surplus_text(problem, plan))
    return "\n".join(filter(None, lines))


def _solved_text(problem: Problem, plan: Plan, service: Service) -> str:
    solved = (
        f"It was solved for {service.target * 100:g}%, and the front's plans reached "
        f"{reached_text(service)} in {service.scenarios:,} {service.distribution} scenarios."
    )
    if service.distribution == "beta" and len(plan) > _MAX_BETA_ORDERS:
        return f"Service level: at least {percent(service.lowest, 2)}. {solved}"
    seen = quick_service_level(problem, plan, service.distribution, service.seed)
    return f"{_level_text(seen)} {solved}"


def on_time_text(problem: Problem, check: "Assessment") -> str:
    if check.due is None or check.on_time is None or check.on_time_in_full is None:
        return ""
    remark = "The table has no transport_time_sd, so its times are taken as certain."
    if any(offer.transport_time_sd for offer in problem.instance.offers):
        remark = "The time given above is with mean transport times."
    return paragraph(
        f"On time: the plan's time is at most {check.due:,.12g} with a probability of "
        f"{percent(check.on_time)}, and on time in full with {percent(check.on_time_in_full)}."
        f" {remark}"
    )


def simulation_text(simulation: Simulation) -> str:
    low, high = simulation.expected_shortfall_interval
    shortfall = (
        f"Expected shortfall: {simulation.expected_shortfall:,.2f} units in all "
        f"({low:,.2f} to {high:,.2f})"
    )
    if 0 < simulation.service_level < 1:
        when_short = simulation.expected_shortfall / (1 - simulation.service_level)
        shortfall += f", or {when_short:,.2f} when the order falls short"
    return "\n".join(
        map(paragraph, (f"{_level_text(simulation)} {_advice(simulation)}", f"{shortfall}."))
    )


def risks_text(simulation: Simulation) -> str:
    rows = [
        (r.supplier, percent(r.risk_share), f"{r.expected_shortfall:,.2f}", r.main_component)
        for r in simulation.suppliers[:_SUPPLIERS_SHOWN]
    ]
    lines = []
    if rows:
        more = len(simulation.suppliers) > len(rows)
        which = f"The {len(rows)} of {len(simulation.suppliers):,}" if more else "The"
        headings = ("Supplier", "Missed demands", "Expected shortfall", "Mostly in")
        lines = [f"{which} suppliers that bring the most risk:", columns("<>><", [headings, *rows])]
    if simulation.underorder_share:
        lines.append(
            paragraph(
                f"{percent(simulation.underorder_share)} of the missed demands are no supplier's "
                "doing: the plan orders too little even for average deliveries."
            )
        )
    return "\n".join(lines)


def _level_text(simulated: SampledServiceLevel) -> str:
    places = level_places(simulated)
    scenarios = counted(simulated.scenarios, f"simulated {simulated.distribution} scenario")
    return (
        f"Service level: every demand is met in {percent(simulated.service_level, places)} of "
        f"{scenarios} (95% confidence: {interval_text(simulated.service_level_interval, places)})."
    )


def _advice(simulated: SampledServiceLevel) -> str:
    if simulated.service_level >= LOW_LEVEL:
        return ""
    options = "--service-level 0.95"
    if simulated.distribution != "normal":
        options += f" --distribution {simulated.distribution}"
    return f"Γ promises no probability; for plans that keep one, solve with {options}."
