"""A back-test, as text, CSV and JSON."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from sourcefront._core.wording import columns, counted, paragraph, sections
from sourcefront._sourcing.files.grids.delimited import delimited_text
from sourcefront._sourcing.report.service import interval_text, percent
from sourcefront._sourcing.report.supplier_failure import some_names
from sourcefront._sourcing.risk.intervals import Interval
from sourcefront._sourcing.studies.backtest.study import Backtest, MissCause

_FIGURES = {
    "service_level": "Every demand is met",
    "on_time": "The whole plan is on time",
    "deliveries_on_time": "A single delivery is on time",
}
_CAUSES_SHOWN = 5


def backtest_text(test: Backtest) -> str:
    plan = test.plan
    time = f", promised for day {plan.time:,}" if test.stated.on_time else ""
    heading = (
        f"Estimated from {counted(test.earlier_deliveries, 'order line')} before {test.split}, and "
        f"planned {counted(len({name for name, _ in plan}), 'component')} from "
        f"{counted(len({name for _, name in plan}), 'supplier')} at a cost of {plan.cost:,}{time}. "
        f"Replayed on those suppliers' {counted(test.replayed_orders, 'later order')}."
    )
    rows = [("", "Stated", "Replayed", "95% confidence", "")]
    for name, stated, replayed, interval in _figures(test):
        if stated is None or replayed is None or interval is None:
            rows.append((_FIGURES[name], "-", "-", "", "The history cannot show it"))
        else:
            verdict = "Below what was stated" if interval.high < stated else ""
            figures = percent(stated), percent(replayed), interval_text(interval, 1)
            rows.append((_FIGURES[name], *figures, verdict))
    return sections(
        paragraph(heading),
        columns("<>>><", rows),
        _causes_text(test, "Component", test.components),
        _causes_text(test, "Supplier", test.suppliers),
        backtest_notes(test),
    )


def backtest_notes(test: Backtest) -> str:
    notes = list(test.doubts)
    for names, reason in (
        (test.out_of_reach, "whose suppliers put the service level out of reach"),
        (test.not_replayable, "whose suppliers have no later orders"),
    ):
        if names:
            notes.append(
                f"Left out {counted(len(names), 'component')} {reason}: {some_names(names)}."
            )
    if test.unused_deliveries:
        lines = counted(test.unused_deliveries, "order line")
        notes.append(f"Left out {lines} with no date, or under way on {test.split}.")
    return "\n".join(map(paragraph, notes))


def backtest_csv(test: Backtest) -> str:
    rows = [[*figures, *(interval or (None, None))] for *figures, interval in _figures(test)]
    return delimited_text([["figure", "stated", "replayed", "low", "high"], *rows])


def backtest_json(test: Backtest) -> str:
    plan = {"cost": test.plan.cost, "time": test.plan.time, "orders": test.plan.records()}
    document = asdict(test) | {"split": test.split.isoformat(), "plan": plan}
    document["stated"] = {name: getattr(test.stated, name) for name in _FIGURES}
    return json.dumps(document) + "\n"


def _figures(test: Backtest) -> list[tuple[str, float | None, float | None, Interval | None]]:
    stated, replayed = vars(test.stated), vars(test.replayed)
    return [(name, stated[name], replayed[name], replayed[f"{name}_interval"]) for name in _FIGURES]


def _causes_text(test: Backtest, kind: str, causes: Sequence[MissCause]) -> str:
    if not causes:
        return ""
    short, late = test.stated.service_level is not None, test.stated.on_time is not None
    rows = [
        (c.name, percent(c.short) * short, percent(c.late) * late) for c in causes[:_CAUSES_SHOWN]
    ]
    which = f"The worst {len(rows)} of {len(causes):,}" if len(causes) > len(rows) else "The"
    table = columns("<>>", [(kind, "Short" * short, "Late" * late), *rows])
    return f"{which} {kind.lower()}s behind a miss, by share of the scenarios:\n{table}"
