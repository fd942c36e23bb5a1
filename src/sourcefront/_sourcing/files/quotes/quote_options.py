"""What the user says about quotes, beside how each table is read."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.grids.units import currency_named, meanings
from sourcefront._sourcing.files.rules import GivenRules, WrittenRules
from sourcefront._sourcing.files.table_kinds import QUOTES
from sourcefront._sourcing.files.tables.choices import listed
from sourcefront._sourcing.files.tables.layout import nearest
from sourcefront._sourcing.files.tables.numbers import NumberError, parse_number
from sourcefront._sourcing.files.tables.reading import Conditions
from sourcefront._sourcing.model.columns import Column, Kind
from sourcefront._sourcing.model.criteria import checked_objectives
from sourcefront._sourcing.model.decimals import Number


@dataclass(frozen=True)
class QuoteOptions:
    """Those of `read_quotes`, checked. Currencies are codes in capitals."""

    fills: Mapping[str, Decimal]
    side_by_side: bool
    where: Conditions
    demands: TableInput | None
    build: Decimal | None
    currency: str | None
    rates: Mapping[str, Decimal]
    as_of: date
    rules: WrittenRules
    objectives: tuple[str, ...]


def quote_options(
    *,
    demand: Number | None,
    fill: Mapping[str, Number] | None,
    side_by_side: bool,
    where: Mapping[str, object] | None,
    demands: TableInput | None,
    build: Number | None,
    currency: str | None,
    rates: Mapping[str, Number] | None,
    as_of: date | str | None,
    rules: GivenRules = None,
    objectives: Iterable[str] | None = None,
) -> QuoteOptions:
    if not isinstance(where, Mapping | None) or not isinstance(rates, Mapping | None):
        raise InputError("Give where and rates as dictionaries, such as {'CNY': 0.14}.")
    if build is not None and demands is None:
        raise InputError("--build needs a bill of materials. Name it with --demands FILE.")
    target = None if currency is None else _code("--currency", currency)
    written, names = WrittenRules.of(rules), checked_objectives(objectives)
    return QuoteOptions(
        _fills(fill or {}, demand, written.criteria(names)),
        side_by_side,
        {str(name): listed(values) for name, values in (where or {}).items()},
        demands,
        None if build is None else _positive("--build", build),
        target,
        _rates(rates or {}, target),
        _day(as_of),
        written,
        names,
    )


def _fills(
    fill: Mapping[str, Number], demand: Number | None, criteria: Collection[str]
) -> dict[str, Decimal]:
    given = [(f"--fill {name}", name, value) for name, value in fill.items()]
    if demand is not None:
        given.append(("--demand", "demand", demand))
    values, faults = {}, []
    columns = {name: QUOTES.columns[name] for name in QUOTES.numbers}
    columns = {name: Column(name, Kind.ANY_UNIT) for name in criteria} | columns
    for option, name, value in given:
        column = name if name in criteria else QUOTES.column(name) or ""
        if column not in columns:
            known = nearest(name, columns)
            hint = f"the nearest is {known}" if known else f"they are {', '.join(columns)}"
            faults.append(f"{option}: there is no such column of numbers; {hint}.")
        elif column in values:
            faults.append(f"{option}: {column} is given twice; keep one.")
        else:
            try:
                values[column] = parse_number(columns[column], str(value).strip())
            except NumberError as error:
                faults.append(f"{option}: {shown(str(value))} {error}.")
    if faults:
        raise InputError(*faults)
    return values


def _positive(option: str, value: Number) -> Decimal:
    try:
        number = parse_number(Column(option, Kind.NUMBER), str(value).strip())
    except NumberError as error:
        raise InputError(f"{option}: {shown(str(value))} {error}.") from None
    if not number:
        raise InputError(f"{option}: {shown(str(value))} must be above 0.")
    return number


def _code(option: str, text: str) -> str:
    first, *others = sorted(meanings(currency_named(str(text).strip())))
    if others or not first:
        raise InputError(f"{option} {text}: give a currency's code, such as USD.")
    return first


def _rates(given: Mapping[str, Number], target: str | None) -> dict[str, Decimal]:
    rates = {_code("--rate", name): _positive(f"--rate {name}", v) for name, v in given.items()}
    if len(rates) < len(given):
        raise InputError("--rate: one currency is given twice; keep one.")
    if rates.pop(target or "", 1) != 1:
        raise InputError(
            f"--rate {target}: a rate is the value of one unit in {target}, so this is 1."
        )
    return rates


def _day(given: date | str | None) -> date:
    if given is None:
        return date.today()
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    [days] = possible_dates([str(given)]).values()
    if len(days) != 1:
        raise InputError(f"--as-of {given}: write the date as 2024-12-31.")
    return days.pop()
