"""The check of a plan, as text, CSV and JSON."""

import json
from dataclasses import asdict, astuple, fields
from typing import Any

from sourcefront._core.wording import columns, name_text, paragraph, sections
from sourcefront._sourcing.files.grids.delimited import delimited_text
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.verify import Cover
from sourcefront._sourcing.report.comparison import comparison_text
from sourcefront._sourcing.report.service import (
    interval_text,
    level_places,
    on_time_text,
    percent,
    risks_text,
    simulation_text,
)
from sourcefront._sourcing.report.status import model_members, model_text, time_meaning
from sourcefront._sourcing.report.supplier_failure import failures_text
from sourcefront._sourcing.risk.plan_risk import Simulation
from sourcefront._sourcing.studies.assessment import Assessment

_SIMULATED_COLUMNS = [
    figure + end
    for figure in ("service_level", "expected_shortfall")
    for end in ("", "_low", "_high")
]


def verification_text(problem: Problem, check: Assessment) -> str:
    cost = f"{check.cost:,.{problem.cost_scale.places}f}"
    time = f"{check.time:,.{problem.time_scale.places}f}"
    simulation = check.simulation
    simulated = (
        (
            simulation_text(simulation),
            *map(paragraph, check.doubts),
            on_time_text(problem, check),
            _levels(simulation),
            risks_text(simulation),
        )
        if simulation
        else ("To see how often the plan meets demand, add --simulate 100000.",)
    )
    return sections(
        f"The plan is {'feasible' if check.feasible else 'infeasible'} at "
        f"{model_text(problem)}: cost {cost}, time {time}",
        "\n".join(f"  - {name_text(violation)}" for violation in check.violations),
        _covers(check),
        *simulated,
        failures_text(check.supplier_failures),
        comparison_text(problem, check),
        time_meaning(problem),
    )


def verification_csv(check: Assessment) -> str:
    rows: list[list[object]] = [[f.name for f in fields(Cover)]]
    rows += (list(astuple(cover)) for cover in check.components)
    if check.simulation:
        rows[0] += _SIMULATED_COLUMNS
        for row, risk in zip(rows[1:], check.simulation.components, strict=True):
            row += (risk.service_level, *risk.service_level_interval)
            row += (risk.expected_shortfall, *risk.expected_shortfall_interval)
    return delimited_text(rows)


def verification_json(problem: Problem, check: Assessment) -> str:
    document: dict[str, Any] = model_members(problem) | asdict(check)
    if check.due is None:
        del document["due"], document["on_time"], document["on_time_in_full"]
    if simulation := document.pop("simulation"):
        for cover, risk in zip(document["components"], simulation.pop("components"), strict=True):
            cover |= risk
        document |= simulation
    return json.dumps(document) + "\n"


def _covers(check: Assessment) -> str:
    short: dict[str, list[str]] = {}
    for each in check.worst_case:
        short.setdefault(each.component, []).append(f"{each.supplier} by {each.lost_units:,.2f}")
    headings = ("Component", "Demand", "Expected units", "Worst-case units")
    rows = [
        (
            cover.component,
            f"{cover.demand:,}",
            f"{cover.expected_units:,.2f}",
            f"{cover.worst_case_units:,.2f}",
            "; ".join(short.get(cover.component, ())),
        )
        for cover in check.components
    ]
    return columns("<>>><", [(*headings, "Short in the worst case" if short else ""), *rows])


def _levels(simulation: Simulation) -> str:
    places = level_places(simulation)
    rows = [
        (
            risk.component,
            percent(risk.service_level, places),
            interval_text(risk.service_level_interval, places),
            f"{risk.expected_shortfall:,.2f}",
        )
        for risk in simulation.components
    ]
    headings = ("Component", "Service level", "95% confidence", "Expected shortfall")
    return columns("<>>>", [headings, *rows])
