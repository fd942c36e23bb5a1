"""The verdicts on the paper's claims, as `reproduce` prints them and as its page shows them."""

from collections.abc import Sequence

from sourcefront._core.document import Block, Document, Section, Table
from sourcefront._sourcing.paper.case_study import SOURCES
from sourcefront._sourcing.paper.claims import Evidence, Finding

QUICK_WARNING = (
    "This is the quick form: NSGA-II ran with a small population, few generations and two seeds, "
    "so its figures say little and test no claim. The exact ones are sound, at whole Γ only."
)
_VERDICTS = {True: "holds", False: "fails", None: "not tested"}


def findings_document(findings: Sequence[Finding], quick: bool) -> Document:
    tested = [
        (finding, source, evidence)
        for finding in findings
        for source, evidence in zip(SOURCES, _evidence(finding), strict=True)
        if evidence
    ]
    exceptions = [
        f"{finding.claim} ({SOURCES[source]}): {evidence.figures}."
        for finding, source, evidence in tested
        if evidence.holds is False
    ]
    verdicts = [[*map(_verdict, _evidence(finding)), finding.claim] for finding in findings]
    blocks: list[Block] = [
        "The paper's findings, on its own tables and on the reconstructed case:",
        Table.of_rows([*SOURCES.values(), "Finding"], verdicts),
        "\n".join(["Where a finding fails:", *exceptions]) if exceptions else "",
        QUICK_WARNING if quick else "",
    ]
    rows = [
        (finding.claim, finding.test, source, _verdict(evidence), evidence.figures)
        for finding, source, evidence in tested
    ]
    table = Table.of_rows(["claim", "test", "source", "verdict", "figures"], rows)
    return Document(blocks, table, {"quick": quick, "findings": findings})


def findings_section(findings: Sequence[Finding]) -> Section:
    """For the index page, with each test and its figures."""

    def cell(evidence: Evidence | None) -> str:
        return f"{_verdict(evidence).capitalize()}: {evidence.figures}" if evidence else "–"

    rows = [[each.claim, each.test, *map(cell, _evidence(each))] for each in findings]
    note = "The tests are ours. The paper's own tables take them too."
    return Section("Findings", [note, Table.of_rows(["Finding", "Test", *SOURCES.values()], rows)])


def _evidence(finding: Finding) -> list[Evidence | None]:
    return [getattr(finding, source) for source in SOURCES]


def _verdict(evidence: Evidence | None) -> str:
    return "-" if evidence is None else _VERDICTS[evidence.holds]
