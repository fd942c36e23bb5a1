"""Fractions, incremental tiers and alternative parts, from the files that state them."""

from decimal import Decimal
from pathlib import Path

import pytest

import sourcefront as sf

TOP = "component,supplier,demand,unit_price"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, demands=None, **options):
    Path("q.csv").write_text(text.replace("|", "\n") + "\n")
    if demands:
        Path("d.csv").write_text(demands.replace("|", "\n") + "\n")
    return sf.read_quotes("q.csv", demands=demands and "d.csv", **options)


def cheapest(text, demands=None, **options):
    return sf.solve(read(text, demands, **options), gamma=0).pick(point=1)


@pytest.mark.parametrize(
    ("rows", "quantity"),
    [
        ("|A,S,12.2,10", 12.2),
        ("|A,S,0.25,10", 0.25),
        ("|A,S,1.00005,10", 1.001),
        (",yield|A,S,12.2,10,0.9", 13.6),
        (",Unit|A,S,12.2,10,TON", 12.2),
        (",Unit|A,S,12.2,10,EA", 13),
        (",Unit|A,S,12.2,10,sets", 13),
        (",pack_size|A,S,12.2,10,1", 13),
        (",pack_size|A,S,12.2,10,0.25", 12.25),
        (",min_order|A,S,0.2,10,1", 1),
        (",min_order|A,S,0.2,10,0.45", 0.5),
    ],
)
def test_a_demand_is_bought_in_steps_of_its_last_decimal(rows, quantity):
    plan = cheapest(TOP + rows)
    assert (dict(plan), plan.cost) == ({("A", "S"): quantity}, pytest.approx(10 * quantity))


def test_limits_and_rules_count_units_and_not_steps():
    table = f"{TOP},stock|A,S,12.2,1,5.5|A,T,12.2,2,|B,T,3,1,|B,U,3,9,"
    plan = cheapest(table, rules={"suppliers": {"T": {"capacity": 8.7}}})
    assert dict(plan) == {("A", "S"): 5.5, ("A", "T"): 6.7, ("B", "T"): 2, ("B", "U"): 1}


def test_fractions_are_kept_in_every_file():
    instance = read(f"{TOP},pack_size|A,S,12.2,0.333333,|B,S,2.5,1,1")
    result = sf.solve(instance)
    sf.save_result(result, "r.json")
    sf.write_plan(result.pick(), "p.csv")
    sf.write_quotes(instance, "written.csv")
    expected = {("A", "S"): 12.2, ("B", "S"): 3}
    assert dict(sf.load_result("r.json").pick()) == sf.read_plan("p.csv", instance) == expected
    assert sf.read_quotes("written.csv") == instance
    assert sf.verify(instance, expected).cost == 7.0666626


def test_three_decimals_in_a_plan_are_not_taken_for_thousands():
    instance = read(f"{TOP}|A,S,4.125,10")
    Path("p.csv").write_text("component;supplier;quantity\nA;S;4,125\n")
    with pytest.raises(sf.InputError, match="ambiguous"):
        sf.read_plan("p.csv", instance)
    assert sf.read_plan("p.csv", instance, decimal_mark=",") == {("A", "S"): 4.125}


def test_whole_orders_for_a_demand_with_decimals_are_written_as_such():
    instance = sf.Instance([sf.Offer(component="A", supplier="S", unit_price=1)], 12.2)
    sf.write_quotes(instance, "written.csv")
    assert dict(sf.solve(sf.read_quotes("written.csv")).pick()) == {("A", "S"): 13}


def test_a_check_speaks_in_units():
    rules = {"suppliers": {"S": {"capacity": 5}}, "components": {"A": {"max_share": 0.5}}}
    instance = read(
        f"{TOP},max_order,production_sd|A,S,12.2,1,10.5,0.01|A,T,12.2,2,,0", rules=rules
    )
    check = sf.verify(instance, {("A", "S"): 10.6, ("A", "T"): 0.4}, gamma=0, simulate=1000)
    for words in ("10.6 from S is above", "10.6 of 11.0 units", "1.20 short", "10.6 units are ord"):
        assert any(words in violation for violation in check.violations)
    assert check.simulation.expected_shortfall == pytest.approx(1.2, abs=0.02)
    with pytest.raises(sf.InputError, match=r"multiple of 0\.1"):
        sf.verify(instance, {("A", "S"): 10.25})


def test_a_service_level_is_reached_in_fractions():
    table = f"{TOP},yield,production_sd,disruption_probability|A,S,2.25,1,0.9,0.02,"
    for chance in ("0", "0.01"):
        plan = sf.solve(read(table + chance), service_level=0.9, distribution="normal").pick()
        assert 2.55 < plan["A", "S"] < 2.62


def test_the_supplier_model_counts_units():
    model = sf.supplier_model(
        read(f"{TOP},max_order,transport_time,production_sd|A,S,10.9,10,20,3,0.1")
    )
    robust = sf.robust_counterpart(model, sf.Budget(1))
    front = sf.pareto_front(robust, [robust.cost, robust.time])
    assert front.values.tolist() == [[pytest.approx(122), 3]]
    front.load(0, robust)
    assert robust.quantity["A", "S"].value == pytest.approx(12.2)


TIERS = f"{TOP},min_order,break_type|A,S,2000,12,1,incremental|A,S,,8,1001,"


def test_a_tier_prices_only_its_own_units():
    instance = read(TIERS + "|A,S,,5,3001,")
    costs = [sf.verify(instance, {("A", "S"): n}).cost for n in (1000, 1001, 3000, 3002)]
    assert costs == [12_000, 12_008, 28_000, 28_010]
    sf.write_quotes(instance, "written.csv")
    assert sf.read_quotes("written.csv") == instance


def test_tiers_may_rise():
    table = f"{TOP},min_order,Tier type|A,S,150,2,1,Graduated|A,S,,9,101,|A,T,,5,1,"
    assert dict(cheapest(table)) == {("A", "S"): 100, ("A", "T"): 50}


def test_spend_under_tiers_is_what_the_units_cost():
    rebates = [{"from_spend": 20_000, "rate": 0.1}]
    assert cheapest(TIERS, rules={"suppliers": {"S": {"rebates": rebates}}}).cost == 18_000


def test_a_duty_under_tiers_is_on_what_the_units_cost():
    table = f"{TOP},min_order,break_type,duty|A,S,2000,12,1,incremental,0.1|A,S,,8,1001,,"
    rules = {"criteria": {"duty": {"per": "spend", "cost": 1}}}
    assert cheapest(table, rules=rules).totals == {"cost": 22_000, "time": 0, "duty": 2000}
    with pytest.raises(sf.InputError, match="only beside time"):
        cheapest(table, rules=rules, objectives=["cost", "duty"])


@pytest.mark.parametrize(
    ("table", "rules", "words"),
    [
        (",break_type|A,S,9,1,stepped", None, "row 2, column break_type: 'stepped' is no kind"),
        (",stock|A,S,9,1,10.5", None, "row 2, column stock: '10.5' must be a whole number"),
        ("|A,S,9,1", {"capacity": 9.5}, "capacity = 9.5 must be a whole number"),
        ("|A,S,9,1", {"capacity": 9, "free_from_spend": 5}, "only on the fixed_cost"),
    ],
)
def test_bad_terms_are_refused(table, rules, words):
    with pytest.raises(sf.InputError, match=words):
        read(TOP + table, rules=rules and {"suppliers": {"S": rules}})


PARTS = "component,supplier,unit_price,stock,order_code"


@pytest.mark.parametrize("demands", ["alternative|A,100,X;Y", "Alt 1,Alt 2|A,100,X,Y"])
def test_alternatives_are_further_codes(demands):
    table = f"{PARTS}|A,S,3,,|X,S,1,30,|Y,T,1,20,REEL|Y,T,2,20,T-17|Z,T,0.1,,"
    assert cheapest(table, f"component,demand,{demands}").by_code == {
        ("A", "S", ""): 30,
        ("A", "S", "X"): 30,
        ("A", "T", "Y REEL"): 20,
        ("A", "T", "T-17"): 20,
    }


def test_a_component_may_be_quoted_only_as_its_alternative():
    assert cheapest(f"{PARTS}|X,S,1,,", "component,demand,alternative|A,5,X").cost == 5


def test_a_stock_is_not_counted_twice_unasked():
    demands = "component,demand,alternative|A,100,B|B,100,"
    table = f"{PARTS}|A,S,3,,|B,T,1,{{}},"
    assert cheapest(table.format(1000), demands).cost == 200
    with pytest.raises(sf.InputError, match=r"row 3, column stock.*--accept shared-stock"):
        read(table.format(150), demands)


def test_a_misspelt_alternative_is_a_doubt():
    with pytest.raises(sf.InputError, match="has an alternative that is nearly 'X-1'"):
        read(f"{PARTS}|A,S,3,,|X-1,S,1,,", "component,demand,alternative|A,5,x 1")


def test_an_alternative_keeps_its_price_breaks():
    table = "component,supplier,unit_price,min_order|A,S,3,1|X,S,2,1|X,S,1,50|A,S,2.5,80"
    instance = read(table, "component,demand,alternative|A,40,X")
    assert [(o.order_code, o.unit_price) for o in instance.offers] == [
        ("", 3),
        ("X", 2),
        ("X", 1),
        ("", Decimal("2.5")),
    ]
