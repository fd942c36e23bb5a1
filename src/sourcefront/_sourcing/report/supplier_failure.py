"""Single points of failure, and the surplus that removes them, in words."""

from collections.abc import Sequence

from sourcefront._core.wording import columns, counted, name_text, paragraph
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Component, Problem
from sourcefront._sourcing.risk.supplier_failure import SupplierFailure

_SUPPLIERS_SHOWN = 10
_NAMES_SHOWN = 3
# In good units expected, over demand.
_LARGE_SURPLUS = 1.25


def failures_text(failures: Sequence[SupplierFailure]) -> str:
    if not (exposed := [each for each in failures if each.single_point_of_failure]):
        return failures_summary(failures)
    rated = any(each.disruption_probability for each in failures)
    rows = [
        (
            each.supplier,
            f"{each.disruption_probability * 100:.3g}%" if rated else "",
            f"{each.shortfall:,.2f}",
            some_names(list(each.components)),
        )
        for each in exposed[:_SUPPLIERS_SHOWN]
    ]
    rest = f" These are the worst {len(rows)}; JSON has all." if len(exposed) > len(rows) else ""
    heading = (
        f"Single points of failure: {len(exposed):,} of {counted(len(failures), 'supplier')}. "
        f"If one delivers nothing, and the others their means, this is short.{rest}"
    )
    table = columns("<>><", [("Supplier", "Chance" if rated else "", "Units short", "Of"), *rows])
    return f"{paragraph(heading)}\n{table}"


def failures_summary(failures: Sequence[SupplierFailure]) -> str:
    exposed = [each.supplier for each in failures if each.single_point_of_failure]
    if exposed:
        return paragraph(f"Single points of failure: {some_names(exposed)}.")
    safe = "No single point of failure: without any one supplier, the others' means meet demand."
    return paragraph(safe) if failures else ""


def surplus_text(problem: Problem, orders: Orders) -> str:
    """Where a plan for a service level orders far more than demand, and why."""
    by_reason: dict[str, list[tuple[float, str]]] = {}
    for part in problem.components:
        placed = [(o, q) for o in part.offers if (q := orders.get((part.name, o.supplier)))]
        if (ratio := _ratio(part, placed)) >= _LARGE_SURPLUS:
            by_reason.setdefault(_reason(part, placed), []).append((ratio, part.name))
    sentences = []
    for reason, found in by_reason.items():
        found.sort(key=lambda pair: -pair[0])
        ratios = " to ".join(dict.fromkeys(f"{found[end][0]:,.1f}" for end in (-1, 0)))
        sentences.append(
            f"{ratios} times the demand for {some_names([n for _, n in found])}, {reason}"
        )
    return paragraph(f"Surplus: the plan buys {'; and '.join(sentences)}.") if sentences else ""


def surplus_remark(part: Component, quantities: Sequence[int]) -> str:
    """The same for one component, with a quantity for each offer. Empty for an ordinary order."""
    placed = [(o, q) for o, q in zip(part.offers, quantities, strict=True) if q]
    ratio = _ratio(part, placed)
    return f"{ratio:,.1f} times the demand, {_reason(part, placed)}" * (ratio >= _LARGE_SURPLUS)


def _ratio(part: Component, placed: list[tuple[Offer, int]]) -> float:
    return sum(q * o.yield_mean for o, q in placed) / part.demand if part.demand else 0


def _reason(part: Component, placed: list[tuple[Offer, int]]) -> str:
    units = [quantity * offer.delivery_mean for offer, quantity in placed]
    required = part.demand * (1 - SHORTFALL_TOLERANCE)
    if len(placed) > 1 and sum(units) - max(units) >= required * 0.9:
        return "so that the other suppliers make up for one that fails"
    margins = [quantity * offer.yield_sd for offer, quantity in placed]
    if sum(units) - 4 * sum(margins) <= required:
        return "because its yields vary widely"
    return "because of order limits, packs, price breaks, rules or whole units"


def some_names(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(name_text, names[:_NAMES_SHOWN])) + rest
