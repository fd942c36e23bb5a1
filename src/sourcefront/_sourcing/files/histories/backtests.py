"""From a delivery history to a back-test."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.files.grids.dates import given_day
from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.histories.history import history_from
from sourcefront._sourcing.files.quotes.quote_table import read_quotes
from sourcefront._sourcing.files.table_kinds import HISTORY
from sourcefront._sourcing.files.tables.choices import Headings, ReadingChoices
from sourcefront._sourcing.files.tables.reading import check_one_standard_input, read_cells
from sourcefront._sourcing.model.decimals import Number
from sourcefront._sourcing.model.offer import checked_number
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.risk.scenarios import checked_distribution
from sourcefront._sourcing.risk.service.target import check_service_level
from sourcefront._sourcing.studies.backtest.backtest import Backtest, BacktestRequest, run_backtest
from sourcefront._sourcing.studies.backtest.split import split_history, typical_order


def backtest(
    history: TableInput,
    *,
    split: date | str,
    quotes: TableInput | None = None,
    demand: Number | None = None,
    service_level: float = 0.95,
    on_time: float = 0.9,
    distribution: str = "both",
    seed: int = 0,
    statuses: Mapping[str, str] | None = None,
    columns: Headings | None = None,
    ignore: Iterable[str] | None = None,
    accept: Iterable[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
    progress: ProgressCallback | None = None,
) -> Backtest:
    """Estimate from the orders before a date, plan, and replay the real deliveries after it.

    Args:
        history: A delivery history, as for `estimate`, with dates.
        split: The first day of the replay: a date, or text such as "2025-01-01" or "2025".
        quotes: A quote table with the offers and demands. Without it they are the earlier
            history's: each offer at its latest price, and each component at its median quantity.
        demand: The demand of each component for which no table gives one.
        service_level: To plan for, if the history shows losses.
        on_time: To promise a time for, if the history shows lead times.
        distribution: Of the yields in planning: "normal", "beta", or "both" for the lower level.
        seed: Of the simulations.
        statuses, columns, ignore, sheet, decimal_mark: As for `estimate`, for the history only.
        accept: As for `read_quotes`, for both files.
        progress: Called with a `Progress` now and then, from any thread.

    Returns:
        A `Backtest`, with the `stated` figures beside the `replayed` ones.

    Raises:
        InputError: A file has faults, or one side of the split has no orders.
        NoPlanError: No plan covers demand, or reaches the service level.
    """
    check_service_level(service_level)
    check_count("seed", seed, least=0)
    check_one_standard_input([history, quotes])
    shape = checked_distribution(distribution)
    asked = BacktestRequest(_day(split), service_level, on_time, shape, seed, progress)
    table = (
        None
        if quotes is None
        else read_quotes(quotes, demand=demand, as_of=asked.split, accept=accept)
    )
    keys = [(offer.component, offer.supplier) for offer in table.offers] if table else None
    choices = ReadingChoices([HISTORY], columns, sheet, decimal_mark, ignore, accept)
    cells = read_cells(history, HISTORY, choices)
    past = history_from(cells, keys, statuses, dated=True)
    parts = split_history(past.deliveries, asked.split)
    if table is None:
        units = None if demand is None else float(checked_number("demand", demand, "--demand"))
        table = typical_order(parts.earlier, units)
    elif table.time_unit not in (None, "days") and any(x.days is not None for x in parts.earlier):
        raise InputError(
            f"The quotes have their times in {table.time_unit}, but a history gives days. "
            "Convert the table's times to days."
        )
    # Checks the probability, also where the history has no lead times.
    Problem(table, on_time=on_time)
    return run_backtest(table, parts, len(past.deliveries), past.recorded, asked)


def _day(split: date | str) -> date:
    """A year or a month stands for its first day."""
    short = re.fullmatch(r"(\d{4})(?:-(\d\d))?", str(split).strip())
    return given_day("--split", f"{short[1]}-{short[2] or 1}-1" if short else split)
