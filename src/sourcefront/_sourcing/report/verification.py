"""The check of a plan, as `verify` prints it."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from sourcefront._core.document import (
    PERCENT,
    WHOLE,
    Block,
    Column,
    Document,
    NumberFormat,
    Table,
    fixed,
    members_of,
)
from sourcefront._core.wording import counted, name_text, percent, some_names
from sourcefront._sourcing.model.criteria import COST_AND_TIME, PAID, RESERVED_NAMES
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.report.service import (
    failures_summary,
    interval_text,
    level_places,
    level_text,
    low_level_advice,
)
from sourcefront._sourcing.report.status import (
    model_members,
    model_text,
    objectives_text,
    penalty_text,
    time_text,
)
from sourcefront._sourcing.report.totals import FigureUnits
from sourcefront._sourcing.risk.doubts import has_service_level
from sourcefront._sourcing.risk.plan_risk import Simulation
from sourcefront._sourcing.risk.supplier_failure import SupplierFailure
from sourcefront._sourcing.studies.assessment import Assessment
from sourcefront._sourcing.studies.comparison import Alternative

_RISKS_SHOWN = 5
_FAILURES_SHOWN = 10
_UNITS = fixed(2)
# More time alone need not do: on a large table the default method stops at a proven gap.
_LONGER = "More --compare-seconds may settle it, or else solve with a smaller --tolerance."


def verification_document(problem: Problem, check: Assessment) -> Document:
    components = list(map(members_of, check.components))
    members = model_members(problem) | members_of(check) | {"components": components}
    # As in a point of `solve`, each total stands under its own name too, if that is free.
    members |= {name: total for name, total in check.totals.items() if name not in members}
    if check.due is None:
        del members["due"], members["on_time"], members["on_time_in_full"]
    del members["simulation"]
    covers, levels = _cover_columns(check), []
    if simulation := check.simulation:
        for own, risk in zip(components, simulation.components, strict=True):
            own.update(members_of(risk))
        members |= members_of(simulation) | {"components": components}
        levels = _level_columns(level_places(simulation))

    def blocks() -> Iterator[Block]:
        formats = _formats(problem)
        figures = (f"{name_text(key)} {formats[key].text(v)}" for key, v in check.totals.items())
        yield (
            f"The plan is {'feasible' if check.feasible else 'infeasible'} at "
            f"{model_text(problem)}: {', '.join(figures)}"
        )
        yield "\n".join(f"  - {name_text(violation)}" for violation in check.violations)
        yield Table(covers, components)
        if simulation:
            yield _simulation_text(simulation)
            yield from check.doubts
            yield _on_time_text(problem, check)
            yield Table([covers[0], *levels], components)
            yield from _supplier_risks(simulation)
        else:
            yield _on_time_text(problem, check)
            if has_service_level(problem.instance):
                yield "To see how often the plan meets demand, add --simulate 100000."
        yield _failures(check.supplier_failures)
        yield _comparison(problem, check)
        yield penalty_text(problem)
        yield time_text(problem)

    notes = [*check.violations, _on_time_text(problem, check)]
    return Document(blocks(), Table([*covers, *levels], components), members, notes)


def _formats(problem: Problem) -> dict[str, NumberFormat]:
    units = FigureUnits.of(problem.instance)
    formats = {name: fixed(scale.places) for name, scale in problem.scales.items()}
    formats["time"] = units.time_format(problem.time_scale.places)
    return formats | dict.fromkeys(("cost", PAID), units.money_format)


def _member(title: str, key: str, number_format: NumberFormat | None = None) -> Column:
    return Column(title, key, number_format, value=itemgetter(key))


def _cover_columns(check: Assessment) -> list[Column]:
    short: dict[str, list[str]] = {}
    for each in check.worst_case:
        short.setdefault(each.component, []).append(f"{each.supplier} by {each.lost_units:,.2f}")
    return [
        _member("Component", "component"),
        _member("Demand", "demand", WHOLE),
        _member("Expected units", "expected_units", _UNITS),
        _member("Worst-case units", "worst_case_units", _UNITS),
        Column(
            "Short in the worst case",
            value=lambda own: "; ".join(short.get(own["component"], ())),
            optional=True,
        ),
    ]


def _level_columns(places: int) -> list[Column]:
    def ends(key: str) -> list[Column]:
        return [
            Column(None, f"{key}_low", value=lambda own: own[f"{key}_interval"][0]),
            Column(None, f"{key}_high", value=lambda own: own[f"{key}_interval"][1]),
        ]

    confidence = NumberFormat(lambda interval: interval_text(interval, places))
    return [
        _member("Service level", "service_level", NumberFormat(lambda own: percent(own, places))),
        Column("95% confidence", format=confidence, value=itemgetter("service_level_interval")),
        *ends("service_level"),
        _member("Expected shortfall", "expected_shortfall", _UNITS),
        *ends("expected_shortfall"),
    ]


def _simulation_text(simulation: Simulation) -> str:
    low, high = simulation.expected_shortfall_interval
    shortfall = (
        f"Expected shortfall: {simulation.expected_shortfall:,.2f} units in all "
        f"({low:,.2f} to {high:,.2f})"
    )
    if 0 < simulation.service_level < 1:
        when_short = simulation.expected_shortfall / (1 - simulation.service_level)
        shortfall += f", or {when_short:,.2f} when the order falls short"
    return f"{level_text(simulation)} {low_level_advice(simulation)}\n{shortfall}."


def _on_time_text(problem: Problem, check: Assessment) -> str:
    if check.due is None or check.on_time is None:
        return ""
    remark = "The table has no transport_time_sd, so its times are taken as certain."
    if any(offer.transport_time_sd for offer in problem.instance.offers):
        remark = "The time given above is with mean transport times."
    in_full = ""
    if check.on_time_in_full is not None:
        in_full = f", and on time in full with {percent(check.on_time_in_full)}"
    return (
        f"On time: the plan's time is at most {check.due:,.12g} with a probability of "
        f"{percent(check.on_time)}{in_full}. {remark}"
    )


def _supplier_risks(simulation: Simulation) -> Iterator[Block]:
    risks = simulation.suppliers
    which = f"The {_RISKS_SHOWN} of {len(risks):,}" if len(risks) > _RISKS_SHOWN else "The"
    columns = [
        Column("Supplier", "supplier"),
        Column("Missed demands", "risk_share", PERCENT),
        Column("Expected shortfall", "expected_shortfall", _UNITS),
        Column("Mostly in", "main_component"),
    ]
    yield Table(columns, risks[:_RISKS_SHOWN], f"{which} suppliers that bring the most risk:")
    if simulation.underorder_share:
        yield (
            f"{percent(simulation.underorder_share)} of the missed demands are no supplier's "
            "doing: the plan orders too little even for average deliveries."
        )


def _failures(failures: Sequence[SupplierFailure]) -> Block:
    if not (exposed := [each for each in failures if each.single_point_of_failure]):
        return failures_summary(failures)
    chance = NumberFormat(lambda probability: f"{probability * 100:.3g}%")
    rated = any(each.disruption_probability for each in failures)
    columns = [
        Column("Supplier", "supplier"),
        Column("Chance" if rated else None, "disruption_probability", chance),
        Column("Units short", "shortfall", _UNITS),
        Column("Of", value=lambda each: some_names(list(each.components))),
    ]
    caption = (
        f"Single points of failure: {len(exposed):,} of {counted(len(failures), 'supplier')}. "
        "If one delivers nothing, and the others their means, this is short."
    )
    if len(exposed) > _FAILURES_SHOWN:
        caption += f" These are the worst {_FAILURES_SHOWN}; JSON has all."
    return Table(columns, exposed[:_FAILURES_SHOWN], caption)


def _comparison(problem: Problem, check: Assessment) -> Block:
    # The rules of a conflict each have a line of their own.
    lines = re.sub(r"(?<=\S) +", " ", _verdict(problem, check)).splitlines()
    verdict = "\n".join(name_text(line.rstrip()) for line in lines)
    if not check.comparison.alternatives:
        return verdict
    columns, formats = [], _formats(problem)
    for key in (*problem.objectives, *[PAID] * (PAID in check.totals)):
        change = NumberFormat(_change_text(check.totals[key], formats[key]))
        title, total = key.title() if key in RESERVED_NAMES else key, partial(_total, key)
        columns.append(Column(title, format=formats[key], value=total))
        columns.append(Column("Change", format=change, value=total))
    columns.append(Column("Service level", "service_level", PERCENT, optional=True))
    return Table(columns, check.comparison.alternatives, verdict)


def _total(key: str, alternative: Alternative) -> float:
    return alternative.totals[key]


def _change_text(before: float, number_format: NumberFormat) -> Callable[[Any], str]:
    def text(after: float) -> str:
        saving = before - after
        share = f" ({-saving / before:+.2%})" if before else ""
        sign = "-" if saving > 0 else "+"
        return f"{sign}{number_format.text(abs(saving))}{share}" if saving else "none"

    return text


def _verdict(problem: Problem, check: Assessment) -> str:
    objectives, is_usual = objectives_text(problem.objectives), problem.objectives == COST_AND_TIME
    comparison = check.comparison
    reason = comparison.message
    if comparison.verdict == "skipped":
        return f"The plan was not compared with the front. {reason}"
    if comparison.verdict == "no_plan":
        return f"There is no front to compare it with. {reason}"
    if comparison.verdict == "beaten":
        several = len(comparison.alternatives) > 1
        if not comparison.complete:
            return (
                f"A feasible plan beats this one, and the full saving is unproven. {reason} "
                f"{_LONGER} Found so far:"
            )
        ends = "The cheapest and the fastest that do" if is_usual else "The best in each that do"
        which = ends if several else "It is"
        return f"A plan on the front beats this one on {objectives}, at the same Γ. {which}:"
    if comparison.verdict == "unproven":
        found = "" if check.feasible else " The nearest feasible plan found:"
        return f"No better plan was found, but that is unproven. {reason} {_LONGER}{found}"
    if check.feasible and not is_usual:
        return f"The plan is on the front: no other beats it on {objectives}."
    if check.feasible:
        return "The plan is on the front: any cheaper plan is slower, and any faster one dearer."
    return f"No feasible plan beats its {objectives}. The nearest on the front is:"
