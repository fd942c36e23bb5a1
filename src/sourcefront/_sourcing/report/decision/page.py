"""One HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from sourcefront._sourcing.report.decision import wording
from sourcefront._sourcing.report.decision.differences import comparison_notes, differences
from sourcefront._sourcing.report.decision.page_data import page_data, points_that_fit
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.explanation import ExplanationWords
from sourcefront._version import __version__

# Shared by the results, and small enough to send by mail.
DATA_BYTES = 4_000_000

_SCRIPTS = (
    "numbers elements plans axes chart table orders saving changes scenarios choice limits "
    "address main"
)
_STYLES = "page tables print"


def page_text(results: Sequence[ReportedResult]) -> str:
    """The page opens at the chosen plan of the first result that has plans."""
    solved = {place: reported for place, reported in enumerate(results) if reported.plans}
    kept = {place: points_that_fit(own, DATA_BYTES // len(solved)) for place, own in solved.items()}
    notes = [wording.thinning_note(results[place], own) for place, own in kept.items()]
    first = next(iter(solved.values()))
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
    environment = Environment(
        loader=FunctionLoader(_asset), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html").render(
        results=results,
        headline=f"{first.name}: {wording.headline(first)} {wording.caption(first)}."
        if len(results) == 1
        else f"{wording.headline(first)} {len(results)} results compared.",
        captions=[wording.status_caption(reported) for reported in results],
        notes=[*comparison_notes(results), *filter(None, notes)],
        differences=differences(results),
        has_trade_off=any(reported.plans > 1 for reported in results),
        rule_costs=[
            _rule_costs(place, own, ExplanationWords(own.result, own.explanation, own.units))
            for place, own in solved.items()
            if own.explanation
        ],
        assumptions=wording.assumptions(results),
        version=__version__,
        data=page_data(results, kept),
        style="".join(_asset(f"{name}.css") for name in _STYLES.split()),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _rule_costs(place: int, reported: ReportedResult, words: ExplanationWords) -> dict[str, object]:
    return {
        "title": f"At plan {reported.chosen + 1:,} of {reported.name}",
        "plan_key": f"{place + 1}-{reported.chosen + 1}",
        "introduction": words.introduction(),
        "rows": list(map(words.rule_row, words.listed)),
        "has_ranges": words.has_ranges,
        "conclusion": words.conclusion(),
    }


def _asset(name: str) -> str:
    return (
        files("sourcefront._sourcing.report.decision").joinpath("assets", name).read_text("utf-8")
    )
