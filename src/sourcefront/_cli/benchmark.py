"""sourcefront benchmark"""

from typing import Any

import click

from sourcefront._cli.campaign import campaign_options, conclude, read_instances
from sourcefront._cli.options import ModelOptions, model_options
from sourcefront._cli.output import show, show_document
from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.registry import CHOICES


@click.command(short_help="Hold algorithms to the exact front, over many seeds.")
@click.argument("tables", nargs=-1, required=True, metavar="TABLE...")
@model_options
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="NAME",
    help=f"default, paper, exact, {', '.join(CHOICES)}, pymoo:NAME, module:function or "
    "file.py:function. May be repeated.  [default: default and paper]",
)
@click.option("--population", type=int, metavar="N", help="Of each run.  [default: 250]")
@click.option("--generations", type=int, metavar="N", help="Of each run.  [default: 300]")
@click.option(
    "--evaluations",
    type=int,
    metavar="N",
    help="A budget for each run, in place of generations. An algorithm that does not keep to it is "
    "not ranked.",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Of each run.")
@click.option(
    "--reference",
    "references",
    multiple=True,
    metavar="FRONT",
    help="A known front to score against, in place of the exact one. One for each TABLE, in order.",
)
@campaign_options
@click.option(
    "--resume",
    is_flag=True,
    help="Use the runs of your own algorithms that --out holds. Give it only if nothing that they "
    "import or read has changed.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "json", "markdown", "latex"]),
    default="text",
    show_default=True,
    help="How to print the result.",
)
def benchmark(
    tables: tuple[str, ...],
    model: ModelOptions,
    algorithms: tuple[str, ...],
    references: tuple[str, ...],
    out: str | None,
    form: str,
    **options: Any,
) -> int:
    """Run each algorithm on each TABLE, and score its fronts against the exact one.

    A TABLE may also be suite:v1 or suite:v2, a family or member of those, or a .mop model.

    Your own algorithm is a function such as search(instance, gamma, deviation, seed) that returns
    plans, each as {(component, supplier): quantity}. They are verified before they are scored.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.benchmark import campaigns
    from sourcefront._sourcing.files.results.fronts import read_fronts
    from sourcefront._sourcing.model.criteria import COST_AND_TIME
    from sourcefront._toolkit.benchmark.output.documents import benchmark_document
    from sourcefront._toolkit.benchmark.output.publication import benchmark_tables

    instances = read_instances(tables, model, out)
    if len(references) not in (0, len(instances)):
        raise InputError(
            f"Give --reference once for each of the {len(instances)} instances, or never."
        )
    known: dict[str, Any] = {
        name: read_fronts([path], usual=getattr(instance, "objectives", COST_AND_TIME))[0]
        for (name, instance), path in zip(instances.items(), references, strict=False)
    }
    with showing_progress() as progress:
        study = campaigns.benchmark(
            instances,
            algorithms or None,
            gamma=model.gamma,
            deviation=model.deviation,
            references=known,
            out=out,
            progress=progress,
            **options,
        )
    if form in ("markdown", "latex"):
        show(benchmark_tables(study, form), form)
    else:
        show_document(benchmark_document(study), form)
    return conclude(study, out, "The same command with --resume")
