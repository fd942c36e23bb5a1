"""What the commands that run campaigns share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.option_groups import Command, with_options
from sourcefront._cli.options import ModelOptions
from sourcefront._cli.output import tell, warn
from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._toolkit.benchmark.experiment import Scores


def campaign_options(command: Command) -> Command:
    """Adds the parameters seeds, reference_time_limit, workers, scheduler, out and figures."""
    options = [
        click.option(
            "--seeds", default=10, metavar="N", help="Run with the seeds 1 to N.  [default: 10]"
        ),
        click.option(
            "--reference-time-limit",
            default=60.0,
            metavar="SECONDS",
            help="For each exact front; past it, the best known points stand in.  [default: 60]",
        ),
        click.option(
            "--workers", type=int, metavar="N", help="Processes to use.  [default: all cores]"
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
        click.option(
            "--out",
            metavar="DIR",
            help="Write the runs, tables and plots here. Stored runs of built-in algorithms "
            "are not repeated.",
        ),
        click.option(
            "--figures",
            type=click.Choice(["png", "pdf", "svg"]),
            default="png",
            show_default=True,
            help="The format of the plots in --out.",
        ),
    ]
    return with_options(command, options)


def read_instances(tables: Sequence[str], model: ModelOptions, out: str | None) -> dict[str, Any]:
    """Each is a quote table, a model file, or a name in the suite."""
    from sourcefront._core.atomic import check_output
    from sourcefront._core.text import is_folder
    from sourcefront._sourcing.benchmark.suite import PREFIX, suite
    from sourcefront._sourcing.files.table_kinds import QUOTES
    from sourcefront._toolkit.benchmark.output.folder import DATA_FILES

    quoted = [name for name in tables if not name.startswith(PREFIX) and not _is_model_file(name)]
    changed = model.rules or model.demand or model.fill or model.time_model != "serial"
    if (changed or model.objectives) and len(quoted) < len(tables):
        raise InputError(
            "--rules, --objectives, --demand, --fill and --time-model are for quote tables, and "
            "cannot change the suite or a model file. For the suite's tables, run: "
            "sourcefront suite --out DIR"
        )
    instances: dict[str, Any] = {}
    choices = model.choices(*[QUOTES] * len(quoted))
    for table in tables:
        if table in quoted:
            read: Mapping[str, Any] = {table: model.read(table, choices).instance}
        elif table.startswith(PREFIX):
            read = suite(table.removeprefix(PREFIX))
        else:
            from sourcefront._toolkit.program.mps.model import read_mop

            read = {table: read_mop(table)}
        if twice := [name for name in read if name in instances]:
            raise InputError(f"{twice[0]} is given twice; keep one.")
        instances |= read
    choices.check_used()
    if out and is_folder(out):
        for name in DATA_FILES.values():
            check_output(Path(out, name), model.inputs(*quoted))
    return instances


def _is_model_file(name: str) -> bool:
    from sourcefront._core.text import located

    with suppress(InputError):
        name = str(located(name, ".mop"))
    return name.lower().removesuffix(".gz").endswith((".mop", ".mps"))


def conclude(study: "Scores", out: str | None, to_resume: str = "The same command") -> int:
    """Say how a study fell short, and return the exit code."""
    from sourcefront._toolkit.benchmark.output.documents import shortcomings

    for sentence in shortcomings(study):
        warn(sentence)
    finished = sum(run.status != "failed" for run in study.runs)
    if finished < study.planned:
        advice = (
            "With --out DIR, finished runs are kept for the next time."
            if out is None
            else f"{to_resume} runs only the others."
        )
        start = "Interrupted. " if study.interrupted else ""
        tell(f"{start}{finished:,} of {study.planned:,} runs finished. {advice}")
    if study.interrupted:
        return exit_codes.INTERRUPTED
    return exit_codes.SUCCESS if finished else exit_codes.SOLVER_FAILED
