import re
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from sourcefront._sourcing.report.workbook import sheets as workbook_module
from tests.sourcing.report.cases import levied, rebated, requoted, wasteful_plan


def table(workbook, title):
    headings, *rows = workbook[title].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def filled_rows(sheet, **which):
    rows = sheet.iter_rows(values_only=True, **which)
    return list(filter(None, ([cell for cell in row if cell is not None] for row in rows)))


def facts(workbook):
    return {row[0]: row[1] for row in reversed(list(workbook["Summary"].values))}


@pytest.mark.parametrize(
    ("command", "name", "choice"),
    [
        ("pick", "workshop", "--point 3"),
        ("report", "parallel", "--weights 1,4"),
        ("report", "safe", "--max-cost 23500"),
        ("pick", "hostile", ""),
    ],
)
def test_the_orders_are_those_picked_and_read_back(cli, stored, command, name, choice):
    assert cli(f"{command} {choice} --out plan.xlsx", stored(name)).code == 0
    picked = cli(f"pick {choice} --format json", stored(name)).json
    plan = {(o["component"], o["supplier"]): o["quantity"] for o in picked["orders"]}
    workbook = load_workbook("plan.xlsx")
    orders, summary = table(workbook, "Orders"), facts(workbook)
    assert {(o["Component"], o["Supplier"]): o["Quantity"] for o in orders} == plan
    suppliers = [order["Supplier"] for order in orders]
    assert suppliers == sorted(suppliers, key=str.casefold)
    assert (summary["Total cost"], summary["Time"]) == (picked["cost"], picked["time"])
    fixed = sum(picked["supplier_fixed_costs"].values())
    assert sum(order["Cost"] for order in orders) + fixed == pytest.approx(picked["cost"])
    totals = [row[-1] for row in filled_rows(workbook["By supplier"]) if row[0] == "Total"]
    assert len(totals) == len(set(suppliers))
    assert sum(totals) + fixed == pytest.approx(picked["cost"])
    assert {c.data_type for sheet in workbook for row in sheet.rows for c in row} <= {"s", "n"}
    assert sf.read_plan("plan.xlsx", accept=["odd-name"] if name == "hostile" else []) == plan


def test_verify_reads_the_workbook_without_a_warning(cli, stored):
    sf.write_plan(wasteful_plan(sf.load_result(stored("workshop"))), "current.csv")
    cli("report --explain-seconds 0 --baseline current.csv --out plan.xlsx", stored("workshop"))
    ran = cli("verify example:workshop plan.xlsx --rules example:workshop --compare-seconds 0")
    assert (ran.code, ran.err) == (0, "")


def test_an_order_has_the_price_of_its_break():
    terms = {"component": "A", "supplier": "S", "transport_cost": "0.5", "fixed_cost": 7}
    offers = [sf.Offer(**terms, unit_price=3), sf.Offer(**terms, unit_price="2.25", min_order=10)]
    sf.write_report(sf.solve(sf.Instance(offers, 20)), "plan.xlsx")
    row = load_workbook("plan.xlsx")["Orders"][2]
    assert [cell.value for cell in row[:7]] == ["S", "A", 20, 2.25, 45, 17, 62]
    assert (row[2].number_format, row[6].number_format) == ("#,##0", "#,##0.00")


def test_a_long_name_gets_a_row_that_holds_it():
    names = ["Abacavir 20mg/ml, oral solution, bottle of 240 ml, " * 2 + "boxed", "Bolt"]
    offers = [sf.Offer(component=name, supplier="Acme", unit_price=1) for name in names]
    sf.write_report(sf.solve(sf.Instance(offers, 2)), "plan.xlsx")
    rows = load_workbook("plan.xlsx")["Orders"].row_dimensions
    assert rows[2].height >= 45 and rows[3].height is None


def test_the_labels_of_the_two_plans_point_apart(stored):
    result = sf.load_result(stored("workshop"))
    sf.write_report(
        result,
        "plan.xlsx",
        plan=result.pick(point=2),
        baseline=result.pick(point=1),
        explain_seconds=0,
    )
    chart = zipfile.ZipFile("plan.xlsx").read("xl/charts/chart1.xml").decode()
    assert re.findall(r'dLblPos val="(\w)"', chart) == ["b", "t"]


def test_the_saving_and_the_changes(stored):
    result = sf.load_result(stored("workshop"))
    current = wasteful_plan(result)
    sf.write_report(result, "plan.xlsx", baseline=current, explain_seconds=0)
    workbook, saving = load_workbook("plan.xlsx"), sf.verify(result.instance, current).cost
    saving -= result.pick().cost
    assert facts(workbook)["Saving"] == pytest.approx(saving)
    assert sum(row["Cost change"] for row in table(workbook, "Changes")) == pytest.approx(-saving)
    covers = sf.verify(result.instance, result.pick()).components
    assert [row["Worst-case good units"] for row in table(workbook, "Cover")] == pytest.approx(
        [cover.worst_case_units for cover in covers], abs=0.1
    )


def test_fronts_are_listed_charted_and_thinned(stored, monkeypatch):
    results = {name: sf.load_result(stored(name)) for name in ("workshop", "impossible", "case")}
    monkeypatch.setattr(workbook_module, "MAX_POINTS", 500)
    sf.write_report(results, "fronts.xlsx", explain_seconds=0)
    workbook = load_workbook("fronts.xlsx")
    for title, name, size in (("Front", "workshop", 52), ("Front 2", "case", 251)):
        listed = [row[:3] for row in workbook[title].values][1:]
        assert len(listed) == size
        assert all(results[name].points[point - 1] == (cost, time) for point, cost, time in listed)
    assert "thinned to 251 of its 7,842" in facts(workbook)["Sheet Front 2"]
    chart = zipfile.ZipFile("fronts.xlsx").read("xl/charts/chart1.xml").decode()
    assert "'Front'!$B$2:$B$53" in chart and "'Front 2'!$C$2:$C$252" in chart


def test_several_results_open_side_by_side(stored):
    results = {name: sf.load_result(stored(name)) for name in ("workshop", "safe", "impossible")}
    sf.write_report(results, "r.xlsx", explain_seconds=0)
    sheet = load_workbook("r.xlsx").active
    listed = {row[0]: row for row in sheet.values}
    first = results["workshop"].pick()
    other = results["safe"].pick(max_time=first.time)
    assert sheet.title == "Results" and listed["impossible"][1] == "infeasible"
    assert listed["safe"][2:5] == (other.point, other.cost, other.time)
    assert listed["safe"][8].startswith(f"Saves {first.cost - other.cost:,.2f} (")
    assert "The whole order: at most 4 suppliers (dropped)." in listed["safe"][9]
    assert sf.read_plan("r.xlsx") == first


def test_both_savings_and_a_lower_service_level(tmp_path):
    paid = tmp_path / "paid.csv"
    paid.write_text(
        "component;supplier;quantity;Price paid;Price per\nBolt;Acme;1000;1.000,00;100\n"
    )
    sf.write_report(requoted(production_sd=0.01), "r.xlsx", baseline=paid, currency="EUR")
    workbook = load_workbook("r.xlsx")
    summary = facts(workbook)
    assert (summary["Extra cost on what was paid"], summary["Saving at today's quotes"]) == (
        1000,
        1000,
    )
    assert re.match(
        r"Costs €1,000.00 \(10.0%\) more than what was paid, .*\nSaves €1,000.00 \(8.3%\) against "
        r"the current plan at today's quotes, but lowers the service level from 100.0% to ",
        summary["In short"],
    )
    assert [(row["Price paid"], row["Price today"]) for row in table(workbook, "Changes")] == [
        (10, 12),
        (None, 11),
    ]


@pytest.mark.parametrize(
    ("row", "options", "code", "message"),
    [
        ("Bolt,Acne,1000,,", "", 2, "the nearest name is 'Acme'. If it is no longer quoted"),
        ("Bolt,Acne,1000,10,", "", 0, "No longer quoted: Bolt from Acne"),
        ("Bolt,Acme,1000,ten,", "", 2, "row 2, column unit_price"),
        ("Bolt,Acme,1000,10,USD", "", 2, "cannot be compared with those in 'EUR'"),
        ("Bolt,Acme,1000,$10,", "", 2, "cannot be compared with those in 'EUR'"),
        ("Rivet,Acme,1000,10,", "", 2, "orders none of the components"),
        ("Bolt,Acme,1000,10,", "--currency USD", 2, "The quotes are in EUR, not USD"),
    ],
)
def test_a_doubtful_baseline_is_named(cli, stored, row, options, code, message):
    Path("paid.csv").write_text(f"component,supplier,quantity,unit_price,currency\n{row}\n")
    ran = cli(f"report --baseline paid.csv --out r.xlsx {options}", stored("detailed"))
    assert ran.code == code and message in ran.err


def test_units_details_and_what_is_not_covered(cli, stored):
    cli("pick --point 2 --out plan.xlsx", stored("detailed"))
    workbook = load_workbook("plan.xlsx")
    _, bolts = table(workbook, "Orders")
    assert (bolts["Unit price"], bolts["Quoted price"], bolts["Quoted in"]) == (12, 13.2, "USD")
    assert [workbook["Orders"][at].number_format for at in ("G2", "H2")] == [
        '"€"#,##0.00',
        'General" days"',
    ]
    assert table(workbook, "Cover")[0]["Remark"].startswith("Not covered. Washer")
    assert facts(workbook)["Cedar"] == 1
    # Last round's workbook is this round's baseline, with its prices.
    ran = cli("report --point 2 --baseline plan.xlsx --out r.xlsx", stored("detailed"))
    assert (ran.code, ran.err, facts(load_workbook("r.xlsx"))["Paid"]) == (0, "", 1532)


def test_a_picked_plan_with_a_converted_price_is_a_baseline(cli, stored):
    cli("pick --point 2 --out plan.csv", stored("detailed"))
    assert "13.2,USD" in Path("plan.csv").read_text()
    ran = cli("report --point 1 --baseline plan.csv --out r.xlsx", stored("detailed"))
    summary = facts(load_workbook("r.xlsx"))
    assert (ran.code, ran.err, summary["Saving on what was paid"]) == (0, "", 200)


def test_the_rules_costs_have_a_sheet():
    rules = {"components": {"Bolt": {"max_share": 0.7}}}
    sf.write_report(sf.solve(sf.Instance(requoted().instance.offers, 1000, rules)), "r.xlsx")
    listed = [row[:3] for row in load_workbook("r.xlsx")["Rules"].values]
    assert (
        "Bolt",
        "at most 70% of the units from one supplier",
        300,
    ) in listed


def test_a_rebate_is_on_its_suppliers_list_and_a_surplus_has_its_reason():
    sf.write_report(rebated(), "r.xlsx", explain_seconds=0)
    workbook = load_workbook("r.xlsx")
    listed = [(row[0], row[-1]) for row in filled_rows(workbook["By supplier"])][2:5]
    assert listed == [("Bolt", 1000), ("Rebate", -100), ("Total", 900)]
    assert table(workbook, "Cover")[0]["Remark"] == "5 more from Acme, to reach a rebate of Acme"


_PRIVATE = {
    "Target price": "7.77",
    "Buyer's notes": "Push for less",
    "Comments": "Birch is the fallback",
    "Best rival bid": "Birch at 8.88",
    "Description of our doubts": "Weak finances",
    "Business unit": "Project Osprey",
}


def test_a_suppliers_page_has_only_what_is_its_own():
    details = {"Item Description": "Hex bolt M6", "UoM": "each", **_PRIVATE}
    offers = [
        sf.Offer(
            component="Bolt",
            supplier=supplier,
            unit_price=price,
            max_order=60,
            transport_time=41,
            order_code=f"{supplier}-1",
            details=tuple(details.items()),
        )
        for supplier, price in (("Acme", 10), ("Birch", 12))
    ]
    sf.write_report(sf.solve(sf.Instance(offers, 100)), "r.xlsx")
    workbook = load_workbook("r.xlsx")
    sheet = workbook["By supplier"]
    (page_break,) = sheet.row_breaks.brk
    assert filled_rows(sheet, max_row=page_break.id) == [
        ["Order for Acme"],
        ["Component", "Order code", "Item Description", "UoM", "Quantity", "Unit price", "Amount"],
        ["Bolt", "Acme-1", "Hex bolt M6", "each", 60, 10, 600],
        ["Total", 600],
        ["Taxes, and any charge or rebate that is not listed, are as quoted."],
    ]
    assert set(_PRIVATE.values()) <= set(table(workbook, "Orders")[0].values())


def test_no_two_suppliers_share_a_page_however_many_there_are():
    offers = [sf.Offer(component=f"P{n}", supplier=f"S{n}", unit_price=1) for n in range(1026)]
    sf.write_report(sf.solve(sf.Instance(offers, 1)), "r.xlsx")
    sheets = [sheet for sheet in load_workbook("r.xlsx") if sheet.title.startswith("By supplier")]
    assert [len(sheet.row_breaks.brk) for sheet in sheets] == [1023, 1]


def test_quotes_with_no_deviations_get_no_service_level(cli):
    sf.save_result(requoted(), "r.json")
    ran = cli("pick r.json --out r.xlsx")
    assert "There is no service level" in ran.out and "100%" not in ran.out
    cells = {cell for sheet in load_workbook("r.xlsx") for row in sheet.values for cell in row}
    assert "Service level" not in cells


def test_a_new_kind_of_charge_is_named_and_adds_up():
    sf.write_report(levied(), "r.xlsx", explain_seconds=0)
    workbook = load_workbook("r.xlsx")
    costs = {row[0]: row[4] for row in workbook["Summary"].values}
    assert (costs["Acme"], costs["Levy"], costs["Total"]) == (120, 35, 155)
    assert "a levy of 35" in facts(workbook)["Rules"]
    assert [row[-1] for row in filled_rows(workbook["By supplier"])][1:4] == ["Amount", 120, 120]
