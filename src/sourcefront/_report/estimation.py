"""Estimates from a delivery history, and what was done to get them."""

import json
from collections import Counter
from dataclasses import asdict, fields

from sourcefront._files.histories.estimates import Estimation
from sourcefront._report.text import columns, counted, paragraph, sections
from sourcefront._studies.estimate import OfferEstimate
from sourcefront._studies.shrinkage import PRIOR_DELIVERIES

_HEADINGS = ("Component", "Supplier", "Deliveries", "Production", "sd", "Transport", "sd", "Corr.")
_WITHOUT_HISTORY = {
    "quoted": "the quoted figures for {}",
    "supplier": "the supplier's figures for {}",
    "overall": "the overall figures for {}",
}


def estimation_text(estimation: Estimation) -> str:
    timed = any(offer.timed_deliveries for offer in estimation.offers)
    rows = [(*_HEADINGS, "Days" if timed else ""), *(_row(o, timed) for o in estimation.offers)]
    return sections(columns("<<>>>>>>>", rows), estimation_notes(estimation))


def estimation_notes(estimation: Estimation) -> str:
    offers = estimation.offers
    notes = [
        f"Counted {counted(estimation.deliveries, 'completed or rejected order')}, and left out "
        f"{estimation.open_orders:,} open and {estimation.cancelled_orders:,} cancelled.",
        "Each offer is drawn towards its supplier's and then the overall figures, which weigh as "
        f"much as {PRIOR_DELIVERIES:g} deliveries at most. Deviations are those of one delivery.",
        f"Over-deliveries: {estimation.over_deliveries:,}. Each counts as delivered in full, since "
        "a surplus does not make up for another order's shortage."
        if estimation.over_deliveries
        else "Over-deliveries: none.",
        _without_history(offers),
        _lead_times(offers),
    ]
    return "\n".join(map(paragraph, notes))


def estimation_json(estimation: Estimation) -> str:
    names = (field.name for field in fields(estimation) if not field.name.startswith("_"))
    document = {name: getattr(estimation, name) for name in names}
    return json.dumps(document | {"offers": list(map(asdict, estimation.offers))}) + "\n"


def _row(offer: OfferEstimate, timed: bool) -> tuple[str, ...]:
    production = (offer.production_reliability, offer.production_sd)
    transport = (offer.transport_reliability, offer.transport_sd)
    return (
        offer.component,
        offer.supplier,
        f"{offer.deliveries:,}" if offer.deliveries else f"({offer.basis}) 0",
        *(f"{share:.4f}" for share in (*production, *transport)),
        f"{offer.correlation:.2f}",
        f"{offer.transport_time:,.1f}" if timed else "",
    )


def _without_history(offers: tuple[OfferEstimate, ...]) -> str:
    bases = Counter(offer.basis for offer in offers if not offer.deliveries)
    if not bases:
        return "Offers with no history: none."
    uses = ", ".join(_WITHOUT_HISTORY[basis].format(f"{n:,}") for basis, n in bases.most_common())
    return (
        f"Offers with no history: {bases.total():,} of {len(offers):,}. The table has {uses}. "
        "A quoted reliability of 1 with no deviation counts as no figure."
    )


def _lead_times(offers: tuple[OfferEstimate, ...]) -> str:
    timed = sum(bool(offer.timed_deliveries) for offer in offers)
    if not timed:
        return "Transport times: no offer has order and receipt dates, so any quoted ones are kept."
    rest = (
        " The others keep their quoted time, which must then be in days too, or else take their "
        "supplier's or the overall mean."
    )
    return (
        f"Transport times: the mean days from order to receipt, for {counted(timed, 'offer')}."
        + (rest if timed < len(offers) else "")
    )
