import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sourcefront as sf
from sourcefront._sourcing.risk.estimation.deliveries import Delivery
from sourcefront._sourcing.risk.estimation.estimate import estimate_offers

FIGURES = (
    "production_reliability",
    "production_sd",
    "transport_reliability",
    "transport_sd",
    "correlation",
)


def orders(count, component="A", supplier="S", received=100, rejected=0, days=None):
    return [Delivery((component, supplier), 100, received, rejected, days)] * count


def estimated(deliveries, component="A", supplier="S"):
    return estimate_offers(deliveries, [(component, supplier)])[0]


def test_known_parameters_are_recovered():
    truths = {
        ("A", "S"): (0.95, 0.012, 0.85, 0.04, 0.5),
        ("B", "S"): (0.8, 0.05, 0.96, 0.01, 0),
        ("A", "T"): (0.9, 0.025, 0.7, 0.08, -0.4),
    }
    rng, deliveries = np.random.default_rng(0), []
    for lead_time, (key, (ex, sx, ey, sy, rho)) in enumerate(truths.items(), start=10):
        covariance = [[sx**2, rho * sx * sy], [rho * sx * sy, sy**2]]
        for x, y in rng.multivariate_normal([ex, ey], covariance, 2000):
            ordered = rng.integers(1000, 9000)
            received = round(ordered * y)
            days = rng.poisson(lead_time)
            deliveries.append(Delivery(key, ordered, received, round(received * (1 - x)), days))
    found = estimate_offers(deliveries, list(truths))
    for lead_time, (offer, truth) in enumerate(zip(found, truths.values(), strict=True), start=10):
        ex, sx, ey, sy, rho = (getattr(offer, name) for name in FIGURES)
        assert (ex, ey) == pytest.approx(truth[0:4:2], abs=0.004)
        assert (sx, sy) == pytest.approx(truth[1:4:2], rel=0.05)
        assert rho == pytest.approx(truth[4], abs=0.06)
        assert offer.transport_time == pytest.approx(lead_time, abs=0.25)


def test_perfect_deliveries_approach_certainty_but_never_reach_it():
    few, many, endless = (estimated(orders(count)) for count in (3, 30, 50_000))
    assert few.production_reliability < many.production_reliability
    assert many.production_reliability < endless.production_reliability < 1
    assert few.transport_sd > 0.03 > many.transport_sd > endless.transport_sd > 0
    assert few.correlation == 0
    # The usual 0.95 weighs 4, then 2, then 4/3 deliveries on its way down.
    assert few.transport_reliability == pytest.approx((3 + 0.95 * 4 / 3) / (3 + 4 / 3), abs=1e-4)


def test_few_deliveries_lean_on_the_supplier_and_then_on_everyone():
    past = orders(200, "B", "Poor", rejected=30) + orders(200, "B", "Good", rejected=2)
    names = ("Poor", "New", "Good")
    unseen = [estimated(past, "A", name) for name in names]
    assert [offer.basis for offer in unseen] == ["supplier", "overall", "supplier"]
    assert [o.production_reliability for o in unseen] == pytest.approx([0.7, 0.84, 0.98], abs=0.01)
    assert unseen[1].production_sd == pytest.approx(0.14, abs=0.01)
    poor, new, good = (
        estimated(past + orders(3, "A", name), "A", name).production_reliability for name in names
    )
    assert 0.7 < poor < new < good < 1


def test_an_order_lost_whole_is_a_disruption_and_no_yield():
    found = estimated(orders(300, rejected=10) + orders(60, received=0) + orders(40, rejected=100))
    assert (found.supplier_orders, found.lost_orders) == (400, 100)
    assert found.disruption_probability == pytest.approx(0.25, abs=0.01)
    figures = found.production_reliability, found.transport_reliability
    assert figures == pytest.approx((0.9, 1), abs=0.002)


def test_an_order_is_lost_whole_only_with_all_its_lines():
    def order(number, *received):
        lines = zip("AB", received, strict=True)
        return [Delivery((c, "S"), 100, units, 0, None, str(number)) for c, units in lines]

    kinds = [(0, 0)] * 20 + [(0, 100)] * 45 + [(100, 100)] * 135
    found = estimated([line for n, kind in enumerate(kinds) for line in order(n, *kind)])
    assert (found.supplier_orders, found.lost_orders) == (200, 20)
    assert found.transport_reliability == pytest.approx(0.75, abs=0.01)


def test_the_suppliers_that_look_best_are_not_overrated():
    rng = np.random.default_rng(1)
    rates, past = rng.beta(4, 96, 300), []
    for name, lost in enumerate(rng.binomial(30, rates).tolist()):
        past += orders(lost, "A", str(name), received=0) + orders(30 - lost, "A", str(name))
    found = estimate_offers(past, [("A", str(name)) for name in range(300)])
    clean = [n for n, offer in enumerate(found) if offer.lost_orders == 0]
    stated = np.mean([found[n].disruption_probability for n in clean])
    assert len(clean) > 50
    assert stated == pytest.approx(rates[clean].mean(), rel=0.25)


@pytest.mark.parametrize("count", [4, 40])
def test_lead_times_keep_their_quantile_on_new_deliveries(count):
    rng, past, kept = np.random.default_rng(count), [], []
    laws = {
        (str(n), str(n % 10)): (rng.normal(3 + n % 10 / 10, 0.1), 0.15 + n % 10 / 40)
        for n in range(100)
    }
    for key, law in laws.items():
        past += [Delivery(key, 1, 1, 0, days) for days in rng.lognormal(*law, count)]
    for offer, law in zip(estimate_offers(past, list(laws)), laws.values(), strict=True):
        variance = np.log1p((offer.transport_time_sd / offer.transport_time) ** 2)
        promise = offer.transport_time * np.exp(1.2816 * np.sqrt(variance) - variance / 2)
        kept.append(np.mean(rng.lognormal(*law, 2000) <= promise))
    # Few deliveries err on the safe side.
    assert 0.885 < np.mean(kept) < (0.945 if count == 4 else 0.925)


def test_a_surplus_does_not_make_up_for_a_shortage():
    found = estimated(orders(200, received=150, rejected=15) + orders(200, received=50, rejected=5))
    assert (found.production_reliability, found.transport_reliability) == pytest.approx(
        (0.9, 0.75), abs=0.002
    )


def test_lead_times_come_from_the_nearest_dates():
    past = orders(1, days=10) + orders(3, "B", days=20) + orders(1, "A", "T", days=30) + orders(5)
    keys = [("A", "S"), ("C", "S"), ("C", "U")]
    assert [offer.transport_time for offer in estimate_offers(past, keys)] == [10, 17.5, 20]
    assert estimated(orders(1)).transport_time is None


@given(
    st.lists(
        st.tuples(*[st.sampled_from("AB")] * 2, st.integers(0, 3), st.sampled_from([0, 0.5, 1])),
        min_size=1,
        max_size=30,
    )
)
def test_every_estimate_makes_a_valid_offer(rows):
    past = [Delivery((c, s), 2, received, received * bad, None) for c, s, received, bad in rows]
    for found in estimate_offers(past, [(c, s) for c in "ABC" for s in "ABC"]):
        figures = {name: getattr(found, name) for name in FIGURES}
        assert sf.Offer(component="A", supplier="S", unit_price=1, **figures).yield_sd > 0
