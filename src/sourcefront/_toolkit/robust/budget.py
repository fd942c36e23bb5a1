"""The budget of uncertainty of Bertsimas and Sim, and its protection in linear form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError
from sourcefront._toolkit.robust import violation_bounds as bounds
from sourcefront._toolkit.robust.losses import Losses
from sourcefront._toolkit.robust.set_sizes import check_sizes, size_of

Formula = Literal["binomial", "exponential"]


@dataclass(frozen=True)
class Budget:
    """The uncertainty set of Bertsimas and Sim: at most Γ of a row's parameters deviate in full.

    In each constraint or objective, the parameters' deviations, as shares of the largest on
    their own side, sum to at most Γ. Its counterpart, from `robust_counterpart`, is linear.

    Args:
        gamma: Γ, any number from 0 (the nominal model) to infinity (the box).
        per_constraint: Another Γ for a row, a whole indexed constraint or an objective, under
            the component's `.name`. A model can also state these itself, in a Suffix named
            `own_gamma` beside the row.

    Raises:
        ModelError: A Γ is negative or no number.
    """

    gamma: float
    per_constraint: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_sizes("Γ", self.gamma, self.per_constraint)

    @classmethod
    def for_bound(
        cls, probability: float, parameters: int, *, formula: Formula = "binomial"
    ) -> "Budget":
        """The smallest budget whose `violation_bound` is at most `probability`.

        `parameters` and `formula` are as for `violation_bound`. Raises `InputError` for a
        probability outside 0 to 1.
        """
        bounds.check_probability(probability)
        _check_bound(parameters, formula)
        if formula == "binomial":
            return cls(bounds.least_binomial_gamma(probability, parameters))
        root = math.sqrt(parameters)
        radius = bounds.least_radius(probability, parameters)
        return cls(float(parameters) if radius == root else radius * root)

    def violation_bound(self, parameters: int, *, formula: Formula = "binomial") -> float:
        """An upper bound on the chance of violating a row that is protected at `gamma`.

        It assumes parameters that are independent, symmetric and within their intervals.

        Args:
            parameters: The number of uncertain parameters in the row.
            formula: "binomial", or the looser "exponential", exp(−Γ²/2n).

        Raises:
            InputError: `parameters` is below 1, or the formula is unknown.
        """
        _check_bound(parameters, formula)
        if formula == "binomial" or self.gamma >= parameters:
            return bounds.binomial_bound(self.gamma, parameters)
        return bounds.exponential_bound(self.gamma / math.sqrt(parameters), parameters)

    @property
    def _size(self) -> float:
        return self.gamma

    def _of(self, component: Any) -> "Budget":
        own = component.parent_block().component("own_gamma")
        gamma = own.get(component, self.gamma) if isinstance(own, pyo.Suffix) else self.gamma
        return Budget(size_of(component, gamma, self.per_constraint))

    def _protection(self, block: Any, losses: Losses) -> Any:
        """The LP dual of choosing the worst Γ losses: Γ·z + Σ p, with z + p ≥ loss and z, p ≥ 0."""
        block.gamma = pyo.Param(initialize=0, mutable=True, within=pyo.NonNegativeReals)
        block.threshold = pyo.Var(within=pyo.NonNegativeReals)
        block.excess = pyo.Var(range(len(losses)), within=pyo.NonNegativeReals)
        block.covers = pyo.ConstraintList()
        for index, candidates in enumerate(losses):
            for loss in candidates:
                block.covers.add(loss - block.threshold - block.excess[index] <= 0)
        self._resize(block)
        return block.gamma * block.threshold + sum(block.excess.values())

    def _resize(self, block: Any) -> None:
        block.gamma.value = min(self.gamma, len(block.excess))

    def _worst_shares(self, losses: Floats) -> Floats:
        rank = np.argsort(np.argsort(-losses, kind="stable"))
        return np.clip(self.gamma - rank, 0.0, 1.0)

    def _tightest(self, losses: Floats) -> dict[str, Any]:
        threshold = float(losses[self._worst_shares(losses) < 1].max(initial=0.0))
        return {"threshold": threshold, "excess": np.maximum(losses - threshold, 0.0)}


def _check_bound(parameters: int, formula: str) -> None:
    bounds.check_parameters(parameters)
    if formula not in ("binomial", "exponential"):
        raise InputError(f"formula is {formula!r}; give 'binomial' or 'exponential'.")
