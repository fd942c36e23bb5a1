"""The ellipsoid of Ben-Tal and Nemirovski, and its protection as a second-order cone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.program.program import squares_of
from sourcefront._toolkit.robust import violation_bounds as bounds
from sourcefront._toolkit.robust.covariance import Covariance
from sourcefront._toolkit.robust.losses import Losses
from sourcefront._toolkit.robust.parameters import checked_number
from sourcefront._toolkit.robust.set_sizes import check_sizes, size_of


@dataclass(frozen=True)
class Ellipsoid:
    """The uncertainty set of Ben-Tal and Nemirovski: a ball of radius θ, cut by the box.

    In each constraint or objective, the shares u of the parameters' deviations have ‖u‖₂ ≤ θ and
    ‖u‖∞ ≤ 1. Give it to `robust_counterpart`; the counterpart has second-order cones, and is solved
    by `solve_robust` or `pareto_front`.

    With a `covariance` Σ, the set is (a − nominal)ᵀΣ⁻¹(a − nominal) ≤ θ² instead, and the
    parameter's own interval plays no part. If Σ is singular, the ellipsoid is flat.

    Args:
        theta: θ, any number from 0 (the nominal model) to infinity (the box).
        per_constraint: Another θ for a row, a whole indexed constraint or an objective, under
            the component's `.name`.
        covariance: An array or a list of rows, in the order of the parameter's entries. Or a
            DataFrame, whose labels are their indexes or names, in any order.
        tolerance: Cutting planes stop once no row's worst case is underrated by more than this
            times its protection (the distance from nominal to worst), or times 1 if that is more.

    Raises:
        ModelError: A θ is negative or no number, or `tolerance` is outside 1e-7 to 0.1. Or the
            covariance is not symmetric and positive semidefinite.
    """

    theta: float
    per_constraint: Mapping[str, float] = field(default_factory=dict)
    covariance: Any = field(default=None, kw_only=True)
    tolerance: float = field(default=1e-6, kw_only=True)

    def __post_init__(self) -> None:
        if getattr(self.per_constraint, "ndim", 0) == 2:
            raise ModelError("Give the matrix by name, as in Ellipsoid(theta, covariance=matrix).")
        check_sizes("θ", self.theta, self.per_constraint)
        checked_number(self.tolerance, "The tolerance", "a number from 1e-7 to 0.1", 1e-7, 0.1)
        if self.covariance is None:
            return
        if math.inf in (self.theta, *self.per_constraint.values()):
            raise ModelError("With a covariance there is no box to end at; give a finite θ.")
        if not isinstance(self.covariance, Covariance):
            object.__setattr__(self, "covariance", Covariance(self.covariance))

    @classmethod
    def for_bound(cls, probability: float, parameters: int) -> "Ellipsoid":
        """The smallest ellipsoid whose `violation_bound(parameters)` is at most `probability`.

        Raises `InputError` for a probability outside 0 to 1, or fewer than 1 parameter.
        """
        bounds.check_probability(probability)
        bounds.check_parameters(parameters)
        return cls(bounds.least_radius(probability, parameters))

    def violation_bound(self, parameters: int) -> float:
        """exp(−θ²/2), an upper bound on the chance of violating a row protected at `theta`.

        It assumes parameters that are independent, symmetric and within their intervals. With a
        `covariance` it is Cantelli's 1/(1 + θ²), for any distribution with that covariance and the
        nominal values as its mean. Raises `InputError` unless `parameters`, the number of them in
        the row, is 1 or more.
        """
        bounds.check_parameters(parameters)
        if self.covariance is not None:
            return 1 / (1 + self.theta**2)
        return bounds.exponential_bound(self.theta, parameters)

    @property
    def _size(self) -> float:
        return self.theta

    def _of(self, component: Any) -> "Ellipsoid":
        theta = size_of(component, self.theta, self.per_constraint)
        return replace(self, theta=theta, per_constraint={})

    def _protection(self, block: Any, losses: Losses) -> Any:
        """The dual of the worst case: θ·t + Σ p, with w + p ≥ loss, ‖w‖₂ ≤ t and w, p ≥ 0."""
        block.excess = pyo.Var(range(len(losses)), within=pyo.NonNegativeReals)
        rests = [[loss - block.excess[index] for loss in own] for index, own in enumerate(losses)]
        protection = add_cone(block, rests)
        self._resize(block)
        return protection + sum(block.excess.values())

    def _resize(self, block: Any) -> None:
        block.theta.value = min(self.theta, math.sqrt(len(block.excess)))

    def _worst_shares(self, losses: Floats) -> Floats:
        threshold = self._threshold(losses)
        return np.minimum(losses / threshold, 1.0) if threshold else np.sign(losses)

    def _threshold(self, losses: Floats) -> float:
        """The loss from which a parameter is at its limit; below it, shares are in proportion."""
        rising = np.sort(losses[losses > 0])
        if self.theta >= math.sqrt(len(rising)):
            return 0.0
        # With the k largest at their limit, the others share θ² − k.
        rest = self.theta**2 - np.arange(len(rising))[::-1]
        thresholds = np.sqrt(np.cumsum(rising**2)[rest > 0] / rest[rest > 0])
        fitting = thresholds[thresholds >= rising[rest > 0] * (1 - 1e-12)]
        return float(fitting[-1]) if len(fitting) else math.inf

    def _tightest(self, losses: Floats) -> dict[str, Any]:
        pooled = np.minimum(losses, self._threshold(losses))
        norm = float(np.linalg.norm(pooled))
        square = squares_of(pooled, norm)
        return {"norm": norm, "pooled": pooled, "square": square, "excess": losses - pooled}


def add_cone(block: Any, losses: Losses) -> Any:
    """θ·t, with w ≥ loss, w ≥ 0 and ‖w‖₂ ≤ t. θ is left to be set.

    `cone` is ‖w‖₂ ≤ t itself, so a solver either honours the set or refuses the model.
    """
    block.theta = pyo.Param(initialize=0, mutable=True, within=pyo.NonNegativeReals)
    block.norm = pyo.Var(within=pyo.NonNegativeReals)
    block.pooled = pyo.Var(range(len(losses)), within=pyo.NonNegativeReals)
    block.square = pyo.Var(block.pooled.index_set(), within=pyo.NonNegativeReals)
    block.covers = pyo.ConstraintList()
    for pooled, candidates in zip(block.pooled.values(), losses, strict=True):
        for loss in candidates:
            block.covers.add(loss - pooled <= 0)
    squares = sum(pooled**2 for pooled in block.pooled.values())
    block.cone = pyo.Constraint(expr=squares <= block.norm**2)
    return block.theta * block.norm
