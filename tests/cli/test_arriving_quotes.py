"""Small inputs of the kinds that real bid tabulations, bills of materials and exports have."""

import re
from pathlib import Path

from openpyxl import load_workbook

import sourcefront as sf
from tests.outside_data import REPOSITORY


def test_the_manual_leads_from_a_bill_of_materials_to_an_order_list_for_each_supplier(cli):
    page = (REPOSITORY / "docs" / "tutorial-buyers.md").read_text(encoding="utf-8")
    page = page.partition("## Emissions and quality")[0]
    Path("bids").mkdir()
    for name, text in re.findall(r"`(\S+\.csv)`\n\n```csv\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(text, encoding="utf-8")
    check, solve, pick = map(cli, re.findall(r"^sourcefront (.*)", page, re.MULTILINE))
    assert (check.code, solve.code, pick.code, solve.err.count("Warning")) == (0, 0, 0, 1)
    for step in ("for 200 products, less what is on hand", "1 CNY = 0.14", "no bid: 1"):
        assert step in check.prose
    for cost, days in sf.load_result("lamps.json").points:
        assert re.search(rf"{cost:,.2f} USD\sin {days:g}", page)
    promised = re.findall(r"^\| (\w+) \| (\S+) \| (\d+) \| (\S*) ?\|", page, re.MULTILINE)
    lines = {(part, name, code): int(n) for name, part, n, code in promised}
    assert sf.read_plan("orders.xlsx").by_code == lines
    lists, listed = {}, []
    for row in load_workbook("orders.xlsx")["By supplier"].values:
        listed = lists.setdefault(row[0], []) if str(row[0]).startswith("Order for") else listed
        listed.append(set(row))
    for name, part, quantity, code in promised:
        assert any({part, int(quantity), code or part} <= row for row in lists[f"Order for {name}"])


CODED = (
    "Part,Vendor,Vendor SKU,Demand,Pack size,Price,Currency,Description\n"
    "Cap,Acme,LOOSE,900,1,3,CNY,=Ceramic\nCap,Acme,REEL,900,1000,1,CNY,\nChip,,,5,,,,\n"
)


def test_orders_show_the_code_the_own_price_and_the_description(cli):
    Path("q.csv").write_text(CODED)
    cli("solve q.csv --gamma 0 --partial --currency USD --rate CNY=0.14 --out r.json")
    assert "Cap Acme 1,000 REEL $0.14 $140.00 1 CNY =Ceramic" in cli("pick r.json").prose
    assert (
        cli("pick r.json --format csv").out.splitlines()[1]
        == "Cap,Acme,1000,REEL,0.14,140.00,1,CNY,'=Ceramic"
    )
    [order] = cli("pick r.json --format json").json["orders"]
    assert (order["order_code"], order["details"]) == ("REEL", {"Description": "=Ceramic"})
    for name in ("plan.csv", "plan.json"):
        cli(f"pick r.json --out {name}")
        assert sf.read_plan(name) == {("Cap", "Acme"): 1000}


def test_every_output_names_what_a_partial_award_leaves_out(cli):
    Path("q.csv").write_text(CODED)
    blocked = cli("solve q.csv --gamma 0")
    assert (blocked.code, "Chip has no offer" in blocked.err, "--partial" in blocked.err) == (
        1,
        1,
        1,
    )
    found = cli("solve q.csv --gamma 0 --partial --out r.json --format json").json
    assert [each["component"] for each in found["uncovered"]] == ["Chip"]
    for line in ("solve q.csv --gamma 0 --partial", "pick r.json --out p.csv", "explain r.json"):
        for form in ("text", "csv", "json"):
            ran = cli(f"{line} --format {form}")
            assert (ran.code, "Chip has no offer" in ran.out + ran.err) == (0, True), line
    checked = cli("verify q.csv p.csv --gamma 0")
    assert (checked.code, "Chip: there is no offer" in checked.out) == (1, True)


def test_a_component_that_cannot_meet_its_rules_alone_is_left_out():
    offers = [
        sf.Offer(component=part, supplier=name, unit_price=1)
        for part, name in ("AS", "AT", "BS", "CU", "CV")
    ]
    rules = {
        "components": {"*": {"min_suppliers": 2}},
        "suppliers": {"U": {"capacity": 2}, "V": {"capacity": 2}},
    }
    result = sf.solve(sf.Instance(offers, 5, rules), partial=True)
    assert ([each.component for each in result.uncovered], result.points) == (["B", "C"], ((5, 0),))
    assert "min_suppliers = 2" in result.uncovered[0].reason
    assert (
        sf.solve(sf.Instance(offers[2:3], 5, rules | {"suppliers": {}}), partial=True).status
        == "infeasible"
    )


def test_a_grid_of_prices_is_refused_with_the_option_that_reads_it(cli):
    Path("q.csv").write_text("Part,Demand,Acme,Birch,Lowest\nBolt,4,1.5,1.6,1.5\n")
    assert "use --side-by-side" in cli("solve q.csv").err
    found = cli("check q.csv --side-by-side --gamma 0 --format json").json
    assert found["steps"] == ["Suppliers side by side: 'Acme', 'Birch'."]


def test_check_names_no_currency_for_a_mixed_table(cli):
    Path("q.csv").write_text("Part,Vendor,Demand,Price,Currency\nA,S,1,2,USD\nA,T,1,2,INR\n")
    ran = cli("check q.csv")
    assert (ran.code, "The currency is" in ran.prose) == (2, False)


def test_a_folder_where_one_table_is_needed_is_told_how_to_make_one(cli):
    Path("bids").mkdir()
    Path("bids/Acme.csv").write_text("component,demand,unit_price\nBolt,40,2\n")
    Path("past.csv").write_text("component,supplier,ordered,received\nBolt,Acme,50,48\n")
    refused = cli("estimate past.csv --quotes bids")
    assert refused.code == 2
    assert "check FOLDER --format csv" in " ".join(refused.err.split())
    Path("quotes.csv").write_text(cli("check bids --format csv").out)
    assert cli("estimate past.csv --quotes quotes.csv").code == 0
