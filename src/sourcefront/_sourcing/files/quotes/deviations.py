"""Deviations that may be in percent, as the reliability beside them is."""

from collections.abc import Mapping
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.quotes.price_breaks import Values
from sourcefront._sourcing.files.tables.joined import JoinedCells

# Few yields vary by this much, so beside a percentage it is more likely one itself.
_IMPLAUSIBLE = Decimal("0.2")


def check_deviation_units(cells: JoinedCells, columns: Mapping[str, Values]) -> None:
    for stage in ("production", "transport"):
        mean, column = f"{stage}_reliability", f"{stage}_sd"
        means, texts, values = cells.texts(mean), cells.texts(column), columns[column]
        headed = {p for p in cells.parts if mean in p and p.table.columns[mean].unit.percent}
        if not headed and not any("%" in text for text in set(means)):
            continue
        for index, value in enumerate(values):
            part = cells.origin(index)[0]
            if (
                not (value and texts[index])
                or "%" in texts[index]
                or part.table.columns[column].unit.percent
            ):
                continue
            text, beside = (
                texts[index],
                shown(cells.heading(index, mean) if part in headed else means[index]),
            )
            advice = f"write {text}% or {value.scaleb(2):f}%, or put (%) in the heading"
            if part in headed and value >= _IMPLAUSIBLE:
                cells.fault(index, column, f"{shown(text)} is ambiguous beside {beside}; {advice}")
            elif part in headed or ("%" in means[index] and value >= _IMPLAUSIBLE):
                remark = f"{shown(text)} is read as {value.scaleb(2):f}%, though beside {beside}"
                cells.note([index], column, f"{remark}. To settle it, {advice}", "deviation")
