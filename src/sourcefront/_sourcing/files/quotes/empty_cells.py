"""What an empty cell means in each column of a quote table."""

from collections.abc import Mapping
from decimal import Decimal

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.layouts import QUOTES
from sourcefront._sourcing.files.quotes.price_breaks import PriceBreaks, Values
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.files.tables.numbers import NumberError, parse_number
from sourcefront._sourcing.files.tables.table import nearest
from sourcefront._sourcing.model.decimals import MAX_PLACES, Number, places
from sourcefront._sourcing.model.offer import AMOUNTS, SHARES

# The default of each is the best value possible, so a gap would win the award.
_NO_GAPS = (
    "production_time",
    "transport_time",
    "production_reliability",
    "transport_reliability",
    "production_sd",
    "transport_sd",
    "transport_time_sd",
)


def fill_values(fill: Mapping[str, Number], demand: Number | None) -> dict[str, Decimal]:
    """The checked value for the empty cells of each column that has one."""
    given = [(f"--fill {name}", name, value) for name, value in fill.items()]
    if demand is not None:
        given.append(("--demand", "demand", demand))
    values, faults = {}, []
    for option, name, value in given:
        column = QUOTES.column(name)
        if column is None or column in QUOTES.names:
            known = nearest(name, QUOTES.numbers, 0.55)
            hint = f"the nearest is {known}" if known else f"they are {', '.join(QUOTES.numbers)}"
            faults.append(f"{option}: there is no such column of numbers; {hint}.")
        elif column in values:
            faults.append(f"{option}: {column} is given twice; keep one.")
        else:
            try:
                values[column] = parse_number(column, str(value).strip())
            except NumberError as error:
                faults.append(f"{option}: {shown(str(value))} {error}.")
    if faults:
        raise InputError(*faults)
    return values


def offer_column(
    cells: JoinedCells, column: str, fill: Decimal | None, breaks: PriceBreaks | None = None
) -> Values:
    """The column's values; None leaves a field at its default.

    With `breaks`, an empty cell takes its value from its offer's other rows before `fill`.
    """
    values, texts = cells.numbers(column), cells.texts(column)
    if fill is None and column not in cells and column not in QUOTES.required:
        return values
    sources: dict[int, int] = {}
    if breaks is not None:
        shared = column in (*SHARES, "stock")
        sources = breaks.sharing(column, values) if shared else breaks.repeating_below(column)
    gaps = () if all(texts) else enumerate(texts)
    empty = [index for index, text in gaps if not text and index not in sources]
    if fill is None:
        _check_gaps(cells, column, empty)
    else:
        for index in empty:
            values[index] = fill
    if column in AMOUNTS:
        _note_rounding(cells, column, values)
    for index, source in sources.items():
        values[index] = values[source]
    return values


def _check_gaps(cells: JoinedCells, column: str, empty: list[int]) -> None:
    if column in QUOTES.required:
        cells.require(column, among=empty)
    elif not any(cells.texts(column)):
        return
    elif column in _NO_GAPS:
        advice = f"Give a value, or use --fill {column}=VALUE"
        for index in empty:
            if column in (part := cells.origin(index)[0]):
                cells.fault(index, column, f"the cell is empty, but other rows fill it. {advice}")
            else:
                whose = f" for {shown(part.table.grid.name)}" * bool(part.table.grid.extract)
                part.table_fault(
                    f"there is no column {column}{whose}, but others give it. {advice}"
                )
    elif column == "transport_cost":
        remark = "the empty cell is taken as 0. If transport is not free, give its cost"
        cells.note(empty, column, remark)
    elif column == "tail_sd":
        remark = "the empty cell takes this offer's losses as bell-shaped, which favours it"
        cells.note(empty, column, remark)


def _note_rounding(cells: JoinedCells, column: str, values: Values) -> None:
    if long := {value for value in set(values) if value and places(value) > MAX_PLACES}:
        indices = [index for index, value in enumerate(values) if value in long]
        value = shown(str(values[indices[0]]))
        cells.note(indices, column, f"{value} is rounded to {MAX_PLACES} decimals")
