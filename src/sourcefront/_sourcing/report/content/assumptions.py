"""What a report promises and assumes, for a reader who has not seen the command line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple

from sourcefront._core.arrays import Ints
from sourcefront._core.document import Fact, Section
from sourcefront._core.wording import counted, gap_percent, name_text
from sourcefront._sourcing.explain.explain import why_unexplained
from sourcefront._sourcing.model.criteria import PAID
from sourcefront._sourcing.model.offer import disruption_probabilities
from sourcefront._sourcing.model.rules.ruleset import descriptions
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.service import LOW_LEVEL
from sourcefront._sourcing.report.solved_front import single_point_reason
from sourcefront._sourcing.report.status import (
    aim_text,
    protection_text,
    status_text,
    time_text,
    uncovered_text,
)
from sourcefront._sourcing.risk.scenarios import distribution_text
from sourcefront._toolkit.fronts.thinning import thinning_gap

LOW_SERVICE = (
    f"The chance that everything arrives in full is below {LOW_LEVEL:.0%}. For safer plans, solve "
    "with a service level, such as --service-level 0.95."
)
NO_DEVIATIONS = (
    "The quotes give no deviations, so every delivery is taken as certain. There is no service "
    "level, and the worst case says nothing about risk."
)

_MAX_LISTED = 25


def headline(results: Sequence[ReportedResult]) -> str:
    first = next(own for own in results if own.plans)
    components = counted(len(first.problem.components) + len(first.uncovered), "component")
    size = f"{components} and {counted(len(first.quoted), 'supplier')}."
    if len(results) > 1:
        return f"{size} {len(results)} results compared."
    plans = f"{counted(first.plans, 'plan')} at {aim_text(first.result)}"
    return f"{first.name}: {size} {plans} ({first.result.status})."


def status_caption(reported: ReportedResult) -> str:
    gap = reported.result.gap
    return f"{counted(reported.plans, 'plan')}, {reported.result.status}" + (
        f", gap {gap_percent(gap)}" if gap else ""
    )


def one_plan_text(results: Sequence[ReportedResult]) -> str:
    """Empty unless there is a single plan in all."""
    reported, *others = (own for own in results if own.plans)
    if others or reported.plans != 1:
        return ""
    if reported.result.status in ("complete", "sampled"):
        return single_point_reason(reported.front)
    return (
        "There is nothing to trade off: only one plan was found. The result is "
        f"{reported.result.status}, so a better one may exist."
    )


def time_hint(reported: ReportedResult) -> str:
    hint, chance = time_meaning(reported.problem.instance).hint, reported.problem.on_time
    return f"{hint}; kept with a chance of {chance * 100:g}%" if chance else hint


def service_hint(reported: ReportedResult) -> str:
    demands = "every covered demand" if reported.uncovered else "every demand"
    return f"Simulated chance that {demands} is met"


def axis_title(results: Sequence[ReportedResult], name: str) -> str:
    """With the meaning and the unit that all the results have in common."""

    def shared(values: set[str]) -> str:
        return values.pop() if len(values) == 1 else ""

    title, unit = f"Total {name_text(name)}", ""
    if name == "cost":
        unit = shared({own.units.currency for own in results})
    elif name == "time":
        title = shared({time_meaning(own.problem.instance).title for own in results}) or "Time"
        unit = shared({own.units.time for own in results})
    return f"{title}, {unit}".removesuffix(", ")


def no_worse(objectives: Sequence[str]) -> str:
    """How plans are matched, in the objectives after cost."""
    others = " or ".join(map(name_text, objectives[1:]))
    return "no slower" if others == "time" else f"no worse in {others}"


def cautions(reported: ReportedResult) -> list[str]:
    """What must be read beside the figures of any of its plans."""
    result = reported.result
    partial = "\n".join(shortened(uncovered_text(result).splitlines()))
    return [
        *([partial] if partial else []),
        *map(name_text, result.doubts if reported.uncertain else [NO_DEVIATIONS]),
    ]


def assumptions(results: Sequence[ReportedResult]) -> list[Section]:
    """A section for each result. What holds for several alike is said once."""
    lists = [list(_assumptions(reported)) for reported in results]
    # Each result keeps its status, which comes first.
    alike = [fact for fact in lists[0][1:] if len(lists) > 1 and all(fact in own for own in lists)]
    sections = [
        Section(reported.name, [fact for fact in own if fact not in alike])
        for reported, own in zip(results, lists, strict=True)
    ]
    return [*sections, Section("All results", alike)] if alike else sections


def _assumptions(reported: ReportedResult) -> Iterator[Fact]:
    result, problem = reported.result, reported.problem
    status = status_text(result).removeprefix("Status: ")
    yield Fact("Status", f"{status[0].upper()}{status[1:]} Method: {result.method}.")
    if reported.plans:
        yield Fact("Gap", _gap_text(result.gap))
        yield Fact("Worst case", _worst_case_text(reported))
        if reported.uncertain:
            yield Fact("Service level", _service_text(reported))
        yield Fact("Cost", _cost_text(reported))
        yield Fact("Time", time_text(problem))
    if problem.instance.rules:
        yield Fact("Rules", "\n".join(shortened(descriptions(problem.instance.rules))))
        if reason := why_unexplained(result):
            yield Fact("Their cost", f"Not shown. {reason}")


def _cost_text(reported: ReportedResult) -> str:
    text = "Unit prices and transport costs of all units ordered, plus fixed costs, less rebates."
    if charged := [name_text(own.name) for own in reported.problem.criteria if own.cost]:
        text += f" It includes the charges on {' and '.join(charged)}."
    if PAID in reported.problem.scales:
        text += " It includes penalties, which only steer the choice; Paid and savings do not."
    unnamed = [
        what
        for what, unit in zip(("currency", "unit of time"), astuple(reported.units), strict=True)
        if not unit
    ]
    return f"{text} The quote table names no {' and no '.join(unnamed)}." if unnamed else text


def thinning_note(reported: ReportedResult, kept: Ints) -> str:
    """Empty where nothing was left out."""
    if len(kept) == reported.plans:
        return ""
    first, second, *third = reported.front.points.T
    gap = None if third else thinning_gap(first, second, kept)
    loss = "" if gap is None else f" None left out beats them all by more than {gap_percent(gap)}."
    return (
        f"The front of {reported.name} is thinned to {len(kept):,} of its {reported.plans:,} "
        f"plans, to keep this file small.{loss} The pick command chooses among them all."
    )


def shortened(lines: Sequence[str], most: int = _MAX_LISTED) -> list[str]:
    rest = len(lines) - most
    return [*map(name_text, lines[:most]), *([f"And {rest:,} more."] if rest > 0 else [])]


def _gap_text(gap: float | None) -> str:
    if gap is None:
        return "Not known. Nothing is proven about how much better another plan could be."
    if not gap:
        return "None. Every plan that meets the requirements is matched or beaten by one of these."
    return (
        f"{gap_percent(gap)}, proven. For every plan that meets the requirements, one of these is "
        "at most that much worse in each objective."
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
        f"by {_range_text(deviations)} standard deviation{'' if set(deviations) == {1} else 's'}"
        f"{', depending on the component' if varies else ''}. Deliveries can be worse than that."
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
        f"scenarios with {distribution_text(reported.distribution)}; it is good to about "
        f"{margin:.1g} percentage points. {dependence}"
    )
