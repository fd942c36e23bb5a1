from dataclasses import replace

import pytest

import sourcefront as sf


@pytest.fixture(scope="module")
def straight_front():
    offers = [
        sf.Offer(component="P", supplier="Cheap", unit_price=1, production_time=2),
        sf.Offer(component="P", supplier="Quick", unit_price=3, production_time=1),
    ]
    return sf.solve(sf.Instance(offers, {"P": 100}), gamma=0)


def test_the_compromise_of_a_straight_front_is_its_middle(straight_front):
    assert len(straight_front.points) == 101
    assert straight_front.pick().point == straight_front.pick(weights=(3, 3)).point == 51


@pytest.mark.parametrize(("gap", "shown"), [(0.0010004, "0.101%"), (1e-9, "0.001%"), (0, "0%")])
def test_a_notebook_rounds_the_gap_up(straight_front, gap, shown):
    assert f"gap {shown}" in replace(straight_front, gap=gap)._repr_html_()
