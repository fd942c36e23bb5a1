"""sourcefront suite"""

import click

from sourcefront._cli.options import format_option
from sourcefront._cli.output import show_document


@click.command(short_help="List the benchmark suite, or write its instances and fronts.")
@click.argument("name", default="v1")
@click.option(
    "--out",
    metavar="DIR",
    help="Write each member's table and rules, and its front once that has matched its digest.",
)
@format_option
def suite(name: str, out: str | None, form: str) -> None:
    """List the members of the suite NAME, with the size and the digest of each one's front.

    NAME is a version, a family or a member: v1, v1/plain or v1/plain-5x4. v1 has two objectives,
    and v2 three. To run algorithms on it, use: sourcefront benchmark suite:NAME
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.benchmark.suite import PREFIX, members_named
    from sourcefront._sourcing.benchmark.suite_output import suite_document, write_suite

    members = members_named(name.removeprefix(PREFIX))
    if out is not None:
        with showing_progress() as progress:
            write_suite(members, out, progress)
    show_document(suite_document(members), form)
