"""The mean and standard deviation of a product of two correlated parameters."""

import math


def product_moments(
    first_mean: float, first_sd: float, second_mean: float, second_sd: float, correlation: float
) -> tuple[float, float]:
    """Eqs. 16 and 38 of Che, Chiang and Tsai (2022); exact for jointly normal factors."""
    covariance = correlation * first_sd * second_sd
    variance = (
        (first_sd * second_sd) ** 2
        + (first_sd * second_mean) ** 2
        + (first_mean * second_sd) ** 2
        + 2 * covariance * first_mean * second_mean
        + covariance**2
    )
    # At a correlation of -1, rounding can leave the variance just below zero.
    return first_mean * second_mean + covariance, math.sqrt(max(variance, 0.0))
