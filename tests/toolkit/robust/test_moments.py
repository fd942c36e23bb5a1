import numpy as np
import pytest

from sourcefront._toolkit.robust.moments import product_moments


@pytest.mark.parametrize("correlation", [-1, -0.4, 0, 0.6, 1])
@pytest.mark.parametrize(("ex", "sx", "ey", "sy"), [(0.97, 0.03, 0.9, 0.05), (0.6, 0.5, 0.8, 0.4)])
def test_agrees_with_simulation(ex, sx, ey, sy, correlation):
    shared, own = np.random.default_rng(0).standard_normal((2, 1_000_000))
    product = (ex + sx * shared) * (
        ey + sy * (correlation * shared + np.sqrt(1 - correlation**2) * own)
    )
    mean, sd = product_moments(ex, sx, ey, sy, correlation)
    assert mean == pytest.approx(product.mean(), abs=5 * sd / 1000)
    assert sd == pytest.approx(product.std(), rel=0.006)
