"""Every figure that the page can show. Its script looks them up, and evaluates nothing.

Amounts are whole steps, on one scale for all results.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._core.figures import look
from sourcefront._core.render import csv_cell
from sourcefront._core.wording import name_text
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.order_lines import plan_headings
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.report.content import assumptions
from sourcefront._sourcing.report.content.baseline import Baseline
from sourcefront._sourcing.report.content.reported_result import (
    ReportedResult,
    rule_surpluses,
    shared_objectives,
)
from sourcefront._sourcing.report.orders import can_have_surplus
from sourcefront._sourcing.report.page.figures import PageFigures
from sourcefront._sourcing.report.page.plan_encoder import PageTexts, PlanEncoder

_BYTES_PER_POINT = 21
_BYTES_PER_TOTAL = 12
_BYTES_PER_CHARGE = 18
_BYTES_PER_RUN = 10
_BYTES_PER_ROW = 44
_BYTES_PER_ORDER = 20
_LONGEST_FILE_NAME = 60
# Plans × components. Each plan takes an evaluation of its own, so a large front gets only a few.
_SURPLUSES_SOUGHT = 3000


def points_that_fit(reported: ReportedResult, size: int) -> Ints:
    """All the points, or as many as take about `size` bytes."""
    # A charge that follows the spend differs from each plan to the next.
    rules = reported.problem.instance.rules.each
    varying = sum(
        not rule.restricts and rule.reads_spend for rule in rules if isinstance(rule, LinkingRule)
    )
    totals = _BYTES_PER_TOTAL * len(reported.problem.scales)
    per_point = _BYTES_PER_POINT + totals + _BYTES_PER_CHARGE * varying
    count = min(reported.plans, size // per_point)
    while True:
        kept = reported.sample(count)
        needed = per_point * len(kept) + _bytes(reported.front.plans.select(kept), totals)
        if needed <= size or count <= 2:
            return kept
        count = int(count * min(0.85, size / needed))


def page_data(results: Sequence[ReportedResult], kept: dict[int, Ints]) -> dict[str, object]:
    """`kept` has the points to show for each result that has any, by its place in the list."""
    solved = [results[place] for place in kept]
    texts, figures = PageTexts(solved), PageFigures(solved)
    file_names = _file_names(results)
    encoded = [
        _result(own, place, kept[place], PlanEncoder(own, texts, figures))
        | {"fileName": file_names[place]}
        for place, own in zip(kept, solved, strict=True)
    ]
    data = {
        "names": texts.rows(),
        "totals": figures.totals(),
        "objectives": figures.objectives(),
        "pairs": figures.pairs(),
        "noWorse": assumptions.no_worse(shared_objectives(solved)),
        "quantityPlaces": figures.quantity_places,
        "opening": int(np.searchsorted(kept[min(kept)], solved[0].chosen)),
        "results": encoded,
    }
    return data | {"id": hashlib.sha256(json.dumps(data).encode()).hexdigest()[:6]}


def _result(
    reported: ReportedResult, place: int, kept: Ints, encoder: PlanEncoder
) -> dict[str, object]:
    chances = disruption_probabilities(reported.problem.instance.offers)
    return {
        "name": reported.name,
        "look": place,
        "colour": look(place)[0],
        "size": reported.plans,
        "compromise": int(np.searchsorted(kept, reported.compromise)),
        "totals": list(encoder.figures.of_result(reported)),
        "objectives": [encoder.figures.ids[name] for name in reported.problem.objectives],
        "amounts": encoder.amounts,
        "hasCodes": "order_code" in plan_headings(reported.problem),
        "clock": repr(reported.time_basis),
        "timeHint": assumptions.time_hint(reported),
        "uncovered": len(reported.uncovered),
        "warnings": assumptions.cautions(reported),
        "lowService": assumptions.LOW_SERVICE,
        "serviceHint": assumptions.service_hint(reported),
        "suppliers": [
            [encoder.texts.number(name), count, chances.get(name, 0)]
            for name, count in reported.quoted.items()
        ],
        "details": [[name_text(own.title or ""), csv_cell(own.key)] for own in encoder.details],
        "plans": encoder.plans(reported.front.select(kept), (kept + 1).tolist()),
        "surpluses": _surpluses(reported, kept, encoder.texts),
        "baseline": reported.baseline and _baseline(reported.baseline, encoder),
    }


def _surpluses(
    reported: ReportedResult, kept: Ints, texts: PageTexts
) -> dict[int, dict[int, int]] | None:
    """By the plan's number and the component. None where no plan can have a surplus."""
    if not can_have_surplus(reported.problem):
        return None
    indices = kept.tolist()
    if len(kept) * len(reported.problem.components) > _SURPLUSES_SOUGHT:
        indices = sorted({0, reported.compromise, reported.chosen, reported.plans - 1})
    return {
        index + 1: {
            texts.number(component): texts.number(text)
            for component, text in rule_surpluses(reported.front, index).items()
        }
        for index in indices
    }


def _baseline(baseline: Baseline, encoder: PlanEncoder) -> dict[str, object]:
    number, figures = encoder.texts.number, encoder.figures
    money = partial(figures.steps, "cost")
    return {
        "plans": encoder.plans(baseline.front, [0]),
        "unquoted": [
            [*map(number, key), figures.quantity(units), money(baseline.unquoted_cost(key))]
            for key, units in baseline.unquoted.items()
        ],
        "prices": [[*map(number, key), money(price)] for key, price in baseline.prices.items()],
        "asPaid": None if baseline.paid is None else money(baseline.paid),
        "notes": baseline.notes(),
        "violations": assumptions.shortened(baseline.violations),
    }


def _file_names(results: Sequence[ReportedResult]) -> list[str]:
    """Safe on any system, and different for each result."""
    names = [re.sub(r"[\W_]+", "-", own.name)[:_LONGEST_FILE_NAME].strip("-") for own in results]
    if all(names) and len({name.casefold() for name in names}) == len(names):
        return names
    return [f"{place}-{name}".strip("-") for place, name in enumerate(names, start=1)]


def _bytes(plans: PlanSet, amounts: int) -> int:
    return sum(
        _BYTES_PER_RUN * len(runs.starts)
        + _BYTES_PER_ROW * len(runs.quantities)
        + (_BYTES_PER_ORDER + amounts) * int(np.count_nonzero(runs.quantities))
        for runs in plans.components
    )
