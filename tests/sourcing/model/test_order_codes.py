"""Order codes that are ordered separately, and may be mixed."""

import itertools
from pathlib import Path

import pytest

import sourcefront as sf

RELEASED = Path(__file__).parents[1] / "files"


def code(name, price, supplier="S", **terms):
    return sf.Offer(component="P", supplier=supplier, order_code=name, unit_price=price, **terms)


def reel_and_tape(demand=5300, **tape):
    return sf.Instance([code("R", "0.02", pack_size=5000), code("T", "0.05", **tape)], demand)


def test_a_reel_is_topped_up_with_cut_tape():
    plan = sf.solve(reel_and_tape()).pick()
    assert (plan.cost, dict(plan)) == (115, {("P", "S"): 5300})
    assert plan.by_code == {("P", "S", "R"): 5000, ("P", "S", "T"): 300}


def test_a_large_demand_is_no_harder():
    offers = [code("R", "0.1", pack_size=10, transport_time=5), code("T", "0.3", transport_time=1)]
    assert sf.solve(sf.Instance(offers, 10**7 + 1)).points == ((1000000.3, 5), (3000000.3, 1))


def test_codes_count_once_towards_gamma():
    risky = {"production_reliability": 0.9, "production_sd": 0.1, "stock": 70}
    instance = sf.Instance([code("A", 1, **risky), code("B", 1, **risky)], 100)
    assert dict(sf.solve(instance, gamma=1).pick()) == {("P", "S"): 125}
    assert sf.solve(instance).protection["P"].gamma == 1


def test_codes_share_one_delivery_in_simulation():
    risky = {"production_reliability": 0.9, "production_sd": 0.05}
    two = sf.Instance([code("A", 1, **risky), code("B", 1, **risky)], 100)
    one = sf.Instance([code("A", 1, **risky)], 100)
    mixed = sf.verify(two, {("P", "S", "A"): 60, ("P", "S", "B"): 58}, simulate=4000)
    assert mixed.simulation == sf.verify(one, {("P", "S"): 118}, simulate=4000).simulation


@pytest.mark.parametrize("disruption", [0, 0.01])
def test_a_service_level_mixes_codes(disruption):
    risky = {"production_reliability": 0.95, "production_sd": 0.01}
    risky["disruption_probability"] = disruption
    offers = [code("R", "0.02", pack_size=5000, **risky), code("T", "0.05", **risky)]
    instance = sf.Instance([*offers, code("", "0.06", "Other")], 5300)
    plan = sf.solve(instance, service_level=0.9).pick(point=1)
    assert plan.by_code["P", "S", "R"] == 5000 and plan.cost < 140
    assert sf.verify(instance, plan, gamma=0, simulate=20_000).service_level > 0.89


def test_no_order_is_split_where_one_supplier_s_codes_do_as_well():
    for own in ([code("R", 1, pack_size=900), code("T", 2)], [code(n, 2, stock=600) for n in "XY"]):
        instance = sf.Instance([code("", 2, "Other", stock=500), *own], 1000)
        assert list(sf.solve(instance).pick()) == [("P", "S")]


def test_nsga2_mixes_codes():
    result = sf.solve(reel_and_tape(), method="nsga2", seed=1, generations=5)
    assert result.points == ((115, 0),)


@pytest.mark.parametrize("rule", [{"min_share": 0.333333}, {"max_share": 0.5}, {"min_share": 0.49}])
def test_shares_may_call_for_orders_far_above_demand(rule):
    """Both suppliers must be used, and their packs seldom add up to about the same."""
    packs = {"S": (7, 14), "T": (5, 11)}
    offers = [code(str(n), 20 - n, name, pack_size=n) for name in packs for n in packs[name]]
    instance = sf.Instance(offers, 1, {"components": {"P": {"min_suppliers": 2, **rule}}})
    least = rule.get("min_share", 0.5)
    cheapest = min(
        sum(n * count * (20 - n) for n, count in zip((7, 14, 5, 11), counts, strict=True))
        for counts in itertools.product(range(9), repeat=4)
        for s, t in [(7 * counts[0] + 14 * counts[1], 5 * counts[2] + 11 * counts[3])]
        if s and min(s, t) >= least * (s + t)
    )
    assert sf.solve(instance).points == ((cheapest, 0),)


def test_an_order_without_a_code_takes_the_cheapest_that_can_supply_it():
    instance = reel_and_tape(5000)
    assert [sf.verify(instance, {("P", "S"): n}).cost for n in (5000, 5001)] == [100, 250.05]
    assert sf.verify(instance, {("P", "S", "T"): 5000}).cost == 250
    assert sf.verify(instance, {("P", "S", "T"): 300, ("P", "S"): 5000}).cost == 115


def test_an_order_above_the_stock_is_a_violation():
    [violation] = sf.verify(reel_and_tape(5, stock=3), {("P", "S", "T"): 5}).violations
    assert "above its stock of 3 under the code T" in violation


def test_a_plan_file_has_a_row_for_each_code(tmp_path):
    instance, path = reel_and_tape(), tmp_path / "plan.csv"
    plan = sf.solve(instance).pick()
    sf.write_plan(plan, path)
    read = sf.read_plan(path, instance)
    assert (read, read.by_code) == ({("P", "S"): 5300}, plan.by_code)
    assert sf.verify(instance, read).cost == 115
    read["P", "S"] = 10_000
    assert sf.verify(instance, read).cost == 200


def test_a_code_that_is_not_quoted_is_refused(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("component,supplier,quantity,order_code\nP,S,5300,TT\n")
    with pytest.raises(sf.InputError, match=r"row 2.*no code 'TT'.*nearest name is 'T'"):
        sf.read_plan(path, reel_and_tape())
    with pytest.raises(sf.InputError, match="no code of that offer"):
        sf.verify(reel_and_tape(), sf.read_plan(path))


def test_a_stored_result_keeps_its_codes(tmp_path):
    result = sf.solve(reel_and_tape())
    sf.save_result(result, tmp_path / "result.json")
    assert sf.load_result(tmp_path / "result.json").pick().by_code == result.pick().by_code


def test_a_result_of_version_2_keeps_each_order_under_its_cheapest_code():
    result = sf.load_result(RELEASED / "result_version_2_codes.json")
    plans = [result.pick(point=n + 1) for n in range(len(result.points))]
    hubs = {("Hub", "Acme", "BOX"): 12}
    assert [(plan.cost, plan.time, plan.by_code) for plan in plans] == [
        (154, 6, {("Cap", "Acme", "REEL"): 5000, ("Cap", "Birch", ""): 300, **hubs}),
        (274.5, 2, {("Cap", "Acme", "CUT"): 5300, **hubs}),
        (354, 1, {("Cap", "Birch", ""): 5300, **hubs}),
    ]
