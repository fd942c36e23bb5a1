"""The page, in a real browser, against what `pick` and `verify` say."""

import re
from decimal import Decimal
from io import BytesIO
from itertools import combinations
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

import sourcefront as sf
from sourcefront._sourcing.report.page import html as page_module
from tests.sourcing.report.browsers import figure, firefox, number, orders_by_line, rows, table
from tests.sourcing.report.cases import HOSTILE_SUPPLIERS, levied, rebated, requoted, wasteful_plan


def test_every_point_of_the_case_can_be_chosen(report_page, stored, assert_as_picked):
    case = stored("case")
    page, size = report_page(case), len(sf.load_result(case).points)
    assert Path("report.html").stat().st_size < 5_000_000
    assert size > 7000 and "thinned" not in page.inner_text("main")
    assert_as_picked(page, case, "")
    box = page.locator("#chart").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 0.6, box["y"] + box["height"] * 0.8)
    clicked = int(figure(page, "number"))
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert_as_picked(page, case, f"--point {clicked + 1}")
    page.fill("#budget", "92,000.05")
    assert_as_picked(page, case, "--max-cost 92000.05")
    page.fill("#budget", "")
    page.fill("#deadline", "1200")
    assert_as_picked(page, case, "--max-time 1200")


def test_a_click_on_a_mark_chooses_its_point(report_page, stored, assert_as_picked):
    page = report_page(stored("workshop"))
    box = page.locator("#chart > .mark").nth(6).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert_as_picked(page, stored("workshop"), "--point 7")


@pytest.mark.parametrize("name", ["parallel", "safe", "hostile"])
def test_the_keyboard_alone_chooses_a_plan(report_page, stored, assert_as_picked, name):
    page = report_page(stored(name), "--point", 2)
    assert_as_picked(page, stored(name), "--point 2")
    page.focus("[data-section=lines]")
    for key in ("Tab", "End", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    point = len(sf.load_result(stored(name)).points) - 1
    assert page.get_attribute("#chart", "aria-valuenow") == str(point)
    assert_as_picked(page, stored(name), f"--point {point}")


def test_names_are_never_markup(report_page, stored):
    Path("<b>&{{x}}.json").write_bytes(stored("hostile").read_bytes())
    page = report_page("<b>&{{x}}.json")
    assert page.title() == "Sourcing report: <b>&{{x}}"
    assert {row["Supplier"] for row in table(page, "suppliers")} == set(HOSTILE_SUPPLIERS)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_limits_are_exact_and_say_when_they_fail(report_page, stored):
    page = report_page(stored("workshop"), "--point", 10)
    cost = figure(page, "cost")
    for typed, point in ((cost - Decimal("0.001"), 9), (cost, 10)):
        page.fill("#budget", str(typed))
        assert (figure(page, "number"), page.text_content("#message")) == (point, "")
    page.fill("#budget", "23500,5")
    assert page.text_content("#message").startswith("Type a number")
    page.fill("#budget", "5")
    assert page.text_content("#message").startswith("No plan is within this budget")
    page.fill("#budget", "")
    page.fill("#deadline", "5")
    assert page.text_content("#message").startswith("No plan meets this deadline")


def test_cover_and_service_are_those_of_verify(report_page, stored):
    result = sf.load_result(stored("workshop"))
    check = sf.verify(result.instance, result.pick(point=20), simulate=200_000)
    page = report_page(stored("workshop"), "--point", 20)
    shown = zip(rows(page, "#components tbody"), check.components, strict=True)
    for (row, cover), risk in zip(shown, check.simulation.components, strict=True):
        demand, worst, expected, level = (float(number(text)) for text in row[2:6])
        assert (row[0], demand) == (cover.component, cover.demand)
        assert worst == pytest.approx(cover.worst_case_units - 0.05, abs=0.0501)
        assert expected == pytest.approx(cover.expected_units - 0.05, abs=0.0501)
        assert level == pytest.approx(100 * risk.service_level, abs=0.7)
    assert float(figure(page, "service")) == pytest.approx(100 * check.service_level, abs=0.7)
    assert ("below 90%" in page.inner_text("#warnings")) == (check.service_level < 0.9)


def test_changes_from_the_baseline_and_from_a_pin(report_page, stored):
    result = sf.load_result(stored("workshop"))
    current, last = wasteful_plan(result), result.pick(point=len(result.points))
    sf.write_plan(current, "current.csv")
    page = report_page(stored("workshop"), "--baseline", "current.csv")

    def assert_changes(before, after):
        cost = sf.verify(result.instance, before).cost - after.cost
        assert f"{abs(cost):,.2f}" in page.text_content("#saving")
        assert page.text_content("#saving").startswith("Saves" if cost > 0 else "Costs")
        assert float(number(rows(page, "#changes tfoot")[-1][-1])) == pytest.approx(-cost)
        assert {(row[0], row[1]): number(row[4]) for row in rows(page, "#changes .data tbody")} == {
            key: change
            for key in {*before, *after}
            if (change := after.get(key, 0) - before.get(key, 0))
        }

    assert_changes(current, result.pick())
    assert not page.is_visible("#violations")
    page.click("#as-good")
    assert_changes(current, result.pick(max_time=sf.verify(result.instance, current).time))
    page.fill("#deadline", "")
    for button in ("#cheapest", "#pin", "#fastest"):
        page.click(button)
    assert_changes(result.pick(point=1), last)
    page.click("#pin")
    assert_changes(current, last)


def test_a_baseline_that_falls_short_is_marked(report_page, stored):
    sf.write_plan({("Motor", "Elm Supply"): 70}, "current.csv")
    page = report_page(stored("workshop"), "--baseline", "current.csv")
    assert "does not meet the same requirements" in page.inner_text("#saving")
    assert "short of the demand of 240" in page.inner_text("#violations")
    assert ["Worst-case cover", "0 of 6", "6 of 6", ""] in rows(page, "#change-totals")


@pytest.mark.parametrize("width", [360, 1280])
def test_the_labels_of_neighbouring_plans_stay_apart(report_page, stored, width):
    sf.write_plan(sf.load_result(stored("workshop")).pick(point=3), "current.csv")
    page = report_page(stored("workshop"), "--baseline", "current.csv", "--point", 2)
    page.set_viewport_size({"width": width, "height": 700})
    page.click("#pin")
    for _ in range(3):
        boxes = page.locator(".flag text").evaluate_all(
            "labels => labels.map(label => label.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) == 3
        for a, b in combinations(boxes, 2):
            beside = a["right"] <= b["left"] or b["right"] <= a["left"]
            assert beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
        page.click("#next")


def test_overlaid_results_share_a_limit(report_page, stored, assert_as_picked):
    page = report_page(*map(stored, ("impossible", "workshop", "safe", "parallel")))
    assert page.is_disabled("#result-0")
    assert "No plan covers demand" in page.inner_text(".assumptions")
    assert "times are not comparable" in page.inner_text("#top")
    shapes = page.locator("#chart > .mark").evaluate_all("all => all.map(m => m.getAttribute('d'))")
    assert len(set(shapes)) == 3
    page.fill("#budget", "23500")
    assert_as_picked(page, stored("workshop"), "--max-cost 23500")
    page.check("#result-2")
    assert_as_picked(page, stored("safe"), "--max-cost 23500")
    assert figure(page, "service") >= 95


def test_a_large_front_is_thinned_and_says_so(report_page, stored, assert_as_picked, monkeypatch):
    monkeypatch.setattr(page_module, "DATA_BYTES", 150_000)
    page = report_page(stored("case"), "--point", 1234)
    assert Path("report.html").stat().st_size < 200_000
    assert re.search(r"thinned to [\d,]+ of its 7,\d+ plans", page.inner_text("#top"))
    assert_as_picked(page, stored("case"), "--point 1234")
    page.click("#next")
    assert_as_picked(page, stored("case"), f"--point {figure(page, 'number')}")
    page.click("#compromise")
    assert_as_picked(page, stored("case"), "")


@pytest.mark.parametrize(
    ("price", "demand", "cost"),
    [("9999.999999", 1_000_001, "10,000,009,999.00"), ("3", 0, "0.00")],
)
def test_one_plan_with_extreme_totals(report_page, price, demand, cost):
    offer = sf.Offer(component="A", supplier="S", unit_price=price)
    sf.save_result(sf.solve(sf.Instance([offer], demand)), "one.json")
    page = report_page("one.json")
    assert page.text_content("#plan-cost") == cost
    assert "no deviations" in page.inner_text("#warnings")


def test_printing_drops_the_controls_and_shows_every_change(report_page, stored):
    page = report_page(stored("case"), "--point", 1)
    page.click("#pin")
    page.click("#fastest")
    hidden = "node => node.scrollHeight - node.clientHeight"
    assert page.eval_on_selector("#changes .scroll", hidden) > 0
    page.emulate_media(media="print")
    assert page.eval_on_selector("#changes .scroll", hidden) == 0
    assert page.is_visible("#chart") and not page.is_visible("#download")


def test_every_supplier_has_a_line_that_can_be_searched_and_sorted(report_page, stored):
    result = sf.load_result(stored("workshop"))
    page, plan = report_page(stored("workshop")), result.pick()
    failures = {
        f.supplier: len(f.components) for f in sf.verify(result.instance, plan).supplier_failures
    }
    listed = table(page, "suppliers")
    assert {row["Supplier"]: int(row["Short if it fails"]) for row in listed} == failures | {
        "Delta Overseas": 0
    }
    assert (listed[-1]["Supplier"], listed[-1]["Awarded"]) == ("Delta Overseas", "none")
    for descending in (True, False):
        page.click("#lines th:has-text('Quantity') button")
        quantities = [number(row["Quantity"]) for row in table(page, "lines")]
        assert quantities == sorted(plan.values(), reverse=descending)
    page.fill("#lines input", "ELM mot")
    assert orders_by_line(page) == {("Motor", "Elm Supply"): plan["Motor", "Elm Supply"]}
    assert page.inner_text("#lines .count") == "1 of 12 orders: matching “ELM mot”"
    page.fill("#lines input", "")
    page.select_option("#line-supplier", label="Cedar Precision")
    page.click("#next")
    following = result.pick(point=plan.point + 1)
    assert orders_by_line(page) == {k: q for k, q in following.items() if k[1] == "Cedar Precision"}


def test_lines_multiply_out_and_carry_their_units_and_details(
    report_page, stored, assert_as_picked
):
    page = report_page(stored("detailed"), "--point", 1)
    assert_as_picked(page, stored("detailed"), "--point 1")
    assert ["|".join(row.values()) for row in table(page, "lines")] == [
        "Acme|Bolt|A-1|100|€10.00|€1,000.00|€0.00|€0.00|€1,000.00|9\xa0days|Zinc, bright",
        "Acme|Nut||100|€3.00|€300.00|€25.00|€7.00|€332.00|1\xa0day|",
    ]
    assert page.text_content("#plan-cover") == "2 of 3" and "Washer" in page.inner_text("#warnings")
    page.fill("#deadline", "3 days")
    assert_as_picked(page, stored("detailed"), "--max-time 3")
    assert [table(page, "lines")[1][name] for name in ("Quoted price", "Quoted in")] == [
        "13.2",
        "USD",
    ]
    page.fill("#budget", "$2,000")
    assert page.text_content("#message").startswith("Type a number")


@pytest.mark.parametrize("width", [360, 1280])
def test_the_plan_stays_in_view_and_a_phone_labels_every_figure(report_page, stored, width):
    page = report_page(stored("detailed"), stored("workshop"))
    page.set_viewport_size({"width": width, "height": 600})
    page.click("[data-section=lines]")
    assert (
        page.evaluate("scrollY") > 600
        and page.evaluate("document.documentElement.scrollWidth") <= width
    )
    assert 0 <= page.locator("#bar-cost").bounding_box()["y"] < 60
    assert page.text_content("#bar-cost") == page.text_content("#plan-cost")
    labels = page.locator("td.number:visible").evaluate_all(
        "cells => cells.map(cell => getComputedStyle(cell, '::before').content)"
    )
    assert len(labels) > 30 and {label == "none" for label in labels} == {width > 700}


def test_results_stand_side_by_side_at_the_same_time(report_page, stored):
    first, safe = (sf.load_result(stored(name)) for name in ("workshop", "safe"))
    page = report_page(*map(stored, ("workshop", "safe", "hostile", "impossible")), "--point", 30)
    plans = [first.pick(point=30), safe.pick(max_time=first.pick(point=30).time)]
    listed = table(page, "scenarios")
    for row, plan in zip(listed, plans, strict=False):
        assert (float(number(row["Cost"])), float(number(row["Time"]))) == (plan.cost, plan.time)
        assert (int(row["Suppliers"]), row["Uncovered"]) == (len({s for _, s in plan}), "0")
    assert f"{abs(plans[0].cost - plans[1].cost):,.2f}" in listed[1]["Saving"]
    assert (
        "A service level of 95%, not Γ = 1. The whole order: at most 4 suppliers (dropped)."
        in listed[1]["What differs"]
    )
    assert listed[2]["What differs"].startswith(
        "A different quote table: 21 offers added, 18 offers removed"
    )
    assert "different quote tables" in page.inner_text("#top")
    page.check("#result-1")
    assert table(page, "scenarios") == listed and figure(page, "number") == plans[1].point


def test_a_price_rise_is_not_shown_as_a_saving(report_page):
    sf.save_result(requoted(production_reliability=1, production_sd=0.01), "r.json")
    Path("paid.csv").write_text("component,supplier,quantity,unit_price\nBolt,Acme,1000,10\n")
    page = report_page("r.json", "--baseline", "paid.csv")
    paid, today = page.locator("#saving p").all_text_contents()
    assert paid.startswith("Costs 1,000.00 (10.0%) more than what was paid")
    assert re.fullmatch(
        r"Saves 1,000.00 \(8.3%\) against the current plan at today’s quotes, in the same time, "
        r"but lowers the service level from 100.0% to [45]\d.\d%.",
        today,
    )


def test_a_supplier_that_no_longer_quotes_counts_at_the_price_paid(report_page):
    sf.save_result(requoted(), "r.json")
    Path("paid.csv").write_text(
        "part,vendor,qty,price\nBolt,Acme,400,\nBolt,Gone,600,13.125\nRivet,Acme,5,2\n"
    )
    page = report_page("r.json", "--baseline", "paid.csv")
    assert page.text_content("#saving").startswith("Saves 1,675.00 (13.2%) against what was paid.")
    assert ["Time", "not known", "0", ""] in rows(page, "#change-totals")
    # These quotes have no deviations.
    assert "Service level" not in page.inner_text("body") and "100.0%" not in page.inner_text(
        "#bar"
    )
    notes = page.inner_text("#baseline-notes")
    assert "No longer quoted: Bolt from Gone" in notes and "does not buy them: Rivet" in notes
    assert not page.is_visible("#violations")
    changes = {row["Supplier"]: row["Change from current"] for row in table(page, "suppliers")}
    assert changes == {"Birch": "+11,000.00", "Acme": "−4,800.00", "Gone": "−7,875.00"}


def test_the_rules_costs_are_those_of_explain(report_page):
    instance = requoted().instance
    rules = {"components": {"Bolt": {"max_share": 0.7}}, "suppliers": {"Acme": {"capacity": 900}}}
    sf.save_result(sf.solve(sf.Instance(instance.offers, 1000, rules)), "r.json")
    page = report_page("r.json", "--explain-seconds", 60, "--currency", "gbp")
    assert rows(page, "#rule-costs tbody") == [
        ["Bolt", "at most 70% of the units from one supplier", "£300.00"]
    ]
    assert "1 other rule would save nothing" in page.inner_text("#rule-costs")


def test_keys_do_not_change_a_plan_that_is_out_of_sight_or_over_budget(report_page, stored):
    page = report_page(stored("workshop"))
    page.fill("#budget", "24000")
    chosen = figure(page, "number")

    def assert_stays(*keys):
        for key in keys:
            page.keyboard.press(key)
            assert (figure(page, "number"), page.input_value("#budget")) == (chosen, "24000")

    page.dblclick("h1")
    assert_stays("Shift+ArrowRight", "Shift+ArrowLeft")
    page.evaluate("getSelection().empty()")
    page.focus("#chart")
    assert_stays("ArrowRight", "End")
    assert page.text_content("#message").startswith("The budget allows no further")
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    assert_stays("ArrowRight", "ArrowLeft")


def test_a_budget_and_a_deadline_both_apply(report_page, stored):
    result, page = sf.load_result(stored("workshop")), report_page(stored("workshop"))
    page.fill("#budget", "24000")
    page.fill("#deadline", "45")
    both = result.pick(max_time=45)
    assert both.cost <= 24000 and figure(page, "number") == both.point
    assert page.input_value("#budget") == "24000"
    page.fill("#deadline", "35")
    assert page.text_content("#message") == (
        f"No plan meets both. Raise the budget to {result.pick(max_time=35).cost:,.2f}, "
        f"or the deadline to {result.pick(max_cost=24000).time:g}."
    )
    assert figure(page, "number") == both.point
    assert "Over the deadline of 35" in page.inner_text("#bar")


def test_a_half_typed_or_erased_budget_leaves_the_plan(report_page, stored):
    result, page = sf.load_result(stored("workshop")), report_page(stored("workshop"))
    page.type("#budget", "24.5k")
    assert figure(page, "number") == result.pick().point
    assert page.text_content("#message").startswith("Type a number in full")
    page.fill("#budget", "$24,500")
    assert figure(page, "number") == result.pick(max_cost=24500).point
    # Without its decimals, this budget is too low for its plan.
    plan = result.pick()
    page.fill("#budget", f"{plan.cost:.2f}")
    assert plan.cost % 1
    while page.input_value("#budget"):
        page.keyboard.press("Backspace")
        assert figure(page, "number") == plan.point
    page.fill("#budget", "240000")
    for key in ("Backspace", "Enter"):
        page.keyboard.press(key)
    assert figure(page, "number") == result.pick(max_cost=24000).point


def test_back_and_reload_keep_the_view(report_page, stored):
    page = report_page(stored("workshop"), stored("safe"))
    page.click("#pin")
    page.check("#result-1")
    page.fill("#budget", "23500")
    page.click("#previous")

    def view():
        marked = page.evaluate("document.querySelector('[name=result]:checked').id")
        texts = map(page.inner_text, ("#bar", "#scenarios", "#changes", "#lines"))
        return marked, page.input_value("#budget"), *texts

    before = view()
    Path("elsewhere.html").write_text("<link rel=icon href=data:,>")
    page.goto(Path("elsewhere.html").resolve().as_uri())
    page.go_back()
    assert view() == before and before[:2] == ("result-1", "23500")
    page.reload()
    assert view() == before
    # A new report under the old name opens at its own choice.
    sf.write_report(sf.load_result(stored("safe")), "report.html")
    page.reload()
    assert figure(page, "number") == sf.load_result(stored("safe")).pick().point


def test_every_printed_page_has_the_plan_its_limit_and_the_headings(report_page, stored):
    page = report_page(stored("case"))
    page.fill("#budget", "92000")
    printed = [" ".join(own.extract_text().split()) for own in PdfReader(BytesIO(page.pdf())).pages]
    assert len(printed) > 2 and "Search" not in printed[0] and "Cheapest" not in printed[0]
    for text in printed:
        assert f"Plan {figure(page, 'number'):,} of 7,842 in case" in text
        assert "Within the budget of 92,000.00" in text
    assert sum("Quantity" in text for text in printed) > 1


def test_downloads_of_two_results_have_two_names(report_page, stored):
    page, names = report_page(stored("workshop"), stored("safe")), []
    for place in range(2):
        page.check(f"#result-{place}")
        for button in ("#cheapest", *["#next"] * 4):
            page.click(button)
        with page.expect_download() as download:
            page.click("#download")
        names.append(download.value.suggested_filename)
    assert names == ["workshop-plan-5.csv", "safe-plan-5.csv"]


@pytest.mark.parametrize("total", ["77804130.49", "999999999999.99"])
def test_a_large_total_stays_on_one_line(report_page, total):
    offers = [
        sf.Offer(component="A", supplier="S", unit_price=total),
        sf.Offer(component="A", supplier="T", unit_price=1, transport_time=1),
    ]
    sf.save_result(sf.solve(sf.Instance(offers, 1, currency="CHF")), "r.json")
    page = report_page("r.json", "--point", 2)
    assert page.text_content("#plan-cost") == f"CHF\xa0{Decimal(total):,}"
    lines = """node => {
        const range = new Range();
        range.selectNodeContents(node);
        const card = node.closest(".card, .bar").getBoundingClientRect();
        return [...range.getClientRects()].map(line => line.right <= card.right);
    }"""
    for width in (320, 980, 1280):
        page.set_viewport_size({"width": width, "height": 700})
        assert [page.eval_on_selector(own, lines) for own in ("#plan-cost", "#bar-cost")] == [
            [True]
        ] * 2


def test_a_front_of_one_point_says_so_first_and_offers_no_choice(report_page):
    sf.save_result(requoted(), "r.json")
    page = report_page("r.json")
    assert page.inner_text("main").split("\n\n")[1].startswith("There is nothing to trade off")
    assert page.locator(".decision :is(button, input, svg):visible").all_text_contents() == [
        "Download CSV",
        "Print",
    ]
    assert "Click to choose" not in page.inner_text("main")


def test_the_page_meets_the_accessibility_rules_of_axe(report_page, stored):
    sf.write_plan(wasteful_plan(sf.load_result(stored("workshop"))), "current.csv")
    results = map(stored, ("workshop", "safe", "impossible"))
    page = report_page(*results, "--baseline", "current.csv", "--explain-seconds", 0.001)
    page.fill("#budget", "5")
    page.click("#lines th button")
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        found = Axe().run(page)
        assert found.violations_count == 0, found.generate_report()


def test_the_page_works_in_firefox(stored, tmp_path):
    results = {name: sf.load_result(stored(name)) for name in ("workshop", "safe")}
    sf.write_report(results, "report.html", explain_seconds=0)
    plan = results["safe"].pick(max_cost=23500)
    with firefox(tmp_path / "profile") as tab:
        tab.open(Path("report.html").resolve().as_uri())
        tab.evaluate("document.getElementById('result-1').click()")
        tab.evaluate("document.getElementById('budget').focus()")
        tab.type("23,500")
        for _ in range(2):
            shown = tab.evaluate("document.getElementById('bar').textContent")
            assert f"Plan {plan.point} of" in shown and f"{plan.cost:,.2f}" in shown
            assert tab.evaluate("document.getElementById('result-1').checked")
            assert tab.evaluate("document.querySelectorAll('#lines tbody tr').length") == len(plan)
            tab.reload()
        printed = [
            " ".join(own.extract_text().split()) for own in PdfReader(BytesIO(tab.print())).pages
        ]
        assert len(printed) > 1 and all(
            "Within the budget of 23,500.00" in text for text in printed
        )
        assert tab.faults == []


def test_a_promised_time_and_suppliers_that_fail_whole(report_page):
    offers = [
        sf.Offer(
            component="Bolt",
            supplier=name,
            unit_price=price,
            transport_time=10,
            transport_time_sd=2,
            disruption_probability=0.1,
        )
        for name, price in (("Acme", 10), ("Birch", 11))
    ]
    instance = sf.Instance(offers, 100, {"order": {"max_suppliers": 2}})
    result = sf.solve(instance, service_level=0.95, on_time=0.9)
    sf.save_result(result, "r.json")
    sf.write_plan({("Bolt", "Acme"): 100}, "current.csv")
    page = report_page("r.json", "--baseline", "current.csv", "--explain-seconds", 5)
    assert float(figure(page, "time")) == result.pick().time > 10
    assert "kept with a chance of 90%" in page.inner_text("#time-hint")
    risks = {
        (row["Short if it fails"], row["Chance that it fails"]) for row in table(page, "suppliers")
    }
    assert risks == {("0", "10%")}
    assert "make up for one that fails" in table(page, "components")[0]["Surplus"]
    assert "Not shown. Its times are promises" in page.inner_text(".assumptions")


def test_rebates_and_the_reasons_for_a_surplus(report_page, assert_as_picked):
    sf.save_result(rebated(), "r.json")
    sf.write_plan({("Bolt", "Acme"): 95, ("Nut", "Birch"): 120}, "current.csv")
    page = report_page("r.json", "--baseline", "current.csv", "--explain-seconds", 60)
    assert_as_picked(page, "r.json", "")
    acme = table(page, "suppliers")[0]
    assert [acme[name] for name in ("Goods", "Rebate", "Cost")] == ["1,000.00", "−100.00", "900.00"]
    assert [row["Surplus"] for row in table(page, "components")] == [
        "5 more from Acme, to reach a rebate of Acme",
        "25 more from Birch, to meet [groups.Local] min_units = 120",
    ]
    assert [row[-1] for row in rows(page, "#changes tfoot")] == ["−100.00", "−50.00"]
    assert [row[::2] for row in rows(page, "#rule-costs tbody")] == [
        ["The group Local (from Birch)", "50.00"],
        ["Acme", "−50.00"],
    ]


def test_a_new_kind_of_charge_is_named_and_adds_up(browser):
    sf.write_report(levied(), "r.html", explain_seconds=0)
    page = browser.new_page()
    page.goto(Path("r.html").resolve().as_uri())
    for section in ("suppliers", "components", "lines"):
        levy, total = rows(page, f"#{section} tfoot")
        assert (levy[0], "35.00" in levy, "155.00" in total) == ("Levy", True, True)
    page.close()
