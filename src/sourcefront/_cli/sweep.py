"""sourcefront sweep"""

import math
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from sourcefront._cli import exit_codes
from sourcefront._cli.option_groups import nsga2_options
from sourcefront._cli.options import ModelOptions, distribution_option, format_option, model_options
from sourcefront._cli.output import check_plot, show_document, tell
from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.registry import CHOICES

if TYPE_CHECKING:
    from sourcefront._sourcing.studies.sweep.sweep import Sweep


@click.command(short_help="Show what each Γ costs, and the service level that it buys.")
@click.argument("table")
@click.option(
    "--gammas",
    metavar="LIST",
    help="Budgets, as numbers and FIRST:LAST:STEP ranges between commas.  [default: 0:4:0.5]",
)
@click.option(
    "--uncertain",
    type=click.Choice(["both", "production", "transport"]),
    default="both",
    show_default=True,
    help="What the plans guard against. The other deviation is set to zero.",
)
@model_options
@click.option(
    "--method",
    type=click.Choice(CHOICES),
    default="auto",
    help="As in solve. nsga2 is run several times at each budget.",
)
@click.option("--tolerance", type=float, metavar="T", help="As in solve; quicker on large tables.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each solve.")
@click.option("--workers", type=int, metavar="N", help="Cores to use.  [default: all]")
@click.option(
    "--simulate", default=10_000, metavar="N", help="Scenarios for each plan.  [default: 10000]"
)
@distribution_option
@click.option("--seed", default=0, metavar="N", help="Of the scenarios.  [default: 0]")
@click.option("--seeds", type=int, metavar="N", help="nsga2's runs at each Γ.  [default: 10]")
@nsga2_options
@click.option("--plot", metavar="FILE", help="Draw prices and service, as .png, .svg or .pdf.")
@format_option
def sweep(
    table: str, gammas: str | None, model: ModelOptions, plot: str | None, form: str, **options: Any
) -> int:
    """Solve TABLE at each budget, and give the rise in cost and time over Γ = 0.

    Beside each price is the simulated chance that the whole order arrives. Here --gamma G has no
    default, and stands for --gammas G.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.report.sweep import sweep_document
    from sourcefront._sourcing.studies.sweep.sweep import sweep as run_sweep

    budgets = _budgets(gammas, model)
    if plot is not None:
        check_plot(plot, model.inputs(table))
    instance = replace(model, gamma=max(budgets)).read(table).instance
    with showing_progress() as progress:
        found = run_sweep(
            instance, gammas=budgets, deviation=model.deviation, progress=progress, **options
        )
    show_document(sweep_document(found), form)
    if found.interrupted:
        tell(f"Interrupted. {len(found.rows):,} of {found.planned:,} budgets finished.")
    if plot is not None and found.rows:
        from sourcefront._sourcing.report.front_and_sweep_plots import plot_sweep

        plot_sweep(plot, found, table)
    return _exit_code(found)


def _budgets(text: str | None, model: ModelOptions) -> list[float]:
    from sourcefront._sourcing.studies.sweep.budgets import PAPER_GAMMAS

    if click.get_current_context().get_parameter_source("gamma") == ParameterSource.COMMANDLINE:
        if text is not None:
            raise InputError("Give --gamma for one budget or --gammas for several, not both.")
        return [model.gamma]
    if text is None:
        return list(PAPER_GAMMAS)
    return [gamma for part in text.split(",") for gamma in _expanded(part, text)]


def _expanded(part: str, text: str) -> list[float]:
    from sourcefront._sourcing.studies.sweep.budgets import MAX_BUDGETS

    try:
        numbers = [float(word) for word in part.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(0 <= number < math.inf for number in numbers):
        raise InputError(
            f"--gammas {text}: write numbers from 0 up, such as 0,1.5,3, or FIRST:LAST:STEP, "
            "such as 0:4:0.5."
        )
    if len(numbers) == 1:
        return numbers
    # In decimals, since 0.3 ÷ 0.1 is less than 3 in floats.
    first, last, step = (Decimal(str(number)) for number in numbers)
    if step == 0 or last < first:
        raise InputError(f"--gammas {text}: a range must rise, by a step above 0.")
    count = int((last - first) / step) + 1
    if count > MAX_BUDGETS:
        raise InputError(f"--gammas {text}: a sweep takes at most {MAX_BUDGETS:,} budgets.")
    return [float(first + index * step) for index in range(count)]


def _exit_code(found: "Sweep") -> int:
    if found.interrupted:
        return exit_codes.INTERRUPTED
    if any(row.runs for row in found.rows):
        return exit_codes.SUCCESS
    proven = all(row.status == "infeasible" for row in found.rows)
    return exit_codes.NO_PLAN if proven else exit_codes.SOLVER_FAILED
