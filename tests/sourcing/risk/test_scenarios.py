import numpy as np
import pytest
from scipy import stats

import sourcefront as sf
from sourcefront._sourcing.risk.scenarios import Deliveries

COUNT = 400_000


def offer(ex=1, sx=0, ey=1, sy=0, correlation=0):
    return sf.Offer(
        component="A",
        supplier="S",
        unit_price=1,
        production_reliability=ex,
        production_sd=sx,
        transport_reliability=ey,
        transport_sd=sy,
        correlation=correlation,
    )


def yields(offers, distribution):
    drawn = Deliveries(offers, distribution).draw(COUNT, np.random.default_rng(1), {})
    departures = drawn.astype(float)
    assert departures.shape == (len(offers), COUNT)
    return departures + [[each.yield_mean] for each in offers]


@pytest.mark.parametrize("correlation", [-1, -0.5, 0, 0.6, 1])
def test_normal_yields_have_the_moments_of_the_product(correlation):
    wide = offer(0.8, 0.3, 0.7, 0.2, correlation)
    (drawn,) = yields([wide], "normal")
    assert drawn.mean() == pytest.approx(wide.yield_mean, abs=0.002)
    assert drawn.std() == pytest.approx(wide.yield_sd, rel=0.006)


@pytest.mark.parametrize(
    "figures",
    [
        (0.97, 0.03, 0.9, 0.045),
        (0.99, 0.049, 1, 0),
        (0.98, 0.13, 0.995, 0.035),
        (0.9, 1e-5, 1, 0),
        (0.7, 0.05, 0.6, 0.08, 0.6),
    ],
)
def test_beta_yields_are_shares_with_the_same_moments(figures):
    skewed = offer(*figures)
    (drawn,) = yields([skewed], "beta")
    assert -1e-6 <= drawn.min() <= drawn.max() <= 1 + 1e-6
    assert drawn.mean() == pytest.approx(skewed.yield_mean, abs=skewed.yield_sd / 150)
    assert drawn.std() == pytest.approx(skewed.yield_sd, rel=0.02)


def test_a_deviation_that_no_share_can_have_is_cut_to_the_widest():
    wide, whole = yields([offer(0.8, 0.9), offer(1, 0.1)], "beta")
    assert (wide.mean(), wide.std()) == pytest.approx((0.8, 0.4), abs=0.004)
    assert (whole == 1).all()


def test_one_normal_factor_is_normal_into_its_tails():
    (drawn,) = yields([offer(ey=0.9, sy=0.1)], "normal")
    assert stats.kstest(drawn, stats.norm(0.9, 0.1).cdf).pvalue > 0.001
    assert (drawn < 0.6).mean() == pytest.approx(stats.norm.cdf(-3), rel=0.15)


@pytest.mark.parametrize("distribution", ["normal", "beta"])
def test_offers_are_independent_and_certain_ones_do_not_move(distribution):
    risky = offer(0.9, 0.05, 0.9, 0.05, 0.9)
    first, certain, second = yields([risky, offer(0.9), risky], distribution)
    assert (certain == 0.9).all()
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.01
    assert (yields([offer(0.9)], distribution) == 0.9).all()
