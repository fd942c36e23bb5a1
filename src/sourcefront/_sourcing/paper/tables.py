"""Tables 3 to 9, each with the paper's figures, NSGA-II's and the exact ones."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from sourcefront._core.document import WHOLE, Column, Section, Table
from sourcefront._sourcing.benchmark.tune_output import FACTOR_TITLES, RESPONSE_TITLES
from sourcefront._sourcing.files.verify import verify
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.result import front_of
from sourcefront._sourcing.paper import published
from sourcefront._sourcing.paper.case_study import FRONT_GAMMA, SOURCES, CaseStudy
from sourcefront._sourcing.report.service import scenarios_text
from sourcefront._sourcing.report.sweep import PRICED_PLANS, UNCERTAIN_TITLES
from sourcefront._sourcing.studies.sweep.rows import OBJECTIVES, SweepRow
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.thinning import spread

Cell = str | int | Decimal | None

_SUPPLIERS = ("S1", "S2", "S3", "S4")
_STATISTICS = {"max": "max", "min": "min", "mean": "mean", "sd": "SD", "cv": "CV, %"}


def _section(
    title: str, note: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]]
) -> Section:
    """A note, and then the table."""
    wordy = (any(isinstance(cell, str) for cell in own) for own in zip(*rows, strict=True))
    columns = [
        Column(heading, heading, None if words else WHOLE, missing="–")
        for heading, words in zip(headings, wordy, strict=True)
    ]
    return Section(title, [note, Table.of_rows(columns, rows)])


def tables(study: CaseStudy) -> dict[int, Section]:
    """By their numbers in the paper."""
    plans = _spread_plans(study)
    return {
        3: _design(study),
        4: _points(study, plans),
        5: _orders(study, plans[: published.PLAN_ROW][-1]),
        6: _statistics(study),
        **{
            number: _prices(study, uncertain)
            for number, uncertain in enumerate(UNCERTAIN_TITLES, start=7)
        },
    }


def best_settings(study: CaseStudy) -> Section:
    choices = {"Paper": published.BEST_LEVELS} | {
        f"Ours, by {RESPONSE_TITLES[name].lower()}": response.best
        for name, response in study.tuning.responses.items()
    }
    return _section(
        "The best settings",
        "The paper gives no values for its Figure 2, only this choice. A response that scores "
        "every row alike chooses nothing. The runs below take the paper's rates.",
        ["Source", *FACTOR_TITLES.values()],
        [
            [source, *(Decimal(str(best[factor])) if best else None for factor in FACTOR_TITLES)]
            for source, best in choices.items()
        ],
    )


def _fixed(value: float | None, places: int = 2) -> Decimal | None:
    return None if value is None or math.isinf(value) else Decimal(f"{value:z.{places}f}")


def _design(study: CaseStudy) -> Section:
    responses = [word for title in RESPONSE_TITLES.values() for word in (title, f"{title} S/N")]
    rows: list[list[Cell]] = []
    for number, row in enumerate(study.tuning.rows, start=1):
        rows.append([number, *(Decimal(str(level)) for level in row.settings.values())])
        for name in RESPONSE_TITLES:
            rows[-1] += [_fixed(row.means[name], 3), _fixed(row.ratios[name], 3)]
    return _section(
        "The L9 design",
        f"The paper lists the design alone. The responses are our means over {study.effort.seeds} "
        f"runs at Γ = {FRONT_GAMMA:g}, against the exact front, and their signal-to-noise ratios. "
        "A response of 0 has no such ratio.",
        ["Row", *FACTOR_TITLES.values(), *responses],
        rows,
    )


def _spread_plans(study: CaseStudy) -> list[Plan]:
    """As many as the paper lists, fastest first."""
    front = front_of(study.heuristic_front)
    chosen = spread(front.cost, front.time, len(published.POINTS))
    return [front.plan(int(index)) for index in chosen[::-1]]


def _points(study: CaseStudy, plans: Sequence[Plan]) -> Section:
    undominated = nondominated(*np.array(published.POINTS).T)
    rows: list[list[Cell]] = []
    for index, (cost, time) in enumerate(published.POINTS):
        rows.append(
            [index + 1, _fixed(cost, 1), _fixed(time), "" if index in undominated else "yes"]
        )
        if index >= len(plans):
            rows[-1] += [None] * 5
            continue
        ours, exact = plans[index], study.exact_front.pick(max_time=plans[index].time)
        rows[-1] += [_fixed(ours.cost, 1), _fixed(ours.time)]
        rows[-1] += [_fixed(exact.cost, 1), _fixed(exact.time), _fixed(ours.cost - exact.cost, 1)]
    ours_and_exact = ["NSGA-II cost", "NSGA-II time", "Exact cost", "Exact time", "Saving"]
    return _section(
        "Points of the front",
        f"Ours are spread along the {len(study.heuristic_front.points):,} points of seed 1 at "
        f"Γ = {FRONT_GAMMA:g}, fastest first. Beside each is the cheapest of the "
        f"{len(study.exact_front.points):,} exact points that is no slower. The paper's keep its "
        "order, so they do not pair with ours.",
        ["Row", "Paper cost", "Paper time", "Dominated", *ours_and_exact],
        rows,
    )


def _orders(study: CaseStudy, ours: Plan) -> Section:
    instance = study.exact_front.instance
    exact = study.exact_front.pick(max_time=ours.time)
    papers = {
        (component, supplier): quantity
        for component, quantities in zip(instance.components, published.ORDERS, strict=True)
        for supplier, quantity in zip(_SUPPLIERS, quantities, strict=True)
    }
    rows: list[list[Cell]] = [[component] for component in instance.components]
    for plan in (papers, ours, exact):
        covers = verify(instance, plan, gamma=FRONT_GAMMA).components
        for row, cover in zip(rows, covers, strict=True):
            known = plan is not papers or cover.component in published.REAL_COMPONENTS
            row += [int(plan.get((cover.component, supplier), 0)) for supplier in _SUPPLIERS]
            row.append(_fixed(cover.expected_units, 1) if known else None)
    parts = (*_SUPPLIERS, "good")
    return _section(
        "One plan",
        f"The plans of row {published.PLAN_ROW} of Table 4, with their expected good units for a "
        "demand of 260. The paper orders 260, and so falls short wherever its offers are known.",
        ["Component", *(f"{source} {part}" for source in SOURCES.values() for part in parts)],
        rows,
    )


def _by_gamma(study: CaseStudy, *first: str) -> list[str]:
    return [*first, *(f"Γ = {gamma:g}" for gamma in study.effort.gammas)]


def _line(rows: Sequence[SweepRow], member: str) -> list[Cell]:
    scale = 100 if member.startswith("cv") or member.endswith("service_level") else 1
    values = [getattr(row, member) for row in rows]
    return [None if value is None else _fixed(value * scale) for value in values]


def _statistics(study: CaseStudy) -> Section:
    return _section(
        "Cost and time at each Γ",
        f"NSGA-II's statistics are over the means of its {study.effort.seeds} runs, as we read the "
        "paper's. The exact ones are over the points of the one front, so their spread is its "
        "width and not noise.",
        _by_gamma(study, "Figure", "Source"),
        [
            [f"{objective.title()} {title}", name, *_line(study.rows(source), f"{of}_{objective}")]
            for objective in OBJECTIVES
            for of, title in _STATISTICS.items()
            for source, name in SOURCES.items()
        ],
    )


def _prices(study: CaseStudy, uncertain: str) -> Section:
    ends = {place: f"Exact, {title.lower()}" for place, title in PRICED_PLANS.items() if place}
    exact = study.exact_sweeps[uncertain]
    rows: list[list[Cell]] = []
    for objective in OBJECTIVES:
        member, title = f"price_{objective}", f"Price in {objective}"
        for source, name in SOURCES.items():
            rows.append([title, name, *_line(study.rows(source, uncertain), member)])
        rows += [[title, name, *_line(exact.rows, place + member)] for place, name in ends.items()]
    for place, name in ({"": "Exact"} | ends).items():
        rows.append(["Service level, %", name, *_line(exact.rows, f"{place}service_level")])
    return _section(
        f"The price of robustness, with {UNCERTAIN_TITLES[uncertain]}",
        "A price is the rise over Γ = 0, of the mean unless a plan is named. The service level is "
        f"how often every demand is met in {scenarios_text(exact.scenarios, exact.distribution)}. "
        "Both factors vary in them.",
        _by_gamma(study, "Figure", "Source"),
        rows,
    )
