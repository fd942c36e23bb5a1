"""One HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from sourcefront._report.decision import wording
from sourcefront._report.decision.page_data import page_data, points_that_fit
from sourcefront._report.decision.reported_result import ReportedResult
from sourcefront._version import __version__

# Shared by the results, and small enough to send by mail.
DATA_BYTES = 4_000_000

_SCRIPTS = "numbers elements plans axes chart orders changes choice main"
_MIXED_TIMES = "These results measure time in different ways, so their times are not comparable."


def page_text(results: Sequence[ReportedResult], chosen: int) -> str:
    """The page opens at the index `chosen` of the first result that has plans."""
    places = [place for place, reported in enumerate(results) if reported.plans]
    first, size = results[places[0]], DATA_BYTES // len(places)
    kept = {
        p: points_that_fit(results[p], chosen if p == places[0] else None, size) for p in places
    }
    notes = [wording.thinning_note(results[place], own) for place, own in kept.items()]
    if len({results[place].problem.parallel for place in places}) > 1:
        notes.append(_MIXED_TIMES)
    captions = [wording.caption(reported) for reported in results]
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
    environment = Environment(
        loader=FunctionLoader(_asset), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html").render(
        results=results,
        headline=f"{first.name}: {wording.headline(first)} {captions[0]}."
        if len(results) == 1
        else f"{wording.headline(first)} {len(results)} results compared.",
        captions=captions,
        notes=[note for note in notes if note],
        assumptions=wording.assumptions(results),
        has_baseline=first.baseline is not None,
        low_service=wording.LOW_SERVICE,
        no_deviations=wording.NO_DEVIATIONS,
        version=__version__,
        data=page_data(results, kept, chosen),
        style=_asset("page.css") + _asset("print.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("sourcefront._report.decision").joinpath("assets", name).read_text("utf-8")
