"""A covariance matrix as a user gives it, checked, and paired with a parameter's entries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from scipy.linalg import lapack

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import ModelError
from sourcefront._toolkit.robust.realisations import EntryNames

# As correlations: what rounding can account for, and what a solver would drop.
_ROUNDING, _NEGLIGIBLE = 1e-7, 1e-8


class Covariance:
    """A symmetric, positive semidefinite matrix, as `deviations` and `correlations`.

    `labels` are a DataFrame's, and otherwise the positions.
    """

    def __init__(self, given: Any) -> None:
        matrix = _square_matrix(given)
        self.is_labelled = hasattr(given, "columns")
        self.labels = list(given.columns if self.is_labelled else range(len(matrix)))
        if self.is_labelled:
            matrix = matrix[_rows_in_order(list(getattr(given, "index", self.labels)), self.labels)]
        self._refuse(matrix, ~np.isfinite(matrix), "give a finite number")
        self._refuse(matrix, np.diag(matrix.diagonal() < 0), "a variance must be 0 or more")
        self.deviations = np.sqrt(matrix.diagonal())
        most = np.outer(self.deviations, self.deviations)
        is_uneven = np.abs(matrix - matrix.T) > _ROUNDING * most
        self._refuse(matrix, is_uneven, "it must equal its mirror image, to be symmetric")
        is_large = np.abs(matrix) > (1 + _ROUNDING) * most
        self._refuse(matrix, is_large, "that is a correlation beyond 1, so check the variances")
        self.correlations = (matrix + matrix.T) / 2 / np.where(most > 0, most, 1.0)
        if (least := np.linalg.eigvalsh(self.correlations)[0]) < -_ROUNDING:
            raise ModelError(
                f"The covariance is not positive semidefinite: its correlations have the "
                f"eigenvalue {least:.3g}. Estimate it from complete observations, and do not round."
            )

    def __repr__(self) -> str:
        return f"<{len(self.labels)} × {len(self.labels)}>"

    def _refuse(self, matrix: Floats, is_wrong: Any, fault: str) -> None:
        for row, column in np.argwhere(is_wrong)[:1].tolist():
            raise ModelError(
                f"The covariance has {matrix[row, column]:g} in row {self.labels[row]}, column "
                f"{self.labels[column]}; {fault}."
            )


class EntryCovariance:
    """The covariance of these parameters' `entries`."""

    def __init__(self, covariance: Covariance, parameters: Sequence[Any]) -> None:
        names = EntryNames(parameters)
        self.entries = list(names.entries.values())
        if len(self.entries) != (size := len(covariance.labels)):
            raise ModelError(
                f"The covariance is {size} × {size}, but {names} has {len(self.entries)} entries. "
                "Give a row and a column for each."
            )
        order = _places(covariance, names)
        self.deviations: Floats = covariance.deviations[order]
        self._correlations: Floats = covariance.correlations[np.ix_(order, order)]
        self._places = ComponentMap(zip(self.entries, range(size), strict=True))
        self._factors: dict[tuple[int, ...], Floats] = {}

    def deviation_of(self, entry: Any) -> float:
        return float(self.deviations[self._places[entry]])

    def equals(self, other: "EntryCovariance") -> bool:
        return np.array_equal(self.deviations, other.deviations) and np.array_equal(
            self._correlations, other._correlations
        )

    def factor(self, entries: Sequence[Any]) -> Floats:
        """L with L·Lᵀ the covariance of some entries, and as few columns as its rank."""
        if (places := tuple(self._places[entry] for entry in entries)) not in self._factors:
            factor = _pivoted_cholesky(self._correlations[np.ix_(places, places)])
            self._factors[places] = self.deviations[list(places), None] * factor
        return self._factors[places]


def _pivoted_cholesky(correlations: Floats) -> Floats:
    """A triangular factor has half the terms of one made from eigenvectors."""
    values, vectors = np.linalg.eigh(correlations)
    if values[0] < 0:
        correlations = vectors * values.clip(min=0) @ vectors.T
    triangle, pivots, rank, _ = lapack.dpstrf(correlations, lower=True, tol=1e-13)
    factor = np.tril(triangle)[np.argsort(pivots), :rank]
    return np.where(np.abs(factor) > _NEGLIGIBLE, factor, 0.0)


def _square_matrix(given: Any) -> Floats:
    try:
        matrix = np.atleast_2d(np.array(given, dtype=float))
    except (TypeError, ValueError) as error:
        raise ModelError(
            f"The covariance is no matrix of numbers ({error}). Give an array, a list of rows or a "
            "DataFrame."
        ) from None
    if matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]:
        raise ModelError(
            f"The covariance has the shape {np.shape(given)}; give a square matrix, such as "
            "numpy.cov(observations, rowvar=False)."
        )
    return matrix


def _rows_in_order(rows: list[Any], columns: list[Any]) -> list[int]:
    """By their text, since a CSV file gives numbers as row labels and text as column labels."""
    places, positions = {str(label): place for place, label in enumerate(rows)}, range(len(rows))
    if len(places) == len(rows) and places.keys() == set(map(str, columns)):
        return [places[str(label)] for label in columns]
    if rows == list(positions):
        return list(positions)
    raise ModelError(
        f"The covariance has the rows {str(rows)[:80]}, but the columns {str(columns)[:80]}. "
        "Give both the same labels, each once."
    )


def _places(covariance: Covariance, names: EntryNames) -> list[int]:
    """Where each entry is in the matrix. Labels 0, 1, … that are no indexes are positions."""
    positions = list(range(len(covariance.labels)))
    places = {names.name_of(label): place for place, label in enumerate(covariance.labels)}
    missing = [name for name in names.entries if name not in places]
    if covariance.is_labelled and not missing:
        return [places[name] for name in names.entries]
    if covariance.labels == positions:
        return positions
    raise ModelError(
        f"The covariance has no row and column for {missing[0]}, but the labels "
        f"{str(covariance.labels)[:80]}. Label them with the indexes, or the entries' names."
    )
