"""Why a service level under one distribution alone may not come true."""

from collections.abc import Sequence
from statistics import NormalDist

from sourcefront._sourcing.model.offer import Offer, have_deviations

# Any reliability near 1 spills a little over it, which does no harm.
_MARGIN = 0.1
_MOST_BEYOND_MARGIN = 0.1
# Tails are compared at one delivery in a thousand, with some slack, since tail_sd is a bound.
_RARE, _MOST_EXCESS = 0.001, 1.5


def service_doubts(offers: Sequence[Offer], distribution: str) -> tuple[str, ...]:
    if not have_deviations(offers):
        return ("A service level says nothing here, since the table has no deviations.",)
    return poor_fit(offers, distribution)


def poor_fit(offers: Sequence[Offer], distribution: str) -> tuple[str, ...]:
    if distribution == "both":
        return ()
    return _poor_normal_fit(offers) if distribution == "normal" else _poor_beta_fit(offers)


def _poor_beta_fit(offers: Sequence[Offer]) -> tuple[str, ...]:
    """Losses that are rare and heavy have a longer tail than a beta of their variance."""
    if not (bounded := [offer for offer in offers if offer.tail_sd]):
        return ()
    from scipy.special import betaincinv

    poor = set()
    for offer in bounded:
        mean, variance = offer.delivery_mean, offer.delivery_sd**2
        if 0 < variance < mean * (1 - mean):
            size = mean * (1 - mean) / variance - 1
            loss = mean - betaincinv(mean * size, (1 - mean) * size, _RARE)
            if min(-NormalDist(0, offer.tail_sd).inv_cdf(_RARE), mean) > _MOST_EXCESS * loss:
                poor.add((offer.component, offer.supplier))
    if not poor:
        return ()
    component, supplier = min(poor)
    count = "1 offer" if len(poor) == 1 else f"{len(poor):,} offers"
    return (
        f"Beta yields miss the heavy losses that tail_sd shows for {count}, such as {component} "
        f"from {supplier}, so the service level may be far too high. Leave out --distribution "
        "to allow for them.",
    )


def _poor_normal_fit(offers: Sequence[Offer]) -> tuple[str, ...]:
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
        "Leave out --distribution to allow for shares within that range.",
    )


def _outside(mean: float, sd: float, margin: float) -> float:
    law = NormalDist(mean, sd)
    return law.cdf(-margin) + 1 - law.cdf(1 + margin)
