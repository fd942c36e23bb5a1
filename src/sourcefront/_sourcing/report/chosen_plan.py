"""One plan of a result, as `pick` prints it and as `solve` sums it up."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby

from sourcefront._core.atomic import OutputKind
from sourcefront._core.document import Block, Column, Document, Table
from sourcefront._core.wording import counted, figure, name_text
from sourcefront._sourcing.files.grids.grid import Grid
from sourcefront._sourcing.files.grids.writing import table_output
from sourcefront._sourcing.files.plans import PLAN_OUTPUT, is_written_plan
from sourcefront._sourcing.model.order_lines import OrderLine, plan_cell, plan_headings
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import PlanFront, Result, front_of
from sourcefront._sourcing.model.surplus import Surplus
from sourcefront._sourcing.report.orders import (
    Charge,
    of_lines,
    plan_charges,
    plan_surplus,
    quoted_columns,
    surplus_reason,
)
from sourcefront._sourcing.report.service import plan_service_text
from sourcefront._sourcing.report.status import (
    model_text,
    result_members,
    time_text,
    uncovered_text,
)
from sourcefront._sourcing.report.totals import FigureUnits, quantity_format, totals, totals_text

_MAX_COMPONENTS_IN_FULL = 30
_LINES_IN_BRIEF = 12
_LONGEST_NAME = 40
_NOT_COMPLETE = (
    "This is the best of the stored points. The complete front may hold a better choice."
)
_SURPLUS_COLUMNS = (
    *(Column(None, key) for key in ("component", "supplier", "units")),
    Column(None, "reason", value=surplus_reason),
)


def plan_document(result: Result, plan: Plan) -> Document:
    """Its table is a plan file."""
    front, index = front_of(result), plan.point - 1
    lines, charges = front.lines(index), plan_charges(front, index)
    columns = _order_columns(front.problem, lines)
    orders = Table([*columns, *of_lines(quoted_columns([line.offer for line in lines]))], lines)
    surplus = plan_surplus(front, index)

    def blocks() -> Iterator[Block]:
        yield (
            f"Point {plan.point} of {front.plans.size:,} ({result.status}, at "
            f"{model_text(front.problem, result.service)}): {totals_text(front, plan)}"
        )
        yield orders.followed_by(
            {"Component": f"({name.lower()})", "Supplier": supplier, "Cost": cost, "Paid": cost}
            for name, supplier, cost, _ in charges
        )
        yield surplus_text(surplus)
        yield uncovered_text(result)
        yield plan_service_text(result, plan)
        yield "" if result.status == "complete" else _NOT_COMPLETE
        yield time_text(front.problem)

    members = {
        "point": plan.point,
        **{total.key: total.at(index) for total in totals(front)},
        **result_members(result),
        "supplier_fixed_costs": _by_supplier(charges, 1),
        "supplier_rebates": _by_supplier(charges, -1),
        "surplus": Table(_SURPLUS_COLUMNS, surplus),
        "orders": [_order_members(columns, line) for line in lines],
    }
    return Document(blocks(), orders, members, warnings=[uncovered_text(result)])


def _order_columns(problem: Problem, lines: Sequence[OrderLine]) -> list[Column]:
    units = FigureUnits.of(problem.instance)
    formats = {
        "quantity": quantity_format(line.quantity for line in lines),
        "unit_price": units.price_format,
        **dict.fromkeys(("cost", "paid"), units.money_format),
    }
    return [
        Column(
            key.replace("_", " ").capitalize(),
            key,
            formats.get(key),
            value=partial(plan_cell, key),
            optional=True,
        )
        for key in plan_headings(problem)
    ]


def plan_output(result: Result) -> OutputKind:
    """A plan may replace a plan file, also one with this result's labels."""
    offers = result.instance.offers
    labels = [column.key for column in quoted_columns(offers)]
    quoted = {(offer.component, offer.supplier) for offer in offers}

    def is_plan(grid: Grid) -> bool:
        headings, *rows = (tuple(cells) for _, cells in grid.records)
        # With a price, no cost and every offer, it could be the quote table itself.
        is_priced = "quoted_price" in headings and "cost" not in headings
        return is_written_plan(grid, labels) and not (is_priced and quoted <= {r[:2] for r in rows})

    return table_output(PLAN_OUTPUT.noun, is_plan)


def _order_members(columns: Sequence[Column], line: OrderLine) -> dict[str | None, object]:
    offer, members = line.offer, {column.key: column.cell(line) for column in columns}
    if offer.quoted_price is not None:
        members |= {"quoted_price": offer.quoted_price, "currency": offer.currency}
    if offer.details:
        members["details"] = dict(offer.details)
    return members


def _by_supplier(charges: Sequence[Charge], sign: int) -> dict[str, Decimal]:
    """The charges that add to the cost, or with a `sign` of -1 those that take off."""
    amounts: dict[str, Decimal] = {}
    for _, supplier, cost, _ in charges:
        if sign * cost > 0:
            amounts[supplier] = amounts.get(supplier, 0) + abs(cost)
    return amounts


def plan_summary(front: PlanFront, plan: Plan) -> Table:
    """A line for each component, or for the costliest where there are many."""
    orders: dict[str, list[OrderLine]] = {}
    for line in front.lines(plan.point - 1):
        orders.setdefault(line.component, []).append(line)
    rows = [
        (
            _shortened(name),
            sum((line.cost for line in lines), Decimal(0)),
            "; ".join(_order_text(line, lines) for line in lines),
        )
        for name, lines in orders.items()
    ]
    caption = ""
    if len(rows) > _MAX_COMPONENTS_IN_FULL:
        rows = sorted(rows, key=lambda row: -row[1])[:_LINES_IN_BRIEF]
        caption = f"These are the {len(rows)} costliest of {len(orders):,}; pick lists them all."
    for name, alike in groupby(plan_charges(front, plan.point - 1), lambda charge: charge.name):
        charges = list(alike)
        amount = sum((charge.cost for charge in charges), Decimal(0))
        whose = f"{'once for' if amount > 0 else 'from'} {counted(len(charges), 'supplier')}"
        rows.append((f"({name.lower()})", amount, whose if charges[0].supplier else ""))
    money = FigureUnits.of(front.problem.instance).money_format
    return Table.of_rows(["Component", Column("Cost", format=money), "Orders"], rows, caption)


def _order_text(line: OrderLine, lines: Sequence[OrderLine]) -> str:
    """A code is named only where it tells a supplier's orders apart."""
    is_mixed = line.order_code and sum(own.supplier == line.supplier for own in lines) > 1
    code = f" ({_shortened(line.order_code)})" if is_mixed else ""
    return f"{figure(line.quantity)} from {_shortened(line.supplier)}{code}"


def surplus_text(surplus: Sequence[Surplus]) -> str:
    lines = [
        f"  {own.units:,} of {name_text(own.component)} from {name_text(own.supplier)}, "
        f"{surplus_reason(own)}"
        for own in sorted(surplus, key=lambda own: (not own.rules, -own.units))[:_LINES_IN_BRIEF]
    ]
    if rest := len(surplus) - len(lines):
        lines.append(f"  and {rest:,} more; pick --format json lists them all")
    return "\n".join(["Units beyond what demand needs:", *lines]) if lines else ""


def _shortened(name: str) -> str:
    """Both ends are kept, since long names often differ only in the last words."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}..{name[1 - half :]}"
