"""Bounds on the probability that a protected row is violated.

They assume that the row's parameters are independent, and that each is distributed symmetrically
about its nominal value and never beyond its deviation.
"""

import math
from numbers import Integral, Real

from sourcefront._core.errors import InputError


def binomial_bound(gamma: float, parameters: int) -> float:
    """Bertsimas and Sim's B(n, Γ): P(heads ≥ (Γ + n)/2) in n tosses, interpolated."""
    if gamma >= parameters:
        return 0.0
    heads = (gamma + parameters) / 2
    whole = math.floor(heads)
    tail = sum(_chance_of(count, parameters) for count in range(parameters, whole, -1))
    return tail + (1 - (heads - whole)) * _chance_of(whole, parameters)


def least_binomial_gamma(probability: float, parameters: int) -> float:
    """The inverse of `binomial_bound`, which is linear between whole numbers of heads."""
    if probability == 0:
        return float(parameters)
    tail = 0.0
    for heads in range(parameters, parameters // 2 - 1, -1):
        chance = _chance_of(heads, parameters)
        if tail + chance > probability:
            gamma = 2 * (heads + 1 - (probability - tail) / chance) - parameters
            gamma = min(max(gamma, 0.0), parameters)
            # Rounding must not leave the bound a hair above what was asked for.
            while binomial_bound(gamma, parameters) > probability:
                gamma = min(gamma + 1e-12 * parameters, parameters)
            return float(gamma)
        tail += chance
    return 0.0


def exponential_bound(radius: float, parameters: int) -> float:
    """exp(−θ²/2) for an ellipsoid's θ, and for a budget's θ = Γ/√n."""
    return 0.0 if radius >= math.sqrt(parameters) else math.exp(-radius * radius / 2)


def least_radius(probability: float, parameters: int) -> float:
    """The inverse of `exponential_bound`, rounded up."""
    radius = math.sqrt(abs(2 * math.log(probability))) if probability else math.inf
    return min(radius * (1 + 1e-12), math.sqrt(parameters))


def check_parameters(parameters: int) -> None:
    if not isinstance(parameters, Integral) or parameters < 1:
        raise InputError(
            f"parameters is {parameters!r}; give the number of uncertain parameters in the row, "
            "1 or more."
        )


def check_probability(probability: float) -> None:
    if not isinstance(probability, Real) or not 0 <= probability <= 1:
        raise InputError(f"The probability is {probability!r}; give a number from 0 to 1.")


def _chance_of(heads: int, tosses: int) -> float:
    ways = math.lgamma(tosses + 1) - math.lgamma(heads + 1) - math.lgamma(tosses - heads + 1)
    return math.exp(ways - tosses * math.log(2))
