"""Criteria, penalties and three objectives on the page, in the workbook and in the plot."""

import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from openpyxl import load_workbook

import sourcefront as sf
from tests.sourcing.report.browsers import figure, number, rows, table
from tests.sourcing.report.cases import CARBON

CARBON_ID = "criterion-2"
# The cheapest plan has 35 of carbon, and pays 77.50. A nut from Birch has 1 less, for 2.50 more
# that is paid and 0.25 less penalty. So has a bolt from Cedar, for 4.50 more and the same.
CUTS = {5: ("4.50", 33), 10: ("9.00", 31), 20: ("19.75", 28), 30: ("no plan", None)}


def cheapest(result, **limits):
    return next(
        row for row in result.records() if all(row[name] <= limit for name, limit in limits.items())
    )


def test_a_limit_on_each_of_three_objectives(report_page, stored, assert_as_picked):
    result, page = sf.load_result(stored("three")), report_page(stored("three"))
    shown = {"paid": "paid", CARBON_ID: CARBON, "criterion-3": "quality"}
    assert [figure(page, own) for own in shown] == [result.pick().totals[n] for n in shown.values()]
    assert number(table(page, "suppliers", "tfoot")[-1]["Paid"]) == figure(page, "paid")
    page.fill(f"#{CARBON_ID}-limit", "30")
    page.fill("#deadline", "17")
    wanted = cheapest(result, time=17, **{CARBON: 30})
    assert_as_picked(page, stored("three"), f"--point {wanted['point']}")
    allowed = [own for own in result.records() if own["time"] <= 17 and own[CARBON] <= 30]
    assert page.locator("#chart > .mark:not(.ruled-out)").count() == len(allowed) > 1
    for own in [*allowed[1:], allowed[-1]]:
        page.click("#next")
        assert figure(page, "number") == own["point"]
    page.fill("#budget", "100")
    fastest = min(
        own["time"] for own in result.records() if own["cost"] <= 100 and own[CARBON] <= 30
    )
    assert page.text_content("#message") == (
        f"No plan meets all three. Raise the budget to €{wanted['cost']:.2f}, or the deadline to "
        f"{fastest:g}."
    )


def test_the_chart_has_a_chosen_pair_and_the_third_by_colour(report_page, stored):
    result, page = sf.load_result(stored("three")), report_page(stored("three"))
    for title, third in (("Cost against time", CARBON), (f"Time against {CARBON}", "cost")):
        page.select_option("#pair", label=title)
        page.reload()
        assert page.inner_text("#choose-title") == title
        least = min(own[third] for own in result.records())
        assert number(page.locator("#colour-key span span").first.inner_text()) == Decimal(least)
        # The darkest mark is drawn last.
        darkest = page.locator("#chart > .mark").last
        assert darkest.get_attribute("fill") == "rgb(68 1 84)"
        darkest.click(force=True)
        assert result.records()[int(figure(page, "number")) - 1][third] == least
    page.set_viewport_size({"width": 360, "height": 700})
    found = Axe().run(page)
    assert found.violations_count == 0, found.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_what_a_cut_costs(report_page, stored, cli):
    page = report_page(stored("carbon"))
    listed = table(page, "cuts")
    assert [(row["Cut"], row["Extra cost"].lstrip("€"), row[CARBON]) for row in listed] == [
        (f"{CARBON} by {share}%", extra, str(left or "")) for share, (extra, left) in CUTS.items()
    ]
    page.locator("#cuts button").nth(2).click()
    assert figure(page, CARBON_ID) == 28 and not page.locator("#deadline").count()
    cli("pick --out plan.xlsx", stored("carbon"))
    summary = {row[0]: row[1] for row in load_workbook("plan.xlsx")["Summary"].values}
    assert [summary[f"{CARBON} by {share}%"] for share in CUTS] == [4.5, 9, 19.75, "no plan"]


def test_a_penalty_is_no_saving(report_page, stored):
    result = sf.load_result(stored("carbon"))
    cleanest = result.pick(point=len(result.points))
    sf.write_plan(dict(cleanest), "current.csv")
    page = report_page(stored("carbon"), "--point", 1, "--baseline", "current.csv")
    assert page.text_content("#saving") == (
        f"Saves €35.00 (31.1%) against the current plan, with 10 more {CARBON} (40.0%)."
    )
    assert rows(page, "#change-totals")[:2] == [
        ["Paid", "€112.50", "€77.50", "−€35.00"],
        ["Total cost, with penalties", "€118.75", "€86.25", "−€32.50"],
    ]
    page.click("#as-good")
    assert figure(page, "number") == cleanest.point
    sf.write_report(result, "r.xlsx", plan=result.pick(point=1), baseline=dict(cleanest))
    workbook = load_workbook("r.xlsx")
    summary = {row[0]: row[1] for row in reversed(list(workbook["Summary"].values))}
    wanted = {"Saving": 35, "Paid": 77.5, "Total cost": 86.25, CARBON: 35, f"Current {CARBON}": 25}
    assert {name: summary[name] for name in wanted} == wanted
    headings, bolts, _ = workbook["Orders"].values
    amounts = ["Goods", "Charges on criteria", "Cost", "Paid", f"Total {CARBON}"]
    assert [bolts[headings.index(name)] for name in amounts] == [50, 10, 65, 60, 20]


def test_results_are_matched_in_every_objective(report_page, stored):
    three, carbon = (sf.load_result(stored(name)) for name in ("three", "carbon"))
    chosen = carbon.pick()
    wanted = cheapest(three, time=chosen.time, **{CARBON: chosen.totals[CARBON]})
    page = report_page(stored("carbon"), stored("three"))
    assert int(table(page, "scenarios")[1]["Plan"]) == wanted["point"]
    assert "differ in their objectives" in page.inner_text("#top")
    sf.write_report({"carbon": carbon, "three": three}, "r.xlsx", explain_seconds=0)
    listed = {row[0]: row[2] for row in load_workbook("r.xlsx")["Results"].values}
    assert listed["three"] == wanted["point"]
    charts = [zipfile.ZipFile("r.xlsx").read(f"xl/charts/chart{n}.xml").decode() for n in (1, 2)]
    assert "'Front 2'!$D$2" in charts[0] and "'Front 2'!$C$2" in charts[1]


@pytest.mark.parametrize("others", [["carbon", "workshop"], ["workshop", "three"]])
def test_results_with_and_without_a_criterion(report_page, stored, others):
    page = report_page(*map(stored, others))
    for place, name in enumerate(others):
        page.check(f"#result-{place}")
        assert page.is_visible(f"#plan-{CARBON_ID}") == (name != "workshop")
        page.click("#pin" if place == 0 else "#cheapest")
    sf.write_report([sf.load_result(stored(name)) for name in others], "r.xlsx", explain_seconds=0)


def test_the_plot_names_each_objective(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,unit_price,production_time,$co2$\n"
        "Bolt,Acme,2,1,3,4\nBolt,Birch,2,2,1,5\nBolt,Cedar,2,3,2,1\n"
    )
    ran = cli("solve q.csv --objectives cost,time,$co2$ --plot front.svg")
    drawn = Path("front.svg").read_text("utf-8")
    assert "Total $co2$" in drawn and "Least $co2$: cost 6.00" in drawn
    assert "$co2$ by 30%" in ran.out
