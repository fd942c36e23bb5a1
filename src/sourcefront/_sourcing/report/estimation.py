"""Estimates from a delivery history, and what was done to get them."""

from collections import Counter

from sourcefront._core.document import (
    WHOLE,
    Column,
    Document,
    Table,
    fixed,
    formatted,
)
from sourcefront._core.wording import counted
from sourcefront._sourcing.files.histories.estimates import Estimation, sheet_of
from sourcefront._sourcing.risk.estimation.estimate import OfferEstimate

_COLUMNS = (
    Column("Component", "component"),
    Column("Supplier", "supplier"),
    Column("Deliveries", format=WHOLE, value=lambda own: own.deliveries or f"({own.basis}) 0"),
    Column("Production", "production_reliability", fixed(4)),
    Column("sd", "production_sd", fixed(4)),
    Column("Transport", "transport_reliability", fixed(4)),
    Column("sd", "transport_sd", fixed(4)),
    Column("Corr.", "correlation", fixed(2)),
    Column("Tail sd", "tail_sd", fixed(4)),
    Column("Lost whole", "disruption_probability", formatted(".2%")),
    Column("Days", "transport_time", fixed(1)),
    Column("sd", "transport_time_sd", fixed(1)),
)
_WITHOUT_HISTORY = {
    "quoted": "the quoted figures for {}",
    "supplier": "the supplier's figures for {}",
    "overall": "the overall figures for {}",
}


def estimation_document(estimation: Estimation) -> Document:
    """Its table is the quote table, with the estimates in it."""
    known = [column for column in _COLUMNS if column.key not in estimation.unknown]
    sheet, notes = sheet_of(estimation), _notes(estimation)
    quotes = Table.of_rows(sheet.headings, sheet.rows)
    return Document([Table(known, estimation.offers), notes], quotes, estimation, [notes])


def _notes(estimation: Estimation) -> str:
    offers = estimation.offers
    notes = [
        f"Counted {counted(estimation.deliveries, 'finished order line')}, and left out "
        f"{estimation.open_orders:,} open and {estimation.cancelled_orders:,} cancelled.",
        _also_left_out(estimation),
        f"Long overdue: {estimation.overdue_orders:,}. Each is closed with what had arrived. "
        "If they are still to come, use --accept open-orders."
        if estimation.overdue_orders
        else "",
        _disruptions(estimation),
        "Each offer is drawn towards its supplier's and then the overall figures, the more so the "
        "less they differ. Deviations are those of the next delivery, with the estimate's error.",
        "Tail sd is the wider deviation at which normal yields cover the history's heavy losses."
        if "tail_sd" not in estimation.unknown
        else "",
        f"Over-deliveries: {estimation.over_deliveries:,}. Each counts as delivered in full, since "
        "a surplus does not make up for another order's shortage."
        if estimation.over_deliveries
        else "Over-deliveries: none.",
        _without_history(offers),
        _lead_times(offers),
        _unknown(estimation),
    ]
    return "\n".join(filter(None, notes))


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
    if not names:
        return ""
    return (
        f"The history cannot show {', '.join(names)}. Any quoted figures are kept; without them, a "
        "service level takes no account of such losses."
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
    return f"Transport times: the days from order to receipt, for {counted(timed, 'offer')}." + (
        rest if timed < len(offers) else ""
    )
