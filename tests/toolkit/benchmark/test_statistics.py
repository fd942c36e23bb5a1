"""Every expected value here is worked out by hand."""

import math

import pytest

from sourcefront._toolkit.benchmark.statistics import (
    Quartiles,
    critical_difference,
    friedman_test,
    holm,
    rank_sum_test,
    signal_to_noise,
    signed_rank_test,
)


def test_quartiles_interpolate_and_an_undefined_value_is_the_worst():
    assert Quartiles.of([4, 1, 3, 2]) == Quartiles(2.5, 1.75, 3.25)
    assert Quartiles.of([1, 2, math.inf]) == Quartiles(2, 1.5, None)
    assert Quartiles.of([]) == Quartiles(None, None, None)


def test_rank_sums():
    # Of the 20 ways to rank three against three, one at each end separates them wholly.
    assert rank_sum_test([1, 2, 3], [4, 5, 6]) == pytest.approx((1, 2 / 20))
    # The first wins one pair of nine, and two orders at each end are at least as lopsided.
    assert rank_sum_test([3, 5, 6], [1, 2, 4]) == pytest.approx((1 / 9, 4 / 20))
    assert rank_sum_test([1, 1], [1, 1]) == (0.5, 1)


def test_rank_sums_with_ties():
    assert rank_sum_test([0] * 3, [math.inf] * 3) == pytest.approx((1, 2 / 20))
    # U = 64 about a mean of 32, and two ties of eight leave a variance of 64/12 × (17 − 1008/240).
    z = (64 - 32 - 0.5) / math.sqrt(64 / 12 * 12.8)
    assert rank_sum_test([0] * 8, [1] * 8) == pytest.approx((1, math.erfc(z / 2**0.5)))


def test_signed_ranks():
    # Only the smallest of five differences is a loss: two of 32 patterns at each end.
    assert signed_rank_test([1, 0, 0, 0, 0], [0, 2, 3, 4, 5]) == pytest.approx((0.8, 4 / 32))
    assert signed_rank_test([1, 2], [1, 2]) == (0.5, 1)


def test_friedman_ranks_within_rows():
    # Rank sums of 4, 8 and 12 give χ² = 12/48 × 224 − 48 = 8, with two degrees of freedom.
    ranks, p_value = friedman_test([[1, 5, math.inf]] * 4)
    assert (ranks, p_value) == ([1, 2, 3], pytest.approx(math.exp(-4)))
    assert friedman_test([[0, 1]] * 5 + [[2, 2]])[1] == pytest.approx(2 / 32)
    assert friedman_test([[1, 1, 1]] * 2) == ([2, 2, 2], 1)


def test_the_critical_difference_is_that_of_demsars_example():
    assert critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)


def test_holm_multiplies_by_the_tests_left_and_never_falls():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
    assert holm([0.6, 0.9]) == [1, 1]


@pytest.mark.parametrize(
    ("values", "larger_is_better", "decibels"),
    [
        ([10, 10], True, 20),
        ([1, 2], True, 2.0412),  # (1 + 1/4) / 2 = 0.625
        ([1, 0], True, -math.inf),
        ([0.1, 0.7], False, 6.0206),  # (0.01 + 0.49) / 2 = 0.25
        ([1, 1], False, 0),
        ([0, 0], False, math.inf),
    ],
)
def test_signal_to_noise(values, larger_is_better, decibels):
    assert signal_to_noise(values, larger_is_better) == pytest.approx(decibels, abs=1e-4)
