"""A sweep, as `sweep` prints it."""

from collections.abc import Iterator

from sourcefront._core.document import (
    PERCENT,
    Block,
    Column,
    Document,
    NumberFormat,
    Table,
    fixed,
    formatted,
)
from sourcefront._core.wording import counted, percent
from sourcefront._sourcing.methods.registry import traits
from sourcefront._sourcing.report.service import LOW_LEVEL, scenarios_text
from sourcefront._sourcing.studies.sweep.rows import OBJECTIVES, SweepRow
from sourcefront._sourcing.studies.sweep.sweep import Sweep

UNCERTAIN_TITLES = {
    "both": "production and transport uncertain",
    "production": "only production uncertain",
    "transport": "only transport uncertain",
}
# Where on a front a price is taken, by the prefix of those fields of a sweep's row.
PRICED_PLANS = {"": "Mean", "cheapest_": "Cheapest plan", "fastest_": "Fastest plan"}

_FINISHED = ("complete", "heuristic")
# A small figure is not rounded to nothing.
_AMOUNT = NumberFormat(lambda value: f"{value:.2g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}")
_GAMMA, _STATUS = Column("Γ", "gamma", formatted("g")), Column("Status", "status")


def sweep_document(sweep: Sweep) -> Document:
    fields = Table.of_fields(SweepRow, sweep.rows).columns
    columns = [own for own in fields if own.key != "criteria"] + _criterion_columns(sweep)
    table = Table(columns, sweep.rows)
    return Document(_blocks(sweep), table, sweep, warnings=_shortcomings(sweep))


def _blocks(sweep: Sweep) -> list[Block]:
    shortcomings, criteria = "\n".join(_shortcomings(sweep)), _criterion_columns(sweep)
    if not any(row.runs for row in sweep.rows):
        return [Table([_GAMMA, _STATUS], sweep.rows), shortcomings]
    return [
        _introduction(sweep),
        Table([_GAMMA, _STATUS, *_price_columns()], sweep.rows),
        _statistics(sweep),
        Table([_GAMMA, *criteria], sweep.rows, "Criteria, over each front:") if criteria else "",
        shortcomings,
        _advice(sweep),
        sweep.time_meaning,
    ]


def _shortcomings(sweep: Sweep) -> list[str]:
    """A sentence for each row that is less than was asked for."""
    troubled = [row for row in sweep.rows if row.status not in _FINISHED]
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
        elif baseline.status not in _FINISHED:
            notes.append(f"Every price is in doubt, since the front at Γ = 0 is {baseline.status}.")
    return notes


def _introduction(sweep: Sweep) -> str:
    runs = max(row.runs for row in sweep.rows)
    source = "an exact method"
    if traits(sweep.method).is_stochastic:
        source = f"{counted(runs, 'NSGA-II run')} each"
    elif any(row.status == "approximate" for row in sweep.rows):
        source = "a method that proves its gap"
    deviation = "" if sweep.deviation == 1 else f" and deviation {sweep.deviation:g}"
    text = (
        f"The price of robustness at {counted(len(sweep.rows), 'budget')}, by {source}, with "
        f"{UNCERTAIN_TITLES[sweep.uncertain]}{deviation}. A price is the rise over Γ = 0."
    )
    if not has_levels(sweep):
        return f"{text} There is no service level, because the table has no deviations."
    scenarios = scenarios_text(sweep.scenarios, sweep.distribution)
    both = "" if sweep.uncertain == "both" else " Production and transport both vary in them."
    return f"{text} Service is how often every demand was met in {scenarios}.{both}"


def has_levels(sweep: Sweep) -> bool:
    return any(row.service_level is not None for row in sweep.rows)


def _price_columns() -> Iterator[Column]:
    for place, title in PRICED_PLANS.items():
        for name in OBJECTIVES:
            above = title.split()[0] if name == OBJECTIVES[0] else ""
            yield Column(f"{above}\n+{name}", f"{place}price_{name}", _AMOUNT, missing="-")
        yield Column("service", f"{place}service_level", PERCENT, missing="-", optional=True)


def _criterion_columns(sweep: Sweep) -> list[Column]:
    def column(key: str) -> Column:
        title = key.replace("mean_", "Mean ", 1) if key.startswith("mean_") else f"+{key[6:]}"
        return Column(title, key, _AMOUNT, value=lambda row: row.criteria.get(key), missing="-")

    return list(map(column, dict.fromkeys(key for row in sweep.rows for key in row.criteria)))


def _statistics(sweep: Sweep) -> Table:
    names = {"max": "Max", "min": "Min", "mean": "Mean", "sd": "SD"}
    columns = [
        *(Column(""), _GAMMA, Column("Points", format=fixed(0))),
        *(Column(title, format=_AMOUNT, missing="-") for title in names.values()),
        Column("CV", format=formatted(".2%"), missing="-"),
    ]
    solved = [row for row in sweep.rows if row.runs]
    rows = [
        [objective.title() if row is solved[0] else "", row.gamma, row.points]
        + [getattr(row, f"{name}_{objective}") for name in (*names, "cv")]
        for objective in OBJECTIVES
        for row in solved
    ]
    by_runs = sweep.statistics_over == "runs"
    over = "the runs' mean cost and time" if by_runs else "each front's points"
    return Table.of_rows(columns, rows, f"Statistics of {over}:")


def _advice(sweep: Sweep) -> str:
    best = max(row.service_level or 0 for row in sweep.rows)
    if best >= LOW_LEVEL or not has_levels(sweep):
        return ""
    return (
        f"The best mean service level of these budgets is {percent(best)}. For more, raise "
        "--deviation, or use solve --service-level."
    )
