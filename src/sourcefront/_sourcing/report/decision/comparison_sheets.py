"""The sheets that compare: results with each other, a plan with the current one, rules by cost."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sourcefront._sourcing.report.decision.baseline import Baseline, Key
from sourcefront._sourcing.report.decision.differences import comparison_notes, differences
from sourcefront._sourcing.report.decision.order_sheets import FIXED_COST, REBATE, component_width
from sourcefront._sourcing.report.decision.priced_plan import PricedPlan
from sourcefront._sourcing.report.decision.reported_result import ReportedResult
from sourcefront._sourcing.report.decision.saving import against_baseline, against_result
from sourcefront._sourcing.report.decision.sheet import (
    PERCENT,
    WHOLE,
    SheetColumn,
    SheetWriter,
    Value,
    name_width,
    signed,
)
from sourcefront._sourcing.report.explanation import ExplanationWords


def add_results(
    workbook: Any, results: Sequence[ReportedResult], plans: Sequence[PricedPlan]
) -> None:
    """`plans` has the chosen plan of each result that has any."""
    first, chosen = plans[0], {own.reported: own for own in plans}
    widths = [name_width(own.name for own in results), 12, 8, 21, 19, 11, 10, 12, 44, 56]
    sheet = SheetWriter(workbook, "Results", widths)
    sheet.title("The results side by side", size=18)
    sheet.fact(
        "Plans",
        f"Each result is at its cheapest plan that is no slower than plan "
        f"{first.reported.chosen + 1:,} of {first.reported.name}, which takes "
        f"{first.reported.units.duration(first.time)}. The other sheets are about that plan.",
    )
    for note in comparison_notes(results):
        sheet.fact("Take care", note)
    sheet.add([])
    figures = ("Plan", "Cost", "Time", "Suppliers", "Service level", "Uncovered")
    columns = [
        SheetColumn("Result"),
        SheetColumn("Status"),
        *(SheetColumn(h, WHOLE) for h in figures),
    ]
    sheet.table([*columns, SheetColumn("Saving"), SheetColumn("What differs")], [])
    for reported, lines in zip(results, differences(results), strict=True):
        opening: list[Value] = [reported.name, reported.result.status]
        if (plan := chosen.get(reported)) is None:
            sheet.row([*opening, *[None] * 7, "\n".join(lines)], [])
            continue
        saving = against_baseline(plan) or [against_result(plan, first)] * (plan is not first)
        if reported.clock != first.reported.clock:
            saving.append("This is its compromise, since the times are not comparable.")
        elif plan.time > first.time:
            saving.append("It has no plan as fast, so this is its fastest.")
        sheet.row(
            [
                *(*opening, reported.chosen + 1, plan.cost, plan.time, len(plan.by_supplier)),
                *(plan.service_level, len(reported.uncovered), "\n".join(saving), "\n".join(lines)),
            ],
            ["", "", WHOLE, plan.cost_form, plan.time_form, WHOLE, PERCENT, WHOLE],
        )


def add_changes(workbook: Any, plan: PricedPlan, current: PricedPlan, baseline: Baseline) -> None:
    """A change in cost is against the current plan at today's quotes."""
    before, after = _priced_orders(current), _priced_orders(plan)
    before |= {
        key: (units, None, baseline.unquoted_cost(key)) for key, units in baseline.unquoted.items()
    }
    offers = [(part.name, o.supplier) for part in plan.problem.components for o in part.offers]
    rows: list[list[Value]] = []
    for key in (*offers, *baseline.unquoted):
        (old, old_price, old_cost), (new, price, cost) = (
            own.get(key, (0, None, Decimal(0))) for own in (before, after)
        )
        paid, price = baseline.prices.get(key), old_price if price is None else price
        if old != new or paid not in (None, price):
            rows.append(
                [
                    *key,
                    old,
                    new,
                    new - old,
                    paid,
                    price if baseline.prices else None,
                    cost - old_cost,
                ]
            )
    for label, sign, earlier, now in (
        (FIXED_COST, 1, current.fixed_costs, plan.fixed_costs),
        (REBATE, -1, current.rebates, plan.rebates),
    ):
        for supplier in sorted(earlier.keys() | now.keys()):
            if change := now.get(supplier, 0) - earlier.get(supplier, 0):
                rows.append([label, supplier, *[None] * 5, plan.money(sign * change)])
    suppliers = name_width(supplier for _, supplier in (*before, *after))
    sheet = SheetWriter(
        workbook, "Changes", [component_width(plan), suppliers, 15, 15, 12, 17, 17, 19]
    )
    columns = [
        SheetColumn("Component"),
        SheetColumn("Supplier"),
        SheetColumn("Current plan", WHOLE),
        SheetColumn("Chosen plan", WHOLE),
        SheetColumn("Change", signed(WHOLE)),
        SheetColumn("Price paid", plan.cost_form),
        SheetColumn("Price today", plan.cost_form),
        SheetColumn("Cost change", signed(plan.cost_form)),
    ]
    sheet.table(columns, rows, without_empty=True)
    sheet.keep_header_in_view()


def add_rule_costs(workbook: Any, plans: Sequence[PricedPlan]) -> None:
    explained = [(plan, plan.reported.explanation) for plan in plans if plan.reported.explanation]
    if not explained:
        return
    keys = (own.rule for _, explanation in explained for own in explanation.rules)
    sheet = SheetWriter(workbook, "Rules", [name_width(keys), 36, 20, 20, 20])
    for plan, explanation in explained:
        reported = plan.reported
        words = ExplanationWords(reported.result, explanation, reported.units)
        sheet.title(f"What the rules cost at plan {reported.chosen + 1:,} of {reported.name}")
        sheet.fact("Basis", words.introduction())
        amounts = ("Saving without it", "At least", "At most")
        columns = [SheetColumn("Rule"), SheetColumn("Value")]
        columns += [SheetColumn(heading, plan.cost_form) for heading in amounts]
        rows: list[list[Value]] = []
        for own in words.listed:
            key, value, saving, _ = words.rule_row(own)
            ends = own.saving_range if words.has_ranges else (None, None)
            rows.append([key, value, own.saving or saving, *ends])
        if rows:
            sheet.table(columns, rows, without_empty=True)
        if conclusion := words.conclusion():
            sheet.fact("Note", conclusion)


def _priced_orders(plan: PricedPlan) -> dict[Key, tuple[int, Decimal | None, Decimal]]:
    """The quantity, the unit price and the cost of each order."""
    return {
        (line.component.name, line.supplier): (
            line.quantity,
            plan.money(line.unit_price),
            plan.money(line.cost),
        )
        for line in plan.lines
    }
