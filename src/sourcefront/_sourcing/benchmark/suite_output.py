"""The benchmark suite as a list, and as files for programs in other languages."""

from collections.abc import Sequence
from pathlib import Path

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._core.wording import columns, sections
from sourcefront._sourcing.benchmark.suite import SuiteMember
from sourcefront._sourcing.files.grids.writing import table_text, write_table
from sourcefront._sourcing.files.quotes.quote_table import write_quotes
from sourcefront._sourcing.files.rules import write_rules
from sourcefront._sourcing.solve import solve
from sourcefront._toolkit.benchmark.references import front_digest
from sourcefront._toolkit.benchmark.run_store import made_folder
from sourcefront._toolkit.fronts.given_front import GivenFront

_HEADINGS = ("name", "components", "suppliers", "points", "digest")


def suite_listing(members: Sequence[SuiteMember], form: str) -> str:
    rows = [(m.full_name, m.components, m.suppliers, m.points, m.digest) for m in members]
    if form != "text":
        return table_text(_HEADINGS, rows, form)
    cells = [(name, *(f"{n:,}" for n in sizes), digest[:16]) for name, *sizes, digest in rows]
    table = columns("<>>><", [[heading.title() for heading in _HEADINGS], *cells])
    return sections("Each front is complete, at Γ = 1 and a deviation of 1.", table)


def write_suite(
    members: Sequence[SuiteMember], out: FilePath, progress: ProgressCallback | None
) -> None:
    watch = Watch(progress=progress)
    for number, member in enumerate(members):
        watch.report("Fronts", number, len(members))
        stem, instance = made_folder(Path(out, member.version)) / member.name, member.instance()
        write_quotes(instance, f"{stem}.csv")
        if instance.rules:
            write_rules(instance, f"{stem}.toml")
        result = solve(instance, tolerance=0)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if front_digest(GivenFront.of(result).points) != member.digest:
            raise SolverError(
                f"The {result.status} front found for {member.full_name} is not the one stored, so "
                f"it was not written. {result.message}".strip()
            )
        write_table(f"{stem}-front.csv", ("cost", "time"), result.points)
