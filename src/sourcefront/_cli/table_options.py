"""The options that say how a table is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from sourcefront._cli.option_groups import option_group
from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._sourcing.files.tables.layout import Layout
    from sourcefront._sourcing.files.tables.options import ReadingChoices


@dataclass(frozen=True)
class TableOptions:
    column: dict[str, str]
    sheet: tuple[str, ...]
    decimal_mark: str | None

    def choices(self, *layouts: "Layout") -> "ReadingChoices":
        """For a command that reads one file of each of these layouts."""
        from sourcefront._sourcing.files.tables.options import ReadingChoices

        return ReadingChoices(layouts, self.column, self.sheet, self.decimal_mark)


def by_column(
    example: str,
) -> Callable[[click.Context, click.Parameter, tuple[str, ...]], dict[str, str]]:
    """The callback of an option that is repeated as COLUMN=VALUE."""

    def parse(_: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
        values: dict[str, str] = {}
        for pair in pairs:
            column, equals, value = pair.partition("=")
            if not equals:
                raise InputError(
                    f"--{option.name} {pair}: write {option.metavar}, such as {example}."
                )
            if values.setdefault(column, value) != value:
                raise InputError(f"--{option.name} {column}: {column} is given twice; keep one.")
        return values

    return parse


table_options = option_group(
    TableOptions,
    "reading",
    [
        click.option(
            "--column",
            multiple=True,
            callback=by_column('unit_price="Net EUR"'),
            metavar="COLUMN=HEADING",
            help="The heading that a column has in the file. May be repeated.",
        ),
        click.option(
            "--sheet",
            multiple=True,
            metavar="NAME",
            help="The workbook's sheet, if several could be the table. Once for each table. For "
            'quotes, "*" reads every sheet.',
        ),
        click.option(
            "--decimal-mark",
            type=click.Choice([".", ","]),
            help="For a table whose numbers do not show it, as with 1,250.",
        ),
    ],
)
