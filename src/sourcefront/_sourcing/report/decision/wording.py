"""What a report promises and assumes, for a reader who has not seen the command line."""

import math
from collections.abc import Sequence
from dataclasses import astuple

from sourcefront._core.arrays import Ints
from sourcefront._core.wording import TIME_TITLES, counted, name_text
from sourcefront._sourcing.explain.explain import why_unexplained
from sourcefront._sourcing.model.doubts import service_doubts
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.rules.ruleset import descriptions
from sourcefront._sourcing.model.wording import gap_percent
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.service import LOW_LEVEL
from sourcefront._sourcing.report.single_point import single_point_reason
from sourcefront._sourcing.report.status import (
    aim_text,
    protection_text,
    status_text,
    time_meaning,
    uncovered_text,
)
from sourcefront._toolkit.fronts.thinning import thinning_gap

LOW_SERVICE = (
    f"The chance that everything arrives in full is below {LOW_LEVEL:.0%}. For safer plans, solve "
    "with a service level, such as --service-level 0.95."
)
NO_DEVIATIONS = (
    "The quotes give no deviations, so every delivery is taken as certain. The worst case and the "
    "service level say nothing about risk."
)
_TIME_HINTS = {
    "serial": "summed workload, not a delivery date",
    "parallel": "until the last arrival",
}

_MAX_LISTED = 25


def headline(reported: ReportedResult) -> str:
    instance = reported.problem.instance
    suppliers = {offer.supplier for offer in instance.offers}
    return (
        f"{counted(len(instance.components) + len(reported.uncovered), 'component')} and "
        f"{counted(len(suppliers), 'supplier')}."
    )


def caption(reported: ReportedResult) -> str:
    result = reported.result
    plans = counted(reported.plans, "plan") if reported.plans else "No plan"
    return f"{plans} at {aim_text(result)} ({result.status})"


def status_caption(reported: ReportedResult) -> str:
    gap = reported.result.gap
    return f"{counted(reported.plans, 'plan')}, {reported.result.status}" + (
        f", gap {gap_percent(gap)}" if gap else ""
    )


def one_plan_text(reported: ReportedResult) -> str:
    """Empty unless the result has a single plan."""
    if reported.plans != 1:
        return ""
    if reported.result.status in ("complete", "sampled"):
        return single_point_reason(reported.front)
    return (
        "There is nothing to trade off: only one plan was found. The result is "
        f"{reported.result.status}, so a cheaper or a faster one may exist."
    )


def time_hint(reported: ReportedResult) -> str:
    hint, chance = _TIME_HINTS[reported.problem.instance.time_model], reported.problem.on_time
    return f"{hint}; kept with a chance of {chance * 100:g}%" if chance else hint


def service_hint(reported: ReportedResult) -> str:
    demands = "every covered demand" if reported.uncovered else "every demand"
    return f"simulated chance that {demands} is met"


def axis_titles(results: Sequence[ReportedResult]) -> tuple[str, str]:
    """For cost and for time, with what all the results have in common."""

    def shared(values: set[str]) -> str:
        return values.pop() if len(values) == 1 else ""

    time = shared({TIME_TITLES[own.problem.instance.time_model] for own in results}) or "Time"
    currency = shared({own.units.currency for own in results})
    unit = shared({own.units.time for own in results})
    return "Total cost" + f", {currency}" * bool(currency), time + f", {unit}" * bool(unit)


def cautions(reported: ReportedResult) -> list[str]:
    """What must be read beside the figures of any of its plans."""
    result = reported.result
    partial = "\n".join(shortened(uncovered_text(result).splitlines()))
    doubts = service_doubts(result.instance.offers, reported.service.distribution)
    return [
        *[partial] * bool(partial),
        *map(name_text, doubts if reported.uncertain else [NO_DEVIATIONS]),
    ]


def assumptions(results: Sequence[ReportedResult]) -> list[tuple[str, list[tuple[str, str]]]]:
    """Titled lists of (heading, text). What holds for several results alike is said once."""
    lists = [_assumptions(reported) for reported in results]
    alike = [item for item in lists[0][1:] if all(item in own for own in lists)]
    if len(lists) == 1 or not alike:
        return [(reported.name, own) for reported, own in zip(results, lists, strict=True)]
    rest = ([item for item in own if item not in alike] for own in lists)
    return [
        *zip((reported.name for reported in results), rest, strict=True),
        ("All results", alike),
    ]


def _assumptions(reported: ReportedResult) -> list[tuple[str, str]]:
    result, problem = reported.result, reported.problem
    status = " ".join(status_text(result).split()).removeprefix("Status: ")
    items = [("Status", f"{status[0].upper()}{status[1:]} Method: {result.method}.")]
    if reported.plans:
        items += [
            ("Gap", _gap_text(result.gap)),
            ("Worst case", _worst_case_text(reported)),
            ("Service level", _service_text(reported)),
            ("Cost", _cost_text(reported)),
            ("Time", " ".join(time_meaning(problem).split())),
        ]
    if problem.instance.rules:
        items.append(("Rules", "\n".join(shortened(descriptions(problem.instance.rules)))))
        if reason := why_unexplained(result):
            items.append(("Their cost", f"Not shown. {reason}"))
    return items


def _cost_text(reported: ReportedResult) -> str:
    text = "Unit prices and transport costs of all units ordered, plus fixed costs, less rebates."
    unnamed = [
        what
        for what, unit in zip(("currency", "unit of time"), astuple(reported.units), strict=True)
        if not unit
    ]
    return text + f" The quote table names no {' and no '.join(unnamed)}." * bool(unnamed)


def thinning_note(reported: ReportedResult, kept: Ints) -> str:
    """Empty where nothing was left out."""
    if len(kept) == reported.plans:
        return ""
    gap = thinning_gap(reported.front.cost, reported.front.time, kept)
    loss = "" if gap is None else f" None left out beats them all by more than {gap_percent(gap)}."
    return (
        f"The front of {reported.name} is thinned to {len(kept):,} of its {reported.plans:,} "
        f"plans, to keep this file small.{loss} The pick command chooses among them all."
    )


def shortened(lines: Sequence[str], most: int = _MAX_LISTED) -> list[str]:
    rest = len(lines) - most
    return [*map(name_text, lines[:most]), *[f"And {rest:,} more."] * (rest > 0)]


def _gap_text(gap: float | None) -> str:
    if gap is None:
        return "Not known. Nothing is proven about how much better another plan could be."
    if not gap:
        return "None. Every plan that meets the requirements is matched or beaten by one of these."
    return (
        f"{gap_percent(gap)}, proven. For every plan that meets the requirements, one of these is "
        "at most that much worse in cost and in time."
    )


def _worst_case_text(reported: ReportedResult) -> str:
    if not reported.uncertain:
        return NO_DEVIATIONS
    problem = reported.problem
    if reported.result.service and not problem.protection:
        return "None is planned for: the plans were chosen by their chance of meeting demand."
    if not any(part.gamma and part.deviation for part in problem.components):
        return f"At {protection_text(problem)}, demand is covered only on average, with no reserve."
    gammas, deviations = zip(*reported.result.protection.values(), strict=True)
    how_many = f"up to {_range_text(gammas)} of its deliveries (Γ)"
    if all(part.gamma == len(part.offers) for part in problem.components):
        how_many = "all its deliveries"
    varies = len(set(deviations)) > 1 or (len(set(gammas)) > 1 and "Γ" in how_many)
    return (
        f"A component's demand is still met if {how_many} fall below their average at once, each "
        f"by {_range_text(deviations)} standard deviation{'s' * (set(deviations) != {1})}"
        f"{', depending on the component' * varies}. Deliveries can be worse than that."
    )


def _range_text(values: Sequence[float]) -> str:
    return "–".join(dict.fromkeys(f"{round(end(values), 2):g}" for end in (min, max)))


def _service_text(reported: ReportedResult) -> str:
    # The standard error of a share is largest at one half.
    margin = 100 * 0.98 / math.sqrt(reported.scenarios)
    dependence = "Deliveries are taken to fail independently, even those of one supplier."
    if disruption_probabilities(reported.problem.instance.offers):
        dependence = "A disrupted supplier loses all its orders; other losses are independent."
    return (
        f"The chance that every demand is met in full, from {reported.scenarios:,} simulated "
        f"scenarios with {reported.service.distribution} yields; it is good to about {margin:.1g} "
        f"percentage points. {dependence}"
    )
