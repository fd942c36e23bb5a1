"""sourcefront generate"""

import os
from typing import Any

import click

from sourcefront._cli.options import format_option
from sourcefront._cli.output import command_line, show
from sourcefront._core.errors import InputError

_RULE_OPTIONS = "--dual-sourcing, --supplier-fixed-costs, --max-suppliers or --capacities"


@click.command(short_help="Make a random quote table.")
@click.option("--components", type=int, required=True, metavar="I", help="How many components.")
@click.option("--suppliers", type=int, required=True, metavar="V", help="How many quote for each.")
@click.option("--seed", type=int, required=True, metavar="N", help="One seed gives one table.")
@click.option("--demand", default="260", show_default=True, metavar="N", help="For each component.")
@click.option("--breaks", default=1, metavar="N", help="Price breaks: N rows for each offer.")
@click.option("--fixed-costs", is_flag=True, help="Give each offer a fixed cost.")
@click.option("--packs", is_flag=True, help="Give each offer a pack size.")
@click.option("--dual-sourcing", is_flag=True, help="Rule: two suppliers or more a component.")
@click.option("--supplier-fixed-costs", is_flag=True, help="Rule: a fixed cost for each supplier.")
@click.option("--max-suppliers", type=int, metavar="N", help="Rule: at most N suppliers in all.")
@click.option("--capacities", is_flag=True, help="Rule: a tight capacity for each supplier.")
@click.option("--criteria", is_flag=True, help="Add the columns co2 and quality.")
@click.option(
    "--shape",
    type=click.Choice(["paper", "bom"]),
    default="paper",
    help="bom is a bill of materials with a few of the suppliers for each component, and rules.",
)
@click.option("--out", metavar="TABLE", help="Write the table to this file.")
@click.option("--rules-out", metavar="FILE", help="Write the rules to this file, as TOML.")
@format_option
def generate(out: str | None, rules_out: str | None, form: str, **options: Any) -> None:
    """Make a random quote table in the ranges of Che, Chiang and Tsai (2022), Table 2.

    With any of the options it is feasible at any Γ, and the plain table's values stay the same.
    """
    from sourcefront._core.wording import counted
    from sourcefront._sourcing.files.grids.writing import table_text
    from sourcefront._sourcing.files.quotes.quote_table import quote_table, write_quotes
    from sourcefront._sourcing.files.rules import write_rules
    from sourcefront._sourcing.generator.generate import generate as random_instance

    instance = random_instance(**options)
    # A criterion needs no rules file to be an objective.
    if rules_out is None and not all(rule.is_definition for rule in instance.rules.each):
        raise InputError("Rules go in a file of their own; name it with --rules-out FILE.")
    if rules_out is not None and not instance.rules:
        raise InputError(f"--rules-out has no rules to write; give {_RULE_OPTIONS}.")
    _check_outputs(out, rules_out)
    if out is not None:
        write_quotes(instance, out)
    if rules_out is not None:
        write_rules(instance, rules_out)
    if out is None or form != "text":
        form = "json" if form == "json" else "csv"
        show(table_text(*quote_table(instance), form), form)
        return
    offers = len({(offer.component, offer.supplier) for offer in instance.offers})
    rows = f" in {counted(len(instance.offers), 'row')}" if len(instance.offers) > offers else ""
    show(f"Wrote {counted(offers, 'offer')}{rows} to {out}.\n")
    if rules_out is not None:
        solve = command_line("solve", out, "--rules", rules_out)
        show(f"Wrote the rules to {rules_out}. To solve under them:\n{solve}\n")


def _check_outputs(out: str | None, rules_out: str | None) -> None:
    from sourcefront._core.atomic import check_output
    from sourcefront._sourcing.files.quotes.quote_table import GENERATED_OUTPUT
    from sourcefront._sourcing.files.rules import RULES_OUTPUT

    paths = [path for path in (out, rules_out) if path is not None]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError("--out and --rules-out name the same file; choose two names.")
    for path, kind in ((out, GENERATED_OUTPUT), (rules_out, RULES_OUTPUT)):
        if path is not None:
            check_output(path, kind=kind)
