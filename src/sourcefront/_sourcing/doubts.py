"""Why a simulated service level may not come true. Whatever shows the figure shows these too."""

from collections.abc import Sequence
from statistics import NormalDist

from sourcefront._sourcing.offer import Offer, have_deviations

# Any reliability near 1 spills a little over it, which does no harm.
_MARGIN = 0.1
_MOST_BEYOND_MARGIN = 0.1


def service_doubts(offers: Sequence[Offer], distribution: str) -> tuple[str, ...]:
    if not have_deviations(offers):
        return ("A service level says nothing here, since the table has no deviations.",)
    return poor_normal_fit(offers) if distribution == "normal" else ()


def poor_normal_fit(offers: Sequence[Offer]) -> tuple[str, ...]:
    """A normal distribution cannot stand for a widely spread share, which lies from 0 to 1."""
    poor = {
        (offer.component, offer.supplier): (_outside(mean, sd, 0), mean, sd)
        for offer in offers
        for mean, sd in (
            (offer.transport_reliability, offer.transport_sd),
            (offer.production_reliability, offer.production_sd),
        )
        if sd and _outside(mean, sd, _MARGIN) > _MOST_BEYOND_MARGIN
    }
    if not poor:
        return ()
    (component, supplier), (share, mean, sd) = max(poor.items(), key=lambda item: item[1][2])
    count = "1 offer" if len(poor) == 1 else f"{len(poor):,} offers"
    return (
        f"Normal yields fit {count} badly: {component} from {supplier}, at {mean:g} ± {sd:g}, has "
        f"{share:.0%} of its draws above 1 or below 0, so the service level may be far off. "
        "--distribution beta keeps them within that range.",
    )


def _outside(mean: float, sd: float, margin: float) -> float:
    law = NormalDist(mean, sd)
    return law.cdf(-margin) + 1 - law.cdf(1 + margin)
