"""The benchmark suite as a list, and as files for programs in other languages."""

from collections.abc import Sequence
from pathlib import Path

from sourcefront._core.atomic import FilePath
from sourcefront._core.document import WHOLE, Column, Document, Table
from sourcefront._core.errors import SolverError
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._sourcing.benchmark.suite import SuiteMember
from sourcefront._sourcing.files.grids.writing import write_table
from sourcefront._sourcing.files.quotes.quote_table import write_quotes
from sourcefront._sourcing.files.rules import write_rules
from sourcefront._sourcing.solve import solve
from sourcefront._toolkit.benchmark.campaign.store import made_folder
from sourcefront._toolkit.benchmark.references import front_digest


def suite_document(members: Sequence[SuiteMember]) -> Document:
    columns = [
        Column("Name", "name", value=lambda member: member.full_name),
        *(Column(key.title(), key, WHOLE) for key in ("components", "suppliers", "points")),
        Column("Digest", value=lambda member: member.digest[:16]),
        Column(None, "digest"),
    ]
    table = Table(columns, members)
    return Document(["Each front is complete, at Γ = 1 and a deviation of 1.", table], table, table)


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
        if front_digest(result.values) != member.digest:
            raise SolverError(
                f"The {result.status} front found for {member.full_name} is not the one stored, so "
                f"it was not written. {result.message}".strip()
            )
        write_table(f"{stem}-front.csv", result.objectives, result.points)
