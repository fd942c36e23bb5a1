"""How each of several results differs from the first: in table, protection and rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sourcefront._core.wording import counted
from sourcefront._sourcing.model.instance import grouped_offers
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.report.content.assumptions import shortened
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.status import aim_text, budget_text

_LINES_SHOWN = 6


def differences(results: Sequence[ReportedResult]) -> list[list[str]]:
    """Lines for each result."""
    first = results[0]
    return [["The others are compared with this one."]] + [
        shortened(list(_lines(first, other)), _LINES_SHOWN) or ["The same table and rules."]
        for other in results[1:]
    ]


def comparison_notes(results: Sequence[ReportedResult]) -> list[str]:
    """What makes their figures less than comparable."""
    solved, notes = [own for own in results if own.plans], []
    if any(_different_tables(results[0], other) for other in results[1:]):
        notes.append(
            "These results are of different quote tables, so they differ by more than their rules."
        )
    if len({frozenset(each.component for each in own.uncovered) for own in solved}) > 1:
        notes.append("These results cover different components, so a lower cost may be no saving.")
    if len({own.units.currency for own in solved}) > 1:
        notes.append("These results differ in currency, so their costs are not comparable.")
    if len({own.baseline.today for own in solved if own.baseline}) > 1:
        notes.append(
            "The current plan's own cost differs with these results' quotes and rules, so compare "
            "them by their costs and not by their savings."
        )
    if len({frozenset(own.problem.objectives) for own in solved}) > 1:
        notes.append(
            "These results differ in their objectives. A result may do badly in a total that it "
            "did not try to lower."
        )
    if len({own.time_basis for own in solved}) > 1:
        notes.append(
            "These results measure time in different ways, so their times are not comparable."
        )
    return notes


def _different_tables(first: ReportedResult, other: ReportedResult) -> str:
    """Empty if they are alike. The offers that a partial award left out are not compared."""
    demands = [
        {**own.result.instance.demand, **own.result.instance.unquoted} for own in (first, other)
    ]
    for own, demand in zip((first, other), demands, strict=True):
        demand |= {each.component: each.demand for each in own.uncovered}
    left_out = {each.component for own in (first, other) for each in own.uncovered}
    shared = _further_columns(first) & _further_columns(other)
    old, new = (_offers(own, left_out, shared) for own in (first, other))
    counts = {
        "added": len(new.keys() - old.keys()),
        "removed": len(old.keys() - new.keys()),
        "changed": sum(old[key] != new[key] for key in old.keys() & new.keys()),
    }
    parts = [f"{counted(count, 'offer')} {how}" for how, count in counts.items() if count]
    if changed := {name for name, _ in demands[0].items() ^ demands[1].items()}:
        parts.append(f"{counted(len(changed), 'demand')} changed")
    return ", ".join(parts)


def _further_columns(reported: ReportedResult) -> set[str]:
    """Those that its rules and objectives made it read."""
    offers = reported.result.instance.offers
    return {name for offer in offers for name, _ in (*offer.criteria, *offer.tags)}


def _offers(
    reported: ReportedResult, left_out: set[str], columns: set[str]
) -> dict[tuple[str, str], set[Offer]]:
    def compared(row: Offer) -> Offer:
        if not (row.criteria or row.tags):
            return row
        return replace(
            row,
            criteria=tuple(sorted(own for own in row.criteria if own[0] in columns)),
            tags=tuple(sorted(own for own in row.tags if own[0] in columns)),
        )

    return {
        (component, supplier): set(map(compared, rows))
        for component, suppliers in grouped_offers(reported.result.instance.offers).items()
        for supplier, rows in suppliers.items()
        if component not in left_out
    }


def _lines(first: ReportedResult, other: ReportedResult) -> Iterator[str]:
    if table := _different_tables(first, other):
        yield f"A different quote table: {table}."
    for before, after in zip(_settings(first), _settings(other), strict=True):
        if before != after:
            yield f"{after[0].upper()}{after[1:]}, not {before}."
    old, new = ({r.dotted_key: r for r in own.result.instance.rules.each} for own in (first, other))
    for key, rule in new.items():
        if key not in old:
            yield f"{rule.subject}: {rule.description} (added)."
        elif rule != old[key]:
            yield f"{rule.subject}: {rule.description} (was {old[key].description})."
    for key, rule in old.items():
        if key not in new:
            yield f"{rule.subject}: {rule.description} (dropped)."


def _settings(reported: ReportedResult) -> tuple[str, ...]:
    result, problem = reported.result, reported.problem
    protection = aim_text(result) if result.service else budget_text(result.gamma, result.deviation)
    return (
        protection,
        f"the objectives {', '.join(problem.objectives)}",
        f"{problem.instance.time_model} time",
        f"times kept with {problem.on_time * 100:g}%" if problem.on_time else "mean times",
    )
