"""sourcefront template"""

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.output import command_line, show


@click.command(short_help="Write a workbook to fill in.")
@click.option(
    "--kind",
    type=click.Choice(["quotes", "plan", "history"]),
    default="quotes",
    show_default=True,
    help="What the table is to hold.",
)
@click.option("--out", metavar="FILE", help="A new file.  [default: quotes.xlsx, after the kind]")
def template(kind: str, out: str | None) -> int:
    """Write a table to fill in, with example rows and each column explained."""
    from sourcefront._sourcing.files.template import write_template

    if out is None:
        out = f"{kind}.xlsx"
    write_template(kind, out)
    show(
        f"Wrote {out}. Replace its example rows with your own. Next:\n"
        f"{command_line('check', out)}\n"
    )
    return exit_codes.SUCCESS
