import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import sourcefront as sf

TABLE = """\
component,supplier,demand,min_order,max_order,unit_price,production_time,transport_time,\
transport_sd,fixed_cost,pack_size
Bolt,Acme,10,1,,3,1,4,0.01,5,2
Bolt,Acme,,10,,2,,,,,
Bolt,Birch,,1,12,4,0.5,1,0.01,0,
Nut,Acme,4,1,,1,1,4,0,,
Nut,Birch,,1,,2,0.5,1,0,,
"""
FIXED = "[suppliers.Acme]\nfixed_cost = 1.25\n[suppliers.Birch]\nfixed_cost = 7\n"


def write(rules, table=TABLE):
    Path("q.csv").write_text(table)
    Path("r.toml").write_text(rules)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("[ordre]", "no section 'ordre'; the nearest is 'order'"),
        ("[order]\nmax_supplier = 2", "no key 'max_supplier'; the nearest is 'max_suppliers'"),
        ("max_suppliers = 2", "it belongs under [order] or [components.NAME]"),
        ("[order]\ncapacity = 3", "no key 'capacity'; it belongs under [suppliers.NAME]"),
        ('[suppliers."*"]\ncapacity = 3', "give each supplier a table of its own"),
        ("[components.Bolts]", "no component 'Bolts'; the nearest is 'Bolt'"),
        ("[suppliers.acme]", "no supplier 'acme'; the nearest is 'Acme'"),
        ('[components.Nut]\nrequire = ["Brich"]', "the nearest is 'Birch'"),
        ("[components.Nut]\nmin_share = 0.7\nmax_share = 0.6", "0.7 is above max_share = 0.6"),
        ('[components.Nut]\nrequire = ["Acme"]\nexclude = ["Acme"]', "both required and excluded"),
        ("[components.Nut]\nmax_share = 60", "max_share is 60, but must be a share"),
        ("[suppliers.Acme]\ncapacity = 1.5", "must be a whole number"),
        ("[order]\nmax_cost = nan", "must be a number from 0"),
        ("[order]\nmax_suppliers = true", "must be a number"),
        ("[[order]]", "must be a table"),
        ("[order]\nmax_cost", "not valid TOML"),
        ("\n[components.*]\n", "line 2, column 13). Put a name with spaces or signs in quotes"),
        ("[components.Nut]\nrequire = [Acme]", "Write a list of names in quotes"),
        ("[components.Nut]\nmax_share = 60%", "Write a plain number"),
        ("[order]\nmax_cost = 1e99999999999999999999", "too large"),
        ("PK\x03\x04", "Save the rules as TOML"),
    ],
)
def test_bad_rules_are_refused_with_the_file_and_the_cause(cli, rules, cause):
    write(rules)
    ran = cli("solve q.csv --rules r.toml")
    assert (ran.code, ran.out) == (2, "")
    [line] = ran.err.splitlines()
    assert line.startswith("Error: r.toml")
    assert cause in line


@pytest.mark.parametrize(
    "line", ["solve q.csv --out r.toml", "export q.csv --out r.lp", "sweep q.csv --plot r.png"]
)
def test_no_output_replaces_the_rules(cli, line):
    write(FIXED)
    for name in ("r.lp", "r.png"):
        Path(name).symlink_to("r.toml")
    ran = cli(line, "--rules", "r.toml")
    assert (ran.code, "replace the input" in ran.err) == (2, True)
    assert Path("r.toml").read_text() == FIXED


def test_verify_lists_each_broken_rule_with_its_figures(cli):
    write(
        "[order]\nmax_suppliers = 1\nmax_cost = 30\nmax_time = 9\n"
        "[components.Bolt]\nmax_suppliers = 1\nmin_share = 0.2\nmax_share = 0.7\n"
        '[components.Nut]\nmin_suppliers = 2\nrequire = ["Birch"]\nexclude = ["Acme"]\n'
        "[suppliers.Acme]\ncapacity = 14\nfixed_cost = 100\n[suppliers.Birch]\nmin_spend = 50\n"
    )
    Path("p.csv").write_text("component,supplier,quantity\nBolt,Acme,11\nBolt,Birch,1\nNut,Acme,4")
    ran = cli("verify q.csv p.csv --rules r.toml --compare-seconds 0 --format json")
    assert (ran.code, ran.json["cost"], ran.json["time"]) == (1, 135, 19.5)
    figures = [
        "11 from Acme.* pack_size of 2",
        "Bolt: 2 suppliers.* max_suppliers = 1",
        "Birch has 1 of 12 .* min_share = 0.2",
        "Acme has 11 of 12 .* max_share = 0.7",
        "Nut: 1 supplier.* min_suppliers = 2",
        "Birch is 0.* require",
        "Acme is 4.* exclude",
        "Acme: 15 units.* capacity = 14",
        "Birch: .* 4, against min_spend = 50",
        "order: 2 suppliers.* max_suppliers = 1",
        "135, against max_cost = 30",
        "19.5, against max_time = 9",
    ]
    for pattern, violation in zip(figures, ran.json["violations"], strict=True):
        assert re.search(pattern, violation)


def test_a_plans_lines_add_up_to_its_total(cli):
    write(FIXED)
    summary = cli("solve q.csv --rules r.toml --out r.json").out
    result = sf.load_result("r.json")

    def total(text):
        costs = re.findall(r"^  (?:Bolt|Nut|\(fixed cost\)) .* (\d+\.\d\d)\b", text, re.MULTILINE)
        return float(sum(map(Decimal, costs)))

    assert total(summary) == result.pick().cost
    # Twelve bolts at the second break, its fixed cost, four nuts, and Acme's own fixed cost.
    assert result.points[0].cost == 12 * 2 + 5 + 4 + 1.25
    for number, point in enumerate(result.points, start=1):
        assert total(cli("pick r.json --point", number).out) == point.cost
    assert cli("pick r.json --point 1 --format json").json["supplier_fixed_costs"] == {"Acme": 1.25}


def test_the_suggested_commands_keep_the_rules_and_the_time_model(cli):
    write(FIXED)
    first = cli("solve q.csv --rules r.toml --time-model parallel")
    assert "4 offers in 5 price rows at Γ = 1, with sourcing rules and parallel time" in first.prose
    assert "Time is the latest arrival" in first.prose
    solve, pick = (shlex.split(line)[1:] for line in first.out.splitlines()[-2:])
    assert cli("", *solve).code == 0
    verify = cli("", *pick).out.splitlines()[-1].replace("TABLE", "q.csv")
    checked = cli(verify.replace("RULES", "r.toml").removeprefix("  sourcefront"), "--format=json")
    picked = cli("pick result.json --format json").json
    assert picked["time_model"] == "parallel"
    assert picked["rules"]["suppliers"]["Acme"] == {"fixed_cost": 1.25}
    for member in ("cost", "time", "time_model", "rules"):
        assert checked.json[member] == picked[member]
    assert "use --time-model parallel" in cli("solve q.csv").prose


@pytest.mark.parametrize(
    ("rules", "options", "heading", "warning"),
    [
        ("[components.Bolt]\ngamma = 2", "--gamma 0", "Γ = 0, but Γ = 2 for Bolt", ""),
        ('[components."*"]\ndeviation = 2', "--deviation 0", "Γ = 1 and deviation 2", ""),
        ('[components."*"]\ngamma = 0', "--deviation 0", "Γ = 0 and deviation 0", ""),
        ("[components.Bolt]\ndeviation = 0", "--gamma 1", "Γ = 1, but", "the rules' deviation = 0"),
        ("[components.Nut]\ngamma = 1", "--gamma 0", "Γ = 0, but", "no deviations where Γ is"),
        ("components = {Bolt.gamma = 2, Nut.gamma = 0}", "", "the protection in the rules", ""),
    ],
)
def test_a_components_own_protection_is_told(cli, rules, options, heading, warning):
    write(rules)
    ran = cli(f"solve q.csv --rules r.toml {options}")
    assert f"at {heading}" in ran.prose
    assert warning in ran.err
    assert ("protects nothing" in ran.err) == bool(warning)


@pytest.mark.parametrize(
    ("rows", "rules", "options", "reason"),
    [
        ("A,S,1,1,2,0,0 A,T,1,2,1,0,0", "order.max_cost = 2", "", "within the rules' max_cost = 2"),
        ("A,S,1,0,1,0,3", "", "--accept zero-price", "off. The cheapest plan is also"),
        (
            "A,S,1,0,1,0,0",
            "suppliers.S.fixed_cost = 3",
            "--accept zero-price",
            "plan that the rules allow is also",
        ),
        ("A,S,1,5,0,9,0 A,S,2,4,0,7,0", "", "", "longest transport time, 7, and no faster"),
        ("A,S,1,1,0,9,0 A,T,1,1,0,1,0", 'components.A.require = ["S"]', "", "transport time, 9. "),
        ("A,S,1,1,0,9,0 B,T,1,1,5,1,0", "", "--time-model parallel", "T for B arrives last"),
    ],
)
def test_the_reason_for_a_single_point_stays_true(cli, rows, rules, options, reason):
    header = "component,supplier,min_order,unit_price,production_time,transport_time,fixed_cost"
    write(rules, "\n".join([header, *rows.split()]))
    assert reason in cli(f"solve q.csv --demand 2 --rules r.toml {options}").prose


def test_generate_writes_a_table_and_its_rules(cli):
    ran = cli(
        "generate --components 3 --suppliers 5 --seed 2 --breaks 3 --fixed-costs --packs "
        "--dual-sourcing --supplier-fixed-costs --max-suppliers 4 --capacities "
        "--out q.csv --rules-out r.toml"
    )
    assert "15 offers in 45 rows" in ran.out
    flags = ("fixed_costs", "packs", "dual_sourcing", "supplier_fixed_costs", "capacities")
    expected = sf.generate(3, 5, seed=2, breaks=3, max_suppliers=4, **dict.fromkeys(flags, True))
    assert sf.read_quotes("q.csv", rules="r.toml") == expected
    assert list(expected.rules.document()) == ["order", "components", "suppliers"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--suppliers 4 --breaks 0", "breaks is 0"),
        ("--suppliers 4 --capacities", "--rules-out FILE"),
        ("--suppliers 4 --rules-out r.toml", "no rules to write"),
        ("--suppliers 4 --capacities --rules-out ./q.csv", "same file"),
        ("--suppliers 1 --dual-sourcing --rules-out r.toml", "at least 2 suppliers"),
        ("--suppliers 6 --max-suppliers 3 --rules-out r.toml", "at least 4"),
    ],
)
def test_generate_refuses_before_it_writes(cli, options, cause):
    ran = cli(f"generate --components 2 --seed 1 --out q.csv {options}")
    assert (ran.code, cause in ran.err, list(Path().iterdir())) == (2, True, [])


def test_a_shortfall_names_the_protection_that_the_rules_give(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,max_order,unit_price,production_sd,production_reliability\n"
        "A,S,80,100,1,0.1,0.9\n"
    )
    Path("r.toml").write_text("[components.A]\ngamma = 1\ndeviation = 2")
    ran = cli("solve q.csv --gamma 0 --rules r.toml")
    assert (ran.code, "Γ = 0." not in ran.err.splitlines()[0]) == (1, True)
    assert "The rules give it gamma = 1 and deviation = 2. It can be met up to Γ = 0.5." in ran.err
