"""Normal yields, as `estimate` leaves them, must not overstate a skewed history's service level."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sourcefront as sf

LAWS = {
    "bell": lambda rng, count: rng.normal(0.9, 0.02, count),
    "beta": lambda rng, count: rng.beta(15, 0.6, count),
    "rare": lambda rng, count: 1 - (rng.random(count) < 0.05) * rng.uniform(0, 0.5, count),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def estimated(laws, extra=""):
    """Supplier S0 has the first law, and so on. Each sells its own three components."""
    rng, history, quotes = np.random.default_rng(0), [], []
    for number, law in enumerate(laws):
        for part in "ABC":
            key = f"{part}{number},S{number}"
            quotes.append(f"{key},1,1000,,\n")
            history += [f"{key},1000,{share * 1000:.0f}\n" for share in LAWS[law](rng, 600)]
    Path("h.csv").write_text("component,supplier,ordered,received\n" + "".join(history))
    headings = "component,supplier,unit_price,demand,transport_reliability,transport_sd\n"
    Path("q.csv").write_text(headings + "".join(quotes) + extra)
    assert "production_reliability" in sf.estimate("h.csv", quotes="q.csv", out="e.csv").unknown
    return sf.read_quotes("e.csv")


@pytest.mark.parametrize("law", LAWS)
def test_a_service_level_comes_true_whatever_the_shape_of_losses(law):
    result = sf.solve(estimated([law] * 2), service_level=0.95)
    rng = np.random.default_rng(1)
    covered = [LAWS[law](rng, 50_000) * units >= 1000 for units in result.pick(point=1).values()]
    assert np.all(covered, axis=0).mean() > 0.935


def test_only_skewed_losses_are_widened():
    assert all(1 <= o.tail_sd / o.delivery_sd < 1.15 for o in estimated(["bell"] * 2).offers)
    *_, skewed = estimated(["bell"] * 4 + ["rare"]).offers
    assert skewed.tail_sd > 2 * skewed.delivery_sd


def test_an_untried_offer_takes_the_shape_of_the_history():
    tried, *_, untried = estimated(["rare"], "A0,New,1,1000,0.9,0.01\n").offers
    assert untried.tail_sd / 0.01 == pytest.approx(tried.tail_sd / tried.delivery_sd, rel=0.01)


def test_only_normal_yields_are_widened_and_a_stored_result_keeps_them():
    offer = sf.Offer(
        component="A", supplier="S", unit_price=1, transport_reliability=0.9, transport_sd=0.02
    )
    plain, wide = (sf.Instance([o], {"A": 800}) for o in (offer, replace(offer, tail_sd=0.1)))

    def checked(instance, distribution):
        plan = {("A", "S"): 1000}
        return sf.verify(instance, plan, gamma=1, simulate=50_000, distribution=distribution)

    # Demand is one tail_sd below the mean.
    assert checked(wide, "normal").service_level == pytest.approx(0.8413, abs=0.006)
    assert checked(wide, "beta").service_level == checked(plain, "beta").service_level
    assert sf.solve(wide).pick() == sf.solve(plain).pick()
    result = sf.solve(wide, service_level=0.95)
    assert result.pick()["A", "S"] == pytest.approx(800 / (0.9 - 0.1645), rel=0.01)
    sf.save_result(result, "r.json")
    assert sf.load_result("r.json").instance.offers == wide.offers


def test_beta_yields_alone_tell_of_losses_that_they_miss():
    offer = sf.Offer(
        component="A", supplier="S", unit_price=1, transport_reliability=0.9, transport_sd=0.02
    )
    mild, heavy = (sf.Instance([replace(offer, tail_sd=sd)], {"A": 800}) for sd in (0.025, 0.08))
    assert sf.solve(mild, service_level=0.95, distribution="beta").doubts == ()
    (doubt,) = sf.solve(heavy, service_level=0.95, distribution="beta").doubts
    assert "miss the heavy losses" in doubt
    plan = {("A", "S"): 1000}
    assert sf.verify(heavy, plan, simulate=100, distribution="beta").doubts == (doubt,)
    assert sf.verify(heavy, plan, simulate=100).doubts == ()
