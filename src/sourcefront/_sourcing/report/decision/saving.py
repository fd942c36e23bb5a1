"""What a plan saves against another, in one sentence with what it gives up.

The page says the same of whichever plan is chosen, in saving.js.
"""

from decimal import Decimal

from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.service import percent


def against_baseline(plan: PricedPlan) -> list[str]:
    """Against what was paid, where that is known, and against the same orders today."""
    baseline, current = plan.reported.baseline, plan.current
    if baseline is None or current is None:
        return []
    service_level = None if baseline.unquoted else current.service_level
    if baseline.paid is None:
        return [_sentence(plan, baseline.today, "the current plan", service_level)]
    return [
        _sentence(plan, baseline.paid, "what was paid", service_level),
        _sentence(plan, baseline.today, "the current plan at today's quotes", service_level),
    ]


def against_result(plan: PricedPlan, other: PricedPlan) -> str:
    name = other.reported.name
    if plan.reported.units.currency != other.reported.units.currency:
        return f"Not comparable with {name}, which is in another currency."
    return _sentence(plan, other.cost, name, other.service_level)


def _sentence(plan: PricedPlan, before: Decimal, name: str, service_level: float | None) -> str:
    saving = before - plan.cost
    amount = plan.reported.units.money(abs(saving), plan.reported.cost_places)
    if before:
        amount += f" ({percent(float(abs(saving) / before))})"
    text = f"Saves {amount} against" if saving > 0 else f"Costs {amount} more than"
    text = f"{text if saving else 'No change in cost against'} {name}"
    if service_level is not None and plan.service_level < service_level:
        old, new = percent(service_level), percent(plan.service_level)
        text += f", but lowers the service level from {old} to {new}" * (old != new)
    return f"{text}."
