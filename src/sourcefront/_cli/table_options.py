"""The options that say how a table is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import click

from sourcefront._cli.option_groups import option_group
from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._sourcing.files.tables.choices import ReadingChoices
    from sourcefront._sourcing.files.tables.layout import Layout

_T = TypeVar("_T")
Pairs = tuple[str, ...]
Callback = Callable[[click.Context, click.Parameter, Pairs], _T]


@dataclass(frozen=True)
class TableOptions:
    column: dict[str, list[str]]
    ignore: tuple[str, ...]
    accept: tuple[str, ...]
    sheet: tuple[str, ...]
    decimal_mark: str | None

    def choices(self, *layouts: "Layout") -> "ReadingChoices":
        """For a command that reads one file of each of these layouts."""
        from sourcefront._sourcing.files.tables.choices import ReadingChoices

        return ReadingChoices(
            layouts, self.column, self.sheet, self.decimal_mark, self.ignore, self.accept
        )


def lists_by_column(example: str) -> Callback[dict[str, list[str]]]:
    """The callback of an option that is repeated as COLUMN=VALUE, even for one column."""

    def parse(_: click.Context, option: click.Parameter, pairs: Pairs) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {}
        for pair in dict.fromkeys(pairs):
            column, equals, value = pair.partition("=")
            if not equals:
                advice = f"write {option.metavar}, such as {example}"
                raise InputError(f"--{option.name} {pair}: {advice}.")
            values.setdefault(column, []).append(value)
        return values

    return parse


def by_column(example: str) -> Callback[dict[str, str]]:
    """Likewise, where a column has one value."""

    def parse(context: click.Context, option: click.Parameter, pairs: Pairs) -> dict[str, str]:
        values = lists_by_column(example)(context, option, pairs)
        if twice := [column for column, own in values.items() if len(own) > 1]:
            raise InputError(f"{option.opts[0]} {twice[0]}: {twice[0]} is given twice; keep one.")
        return {column: own[0] for column, own in values.items()}

    return parse


table_options = option_group(
    TableOptions,
    "reading",
    [
        click.option(
            "--column",
            multiple=True,
            callback=lists_by_column('unit_price="Net EUR"'),
            metavar="COLUMN=HEADING",
            help="The heading that a column has in the file; A+B joins two into one name. May be "
            "repeated, also for one column.",
        ),
        click.option(
            "--ignore",
            multiple=True,
            metavar="HEADING",
            help="A column that is not to be read. May be repeated.",
        ),
        click.option(
            "--accept",
            multiple=True,
            metavar="KIND",
            help="Take this kind of doubt as the cells stand, such as zero-price. The message "
            "names the kind. May be repeated.",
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
