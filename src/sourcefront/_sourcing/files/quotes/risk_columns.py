"""The columns of a quote table for suppliers that fail whole, and for deliveries that are late."""

from collections.abc import Mapping
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.quotes.price_breaks import Values
from sourcefront._sourcing.files.tables.joined import JoinedCells

_COLUMN = "disruption_probability"


def disruption_column(cells: JoinedCells, fill: Decimal | None) -> Values:
    """Each row takes its supplier's value, which any of the supplier's rows may give."""
    values, texts, suppliers = cells.numbers(_COLUMN), cells.texts(_COLUMN), cells.texts("supplier")
    if not any(texts):
        return [fill] * cells.size
    stated_in: dict[str, int] = {}
    for index, supplier in enumerate(suppliers):
        first = stated_in.setdefault(supplier, index) if texts[index] else index
        if values[first] != values[index] and None not in (values[first], values[index]):
            reason = (
                f"{shown(texts[index])} conflicts with {shown(texts[first])} in "
                f"{cells.row_name(first, index)}. A disruption stops all that {shown(supplier)} "
                "delivers, so give it one value"
            )
            cells.fault(index, _COLUMN, reason)
    unstated = [index for index, supplier in enumerate(suppliers) if supplier not in stated_in]
    if unstated and fill is None:
        remark = (
            f"no row gives one for {shown(suppliers[unstated[0]])}, so it is taken never to fail, "
            f"which favours it. Give a value, or use --fill {_COLUMN}=VALUE"
        )
        cells.note(unstated, _COLUMN, remark)
    return [values[stated_in[name]] if name in stated_in else fill for name in suppliers]


def check_time_deviations(cells: JoinedCells, columns: Mapping[str, Values]) -> None:
    pairs = zip(columns["transport_time"], columns["transport_time_sd"], strict=True)
    for index, (mean, sd) in enumerate(pairs):
        if sd and not mean:
            reason = f"{sd} needs a transport_time above 0, which is the mean. Give one"
            cells.fault(index, "transport_time_sd", reason)
