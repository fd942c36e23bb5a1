"""A back-test, as `backtest` prints it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sourcefront._core.document import (
    PERCENT,
    Block,
    Column,
    Document,
    NumberFormat,
    Table,
    members_of,
)
from sourcefront._core.wording import counted, some_names
from sourcefront._sourcing.report.service import interval_text
from sourcefront._sourcing.risk.intervals import Interval
from sourcefront._sourcing.studies.backtest.backtest import Backtest, MissCause

_FIGURES = {
    "service_level": "Every demand is met",
    "on_time": "The whole plan is on time",
    "deliveries_on_time": "A single delivery is on time",
}
_CAUSES_SHOWN = 5


class _Figure(NamedTuple):
    name: str
    stated: float | None
    replayed: float | None
    interval: Interval | None

    def verdict(self) -> str:
        if self.stated is None or self.interval is None:
            return "The history cannot show it"
        return "Below what was stated" if self.interval.high < self.stated else ""


_COLUMNS = (
    Column("", value=lambda own: _FIGURES[own.name]),
    Column(None, "figure", value=lambda own: own.name),
    Column("Stated", "stated", PERCENT, missing="-"),
    Column("Replayed", "replayed", PERCENT, missing="-"),
    Column(
        "95% confidence",
        format=NumberFormat(lambda interval: interval_text(interval, 1)),
        value=lambda own: own.interval,
    ),
    Column(None, "low", value=lambda own: own.interval and own.interval.low),
    Column(None, "high", value=lambda own: own.interval and own.interval.high),
    Column("", value=_Figure.verdict),
)


def backtest_document(test: Backtest) -> Document:
    plan = test.plan
    time = f", promised for day {plan.time:,}" if test.stated.on_time else ""
    heading = (
        f"Estimated from {counted(test.earlier_deliveries, 'order line')} before {test.split}, and "
        f"planned {counted(len({name for name, _ in plan}), 'component')} from "
        f"{counted(len({name for _, name in plan}), 'supplier')} at a cost of "
        f"{plan.cost:,.2f}{time}. "
        f"Replayed on those suppliers' {counted(test.replayed_orders, 'later order')}."
    )
    stated, replayed = vars(test.stated), vars(test.replayed)
    figures = [_Figure(n, stated[n], replayed[n], replayed[f"{n}_interval"]) for n in _FIGURES]
    table, notes = Table(_COLUMNS, figures), list(_notes(test))
    blocks: list[Block] = [
        heading,
        table,
        _causes(test, "Component", test.components),
        _causes(test, "Supplier", test.suppliers),
        "\n".join(notes),
    ]
    members = members_of(test) | {
        "plan": {"cost": plan.cost, "time": plan.time, "orders": plan.records()},
        "stated": {name: stated[name] for name in _FIGURES},
    }
    return Document(blocks, table, members, notes)


def _notes(test: Backtest) -> Iterator[str]:
    yield from test.doubts
    for names, reason in (
        (test.out_of_reach, "whose suppliers put the service level out of reach"),
        (test.not_replayable, "whose suppliers have no later orders"),
    ):
        if names:
            yield f"Left out {counted(len(names), 'component')} {reason}: {some_names(names)}."
    if test.unused_deliveries:
        lines = counted(test.unused_deliveries, "order line")
        yield f"Left out {lines} with no date, or under way on {test.split}."


def _causes(test: Backtest, kind: str, causes: Sequence[MissCause]) -> Table:
    columns = [
        Column(kind, "name"),
        Column(None if test.stated.service_level is None else "Short", "short", PERCENT),
        Column(None if test.stated.on_time is None else "Late", "late", PERCENT),
    ]
    shown = causes[:_CAUSES_SHOWN]
    which = f"The worst {len(shown)} of {len(causes):,}" if len(causes) > len(shown) else "The"
    return Table(
        columns, shown, f"{which} {kind.lower()}s behind a miss, by share of the scenarios:"
    )
