"""Limits, filters and charts on the page, where a slip could mislead a buyer."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from tests.sourcing.report.browsers import figure, number, rows, table
from tests.sourcing.report.cases import coded_and_fractional, requoted


def test_enter_applies_a_limit_that_was_freed_or_corrected(report_page, stored, assert_as_picked):
    workshop = stored("workshop")
    page = report_page(workshop)
    page.fill("#deadline", "35")
    page.fill("#budget", "23500")
    assert page.text_content("#message").startswith("No plan meets both")
    assert page.is_disabled("#download")
    page.fill("#deadline", "")
    assert "Press Enter" in page.text_content("#message")
    page.keyboard.press("Enter")
    assert_as_picked(page, workshop, "--max-cost 23500")
    # The field ends as it began, so the browser reports no change.
    page.focus("#budget")
    for key in ("End", "0", "Backspace", "Enter"):
        page.keyboard.press(key)
    assert_as_picked(page, workshop, "--max-cost 23500")
    page.focus("#budget")
    for key in ("End", "0", "Backspace"):
        page.keyboard.press(key)
    assert figure(page, "cost") > 23500
    with page.expect_download() as download:
        page.click("#download")
    assert Path(download.value.path()).read_bytes() == Path("picked.csv").read_bytes()


def test_a_plan_beyond_the_deadline_says_so_where_it_was_asked_for(report_page, stored):
    page = report_page(stored("workshop"), "--point", 1, "--explain-seconds", 0.001)
    page.fill("#deadline", "40")
    chosen = figure(page, "number")
    page.click("#rule-costs button")
    reason = page.locator("#rule-costs [role=status]")
    assert reason.inner_text().startswith("That plan is over the deadline of 40")
    assert 0 < reason.bounding_box()["y"] < 800 and figure(page, "number") == chosen > 1
    page.fill("#deadline", "")
    page.click("#rule-costs button")
    assert (figure(page, "number"), reason.inner_text()) == (1, "")


def test_one_suppliers_orders_add_up_to_its_award(report_page):
    offers = [
        sf.Offer(component=part, supplier=supplier, unit_price=10)
        for part, supplier in (("Bolt", "Acme"), ("Nut", "Acme"), ("Pin", "Birch"))
    ]
    acme = {"fixed_cost": 35, "rebates": [{"from_spend": 1000, "rate": 0.1}]}
    rules = {"suppliers": {"Acme": acme, "Birch": {"fixed_cost": 9}}}
    sf.save_result(sf.solve(sf.Instance(offers, 100, rules)), "r.json")
    page = report_page("r.json")
    page.select_option("#line-supplier", label="Acme")

    def footer():
        return [(row["Supplier"], row["= Cost"]) for row in table(page, "lines", "tfoot")]

    assert footer() == [("Fixed cost", "35.00"), ("Rebate", "−200.00"), ("Total", "1,835.00")]
    page.fill("#lines input", "nut")
    assert footer() == [("Total shown", "1,000.00")]


def test_a_sorted_table_starts_at_its_top(report_page):
    offers = [sf.Offer(component=f"P{n}", supplier="S", unit_price=n + 1) for n in range(60)]
    sf.save_result(sf.solve(sf.Instance(offers, 1)), "r.json")
    page = report_page("r.json")
    scroller = page.locator("#lines .scroll")
    assert scroller.evaluate("node => (node.scrollTop = 500, node.scrollTop)") == 500
    page.click("#lines th:has-text('= Cost') button")
    assert scroller.evaluate("node => node.scrollTop") == 0


def test_results_of_one_plan_are_charted_by_service_level(report_page, cli):
    instance = requoted(production_reliability=0.9, production_sd=0.05).instance
    instance = sf.Instance(instance.offers[1:], 1000)
    levels = (80, 90, 95, 99)
    for level in levels:
        sf.save_result(sf.solve(instance, service_level=level / 100), f"{level}.json")
    page = report_page(*(f"{level}.json" for level in levels))
    assert page.inner_text("#choose-title") == "Cost against service level"
    assert "nothing to trade off" not in page.inner_text("main")
    boxes = [mark.bounding_box() for mark in page.locator("#chart > .mark").all()]
    assert len(boxes) == 4
    assert boxes == sorted(boxes, key=lambda box: box["x"]) == sorted(boxes, key=lambda b: -b["y"])
    page.locator("#chart > .mark").nth(2).click(force=True)
    assert page.is_checked("#result-2") and 95 <= figure(page, "service") < 96
    cli("report 80.json 95.json --out r.xlsx")
    workbook = load_workbook("r.xlsx")
    assert [int(row[2]) for row in workbook["Chart points"].values] == [80, 95]
    assert "nothing to trade off" not in str(list(workbook["Summary"].values))


def test_totals_have_two_decimals_and_prices_all_of_theirs(report_page):
    offers = [
        sf.Offer(component="Bolt", supplier="Acme", unit_price="1.818732", transport_time=9),
        sf.Offer(component="Bolt", supplier="Birch", unit_price=2, transport_time=1),
    ]
    sf.save_result(sf.solve(sf.Instance(offers, 1_000_001, currency="EUR")), "r.json")
    page = report_page("r.json", "--point", 1)
    (line,) = table(page, "lines")
    assert page.text_content("#plan-cost") == line["= Cost"] == "€1,818,733.82"
    assert line["× Unit price"] == "€1.818732"
    assert page.text_content("#time-hint") == "Longest lead time"
    assert "workload" not in page.inner_text("main")
    # The exact cost is 1,818,733.818732, and the budget that is suggested must allow it.
    page.fill("#budget", "1818733.81")
    assert page.text_content("#message").endswith("The cheapest costs €1,818,733.82.")


def test_codes_fractions_and_tiers(report_page, cli):
    sf.save_result(coded_and_fractional(), "r.json")
    cli("pick r.json --out plan.csv")
    Path("old.csv").write_text("component,supplier,quantity\nChip,Acme,200\nLand,Birch,12.5\n")
    page = report_page("r.json", "--baseline", "old.csv")
    assert [row[:6] for row in rows(page, "#lines tbody")] == [
        ["Acme", "Chip", "REEL", "100", "1.00", "100.00"],
        ["Acme", "Chip", "TAPE", "15", "1.125", "16.88"],
        ["Birch", "Land", "", "12.25", "2.816327", "34.50"],
    ]
    assert [row[1] for row in rows(page, "#components tbody")] == [
        "100 Acme (REEL)15 Acme (TAPE)",
        "12.25 Birch",
    ]
    assert [(row["Awarded"], row["Units"]) for row in table(page, "suppliers")] == [
        ("1", "115"),
        ("1", "12.25"),
    ]
    changes = [float(number(row[4])) for row in rows(page, "#changes .data tbody")]
    assert changes == pytest.approx([-85, -0.25])
    with page.expect_download() as download:
        page.click("#download")
    assert Path(download.value.path()).read_bytes() == Path("plan.csv").read_bytes()


def test_a_costly_rule_that_time_left_unexamined_is_named(report_page):
    """Among twelve capacities that change nothing, a share costs 300."""
    offers = [sf.Offer(component="Bolt", supplier=f"S{n:02}", unit_price=11 + n) for n in range(12)]
    rules = {
        "suppliers": {offer.supplier: {"capacity": 5000} for offer in offers},
        "components": {"*": {"max_share": 0.7}},
    }
    sf.save_result(sf.solve(sf.Instance(offers, 1000, rules)), "r.json")
    text = report_page("r.json", "--explain-seconds", 1e-9).inner_text("#rule-costs")
    assert "Every component, at most 70% of the units" in text.partition("Not examined")[2]
