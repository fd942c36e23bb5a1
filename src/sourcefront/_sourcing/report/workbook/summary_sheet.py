"""The workbook's summary of the chosen plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from sourcefront._core.document import PERCENT, WHOLE, Column, Fact, Section, Table
from sourcefront._core.wording import figure
from sourcefront._sourcing.model.criteria import PAID, Criterion
from sourcefront._sourcing.model.order_lines import OrderLine
from sourcefront._sourcing.report.content import assumptions
from sourcefront._sourcing.report.content.baseline import Baseline
from sourcefront._sourcing.report.content.reported_result import ReportedResult
from sourcefront._sourcing.report.cuts import cut_blocks
from sourcefront._sourcing.report.workbook.priced_plan import PricedPlan, cost_of
from sourcefront._sourcing.report.workbook.renderer import Sheet
from sourcefront._sourcing.risk.supplier_failure import supplier_failures


def summary_sheet(results: Sequence[ReportedResult], plan: PricedPlan, fronts: Section) -> Sheet:
    reported = plan.reported
    opening = [Fact("Result", assumptions.headline([reported]))]
    if one_plan := assumptions.one_plan_text(results):
        opening.insert(0, Fact("One plan", one_plan))
    sections = [Section("Sourcing report", opening), Section("The chosen plan", [*_figures(plan)])]
    if reported.baseline and plan.current:
        saving = list(_saving(plan, plan.current, reported.baseline))
        sections.append(Section("Against the current plan", saving))
    if blocks := cut_blocks(reported.result, reported.units):
        sections.append(Section("What a cut costs", blocks))
    sections.append(Section("Suppliers", [_suppliers(plan)]))
    for own in assumptions.assumptions(results):
        whose = f": {own.title}" if len(results) > 1 else ""
        sections.append(Section(f"Status and assumptions{whose}", own.blocks))
    return Sheet("Summary", [*sections, fronts])


def _figures(plan: PricedPlan) -> Iterator[Fact]:
    reported = plan.reported
    place = f"of {reported.plans:,}, counted from the cheapest"
    yield Fact("Plan number", reported.chosen + 1, WHOLE, place)
    labels, remarks = {"cost": "Total cost"}, {"time": assumptions.time_hint(reported)}
    remarks |= {own.name: _average(plan, own) for own in plan.problem.criteria}
    remarks[PAID] = "The total cost without its penalties"
    for total in plan.totals.values():
        label = labels.get(total.key, total.title)
        yield Fact(label, total.at(0), total.format, remarks.get(total.key, ""))
    demands = len(plan.figures) + len(reported.uncovered)
    met = f"of {demands:,} demands met in the worst case planned for"
    yield Fact("Worst-case cover", plan.covered, WHOLE, met)
    if plan.service_level is not None:
        yield Fact("Service level", plan.service_level, PERCENT, assumptions.service_hint(reported))
    yield from (Fact("Take care", caution) for caution in assumptions.cautions(reported))
    if reported.is_risky(plan.service_level):
        yield Fact("Take care", assumptions.LOW_SERVICE)


def _average(plan: PricedPlan, criterion: Criterion) -> str:
    by_spend = criterion.per == "spend"
    if not (base := sum(line.goods if by_spend else line.quantity for line in plan.lines)):
        return ""
    average = Decimal(f"{plan.totals[criterion.name].at(0) / base:.4g}")
    return f"On average {figure(average)}{', weighted by spend' if by_spend else ' a unit'}"


def _saving(plan: PricedPlan, current: PricedPlan, baseline: Baseline) -> Iterator[Fact]:
    def compare(label: str, before: Decimal, against: str) -> Iterator[Fact]:
        saving = before - plan.paid
        yield Fact(label, before, plan.money)
        yield Fact(("Saving" if saving >= 0 else "Extra cost") + against, abs(saving), plan.money)

    yield Fact("In short", "\n".join(plan.against_baseline()))
    if baseline.paid is None:
        yield from compare("Current cost", baseline.today, "")
    else:
        yield from compare(
            "Paid" if PAID not in plan.totals else "Paid before", baseline.paid, " on what was paid"
        )
        yield from compare("Current cost, today", baseline.today, " at today's quotes")
    if not baseline.unquoted:
        others = (own for key, own in current.totals.items() if key not in ("cost", PAID))
        yield from (Fact(f"Current {own.key}", own.at(0), own.format) for own in others)
        if current.service_level is not None:
            yield Fact("Current service level", current.service_level, PERCENT)
    yield from (Fact("Note", note) for note in baseline.notes())
    if baseline.violations:
        opening = "The current plan does not meet the same requirements:"
        yield Fact("Take care", "\n".join([opening, *assumptions.shortened(baseline.violations)]))


def _suppliers(plan: PricedPlan) -> Table:
    """Everyone who quoted, the largest first."""
    quoted, money = plan.reported.quoted, plan.money
    failures = supplier_failures(plan.problem, plan.front.plan(0))
    short = {own.supplier: len(own.components) for own in failures}
    chances = {own.supplier: own.disruption_probability or None for own in failures}

    def lines(supplier: str) -> list[OrderLine]:
        return plan.by_supplier.get(supplier, [])

    def charged(name: str) -> Column:
        charges = [charge for charge in plan.charges if charge.name == name and charge.supplier]
        amounts = {charge.supplier: charge.cost for charge in charges}
        return Column(name, None, money, value=amounts.get, total=cost_of(charges), optional=True)

    def share(supplier: str) -> float:
        return float(plan.supplier_cost(supplier) / (plan.cost or 1))

    columns = [
        Column("Supplier", value=str, total="Total"),
        Column("Components quoted", None, WHOLE, value=quoted.get, total=sum(quoted.values())),
        Column("Orders", None, WHOLE, value=lambda own: len(lines(own)), total=len(plan.lines)),
        Column(
            "Units in all",
            format=plan.quantity,
            value=lambda own: sum(line.quantity for line in lines(own)),
            total=sum(line.quantity for line in plan.lines),
        ),
        Column("Cost", None, money, value=plan.supplier_cost, total=plan.cost),
        Column(plan.paid_title, None, money, value=plan.supplier_payment, total=plan.paid),
        Column("Share of cost", None, PERCENT, value=share, total=1 if plan.cost else 0),
        *(
            replace(column, total=sum(map(column.cell, quoted)))
            for column in plan.criterion_columns(lines)
        ),
        *map(charged, dict.fromkeys(charge.name for charge in plan.charges)),
        Column("Components short if it fails", None, WHOLE, value=lambda own: short.get(own, 0)),
        Column("Chance that it fails", None, PERCENT, value=chances.get, optional=True),
    ]
    suppliers = sorted(quoted, key=lambda own: (-plan.supplier_cost(own), own.casefold()))
    others = (
        {"Supplier": own.name, "Cost": own.cost, "Paid": own.cost} for own in plan.charges_of("")
    )
    return Table(columns, suppliers).followed_by(others)
