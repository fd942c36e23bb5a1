from pathlib import Path

import pytest

HEADER = (
    "component,supplier,demand,max_order,unit_price,production_time,transport_time,transport_sd"
)

# The rows, Γ, and the front worked out by hand.
CASES = {
    "one supplier": ("A,S,9,20,2,1,5,0.1 B,S,9,20,1,0,3,0.1", 1, [(30, 15)]),
    "one component": ("A,S,2,9,1,2,0,0 A,T,2,9,2,1,0,0", 1, [(2, 4), (3, 3), (4, 2)]),
    "no protection": ("A,S,10,50,1,0,0,0.5", 0, [(10, 0)]),
    "fractional gamma": ("A,S,10,50,1,0,0,0.5", 0.5, [(14, 0)]),
    "gamma above the suppliers": ("A,S,10,50,1,0,0,0.5", 9, [(20, 0)]),
    "zero demand": ("A,S,0,9,1,1,1,0", 1, [(0, 0)]),
    "zero prices": ("A,S,2,9,0,2,1,0 A,T,2,9,0,1,1,0", 1, [(0, 3)]),
    "no max_order": ("A,S,900,,1,1,1,0.1", 1, [(1000, 1001)]),
    "identical offers": ("A,S,6,4,1,1,1,0 A,T,6,4,1,1,1,0", 1, [(6, 7)]),
    "an unavailable offer": ("A,S,2,0,1,1,1,0 A,T,2,4,3,1,1,0", 1, [(6, 3)]),
}


@pytest.mark.parametrize("case", CASES)
def test_edge_cases_solve_pick_and_verify(cli, case):
    rows, gamma, front = CASES[case]
    Path("q.csv").write_text("\n".join([HEADER, *rows.split()]))
    found = cli("solve q.csv --accept zero-price --format json --out r.json --gamma", gamma).json
    assert [(point["cost"], point["time"]) for point in found["points"]] == front
    assert "Status: complete" in cli("solve q.csv --accept zero-price --gamma", gamma).out
    assert cli("pick r.json --out plan.csv").code == 0
    assert cli("verify q.csv plan.csv --accept zero-price --gamma", gamma).code == 0


@pytest.mark.parametrize(
    ("columns", "rows", "reason"),
    [
        ("", "A,S,2,1 A,T,2,2", "no production or transport times"),
        ("", "A,S,0,1", "Every demand is 0"),
        (",transport_time", "A,S,2,0,1 A,T,2,0,2", "Every price is 0"),
        (",production_time", "A,S,2,1,1 A,T,2,2,2", "cheapest plan is also the fastest"),
        (",transport_time", "A,S,2,1,7", "no production times"),
        (
            ",transport_time",
            "A,S,2,1,9 A,T,2,2,1 B,U,2,1,9",
            "U for B sets the longest transport time, 9, and no faster offers",
        ),
    ],
)
def test_a_front_of_one_point_says_why(cli, columns, rows, reason):
    header = "component,supplier,demand,unit_price" + columns
    Path("q.csv").write_text("\n".join([header, *rows.split()]))
    assert reason in cli("solve q.csv --accept zero-price").prose
