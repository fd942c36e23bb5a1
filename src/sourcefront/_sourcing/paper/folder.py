"""The folder of a reproduction: its tables, its figures and the page that shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from sourcefront._core.atomic import FilePath, write_text
from sourcefront._core.document import Section, Table
from sourcefront._core.render import csv_text
from sourcefront._sourcing.paper.case_study import CaseStudy
from sourcefront._sourcing.paper.claims import Finding
from sourcefront._sourcing.paper.claims_document import (
    QUICK_WARNING,
    findings_document,
    findings_section,
)
from sourcefront._sourcing.paper.tables import best_settings, tables
from sourcefront._sourcing.report.page.html import templates
from sourcefront._toolkit.benchmark.campaign.store import open_output_folder

INDEX = "index.html"
TABLE_FILE, FIGURE_FILE, FINDINGS_FILE = "table-{}.csv", "figure-{}.png", "findings.csv"

# The table that each figure follows, and what it shows.
_FIGURES = {
    3: (2, "Main effects on the signal-to-noise ratio"),
    4: (3, "The paper's points, and NSGA-II's beside the exact front"),
    7: (4, "The price with both uncertainties"),
    8: (5, "The price with production uncertain"),
    9: (6, "The price with transport uncertain"),
}


class PaperFolder:
    """Making one proves that it can be written."""

    def __init__(self, path: FilePath) -> None:
        self._path = Path(path)
        self.tuning = self._path / "tuning"
        names = [*map(TABLE_FILE.format, range(3, 10)), *map(FIGURE_FILE.format, range(2, 7))]
        self.store = open_output_folder(path, [INDEX, FINDINGS_FILE, *names])

    def write(self, study: CaseStudy, findings: Sequence[Finding]) -> None:
        from sourcefront._sourcing.paper.figures import plot_figures

        numbered = tables(study)
        # An earlier index must not stay beside half of the new figures.
        (self._path / INDEX).unlink(missing_ok=True)
        for number, section in numbered.items():
            (table,) = (block for block in section.blocks if isinstance(block, Table))
            write_text(self._path / TABLE_FILE.format(number), csv_text(table))
        plot_figures(lambda number: self._path / FIGURE_FILE.format(number), study)
        verdicts = findings_document(findings, study.effort.quick).table
        write_text(self._path / FINDINGS_FILE, csv_text(verdicts))
        write_text(self._path / INDEX, _index_page(study, numbered, findings))


def _index_page(
    study: CaseStudy, numbered: Mapping[int, Section], findings: Sequence[Finding]
) -> str:
    """The findings, then every table and figure in the paper's order, each with its file."""
    parts = [(findings_section(findings), FINDINGS_FILE)]
    for number, section in numbered.items():
        parts.append(
            (replace(section, title=f"Table {number}. {section.title}"), TABLE_FILE.format(number))
        )
        if number in _FIGURES:
            figure, title = _FIGURES[number]
            parts.append((Section(f"Figure {figure}. {title}", []), FIGURE_FILE.format(figure)))
        if number == 3:
            parts.append((best_settings(study), "tuning/runs.csv"))
    template = templates().from_string(files(__package__).joinpath(INDEX).read_text("utf-8"))
    return template.render(effort=study.effort, quick_warning=QUICK_WARNING, parts=parts)
