"""Evaluating and repairing whole populations, for algorithms that others write."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, check_count
from sourcefront._toolkit.benchmark.problem import DecisionSpace, Evaluation


class PopulationEvaluator:
    """Checks what a user passes to a problem's decision space, and counts the evaluations."""

    def __init__(self, space: DecisionSpace, seed: int) -> None:
        check_count("seed", seed, least=0)
        self._space = space
        self._rng = np.random.default_rng(seed)
        self.variables = tuple(space.variables)
        self.lower, self.upper = space.lower.copy(), space.upper.copy()
        self.is_integer = space.is_integer.copy()
        self.objectives, self.senses = space.objectives, space.senses
        self.evaluations = 0

    def evaluate(self, population: ArrayLike) -> Evaluation:
        """The objective `values` of each row of `population`, and whether it is `feasible`.

        Rows are taken as they are, so one with a fractional quantity is not feasible.
        """
        rows = self._checked(population)
        self.evaluations += len(rows)
        return self._space.evaluate(rows)

    def repair(self, population: ArrayLike) -> Floats:
        """A feasible solution near each row of `population`, which may hold any real numbers.

        For an instance every row comes out feasible, and without surplus; `NoPlanError` is raised
        if there is no plan. For a model the heuristics can fail, and the row is then only rounded.
        """
        rows = self._checked(population)
        return self._space.repair(rows, self._rng) if len(rows) else rows

    def solutions(self, population: ArrayLike) -> list[dict[Hashable, float]]:
        """Each row of `population` as {variable: value}, without zeros, as `verify` takes it."""
        return [
            {
                self.variables[column]: int(value) if value.is_integer() else value
                for column, value in enumerate(row)
                if value
            }
            for row in self._checked(population).tolist()
        ]

    def __repr__(self) -> str:
        return f"<Evaluator: {len(self.variables)} variables, {self.evaluations} evaluations>"

    def _checked(self, population: ArrayLike) -> Floats:
        width = len(self.variables)
        try:
            rows = np.array(population, dtype=float, ndmin=2)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "A population must be an array of numbers, a solution a row."
            ) from None
        if rows.size == 0:
            return rows.reshape(0, width)
        if rows.shape[1:] != (width,):
            raise InputError(
                f"The population has the shape {rows.shape}, but needs a row for each solution and "
                f"a column for each of the {width:,} variables."
            )
        if not np.isfinite(rows).all():
            row, column = np.argwhere(~np.isfinite(rows))[0]
            raise InputError(
                f"Row {row} of the population has {rows[row, column]} for "
                f"{self.variables[column]}, but every value must be finite."
            )
        return rows
