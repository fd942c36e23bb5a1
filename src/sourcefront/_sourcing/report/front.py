"""A result's front, as text, CSV and JSON."""

import json
from dataclasses import asdict

from sourcefront._core.wording import columns, counted, figure, paragraph, sections
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.report.plan import (
    exact_point,
    plan_summary,
    service_members,
    totals_text,
)
from sourcefront._sourcing.report.service import plan_service_text
from sourcefront._sourcing.report.single_point import single_point_reason
from sourcefront._sourcing.report.status import (
    model_members,
    model_text,
    status_text,
    time_meaning,
    uncovered_members,
    uncovered_text,
)
from sourcefront._sourcing.report.surplus import surplus_orders_text
from sourcefront._toolkit.fronts.thinning import spread

_POINTS_SHOWN = 10


def front_text(result: Result) -> str:
    """For a result that has plans."""
    front, plan, instance = front_of(result), result.pick(), result.instance
    offers = sum(len(component.offers) for component in front.problem.components)
    rows = f" in {len(instance.offers):,} price rows" if len(instance.offers) > offers else ""
    heading = (
        f"{counted(len(instance.components), 'component')} and "
        f"{counted(offers, 'offer')}{rows} at {model_text(front.problem, result.service)}, "
        f"solved by {result.method}."
    )
    if front.plans.size > 1:
        overview, title = _overview(front, plan.point - 1), "The compromise plan"
    else:
        proven = result.status in ("complete", "sampled")
        overview, title = paragraph(single_point_reason(front)) if proven else "", "The plan"
    return sections(
        f"{paragraph(heading)}\n{status_text(result)}",
        uncovered_text(result),
        overview,
        f"{title} (point {plan.point}): {totals_text(front, plan)}",
        plan_summary(front, plan),
        surplus_orders_text(front, plan, by_rules_only=True) if instance.rules else "",
        plan_service_text(result, plan),
        time_meaning(front.problem),
    )


def front_csv(result: Result) -> str:
    front = front_of(result)
    cost, time = front.problem.cost_scale.exact, front.problem.time_scale.exact
    points = enumerate(zip(front.cost.tolist(), front.time.tolist(), strict=True), start=1)
    return "point,cost,time\n" + "".join(f"{n},{cost(c):f},{time(t):f}\n" for n, (c, t) in points)


def front_json(result: Result) -> str:
    document = {
        "status": result.status,
        "method": result.method,
        **model_members(front_of(result).problem),
        "gap": result.gap,
        "stages": [asdict(stage) for stage in result.stages],
        "stopped_by": result.stopped_by,
        "message": result.message,
        "evolution": result.evolution and asdict(result.evolution),
        **service_members(result),
        **uncovered_members(result),
        "points": [{"cost": cost, "time": time} for cost, time in result.points],
    }
    return json.dumps(document) + "\n"


def _overview(front: PlanFront, compromise: int) -> str:
    marks = {0: "cheapest", front.plans.size - 1: "fastest"}
    marks[compromise] = f"{marks[compromise]}, compromise" if compromise in marks else "compromise"
    rows = [
        (str(index + 1), *map(figure, exact_point(front, index)), marks.get(index, ""))
        for index in sorted({*spread(front.cost, front.time, _POINTS_SHOWN).tolist(), compromise})
    ]
    return columns(">>><", [("Point", "Cost", "Time", ""), *rows])
