"""What a plan lacks if one supplier delivers nothing, while the others deliver their means."""

from dataclasses import dataclass

from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import SHORTFALL_TOLERANCE, Problem


@dataclass(frozen=True)
class SupplierFailure:
    """`components` has the units that each then lacks, most first, and `shortfall` their sum.

    `sole_source` names the components that the plan orders from nobody else. A supplier is a
    single point of failure if any demand is missed without it.
    """

    supplier: str
    disruption_probability: float
    single_point_of_failure: bool
    shortfall: float
    components: dict[str, float]
    sole_source: tuple[str, ...]


def supplier_failures(problem: Problem, orders: Orders) -> tuple[SupplierFailure, ...]:
    """For each supplier of the plan, with the largest shortfall first."""
    chances: dict[str, float] = {}
    short: dict[str, dict[str, float]] = {}
    alone: dict[str, list[str]] = {}
    for part in problem.components:
        placed = [(o, q) for o in part.offers if (q := orders.get((part.name, o.supplier)))]
        units = [quantity * offer.delivery_mean for offer, quantity in placed]
        total = sum(units)
        for (offer, _), own in zip(placed, units, strict=True):
            chances[offer.supplier] = offer.disruption_probability
            if (lack := part.demand - (total - own)) > part.demand * SHORTFALL_TOLERANCE:
                short.setdefault(offer.supplier, {})[part.name] = lack
                if len(placed) == 1:
                    alone.setdefault(offer.supplier, []).append(part.name)
    failures = (
        SupplierFailure(
            name,
            chance,
            name in short,
            sum(short.get(name, {}).values()),
            dict(sorted(short.get(name, {}).items(), key=lambda item: -item[1])),
            tuple(alone.get(name, ())),
        )
        for name, chance in chances.items()
    )
    return tuple(sorted(failures, key=lambda failure: -failure.shortfall))
