"""sourcefront reproduce"""

from pathlib import Path

import click

from sourcefront._cli import exit_codes
from sourcefront._cli.options import format_option
from sourcefront._cli.output import show, show_document, tell


@click.command(short_help="Rebuild the paper's tables and figures.")
@click.option("--out", required=True, metavar="DIR", help="The same command resumes from it.")
@click.option("--quick", is_flag=True, help="Small NSGA-II runs and whole Γ only, as a check.")
@click.option("--workers", type=int, metavar="N", help="Cores to use.  [default: all]")
@format_option
def reproduce(out: str, quick: bool, workers: int | None, form: str) -> int:
    """Rebuild Tables 3 to 9 and Figures 2 to 6 on example:case, and test the paper's findings.

    The paper's figures, NSGA-II's and the exact ones stand side by side in DIR/index.html.
    """
    from sourcefront._cli.progress import showing_progress
    from sourcefront._sourcing.paper import reproduce as reproduction
    from sourcefront._sourcing.paper.claims_document import findings_document
    from sourcefront._sourcing.paper.folder import INDEX

    try:
        with showing_progress() as progress:
            found = reproduction.reproduce(out, quick=quick, workers=workers, progress=progress)
    except KeyboardInterrupt:
        tell("Interrupted. The finished runs are stored, and the same command resumes.")
        return exit_codes.INTERRUPTED
    show_document(findings_document(found, quick), form)
    if form == "text":
        show(f"\nThe tables and figures are in {Path(out, INDEX)}\n")
    return exit_codes.SUCCESS
