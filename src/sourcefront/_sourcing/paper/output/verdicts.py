"""Which of the paper's findings hold, as text, CSV and JSON."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from sourcefront._core.wording import columns, paragraph, sections
from sourcefront._sourcing.files.grids.writing import table_text
from sourcefront._sourcing.paper.case_study import SOURCES
from sourcefront._sourcing.paper.findings import Evidence, Finding

QUICK_WARNING = (
    "This is the quick form: NSGA-II ran with a small population, few generations and two seeds, "
    "so its figures say little and test no claim. The exact ones are sound, at whole Γ only."
)
_VERDICTS = {True: "holds", False: "fails", None: "not tested"}


def evidence_of(finding: Finding) -> list[Evidence | None]:
    return [getattr(finding, source) for source in SOURCES]


def verdict(evidence: Evidence | None) -> str:
    return "-" if evidence is None else _VERDICTS[evidence.holds]


def findings_text(findings: Sequence[Finding], quick: bool) -> str:
    rows = [[*map(verdict, evidence_of(finding)), finding.claim] for finding in findings]
    exceptions = [
        paragraph(f"{finding.claim} ({source}): {evidence.figures}.")
        for finding in findings
        for source, evidence in zip(SOURCES.values(), evidence_of(finding), strict=True)
        if evidence and evidence.holds is False
    ]
    return sections(
        paragraph("The paper's findings, on its own tables and on the reconstructed case:"),
        columns("<<<<", [[*SOURCES.values(), "Finding"], *rows]),
        "\n".join(["Where a finding fails:", *exceptions]) if exceptions else "",
        paragraph(QUICK_WARNING if quick else ""),
    )


def findings_csv(findings: Sequence[Finding]) -> str:
    def rows() -> Iterator[list[str]]:
        for finding in findings:
            for source, evidence in zip(SOURCES, evidence_of(finding), strict=True):
                if evidence is not None:
                    yield [finding.claim, finding.test, source, verdict(evidence), evidence.figures]

    return table_text(["claim", "test", "source", "verdict", "figures"], rows(), "csv")


def findings_json(findings: Sequence[Finding], quick: bool) -> str:
    return json.dumps({"quick": quick, "findings": list(map(asdict, findings))}) + "\n"
