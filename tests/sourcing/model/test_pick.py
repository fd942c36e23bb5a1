from dataclasses import replace

import pytest

import sourcefront as sf


@pytest.fixture(scope="module")
def result():
    """The front is (0.2, 20), (0.3, 13), (0.4, 6), (0.8, 4), (1.2, 2)."""
    offers = [
        sf.Offer(component="A", supplier=name, unit_price=price, production_time=time)
        for name, price, time in [("slow", 0.1, 10), ("middle", 0.2, 3), ("fast", 0.6, 1)]
    ]
    return sf.solve(sf.Instance(offers, 2))


@pytest.mark.parametrize(
    ("choice", "point"),
    [
        ({}, 3),
        ({"point": 5}, 5),
        ({"max_cost": 0.3}, 2),
        ({"max_cost": 0.799}, 3),
        ({"max_cost": 1e30}, 5),
        ({"max_time": 4}, 4),
        ({"weights": (1, 0)}, 1),
        ({"weights": (0, 2)}, 5),
    ],
)
def test_choices(result, choice, point):
    plan = result.pick(**choice)
    assert (plan.point, (plan.cost, plan.time)) == (point, result.points[point - 1])


def test_a_limit_that_no_point_meets_names_the_nearest(result):
    with pytest.raises(sf.NoPlanError, match=r"the least is 0\.2"):
        result.pick(max_cost=0.19)


@pytest.mark.parametrize(
    "choice",
    [{"point": 0}, {"point": 6}, {"weights": (0, 0)}, {"max_cost": 1, "max_time": 9}],
)
def test_bad_choices_are_refused(result, choice):
    with pytest.raises(sf.InputError):
        result.pick(**choice)


@pytest.mark.parametrize(
    ("status", "gap", "hedged"),
    [("complete", 0, False), ("approximate", 0.01, False), ("approximate", 0.1, True)],
)
def test_a_budget_below_an_approximate_front_may_still_be_met(result, status, gap, hedged):
    with pytest.raises(sf.NoPlanError, match=r"the least is 0\.2") as refusal:
        replace(result, status=status, gap=gap).pick(max_cost=0.19)
    assert ("may still exist" in str(refusal.value)) == hedged
