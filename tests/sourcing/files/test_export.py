import re
from dataclasses import replace

import highspy
import pytest

import sourcefront as sf
from sourcefront._sourcing.files.export import export_model
from tests.brute_force import brute_force_front
from tests.outside_data import DATA, needs_data, read_front, read_rows
from tests.rule_cases import brute_force_with_rules, rule_case
from tests.tiny_instances import tiny_case

HOSTILE = [
    "a b",
    "a_b",
    "a\nEND\r\n",
    "供应商",
    "零件",
    "Müller & Söhne",
    "1e5 <= -x: *\\",
    "x" * 400 + "1",
    "x" * 400 + "2",
    "'MARKER'",
]

either_format = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def solve_file(path):
    """The optimum, or None if there is no solution, and each variable's value by name."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, {}
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), values


@either_format
def test_a_fresh_solver_finds_the_cheapest_cost(tmp_path, suffix, capfd, caplog):
    for seed in range(40):
        instance, gamma, deviation = tiny_case(seed)
        if front := brute_force_front(instance, gamma, deviation):
            export_model(instance, tmp_path / f"model{suffix}", gamma=gamma, deviation=deviation)
            assert solve_file(tmp_path / f"model{suffix}")[0] == pytest.approx(front[0][0]), seed
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


@either_format
def test_the_file_holds_every_rule(tmp_path, suffix, capfd, caplog):
    for seed in range(40):
        instance, gamma, deviation = rule_case(seed + 40 * len(suffix))
        front = brute_force_with_rules(instance, gamma, deviation)
        export_model(instance, tmp_path / f"model{suffix}", gamma=gamma, deviation=deviation)
        cost, _ = solve_file(tmp_path / f"model{suffix}")
        assert cost == (pytest.approx(front[0][0]) if front else None), seed
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


@either_format
def test_price_breaks_share_one_quantity_named_after_their_first_row(tmp_path, suffix):
    offer = sf.Offer(component="P", supplier="S", unit_price=3)
    offers = [offer, replace(offer, min_order=10, unit_price=2, pack_size=4)]
    instance = sf.Instance(offers, 9, {"suppliers": {"S": {"fixed_cost": 0.5}}})
    export_model(instance, tmp_path / f"model{suffix}")
    cost, values = solve_file(tmp_path / f"model{suffix}")
    assert (cost, values["quantity_1_P_S"], values["engaged_1_S"]) == pytest.approx((24.5, 12, 1))


@either_format
def test_any_names_are_safe_and_lead_back_to_their_offers(tmp_path, suffix):
    offers = [
        sf.Offer(
            component=component,
            supplier=supplier,
            unit_price=1.25 + (3 * i + 7 * j) % 10,
            max_order=4,
            production_sd=0.1,
        )
        for j, supplier in enumerate(HOSTILE)
        for i, component in enumerate(HOSTILE)
    ]
    instance = sf.Instance(offers, 6)
    export_model(instance, tmp_path / f"model{suffix}")
    cost, values = solve_file(tmp_path / f"model{suffix}")
    assert cost == pytest.approx(sf.solve(instance, method="milp").points[0].cost)
    assert all(re.fullmatch(r"[A-Za-z]\w{0,99}", name, re.ASCII) for name in values)
    assert "quantity_51_a_b_Muller_Sohne" in values
    ordered = {int(n.split("_")[1]): x for n, x in values.items() if n.startswith("quantity_")}
    assert len(ordered) == len(offers)
    spent = sum(float(offers[number - 1].unit_price) * x for number, x in ordered.items())
    assert spent == pytest.approx(cost)


@either_format
def test_free_offers_and_large_orders(tmp_path, suffix, capfd, caplog):
    offer = sf.Offer(component="P", supplier="S", unit_price=0.5, min_order=3_000_000)
    for price, cost in ((0.5, 1_500_000), (0, 0)):
        export_model(sf.Instance([replace(offer, unit_price=price)], 1), tmp_path / f"m{suffix}")
        assert solve_file(tmp_path / f"m{suffix}")[0] == pytest.approx(cost)
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(sf.InputError, match=r"\.lp or \.mps"):
        export_model(tiny_case(0)[0], tmp_path / "model.txt")
    assert not list(tmp_path.iterdir())


@needs_data
@either_format
@pytest.mark.parametrize(
    "case",
    [row for row in read_rows(DATA / "reference" / "index.csv") if row["table"][:2] != "22"],
    ids=lambda row: row["front"],
)
def test_finds_the_cheapest_cost_of_a_reference_front(tmp_path, suffix, case):
    instance = sf.read_quotes(DATA / "reference" / case["table"])
    export_model(instance, tmp_path / f"model{suffix}", gamma=float(case["gamma"]))
    cheapest = read_front(DATA / "reference" / case["front"])[0][0]
    assert solve_file(tmp_path / f"model{suffix}")[0] == pytest.approx(cheapest, rel=1e-10)
