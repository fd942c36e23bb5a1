"""What the user says about quotes, beside how each table is read."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import given_day
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.grids.units import currency_named, meanings
from sourcefront._sourcing.files.rules import GivenRules, WrittenRules
from sourcefront._sourcing.files.table_kinds import QUOTES
from sourcefront._sourcing.files.tables.choices import listed
from sourcefront._sourcing.files.tables.layout import nearest
from sourcefront._sourcing.files.tables.numbers import NumberError, number_value, taken_apart
from sourcefront._sourcing.model.columns import Column, Kind
from sourcefront._sourcing.model.criteria import checked_objectives
from sourcefront._sourcing.model.decimals import Number


class QuoteOptions:
    """Those of `read_quotes`, checked. Currencies are codes in capitals."""

    def __init__(
        self,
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
        rules: GivenRules,
        objectives: Iterable[str] | None,
    ) -> None:
        if not isinstance(where, Mapping | None) or not isinstance(rates, Mapping | None):
            raise InputError("Give where and rates as dictionaries, such as {'CNY': 0.14}.")
        if build is not None and demands is None:
            raise InputError("--build needs a bill of materials. Name it with --demands FILE.")
        self.side_by_side, self.demands = side_by_side, demands
        self.currency = None if currency is None else _code("--currency", currency)
        self.rules, self.objectives = WrittenRules.of(rules), checked_objectives(objectives)
        self.fills = _fills(fill or {}, demand, self.rules.criteria(self.objectives))
        self.where = {str(name): listed(values) for name, values in (where or {}).items()}
        self.build = None if build is None else _positive("--build", build)
        self.rates = _rates(rates or {}, self.currency)
        self.as_of = date.today() if as_of is None else given_day("--as-of", as_of)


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
                values[column] = _number(option, columns[column], value)
            except InputError as error:
                faults += error.problems
    if faults:
        raise InputError(*faults)
    return values


def _number(option: str, column: Column, value: Number) -> Decimal:
    typed = taken_apart(text := str(value).strip())
    try:
        if typed and "," in typed.digits:
            advice = "write it with a decimal point, and no thousands separators"
            raise NumberError(f"has a comma; {advice}")
        return number_value(column, text, typed, ".")
    except NumberError as error:
        raise InputError(f"{option}: {shown(str(value))} {error}.") from None


def _positive(option: str, value: Number) -> Decimal:
    if not (number := _number(option, Column(option, Kind.NUMBER), value)):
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
