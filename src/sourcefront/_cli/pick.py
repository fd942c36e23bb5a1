"""sourcefront pick"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sourcefront._cli.options import format_option
from sourcefront._cli.output import command_line, show, show_document
from sourcefront._cli.plan_choice import PlanChoice, choice_options
from sourcefront._core.document import Table
from sourcefront._core.render import plain_text
from sourcefront._core.wording import counted

if TYPE_CHECKING:
    from sourcefront._sourcing.model.plans import Plan
    from sourcefront._sourcing.model.result import Result


@click.command(short_help="Print one plan of a stored result.")
@click.argument("stored", metavar="RESULT")
@choice_options
@click.option("--out", metavar="PLAN", help="Write the plan file, or as .xlsx a workbook.")
@click.option("--orders", metavar="FOLDER", help="Write a workbook to send to each supplier.")
@format_option
def pick(stored: str, choice: PlanChoice, out: str | None, orders: str | None, form: str) -> None:
    """Print one plan of RESULT, a file from solve --out.

    With no choice it is the compromise: equal weights on the objectives, each scaled to the
    front's range.
    """
    from sourcefront._core.atomic import check_output
    from sourcefront._sourcing.files.grids.writing import write_table
    from sourcefront._sourcing.files.results.stored import load_result
    from sourcefront._sourcing.files.table_kinds import PLAN
    from sourcefront._sourcing.report.chosen_plan import plan_document, plan_output

    if out is not None:
        check_output(out, [stored])
    result = load_result(stored)
    plan = choice.plan_of(result)
    document = plan_document(result, plan)
    if out is not None and Path(out).suffix.lower() == ".xlsx":
        from sourcefront._sourcing.report.write_report import write_report

        write_report({Path(stored).stem: result}, out, plan=plan, explain_seconds=0)
    elif out is not None:
        write_table(out, *document.table.keyed(), PLAN.sheet, plan_output(result))
    written = "" if orders is None else _write_orders(result, plan, orders)
    show_document(document, form)
    if written and form == "text":
        show(f"\n{written}")
    if out is not None and form == "text":
        show(_next_step(out, result, plan.time))


def _write_orders(result: "Result", plan: "Plan", folder: str) -> str:
    from sourcefront._sourcing.report.write_orders import write_orders

    files = write_orders(result, folder, plan=plan)
    rows = [(supplier, file.name) for supplier, file in files.items()]
    caption = (
        f"Wrote {counted(len(rows), 'workbook')} to {folder}, in place of any earlier award. "
        "An order leaves out what may be your own estimate, such as criteria and a rule's "
        "fixed cost."
    )
    return plain_text([caption, Table.of_rows(["Supplier", "File"], rows)])


def _implied_rules(result: "Result") -> dict[str, object]:
    """What --objectives says by itself."""
    names = (name for name in result.objectives if name not in ("cost", "time"))
    return {"criteria": {name: {"column": name, "per": "unit"} for name in names}}


def _next_step(out: str, result: "Result", time: float) -> str:
    from sourcefront._sourcing.files.tables.choices import option

    options = f"--gamma {result.gamma}"
    if result.deviation != 1:
        options += f" --deviation {result.deviation}"
    files = "your quote table as TABLE"
    if result.objectives != ("cost", "time"):
        options += f" {option('objectives', ','.join(result.objectives))}"
    if result.instance.rules.document() not in ({}, _implied_rules(result)):
        options += " --rules RULES"
        files += " and your rules file as RULES"
    if result.instance.time_model != "serial":
        options += f" --time-model {result.instance.time_model}"
    if result.on_time:
        options += f" --due {time}"
    if service := result.service:
        # No one Γ describes such a plan, and the front at Γ = 0 is no rival to it.
        options += f" --simulate {service.scenarios} --distribution {service.distribution}"
        options += " --compare-seconds 0"
    return (
        f"\nWrote {out}. To check it, or an edited copy, name {files}, and repeat any\n"
        "options that the quotes were read with, such as --demands or --rate:"
        f"\n{command_line('verify', 'TABLE', out)} {options}\n"
    )
