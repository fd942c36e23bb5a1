"""What a table comes to once it is read, as a clean table."""

from dataclasses import dataclass

from sourcefront._files.layouts import DELIVERY_QUANTITIES, FRONT, HISTORY, PLAN
from sourcefront._files.plans import plan_from, plan_rows
from sourcefront._files.quotes.quote_table import quote_table
from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.writing import Row
from sourcefront._sourcing.instance import Instance


@dataclass(frozen=True)
class Contents:
    """`counts` has the number of each thing, such as "offer"."""

    headings: tuple[str, ...]
    rows: list[Row]
    counts: dict[str, int]


def quote_contents(instance: Instance) -> Contents:
    headings, rows = quote_table(instance)
    offers = {(offer.component, offer.supplier) for offer in instance.offers}
    return _with_names(headings, list(rows), {"offer": len(offers)})


def other_contents(cells: Cells) -> Contents:
    """Of a plan, a history or a front."""
    from sourcefront._files.histories.history import history_from
    from sourcefront._files.results.fronts import front_from

    if cells.table.layout is PLAN:
        plan = plan_from(cells, None)
        return _with_names(PLAN.required, list(plan_rows(plan)), {"order": len(plan)})
    if cells.table.layout is FRONT:
        points: list[Row] = list(zip(*front_from(cells), strict=True))
        return Contents(FRONT.required, points, {"point": len(points)})
    past = history_from(cells, None)
    rows: list[Row] = [
        (*offer, *(int(n) if n.is_integer() else n for n in (ordered, received, rejected)), days)
        for offer, ordered, received, rejected, days, *_ in past.deliveries
    ]
    counts = {
        "finished order": len(rows),
        "open order": past.open_orders,
        "cancelled order": past.cancelled_orders,
    }
    return _with_names((*HISTORY.keys, *DELIVERY_QUANTITIES, "days"), rows, counts)


def _with_names(headings: tuple[str, ...], rows: list[Row], counts: dict[str, int]) -> Contents:
    names = {headings[side]: len({row[side] for row in rows}) for side in (0, 1)}
    return Contents(headings, rows, counts | names)
