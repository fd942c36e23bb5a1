"""Criteria from the table to every output."""

import json
import pickle
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from tests.outside_data import REPOSITORY

QUOTES = (
    "component,supplier,demand,unit_price,transport_time,kg CO2e,Duty (%),Origin\n"
    "Bolt,Acme,4,10,1,3,0,US\nBolt,Birch,4,8,2,5,10,CN\nBolt,Cedar,4,12,3,1,0,US\n"
)
DUTY = '[criteria.duty]\ncolumn = "Duty (%)"\nper = "spend"\ncost = 1\n'
CO2 = '[criteria.co2]\ncolumn = "kg CO2e"\n'


def write(rules, quotes=QUOTES):
    Path("q.csv").write_text(quotes)
    Path("r.toml").write_text(rules)


def test_an_empty_cell_does_not_slip_past_a_groups_limit(cli):
    rules = '[groups.Imports]\nwhere = { Origin = "CN" }\nmax_units = 1\n'
    write(DUTY + rules, QUOTES + "Bolt,Dune,4,1,1,1,0,\n")
    ran = cli("solve q.csv --rules r.toml")
    assert ran.code == 2
    assert "row 5" in ran.err
    assert "--accept ungrouped" in ran.err
    assert cli("solve q.csv --rules r.toml --accept ungrouped").code == 0


def test_the_tutorial_answers_its_two_questions(cli):
    page = (REPOSITORY / "docs" / "tutorial-buyers.md").read_text(encoding="utf-8")
    page = page.partition("## Emissions and quality")[2]
    solved, cut, _, both = map(cli, re.findall(r"^sourcefront (.*)", page, re.MULTILINE))
    rows = re.findall(r"^\| (co2 by .*) \|$", page, re.MULTILINE)
    assert len(rows) == 3
    assert all(row.replace(" | ", " ") in solved.prose for row in rows)
    for run, cost in ((cut, "43,400.00"), (both, "44,763.00")):
        assert cost in page
        assert f"cost {cost}" in run.prose
    assert re.search(r"quality [\d,]+ \(85\.\d+ on average\)", both.prose)
    rules = (REPOSITORY / "instances" / "bicycle.toml").read_text()
    assert page.split("```toml\n")[1].split("```")[0] in rules


def test_an_unread_charge_offers_the_criterion_that_reads_it(cli):
    write(DUTY)
    doubted = cli("solve q.csv")
    assert doubted.code == 2
    assert 'column = "Duty (%)" and cost = 1 under [criteria.duty]' in " ".join(doubted.err.split())
    points = json.loads(cli("solve q.csv --rules r.toml --format json").out)["points"]
    assert points[0] == {"cost": 35.2, "time": 2, "duty": 3.2}


def test_a_penalty_changes_the_award_but_is_not_paid(cli):
    write(DUTY + CO2 + "penalty = 2\n")
    solved = cli("solve q.csv --rules r.toml --format csv --out r.json")
    assert solved.out.split() == ["point,cost,time,paid", "1,56.0,3,48.0", "2,64.0,1,40.0"]
    cli("pick r.json --point 1 --out plan.csv")
    assert "co2 4, paid 48.00" in cli("verify q.csv plan.csv --rules r.toml").prose


def test_a_column_among_the_objectives_needs_no_rules(cli):
    write("")
    options = "--objectives", "cost,kg CO2e", "--ignore", "Duty (%)"
    lines = cli("solve q.csv --format csv --out r.json", *options).out.splitlines()
    assert (lines[0], lines[1], lines[-1]) == ("point,cost,kg CO2e", "1,32,20", "9,48,4")
    assert "cost 42.00" in cli("pick r.json --weights 1,0 --max", "kg CO2e=10").prose
    assert "kg CO2e 12" in cli("pick r.json --max-cost 41").prose
    assert cli("pick r.json --max", "kg CO2e=3").code == 1
    assert "none of this result's objectives" in cli("pick r.json --max-time 2").err
    Path("plan.csv").write_text("component,supplier,quantity\nBolt,Acme,5\n")
    assert "beats this one on cost and kg CO2e" in cli("verify q.csv plan.csv", *options).prose
    rows = cli("sweep q.csv --gammas 0,1 --format csv", *options).out.splitlines()
    assert rows[0].endswith("mean_kg CO2e,price_kg CO2e")
    assert rows[1].endswith("12.0,0.0")


def test_three_objectives_are_stored_and_take_three_weights(cli):
    write(DUTY + CO2)
    cli("solve q.csv --rules r.toml --objectives cost,time,co2 --out r.json")
    result = pickle.loads(pickle.dumps(sf.load_result("r.json")))
    assert (result.points[0], result.points[0].co2) == ((35.2, 2, 20), 20)
    assert pickle.loads(pickle.dumps(result.points))[-1].co2 == 4
    assert dict(result.pick(weights=(0, 0, 1))) == {("Bolt", "Cedar"): 4}
    assert result.pick(limits={"time": 2, "co2": 14}, weights=(1, 0, 0)).cost == 38.8
    assert "Give three weights" in cli("pick r.json --weights 1,1").err


def test_an_export_has_the_costs_and_the_limits_of_criteria(cli):
    import highspy

    write(DUTY + CO2 + "max_total = 14\n")
    assert cli("export q.csv --rules r.toml --out model.lp").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("model.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(38.8)


def test_criteria_and_groups_are_written_back(cli):
    write(DUTY + CO2 + '[groups.Imports]\nwhere = { origin = "cn" }\nmax_units = 1\n')
    instance = sf.read_quotes("q.csv", rules="r.toml")
    sf.write_quotes(instance, "again.csv")
    sf.write_rules(instance, "again.toml")
    assert sf.read_quotes("again.csv", rules="again.toml") == instance
    assert sf.solve(instance).points[0].cost == 38.8


def test_an_empty_cell_beside_a_rival_is_a_doubt_that_fill_settles(cli):
    write(DUTY + CO2, QUOTES.replace(",5,10,", ",,10,"))
    assert "--fill co2=0" in cli("solve q.csv --rules r.toml").err
    filled = cli("solve q.csv --rules r.toml --fill co2=7 --format json")
    assert json.loads(filled.out)["points"][0]["co2"] == 28


@pytest.mark.parametrize(
    ("rules", "options", "said"),
    [
        ("", "--objectives time,cost", "cost first"),
        ("", "--objectives cost,co2", "no column 'co2' for the criterion co2"),
        ("", "--objectives cost,Origin", "'US' is not a number"),
        (CO2 + 'per = "kg"', "", 'must be "unit" or "spend"'),
        (CO2.replace(".co2", ".paid"), "", "outputs use that name"),
        ("max_average = 5", "", "For 5% write 0.05"),
        ('[groups.G]\nwhere = { Origin = ["China"] }\nmax_units = 1', "", "cells are 'US', 'CN'"),
        ('[groups.G]\nwhere = { Orign = ["CN"] }\nmax_units = 1', "", "nearest is 'Origin'"),
        ('[groups.G]\nwhere = "CN"\nmax_units = 1', "", "headings with their cells"),
    ],
)
def test_a_mistake_is_named(cli, rules, options, said):
    write(DUTY + rules)
    run = cli(f"solve q.csv --rules r.toml {options}")
    assert (run.code, said in " ".join(run.err.split())) == (2, True), run.err


HANDLING = "[criteria.handling]\ncost = 1\n"
IN_YEN = "component,supplier,demand,unit_price,handling\nA,X,5,1.4 USD,0\nA,Z,5,100 JPY,0.2\n"
RATES = "--rules r.toml --currency USD --rate JPY=0.01 --format csv"


def test_a_charge_beside_a_converted_price_must_say_its_currency(cli):
    write(HANDLING, IN_YEN)
    assert "--accept currency" in " ".join(cli(f"solve q.csv {RATES}").err.split())
    assert "1,6.0" in cli(f"solve q.csv {RATES} --accept currency").out
    for currency, code in (("USD", 0), ("JPY", 2)):
        heading = f"handling ({currency})"
        write(f'{HANDLING}column = "{heading}"', IN_YEN.replace("handling", heading))
        assert cli(f"solve q.csv {RATES}").code == code


@pytest.mark.parametrize("rival", ["2%", "0"])
def test_a_duty_of_a_bare_four_is_a_doubt(cli, rival):
    quotes = f"component,supplier,demand,unit_price,duty\nA,X,5,1,4\nA,Z,5,2,{rival}\n"
    write('[criteria.duty]\nper = "spend"\ncost = 1\n', quotes)
    assert "would be more than 100%" in " ".join(cli("solve q.csv --rules r.toml").err.split())
    assert cli("solve q.csv --rules r.toml --accept percent").code == 0


def test_fronts_are_scored_on_their_objectives_alone(cli):
    write(DUTY + CO2 + "penalty = 0.1\n")
    solved = cli("solve q.csv --rules r.toml --objectives cost,co2 --format csv --out co2.json")
    Path("co2.csv").write_text(solved.out)
    scored = cli("score co2.csv --reference co2.json --format json")
    assert json.loads(scored.out)["error_ratio"] == 0
    cli("solve q.csv --rules r.toml --out time.json")
    refused = cli("score time.json --reference co2.json")
    assert (refused.code, "same objectives" in " ".join(refused.err.split())) == (2, True)
    assert "matched by place" in " ".join(cli("score co2.csv --reference time.json").err.split())


def test_a_partial_award_that_the_rules_leave_empty_names_the_rule(cli):
    write(DUTY + CO2 + "max_total = 1\n", QUOTES + "Nut,Acme,4,no bid,,,,\n")
    run = cli("solve q.csv --rules r.toml --partial")
    assert run.code == 1
    assert "max_total = 1" in " ".join((run.out + run.err).split())


def test_results_that_read_other_columns_are_still_of_one_table(cli):
    group = '[groups.Imports]\nwhere = { origin = "CN" }\nmax_units = 1\n'
    cases = {"a": (DUTY, QUOTES), "b": (CO2 + DUTY + group, QUOTES)}
    cases["c"] = DUTY, QUOTES.replace(",10,CN", ",20,CN")
    for name, case in cases.items():
        write(*case)
        cli(f"solve q.csv --rules r.toml --out {name}.json")
    for name, differs in (("b", False), ("c", True)):
        cli(f"report a.json {name}.json --out both.xlsx --explain-seconds 0")
        cells = [cell for row in load_workbook("both.xlsx")["Results"].values for cell in row]
        assert any("different quote table" in str(cell) for cell in cells) == differs
