"""The sheets that compare results with each other, and a plan with the current one."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from sourcefront._core.document import PERCENT, WHOLE, Column, Fact, NumberFormat, Section, Table
from sourcefront._sourcing.model.decimals import Quantity, as_quantity, rounded, to_decimal
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.report.content.assumptions import no_worse
from sourcefront._sourcing.report.content.baseline import Baseline, Key
from sourcefront._sourcing.report.content.differences import comparison_notes, differences
from sourcefront._sourcing.report.content.reported_result import ReportedResult, shared_objectives
from sourcefront._sourcing.report.totals import quantity_format
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan, cost_of
from sourcefront._sourcing.report.workbook.renderer import Sheet


def results_sheet(results: Sequence[ReportedResult], plans: Sequence[PricedPlan]) -> Sheet:
    """`plans` has the chosen plan of each result that has any."""
    first, chosen = plans[0], {own.reported: own for own in plans}
    objectives = shared_objectives(results)
    figures = {total.key: total for plan in plans for total in plan.totals.values()}
    rows = [
        {"Result": own.name, "Status": own.result.status, "What differs": "\n".join(lines)}
        | (_result_cells(chosen[own], first, objectives) if own in chosen else {})
        for own, lines in zip(results, differences(results), strict=True)
    ]
    columns = [
        *(Column("Result"), Column("Status"), Column("Plan", format=WHOLE)),
        *(Column(total.title, format=total.format) for total in figures.values()),
        Column("Suppliers", format=WHOLE),
        Column("Service level", format=PERCENT, optional=True),
        *(Column("Uncovered", format=WHOLE), Column("Saving"), Column("What differs")),
    ]
    basis = (
        f"Each result is at its cheapest plan that is {no_worse(objectives)} than plan "
        f"{first.reported.chosen + 1:,} of {first.reported.name}. "
        "The other sheets are about that plan."
    )
    notes = [Fact("Plans", basis), *(Fact("Take care", own) for own in comparison_notes(results))]
    table = Table(columns, []).followed_by(rows)
    return Sheet("Results", [Section("The results side by side", [*notes, table])])


def _result_cells(
    plan: PricedPlan, first: PricedPlan, objectives: Sequence[str]
) -> dict[str, object]:
    reported, saving = plan.reported, plan.against_baseline()
    if not saving and plan is not first:
        saving.append(plan.against(first))
    if not reported.is_comparable(first.reported, objectives):
        saving.append("This is its compromise, since the times are not comparable.")
    elif any(plan.totals[name].at(0) > first.totals[name].at(0) for name in objectives[1:]):
        saving.append("It has no such plan, so this is its nearest.")
    # Each result has its own currency and unit of time.
    figures = plan.totals.values()
    return {
        "Plan": reported.chosen + 1,
        **{own.title: Fact(own.title, own.at(0), own.format) for own in figures},
        "Suppliers": len(plan.by_supplier),
        "Service level": plan.service_level,
        "Uncovered": len(reported.uncovered),
        "Saving": "\n".join(saving),
    }


def changes_sheet(plan: PricedPlan, current: PricedPlan, baseline: Baseline) -> Sheet:
    """A change in cost is against the current plan at today's quotes."""
    rows = list(_changed_orders(plan, current, baseline))
    quantity = quantity_format(units for row in rows for units in row[2:4])
    columns = [
        Column("Component"),
        Column("Supplier"),
        Column("Current plan", format=quantity),
        Column("Chosen plan", format=quantity),
        Column("Change", format=_signed(quantity)),
        Column("Price paid", format=plan.price, optional=True),
        Column("Price today", format=plan.price, optional=True),
        Column("Cost change", format=_signed(plan.money)),
    ]
    charges: dict[Key, Decimal] = {}
    for sign, own in ((1, plan), (-1, current)):
        for name, supplier, cost, _ in own.charges:
            charges[name, supplier] = charges.get((name, supplier), 0) + sign * cost
    table = Table.of_rows(columns, rows).followed_by(
        {"Component": name, "Supplier": supplier, "Cost change": change}
        for (name, supplier), change in sorted(charges.items())
        if change
    )
    return Sheet("Changes", [table])


def _changed_orders(
    plan: PricedPlan, current: PricedPlan, baseline: Baseline
) -> Iterator[list[Any]]:
    before, after = _priced_orders(current), _priced_orders(plan)
    before |= {
        key: (as_quantity(to_decimal(units)), None, baseline.unquoted_cost(key))
        for key, units in baseline.unquoted.items()
    }
    offers = [(part.name, o.supplier) for part in plan.problem.components for o in part.offers]
    for key in (*offers, *baseline.unquoted):
        (old, old_price, old_cost), (new, price, cost) = (
            own.get(key, (0, None, Decimal(0))) for own in (before, after)
        )
        paid, price = baseline.prices.get(key), old_price if price is None else price
        if old != new or paid not in (None, price):
            today = price if baseline.prices else None
            yield [*key, old, new, new - old, paid, today, cost - old_cost]


def _priced_orders(plan: PricedPlan) -> dict[Key, tuple[Quantity, Decimal | None, Decimal]]:
    """With each supplier's codes together, at their mean price."""
    lines: dict[Key, list[OrderLine]] = {}
    for line in plan.lines:
        lines.setdefault((line.component, line.supplier), []).append(line)
    return {
        key: (
            units := sum(line.quantity for line in own),
            rounded(sum((line.goods for line in own), Decimal(0)) / units),
            cost_of(own),
        )
        for key, own in lines.items()
    }


def _signed(number: NumberFormat) -> NumberFormat:
    code = number.spreadsheet
    return number._replace(spreadsheet=f"+{code};-{code};{code}")
