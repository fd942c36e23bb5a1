"""The options for quotes that are not yet one table in one currency."""

from dataclasses import dataclass

import click

from sourcefront._cli.option_groups import option_group
from sourcefront._cli.table_options import by_column, lists_by_column


@dataclass(frozen=True)
class ShapeOptions:
    side_by_side: bool
    where: dict[str, list[str]]
    demands: str | None
    build: str | None
    currency: str | None
    rate: dict[str, str]
    as_of: str | None


shape_options = option_group(
    ShapeOptions,
    "shape",
    [
        click.option(
            "--side-by-side",
            is_flag=True,
            help="Each supplier has one column of prices, under its name.",
        ),
        click.option(
            "--where",
            multiple=True,
            callback=lists_by_column("Contract=K2"),
            metavar="COLUMN=VALUE",
            help="Read only the rows with this value. May be repeated.",
        ),
        click.option(
            "--demands",
            metavar="FILE",
            help="What is needed: component, with demand or per_unit, less on_hand.",
        ),
        click.option("--build", metavar="N", help="The number of products, for per_unit."),
        click.option(
            "--currency", metavar="CODE", help="The currency that costs are converted to."
        ),
        click.option(
            "--rate",
            multiple=True,
            callback=by_column("CNY=0.14"),
            metavar="CODE=VALUE",
            help="The value of one unit of another currency. May be repeated.",
        ),
        click.option(
            "--as-of",
            metavar="DATE",
            help="Leave out quotes that are not valid on this day.  [default: today]",
        ),
    ],
)
