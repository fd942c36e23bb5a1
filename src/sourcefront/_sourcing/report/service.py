"""Service levels, single points of failure and the surplus that guards against them, in words."""

import math
from collections.abc import Sequence

from sourcefront._core.wording import counted, percent, some_names
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.model.result import Result, Service, front_of
from sourcefront._sourcing.risk.doubts import has_service_level
from sourcefront._sourcing.risk.intervals import Interval
from sourcefront._sourcing.risk.plan_risk import SampledServiceLevel, quick_service_level
from sourcefront._sourcing.risk.scenarios import distribution_text
from sourcefront._sourcing.risk.supplier_failure import SupplierFailure, supplier_failures

LOW_LEVEL = 0.9
# The ratio of expected good units to demand.
_LARGE_SURPLUS = 1.25
# A surplus is put down to a failure if this share of demand is met without the largest order,
_NEARLY_ALL = 0.9
# and to varying yields if a loss of this many standard deviations would use it up.
_WIDE_MARGIN = 4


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
    if not has_service_level(result.instance):
        return (
            "There is no service level, because the table has no deviations. The estimate command "
            "finds them from past deliveries."
        )
    if result.service:
        parts = [_solved_text(problem, plan, result.service), *result.doubts]
    else:
        seen = quick_service_level(problem, plan)
        parts = [f"{level_text(seen)} {low_level_advice(seen)}"]
    if disruption_probabilities(offers):
        parts.append(failures_summary(supplier_failures(problem, plan)))
    if result.service:
        parts.append(_surplus_text(problem, plan))
    return "\n".join(filter(None, parts))


def _solved_text(problem: Problem, plan: Plan, service: Service) -> str:
    seen = quick_service_level(problem, plan, service.distribution, service.seed)
    return (
        f"{level_text(seen)} It was solved for {service.target * 100:g}%, and the front's plans "
        f"reached {reached_text(service)} in {service.scenarios:,} scenarios."
    )


def scenarios_text(count: int, distribution: str) -> str:
    return f"{counted(count, 'simulated scenario')}, with {distribution_text(distribution)}"


def level_text(simulated: SampledServiceLevel) -> str:
    places = level_places(simulated)
    scenarios = scenarios_text(simulated.scenarios, simulated.distribution)
    return (
        f"Service level: every demand is met in {percent(simulated.service_level, places)} of "
        f"{scenarios} (95% confidence: {interval_text(simulated.service_level_interval, places)})."
    )


def low_level_advice(simulated: SampledServiceLevel) -> str:
    if simulated.service_level >= LOW_LEVEL:
        return ""
    options = "--service-level 0.95"
    if simulated.distribution != "both":
        options += f" --distribution {simulated.distribution}"
    return f"Γ promises no probability; for plans that keep one, solve with {options}."


def failures_summary(failures: Sequence[SupplierFailure]) -> str:
    exposed = [each.supplier for each in failures if each.single_point_of_failure]
    if exposed:
        return f"Single points of failure: {some_names(exposed)}."
    safe = "No single point of failure: without any one supplier, the others' means meet demand."
    return safe if failures else ""


def _surplus_text(problem: Problem, orders: Plan) -> str:
    """Where a plan for a service level orders far more than demand, and why."""
    by_reason: dict[str, list[tuple[float, str]]] = {}
    for part in problem.components:
        quantities = [orders.get((part.name, offer.supplier), 0) for offer in part.offers]
        ratio, reason = _large_surplus(part, quantities)
        if reason:
            by_reason.setdefault(reason, []).append((ratio, part.name))
    sentences = []
    for reason, found in by_reason.items():
        found.sort(key=lambda pair: -pair[0])
        ratios = " to ".join(dict.fromkeys(f"{found[end][0]:,.1f}" for end in (-1, 0)))
        sentences.append(
            f"{ratios} times the demand for {some_names([n for _, n in found])}, {reason}"
        )
    return f"Surplus: the plan buys {'; and '.join(sentences)}." if sentences else ""


def surplus_remark(part: Component, quantities: Sequence[float]) -> str:
    """The same for one component, with a quantity for each offer. Empty for an ordinary order."""
    ratio, reason = _large_surplus(part, quantities)
    return reason and f"{ratio:,.1f} times the demand, {reason}"


def _large_surplus(part: Component, quantities: Sequence[float]) -> tuple[float, str]:
    """The good units expected over the demand, and the reason if that is large."""
    placed = [(offer, units) for offer, units in zip(part.offers, quantities, strict=True) if units]
    ratio = sum(units * offer.yield_mean for offer, units in placed) / (part.demand or math.inf)
    if ratio < _LARGE_SURPLUS:
        return ratio, ""
    delivered = [units * offer.delivery_mean for offer, units in placed]
    required = part.demand * (1 - SHORTFALL_TOLERANCE)
    if sum(delivered) - max(delivered) >= _NEARLY_ALL * required:
        return ratio, "so that the other suppliers make up for one that fails"
    margin = _WIDE_MARGIN * sum(units * offer.yield_sd for offer, units in placed)
    if sum(delivered) - margin <= required:
        return ratio, "because its yields vary widely"
    return ratio, "because of order limits, packs, price breaks, rules or whole units"
