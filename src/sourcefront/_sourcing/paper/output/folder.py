"""The folder of a reproduction."""

from collections.abc import Sequence
from pathlib import Path

from sourcefront._core.atomic import FilePath, check_output, write_text
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.writing import write_table
from sourcefront._sourcing.paper.case_study import CaseStudy
from sourcefront._sourcing.paper.findings import Finding
from sourcefront._sourcing.paper.output.page import (
    FIGURE_FILE,
    FINDINGS_FILE,
    TABLE_FILE,
    index_page,
)
from sourcefront._sourcing.paper.output.tables import tables
from sourcefront._sourcing.paper.output.verdicts import findings_csv
from sourcefront._toolkit.benchmark.run_store import RunStore

INDEX = "index.html"


class PaperFolder:
    """Making one proves that it can be written."""

    def __init__(self, path: FilePath) -> None:
        if path == "":
            raise InputError("The output folder's name is empty.")
        self._path = Path(path)
        self.tuning = self._path / "tuning"
        self.store = RunStore(self._path / "store")
        names = [*map(TABLE_FILE.format, range(3, 10)), *map(FIGURE_FILE.format, range(2, 7))]
        for name in (INDEX, FINDINGS_FILE, *names):
            check_output(self._path / name)

    def write(self, study: CaseStudy, findings: Sequence[Finding]) -> None:
        from sourcefront._sourcing.paper.output.plots import plot_figures

        numbered = tables(study)
        # An earlier index must not stay beside half of the new figures.
        (self._path / INDEX).unlink(missing_ok=True)
        for number, table in numbered.items():
            write_table(self._path / TABLE_FILE.format(number), table.headings, table.rows)
        plot_figures(lambda number: self._path / FIGURE_FILE.format(number), study)
        write_text(self._path / FINDINGS_FILE, findings_csv(findings))
        write_text(self._path / INDEX, index_page(study, numbered, findings))
