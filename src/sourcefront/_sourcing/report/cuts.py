"""What it costs to cut each criterion among the objectives, from its total in the cheapest plan."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from sourcefront._core.document import WHOLE, Block, Column, Table, formatted
from sourcefront._core.wording import name_text
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.report.totals import FigureUnits, totals

_PERCENTAGES = (5, 10, 20, 30)


class Cut(NamedTuple):
    """`plan` is the index of the cheapest plan with such a cut, or None."""

    criterion: str
    percentage: int
    plan: int | None


def cuts(front: PlanFront) -> Iterator[Cut]:
    for name in front.problem.objectives:
        if name not in COST_AND_TIME and front.plans.size > 1 and (start := front.steps[name][0]):
            for percentage in _PERCENTAGES:
                within = np.flatnonzero(front.steps[name] <= int(start) * (100 - percentage) // 100)
                yield Cut(name, percentage, int(within[0]) if len(within) else None)


def cut_blocks(result: Result, units: FigureUnits) -> list[Block]:
    """Empty unless a criterion is traded off."""
    front = front_of(result)
    if not (rows := list(cuts(front))):
        return []
    every = {total.key: total for total in totals(front, units)}
    cost, names = every["cost"], list(dict.fromkeys(cut.criterion for cut in rows))

    def extra(index: int) -> Decimal:
        return cost.at(index) - cost.at(0)

    def rise(index: int) -> float | None:
        return float(extra(index) / cost.at(0)) if cost.at(0) else None

    def per_unit(cut: Cut) -> Decimal | None:
        total = every[cut.criterion]
        if cut.plan is None:
            return None
        return Decimal(f"{extra(cut.plan) / (total.at(0) - total.at(cut.plan)):.3g}")

    def start(name: str) -> str:
        total = every[name]
        most = 1000 * int(total.steps[0] - total.steps.min()) // int(total.steps[0]) / 10
        return (
            f"Its {name_text(name)} is {total.format.text(total.at(0))}, and the deepest cut on "
            f"this front is {most:g}%."
        )

    none = "no plan" if result.status in ("complete", "sampled") else "none found"
    columns = [
        Column("Cut", value=lambda cut: f"{cut.criterion} by {cut.percentage}%"),
        Column("Extra cost", format=cost.format, value=partial(_of_plan, extra, otherwise=none)),
        Column("Rise", format=formatted(".2%", "0.00%"), value=partial(_of_plan, rise)),
        Column("For each unit cut", format=units.price_format, value=per_unit),
        *(
            Column(total.title, format=total.format, value=partial(_of_plan, total.at))
            for key, total in every.items()
            if key in (*front.problem.objectives[1:], "paid")
        ),
        Column(
            "Point", "point", WHOLE._replace(text=str), value=partial(_of_plan, lambda n: n + 1)
        ),
    ]
    sentences = [f"Each cut is from the cheapest plan, which costs {cost.format.text(cost.at(0))}."]
    sentences += map(start, names)
    if len(front.problem.objectives) > 2:
        sentences.append("A cut may make the remaining objective worse.")
    if result.status != "complete":
        sentences.append(f"The front is {result.status}, so a cut may cost less.")
    return [" ".join(sentences), Table(columns, rows)]


def _of_plan(figure: Callable[[int], object], cut: Cut, otherwise: str | None = None) -> object:
    return otherwise if cut.plan is None else figure(cut.plan)
