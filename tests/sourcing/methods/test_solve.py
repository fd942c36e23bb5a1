import pytest

import sourcefront as sf


@pytest.fixture(scope="module")
def instance():
    return sf.generate(3, 4, seed=5, demand=80)


def test_points_thin_the_front_and_the_gap_is_that_of_those_listed(instance):
    whole, sample = sf.solve(instance), sf.solve(instance, points=7)
    assert (sample.status, len(sample.points)) == ("sampled", 7)
    assert set(sample.points) <= set(whole.points)
    assert (sample.points[0], sample.points[-1]) == (whole.points[0], whole.points[-1])
    true_gap = max(
        min(max(kept.cost / p.cost, kept.time / p.time) for kept in sample.points) - 1
        for p in whole.points
    )
    assert sample.gap == pytest.approx(true_gap, rel=1e-9)


def test_more_points_than_the_front_has_is_complete(instance):
    assert sf.solve(instance, points=10**6).status == "complete"


def test_infeasible_names_each_component_its_shortfall_and_its_largest_gamma():
    offers = [
        sf.Offer(component=name, supplier="S", unit_price=1, max_order=100, production_sd=0.1)
        for name in ("fine", "tight", "hopeless")
    ]
    result = sf.solve(sf.Instance(offers, {"fine": 90, "tight": 96, "hopeless": 120}))
    assert (result.status, result.points) == ("infeasible", ())
    _, tight, hopeless = result.message.splitlines()
    assert tight.startswith("tight falls short by 6:")
    assert tight.endswith("up to Γ = 0.4.")
    assert hopeless.startswith("hopeless falls short by 30:")
    assert "even Γ = 0 gives only 100" in hopeless
    with pytest.raises(sf.NoPlanError):
        result.pick()


@pytest.mark.parametrize(
    "option",
    [
        {"gamma": -1},
        {"gamma": float("nan")},
        {"deviation": float("inf")},
        {"method": "simplex"},
        {"points": 1},
        {"workers": 0},
        {"time_limit": 0},
    ],
)
def test_bad_options_are_refused(instance, option):
    with pytest.raises(sf.InputError):
        sf.solve(instance, **option)
