"""A sweep, as text, CSV and JSON."""

import json
from dataclasses import asdict, astuple, fields

from sourcefront._core.wording import columns, counted, paragraph, sections
from sourcefront._sourcing.files.grids.writing import table_text
from sourcefront._sourcing.report.service import percent
from sourcefront._sourcing.studies.sweep.rows import OBJECTIVES, SweepRow
from sourcefront._sourcing.studies.sweep.study import Sweep

UNCERTAIN_TITLES = {
    "both": "production and transport uncertain",
    "production": "only production uncertain",
    "transport": "only transport uncertain",
}
# The prefix of a row's members at each place where a price is taken.
PLACES = {"": "Mean", "cheapest_": "Cheapest plan", "fastest_": "Fastest plan"}

_AS_ASKED = ("complete", "heuristic")
_LOW_SERVICE = 0.9


def sweep_csv(sweep: Sweep) -> str:
    return table_text([field.name for field in fields(SweepRow)], map(astuple, sweep.rows), "csv")


def sweep_json(sweep: Sweep) -> str:
    return json.dumps(asdict(sweep), allow_nan=False) + "\n"


def sweep_text(sweep: Sweep, time_meaning: str) -> str:
    if not sweep.rows:
        return ""
    notes = "\n".join(map(paragraph, "\n".join(sweep_troubles(sweep)).splitlines()))
    if not any(row.runs for row in sweep.rows):
        return sections(_statuses(sweep), notes)
    over = (
        "the runs' mean cost and time" if sweep.statistics_over == "runs" else "each front's points"
    )
    return sections(
        paragraph(_introduction(sweep)),
        _prices(sweep),
        f"Statistics of {over}:\n{_statistics(sweep)}",
        notes,
        paragraph(_advice(sweep)),
        paragraph(time_meaning),
    )


def sweep_troubles(sweep: Sweep) -> list[str]:
    """A sentence for each row that is less than was asked for."""
    troubled = [row for row in sweep.rows if row.status not in _AS_ASKED]
    # A larger Γ only asks for more, so the first infeasible one explains the others.
    infeasible = [row for row in troubled if row.status == "infeasible"]
    notes = [
        f"Γ = {row.gamma:g}, {row.status}: {row.message}"
        for row in troubled
        if row not in infeasible[1:]
    ]
    baseline = sweep.baseline
    if any(row and row.status == "approximate" for row in (baseline, *sweep.rows)):
        notes.append("A gap does not bound the means. For complete fronts, use --tolerance 0.")
    if any(row.runs for row in sweep.rows):
        if baseline is None or not baseline.runs:
            notes.append("There are no prices, since Γ = 0 gave no front.")
        elif baseline.status not in _AS_ASKED:
            notes.append(f"Every price is in doubt, since the front at Γ = 0 is {baseline.status}.")
    return notes


def amount(value: float | None, form: str = ",.2f") -> str:
    """A figure, without rounding a small one to nothing."""
    if value is None:
        return "-"
    return f"{value:.2g}" if form == ",.2f" and 0 < abs(value) < 0.1 else f"{value:{form}}"


def _introduction(sweep: Sweep) -> str:
    runs = max(row.runs for row in sweep.rows)
    source = "an exact method"
    if sweep.method == "nsga2":
        source = f"{counted(runs, 'NSGA-II run')} each"
    elif any(row.status == "approximate" for row in sweep.rows):
        source = "a method that proves its gap"
    deviation = "" if sweep.deviation == 1 else f" and deviation {sweep.deviation:g}"
    both = "" if sweep.uncertain == "both" else ", in which production and transport both vary"
    return (
        f"The price of robustness at {counted(len(sweep.rows), 'budget')}, by {source}, with "
        f"{UNCERTAIN_TITLES[sweep.uncertain]}{deviation}. A price is the rise over Γ = 0. Service "
        "is how often every demand was met in "
        f"{counted(sweep.scenarios, f'{sweep.distribution} scenario')}{both}."
    )


def _statuses(sweep: Sweep) -> str:
    return columns("><", [["Γ", "Status"], *([f"{r.gamma:g}", r.status] for r in sweep.rows)])


def _prices(sweep: Sweep) -> str:
    places = [word for title in PLACES.values() for word in (title.split()[0], "", "")]
    rows = [["", "", *places], ["Γ", "Status", *["+cost", "+time", "service"] * len(PLACES)]]
    for row in sweep.rows:
        cells = [f"{row.gamma:g}", row.status]
        for place in PLACES:
            cells += [amount(getattr(row, f"{place}price_{name}")) for name in OBJECTIVES]
            level = getattr(row, f"{place}service_level")
            cells.append("-" if level is None else percent(level))
        rows.append(cells)
    return columns("><" + ">" * len(places), rows)


def _statistics(sweep: Sweep) -> str:
    rows = [["", "Γ", "Points", "Max", "Min", "Mean", "SD", "CV"]]
    solved = [row for row in sweep.rows if row.runs]
    for objective in OBJECTIVES:
        for index, row in enumerate(solved):
            values = [getattr(row, f"{name}_{objective}") for name in ("max", "min", "mean", "sd")]
            cells = ["" if index else objective.title(), f"{row.gamma:g}", f"{row.points:,.0f}"]
            variation = amount(getattr(row, f"cv_{objective}"), ".2%")
            rows.append([*cells, *map(amount, values), variation])
    return columns("<>>>>>>>", rows)


def _advice(sweep: Sweep) -> str:
    best = max(row.service_level or 0 for row in sweep.rows)
    if best >= _LOW_SERVICE:
        return ""
    return (
        f"The best mean service level of these budgets is {percent(best)}. For more, raise "
        "--deviation, or use solve --service-level."
    )
