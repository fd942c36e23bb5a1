"""sourcefront backtest"""

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.estimate import status_option
from sourcefront._cli.options import distribution_option, format_option
from sourcefront._cli.output import show_document
from sourcefront._cli.table_options import TableOptions, table_options


@click.command(short_help="Test a service level on past deliveries.")
@click.argument("history")
@click.option("--split", required=True, metavar="DATE", help="The first day of the replay.")
@click.option("--quotes", metavar="TABLE", help="The offers and demands.  [default: the history's]")
@click.option("--demand", metavar="N", help="Of each component.  [default: its median order]")
@click.option("--service-level", default=0.95, show_default=True, metavar="P", help="To plan for.")
@click.option(
    "--on-time", default=0.9, show_default=True, metavar="Q", help="To promise a time for."
)
@distribution_option
@click.option("--seed", type=int, default=0, metavar="N", help="Of the scenarios.  [default: 0]")
@status_option
@table_options
@format_option
def backtest(
    history: str,
    split: str,
    quotes: str | None,
    demand: str | None,
    service_level: float,
    on_time: float,
    distribution: str,
    seed: int,
    status: dict[str, str],
    reading: TableOptions,
    form: str,
) -> int:
    """Estimate from the orders in HISTORY before a date, plan, and replay the deliveries after it.

    The service level and the on-time probability that the plan states stand beside those that the
    real deliveries give, with the components and suppliers behind a miss.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.files.histories import backtests
    from sourcefront._sourcing.report.backtest import backtest_document

    with showing_progress() as progress:
        test = backtests.backtest(
            history,
            split=split,
            quotes=quotes,
            demand=demand,
            service_level=service_level,
            on_time=on_time,
            distribution=distribution,
            seed=seed,
            statuses=status,
            columns=reading.column,
            ignore=reading.ignore,
            accept=reading.accept,
            sheet=reading.sheet,
            decimal_mark=reading.decimal_mark,
            progress=progress,
        )
    show_document(backtest_document(test), form)
    return exit_codes.SUCCESS
