"""Options that several commands share, and reading a quote table under them."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from sourcefront._cli.option_groups import option_group
from sourcefront._cli.shape_options import ShapeOptions, shape_options
from sourcefront._cli.table_options import TableOptions, by_column, table_options
from sourcefront._core.errors import InputWarning

if TYPE_CHECKING:
    from sourcefront._core.atomic import FilePath
    from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions
    from sourcefront._sourcing.files.quotes.quote_table import QuoteRows
    from sourcefront._sourcing.files.tables.choices import ReadingChoices
    from sourcefront._sourcing.files.tables.layout import Layout
    from sourcefront._sourcing.model.problem import Problem

format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "json"]),
    default="text",
    show_default=True,
    help="How to print the result.",
)

distribution_option = click.option(
    "--distribution",
    type=click.Choice(["normal", "beta", "both"]),
    default="both",
    show_default=True,
    help="Of simulated yields. beta stays within 0 and 1, and has more very bad deliveries. "
    "With both, a service level is the lower of the two.",
)


@dataclass(frozen=True)
class ModelOptions:
    gamma: float
    deviation: float
    demand: str | None
    fill: dict[str, str]
    rules: str | None
    time_model: str
    objectives: str | None
    reading: TableOptions
    shape: ShapeOptions

    def choices(self, *layouts: "Layout") -> "ReadingChoices":
        """For a command that reads one file of each of these layouts, and any --demands."""
        from sourcefront._sourcing.files.table_kinds import DEMANDS

        return self.reading.choices(*layouts, *[DEMANDS] * (self.shape.demands is not None))

    @cached_property
    def quote_options(self) -> "QuoteOptions":
        from sourcefront._sourcing.files.quotes.quote_options import QuoteOptions

        shape = self.shape
        return QuoteOptions(
            demand=self.demand,
            fill=self.fill,
            side_by_side=shape.side_by_side,
            where=shape.where,
            demands=shape.demands,
            build=shape.build,
            currency=shape.currency,
            rates=shape.rate,
            as_of=shape.as_of,
            rules=self.rules,
            objectives=self.objectives,
        )

    def read(
        self, table: str, choices: "ReadingChoices | None" = None, *, protects: bool = True
    ) -> "Problem":
        """`choices` are given where they are shared with the command's other tables.

        `protects` is False where a service level takes the place of Γ and the deviation.
        """
        from sourcefront._sourcing.files.quotes.quote_table import read_quote_rows
        from sourcefront._sourcing.files.table_kinds import QUOTES
        from sourcefront._sourcing.files.tables.reading import check_one_standard_input

        check_one_standard_input([table, self.rules, self.shape.demands])
        own = choices or self.choices(QUOTES)
        quotes = read_quote_rows(table, own, self.quote_options)
        if own.shared and choices is None:
            own.check_used()
        return self.problem(quotes, protects=protects)

    def problem(self, quotes: "QuoteRows", *, protects: bool = True) -> "Problem":
        from sourcefront._sourcing.files.quotes.quote_table import instance_from
        from sourcefront._sourcing.model.problem import Problem

        instance = instance_from(quotes, self.quote_options, self.time_model)
        problem = Problem(instance, self.gamma, self.deviation)
        if protects:
            _warn_of_idle_protection(problem, quotes.source)
        return problem

    def inputs(self, *tables: str) -> list["FilePath"]:
        """The files that reading these tables opens, which no output may replace."""
        from sourcefront._core.text import is_folder, located
        from sourcefront._sourcing.files.grids.sources import folder_entries, is_table

        rules = [] if self.rules is None else [located(self.rules, ".toml")]
        demands = [] if self.shape.demands is None else [self.shape.demands]
        entries = (
            entry for table in filter(is_folder, tables) for entry in folder_entries(Path(table))
        )
        return [*map(located, tables), *filter(is_table, entries), *rules, *demands]


def _warn_of_idle_protection(problem: "Problem", table: str) -> None:
    from sourcefront._sourcing.model.offer import have_deviations

    # The default Γ is no request for protection.
    source = click.get_current_context().get_parameter_source
    is_asked = any(
        source(name) is ParameterSource.COMMANDLINE for name in ("gamma", "gammas", "deviation")
    )
    guarded = [p for p in problem.components if p.gamma > 0 and (is_asked or p.rules.gamma)]
    if not guarded:
        return
    by_rules = any(part.rules.gamma is not None for part in guarded)
    subject = "The rules' gamma" if by_rules else f"Γ = {problem.gamma:g}"
    uncertain = [p for p in guarded if have_deviations(p.offers)]
    if not any(part.deviation for part in uncertain or guarded):
        zero_by_rules = any(part.rules.deviation is not None for part in uncertain or guarded)
        cause = "the rules' deviation = 0" if zero_by_rules else "--deviation 0"
        _warn(f"{subject} protects nothing with {cause}.")
    elif not uncertain:
        where = "" if len(guarded) == len(problem.components) else " where Γ is above 0"
        _warn(
            f"{subject} protects nothing, since {table} has no deviations{where}. Give "
            f"production_sd or transport_sd, or use {'gamma = 0' if by_rules else '--gamma 0'}."
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


model_options = option_group(
    ModelOptions,
    "model",
    [
        click.option(
            "--gamma",
            type=float,
            default=1.0,
            metavar="G",
            help="How many of a component's deliveries may fall short at once.  [default: 1]",
        ),
        click.option(
            "--deviation",
            type=float,
            default=1.0,
            metavar="K",
            help="By how many standard deviations each may fall short.  [default: 1]",
        ),
        click.option("--demand", metavar="N", help="The demand where the table gives none."),
        click.option(
            "--fill",
            multiple=True,
            callback=by_column("transport_time=30"),
            metavar="COLUMN=VALUE",
            help="The value of a column's empty cells. May be repeated.",
        ),
        click.option(
            "--rules", metavar="FILE", help="Sourcing rules in TOML, such as dual sourcing."
        ),
        click.option(
            "--time-model",
            type=click.Choice(["serial", "parallel"]),
            default="serial",
            show_default=True,
            help="serial is the suppliers' summed workload; parallel is the latest arrival.",
        ),
        click.option(
            "--objectives",
            metavar="NAMES",
            help="Two or three of cost, time and any columns of numbers, cost first, such as "
            "cost,co2. All are minimised.  [default: cost,time]",
        ),
        table_options,
        shape_options,
    ],
)
