"""The protection of an ellipsoid with a covariance L·Lᵀ: θ·‖Lᵀ·moves‖₂."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.program.program import squares_of
from sourcefront._toolkit.robust.covariance import EntryCovariance
from sourcefront._toolkit.robust.ellipsoid import Ellipsoid, add_cone
from sourcefront._toolkit.robust.losses import split_sums
from sourcefront._toolkit.robust.protection import Protection
from sourcefront._toolkit.robust.terms import Product, UncertainTerm, linear_sum


class CovarianceProtection(Protection):
    uncertainty: Ellipsoid

    def __init__(
        self, uncertainty: Ellipsoid, covariance: EntryCovariance, terms: Sequence[UncertainTerm]
    ) -> None:
        super().__init__(uncertainty, [t for t in terms if covariance.deviation_of(t.entry)])
        self._covariance = covariance

    @property
    def is_symmetric(self) -> bool:
        return True

    def write(self, block: Any, unit: float, other_end: Protection | None) -> Any:
        parts = split_sums(block, self._factor_sums(), unit)
        protection = add_cone(block, [[positive + negative] for positive, negative in parts])
        block.theta.value = self.uncertainty.theta
        return protection

    def directions(self) -> list[Any]:
        return list(map(linear_sum, self._factor_sums()))

    def worst_shares(self, moves: Floats) -> Floats:
        along = moves @ self._factor
        return -self.uncertainty.theta * self._factor @ along / (np.linalg.norm(along) or 1.0)

    def cone_normal(self, moves: Floats) -> Floats:
        return np.abs(moves @ self._factor)

    def tightest(self, moves: Floats, unit: float) -> Mapping[str, Any]:
        pooled = self.cone_normal(moves) / unit
        norm = float(np.linalg.norm(pooled))
        return {"norm": norm, "pooled": pooled, "square": squares_of(pooled, norm)}

    def largest_loss(self, moves: Floats) -> float:
        return math.inf if self.cone_normal(moves).any() else 0.0

    def violation_bound(self) -> float | None:
        return self.uncertainty.violation_bound(len(self.terms))

    def has_form_of(self, other: Protection) -> bool:
        if not isinstance(other, CovarianceProtection):
            return False
        return self._covariance.equals(other._covariance)

    def resize(self, uncertainty: Ellipsoid) -> None:
        self.uncertainty = uncertainty
        self._switch_matches(uncertainty.theta)
        if self.block is not None:
            self.block.theta.value = uncertainty.theta

    @cached_property
    def _factor(self) -> Floats:
        """L, for the terms' u."""
        factor = self._covariance.factor([term.entry for term in self.terms])
        scaled: Floats = factor / np.array([[term.scale] for term in self.terms])
        return scaled

    def _factor_sums(self) -> list[list[Product]]:
        """Lᵀ·moves."""
        return [
            [
                (loading * weight, variable)
                for term, loading in zip(self.terms, column, strict=True)
                if loading
                for weight, variable in term.products
            ]
            for column in self._factor.T.tolist()
        ]
