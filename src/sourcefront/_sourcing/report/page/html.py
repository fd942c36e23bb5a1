"""One HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from sourcefront._core.document import Section
from sourcefront._sourcing.report.content import assumptions
from sourcefront._sourcing.report.content.differences import comparison_notes, differences
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.cuts import cut_blocks
from sourcefront._sourcing.report.page.data import page_data, points_that_fit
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
    notes = [assumptions.thinning_note(results[place], own) for place, own in kept.items()]
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
    return (
        templates()
        .get_template("page.html")
        .render(
            results=results,
            headline=assumptions.headline(results),
            captions=[assumptions.status_caption(reported) for reported in results],
            notes=[*comparison_notes(results), *filter(None, notes)],
            differences=differences(results),
            one_plan=assumptions.one_plan_text(results),
            has_trade_off=any(reported.plans > 1 for reported in results),
            has_chart=sum(reported.plans for reported in results) > 1,
            cuts={
                place: Section(own.name, blocks)
                for place, own in solved.items()
                if (blocks := cut_blocks(own.result, own.units))
            },
            rule_costs={
                f"{place + 1}-{own.chosen + 1}": own.rule_costs
                for place, own in solved.items()
                if own.rule_costs
            },
            assumptions=assumptions.assumptions(results),
            data=page_data(results, kept),
            style="".join(_asset(f"{name}.css") for name in _STYLES.split()),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


def templates() -> Environment:
    """Everything that is filled into them is escaped."""
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals["version"] = __version__
    return environment


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text("utf-8")
