"""Estimates from a delivery history, and what was done to get them."""

import json
from collections import Counter
from dataclasses import asdict, fields

from sourcefront._core.wording import columns, counted, paragraph, sections
from sourcefront._sourcing.files.histories.estimates import Estimation
from sourcefront._sourcing.risk.estimation.estimate import OfferEstimate

# A heading and a format for each column of the quote table.
_FIGURES = {
    "production_reliability": ("Production", ".4f"),
    "production_sd": ("sd", ".4f"),
    "transport_reliability": ("Transport", ".4f"),
    "transport_sd": ("sd", ".4f"),
    "correlation": ("Corr.", ".2f"),
    "tail_sd": ("Tail sd", ".4f"),
    "disruption_probability": ("Lost whole", ".2%"),
    "transport_time": ("Days", ",.1f"),
    "transport_time_sd": ("sd", ",.1f"),
}
_WITHOUT_HISTORY = {
    "quoted": "the quoted figures for {}",
    "supplier": "the supplier's figures for {}",
    "overall": "the overall figures for {}",
}


def estimation_text(estimation: Estimation) -> str:
    shown = [column for column in _FIGURES if column not in estimation.unknown]
    headings = ("Component", "Supplier", "Deliveries", *(_FIGURES[name][0] for name in shown))
    rows = [headings, *(_row(offer, shown) for offer in estimation.offers)]
    return sections(columns("<<>" + ">" * len(shown), rows), estimation_notes(estimation))


def estimation_notes(estimation: Estimation) -> str:
    offers = estimation.offers
    notes = [
        f"Counted {counted(estimation.deliveries, 'finished order line')}, and left out "
        f"{estimation.open_orders:,} open and {estimation.cancelled_orders:,} cancelled.",
        _also_left_out(estimation),
        _disruptions(estimation),
        "Each offer is drawn towards its supplier's and then the overall figures, the more so the "
        "less they differ. Deviations are those of the next delivery, with the estimate's error.",
        "Tail sd is the wider deviation at which normal yields cover the history's heavy losses."
        * ("tail_sd" not in estimation.unknown),
        f"Over-deliveries: {estimation.over_deliveries:,}. Each counts as delivered in full, since "
        "a surplus does not make up for another order's shortage."
        if estimation.over_deliveries
        else "Over-deliveries: none.",
        _without_history(offers),
        _lead_times(offers),
        _unknown(estimation),
    ]
    return "\n".join(map(paragraph, filter(None, notes)))


def estimation_json(estimation: Estimation) -> str:
    names = (field.name for field in fields(estimation) if not field.name.startswith("_"))
    document = {name: getattr(estimation, name) for name in names}
    return json.dumps(document | {"offers": list(map(asdict, estimation.offers))}) + "\n"


def _row(offer: OfferEstimate, shown: list[str]) -> tuple[str, ...]:
    return (
        offer.component,
        offer.supplier,
        f"{offer.deliveries:,}" if offer.deliveries else f"({offer.basis}) 0",
        *(format(getattr(offer, name), _FIGURES[name][1]) for name in shown),
    )


def _also_left_out(estimation: Estimation) -> str:
    counts = [
        (estimation.returns, "return", ""),
        (estimation.unreadable_dates, "lead time", " with an unreadable date"),
        (estimation.early_receipts, "lead time", " with the receipt before the order"),
    ]
    found = ", ".join(counted(count, noun) + rest for count, noun, rest in counts if count)
    return f"Also left out: {found}." if found else ""


def _disruptions(estimation: Estimation) -> str:
    if "disruption_probability" in estimation.unknown:
        return ""
    return (
        f"Orders lost whole: {estimation.lost_orders:,}. They give each supplier's "
        "disruption_probability, and the reliabilities describe its other orders."
    )


def _unknown(estimation: Estimation) -> str:
    names = [name for name in estimation.unknown if not name.startswith("transport_time")]
    return (
        f"The history cannot show {', '.join(names)}. Any quoted figures are kept; without them, a "
        "service level takes no account of such losses."
    ) * bool(names)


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
    return f"Transport times: the days from order to receipt, for {counted(timed, 'offer')}." + (
        rest if timed < len(offers) else ""
    )
