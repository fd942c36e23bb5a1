"""The index page: the findings, then every table and figure in the paper's order."""

from collections.abc import Mapping, Sequence
from html import escape

from sourcefront._sourcing.paper.case_study import SOURCES, CaseStudy
from sourcefront._sourcing.paper.findings import Evidence, Finding
from sourcefront._sourcing.paper.output.tables import Cell, PaperTable, best_settings
from sourcefront._sourcing.paper.output.verdicts import QUICK_WARNING, evidence_of, verdict
from sourcefront._version import __version__

TABLE_FILE, FIGURE_FILE, FINDINGS_FILE = "table-{}.csv", "figure-{}.png", "findings.csv"

# The table that each figure follows, and what it shows.
_FIGURES = {
    3: (2, "Main effects on the signal-to-noise ratio"),
    4: (3, "The paper's points, and NSGA-II's beside the exact front"),
    7: (4, "The price with both uncertainties"),
    8: (5, "The price with production uncertain"),
    9: (6, "The price with transport uncertain"),
}
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The paper, reproduced</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; max-width: 75rem; margin: 2rem auto; padding: 0 1rem }
p { max-width: 50rem }
h2 { margin-top: 2.5rem }
img { max-width: 100% }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; border-bottom: 1px solid #ddd; text-align: right }
.words { text-align: left }
</style>
<h1>The paper, reproduced</h1>
<p>Section 5 of Z. H. Che, Tzu-An Chiang and Chung-Chi Tsai, <cite>A robust optimization model with
two uncertainties applied to supplier selection</cite> (2022). Figures marked Paper are theirs,
under <a href="https://creativecommons.org/licenses/by/4.0/">CC BY 4.0</a>, and are replotted.</p>
<p>Ours are from <code>example:case</code>, a reconstruction. The paper prints the offers for 4 of
its 22 components, and no production times, deviations or correlations. The rest is made up, and
was not fitted, so only patterns can be compared and not absolute figures. Time is the suppliers'
summed workload plus the longest transport, not a delivery date.</p>"""


def index_page(
    study: CaseStudy, tables: Mapping[int, PaperTable], findings: Sequence[Finding]
) -> str:
    settings = study.effort.settings
    parts = [
        _HEAD,
        f"<p>NSGA-II has the paper's operators, a population of {settings.population}, "
        f"{settings.generations} generations and {study.effort.seeds} seeds. Exact is the complete "
        f"front. Made by sourcefront {__version__}.</p>",
        f"<p><strong>{QUICK_WARNING}</strong></p>" if study.effort.quick else "",
        _section("Findings", _findings_table(findings), FINDINGS_FILE),
    ]
    for number, table in tables.items():
        parts.append(_section(f"Table {number}. {table.title}", table, TABLE_FILE.format(number)))
        if number in _FIGURES:
            parts.append(_figure(*_FIGURES[number]))
        if number == 3:
            best = best_settings(study)
            parts.append(_section(best.title, best, "tuning/runs.csv"))
    return "\n".join([*filter(None, parts), "</html>\n"])


def _findings_table(findings: Sequence[Finding]) -> PaperTable:
    def cell(evidence: Evidence | None) -> Cell:
        return None if evidence is None else f"{verdict(evidence).capitalize()}: {evidence.figures}"

    rows = [[each.claim, each.test, *map(cell, evidence_of(each))] for each in findings]
    note = "The tests are ours. The paper's own tables take them too."
    return PaperTable("Findings", note, ["Finding", "Test", *SOURCES.values()], rows)


def _figure(number: int, title: str) -> str:
    image = f'<img src="{FIGURE_FILE.format(number)}" alt="{escape(title)}">'
    return f"<h2>Figure {number}. {escape(title)}</h2>\n{image}"


def _section(heading: str, table: PaperTable, data: str) -> str:
    wordy = [any(isinstance(c, str) for c in column) for column in zip(*table.rows, strict=True)]
    rows = [_row("th", table.headings, wordy), *(_row("td", row, wordy) for row in table.rows)]
    return "\n".join(
        [
            f"<h2>{escape(heading)}</h2>",
            f'<p>{escape(table.note)} <a href="{data}">{data}</a></p>',
            "<div><table>",
            *rows,
            "</table></div>",
        ]
    )


def _row(tag: str, cells: Sequence[Cell], wordy: Sequence[bool]) -> str:
    texts = ("–" if c is None else escape(c) if isinstance(c, str) else f"{c:,}" for c in cells)
    starts = (f'<{tag} class="words">' if words else f"<{tag}>" for words in wordy)
    joined = "".join(f"{start}{text}</{tag}>" for start, text in zip(starts, texts, strict=True))
    return f"<tr>{joined}</tr>"
