"""The week after: a supplier has left the quotes, but the rules and the plan still name it."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from sourcefront._core.names import likely_meant

QUOTES = (
    "component,supplier,demand,unit_price\nBolt,Acme,100,10\nBolt,Birch,100,12\nNut,Acme,50,1\n"
)
LIMITS = """
[suppliers.Cedar]
capacity = 5
min_spend = 100
rebates = [{ from_spend = 10, rate = 0.5 }]
[components."*"]
exclude = ["Cedar"]
[components.Nut]
exclude = ["Birch"]
[groups.Gone]
suppliers = ["Cedar"]
max_spend_share = 0.1
min_units = 0
[groups.Left]
suppliers = ["Cedar", "Birch"]
min_units = 10
"""
NEEDS = [
    '[components.Bolt]\nrequire = ["Cedar"]',
    '[components."*"]\nrequire = ["Birch"]',
    '[groups.G]\nsuppliers = ["Birch"]\ncomponents = ["Nut"]\nmin_units = 1',
    *(
        f'[groups.G]\nsuppliers = ["Cedar"]\n{need}'
        for need in ("min_units = 1", "min_spend_share = 0.1", "min_suppliers = 1")
    ),
]


@pytest.fixture
def files():
    def write(rules="", plan="Bolt,Acme,90\nBolt,Birch,10\nNut,Acme,50"):
        Path("q.csv").write_text(QUOTES)
        Path("r.toml").write_text(rules)
        Path("p.csv").write_text(f"component,supplier,quantity\n{plan}\n")

    return write


def test_a_limit_on_it_holds(cli, files):
    files(LIMITS)
    ran = cli("solve q.csv --rules r.toml --out r.json --format json")
    assert (ran.code, ran.json["points"][0]["cost"]) == (0, 1070)
    assert ran.err.count("The rules name Cedar, with no offer") == 1
    assert cli("verify q.csv p.csv --rules r.toml").code == 0
    assert cli("report r.json --out r.html").code == 0


@pytest.mark.parametrize("rules", NEEDS)
def test_a_need_for_it_cannot_be_met(cli, files, rules):
    files(rules)
    ran = cli("solve q.csv --rules r.toml --out r.json")
    assert ran.code == 1 and "No plan meets the rules" in ran.err and "offer" in ran.err
    assert sf.load_result("r.json").status == "infeasible"
    checked = cli("verify q.csv p.csv --rules r.toml --format json")
    assert (checked.code, len(checked.json["violations"])) == (1, 1)


def test_a_partial_award_leaves_out_the_component_that_needs_it(cli, files):
    files(NEEDS[0])
    found = cli("solve q.csv --rules r.toml --partial --format json").json
    assert [own["component"] for own in found["uncovered"]] == ["Bolt"]


def test_an_order_from_it_is_a_violation(cli, files):
    files(plan="Bolt,Acme,60\nBolt,Cedar,40\nNut,Acme,50")
    ran = cli("verify q.csv p.csv --format json")
    assert (ran.code, ran.json["cost"]) == (1, 650)
    gone, short = ran.json["violations"]
    assert "Cedar has no offer" in gone and "40 short" in short
    assert "Cedar has no offer" in cli("verify q.csv p.csv").out


def test_a_baseline_without_its_price_takes_the_lowest_quote(cli, files):
    files(plan="Bolt,Birch,60\nBolt,Cedar,40\nNut,Acme,50")
    cli("solve q.csv --out r.json")
    ran = cli("report r.json --baseline p.csv --out r.xlsx")
    assert ran.code == 0 and "Bolt from Cedar" in ran.err and "lowest quote" in ran.err
    rows = load_workbook("r.xlsx")["Summary"].iter_rows(values_only=True)
    assert [row[1] for row in rows if str(row[0]).startswith("Saving")] == [120]
    assert cli("report r.json --baseline p.csv --out r.html").code == 0


def test_a_misspelling_is_still_caught(cli, files):
    files("[suppliers.Brich]\ncapacity = 5", "Bolt,Brich,100")
    cli("solve q.csv --out r.json")
    for line in (
        "solve q.csv --rules r.toml",
        "verify q.csv p.csv",
        "report r.json --baseline p.csv --out r.html",
    ):
        ran = cli(line)
        assert ran.code == 2 and "is 'Birch'" in ran.err, line


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        *((slip, "Acme") for slip in ("acme", "Acne", "Acmee", "Acme Ltd")),
        ("Aldr Castings", "Alder Castings"),
        ("S10 ", "S010"),
        *((other, None) for other in ("Acme", "Apex", "Birch Castings", "S011", "VendorB")),
    ],
)
def test_only_a_slip_counts_as_a_misspelling(name, meant):
    assert likely_meant(name, ["Acme", "Alder Castings", "S010", "VendorA"]) == meant
