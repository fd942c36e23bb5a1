"""Multi-objective programs as arrays: published ones, and made-up ones of the same families."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from benchmarks.moip_cases import DATA


@dataclass(frozen=True)
class Program:
    """Minimise each row of `costs`. The first `continuous` variables are real, the rest binary."""

    costs: np.ndarray
    matrix: Any
    lower: np.ndarray
    upper: np.ndarray
    continuous: int = 0
    front: np.ndarray | None = None

    def model(self) -> Any:
        """The Pyomo model, with its objectives in `goal`."""
        model = pyo.ConcreteModel()
        model.x = pyo.Var(
            range(self.costs.shape[1]),
            within=lambda _, j: pyo.NonNegativeReals if j < self.continuous else pyo.Binary,
        )

        def total(columns: Any, weights: Any) -> Any:
            terms = zip(columns, weights.tolist(), strict=True)
            return pyo.quicksum(weight * model.x[int(j)] for j, weight in terms if weight)

        model.rows = pyo.ConstraintList()
        for row, (low, high) in enumerate(zip(self.lower, self.upper, strict=True)):
            own = slice(*self.matrix.indptr[row : row + 2])
            model.rows.add((low, total(self.matrix.indices[own], self.matrix.data[own]), high))
        model.goal = pyo.ObjectiveList()
        for costs in self.costs:
            model.goal.add(expr=total(range(len(costs)), costs))
        return model


def published(name: str) -> Program:
    if not (path := DATA / "general" / f"{name}.json").exists():
        return _published_binary(name)
    case = json.loads(path.read_text())
    costs = np.array(case["objectives"], dtype=float)
    columns, weights, lower, upper = zip(*case["rows"], strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(weights).astype(float), np.concatenate(columns), starts
    return Program(
        costs,
        sparse.csr_array(entries, shape=(len(lower), costs.shape[1])),
        np.array([-np.inf if side is None else side for side in lower], dtype=float),
        np.array([np.inf if side is None else side for side in upper], dtype=float),
        case["continuous"],
        np.array(case["front"], dtype=float),
    )


def _published_binary(name: str) -> Program:
    case = json.loads((DATA / "moip" / f"{name}.json").read_text())
    sign, sides = -1 if case["sense"] == "max" else 1, np.array(case["b"], dtype=float)
    return Program(
        sign * np.array(case["objectives"], dtype=float),
        sparse.csr_array(np.array(case["A"], dtype=float)),
        sides - (np.inf if case["relation"] == "<=" else 0),
        sides + (np.inf if case["relation"] == ">=" else 0),
        front=sign * np.array(case["front"], dtype=float),
    )


def assignment(size: int, seed: int, objectives: int = 2) -> Program:
    rng, ones, each = np.random.default_rng(seed), np.ones((1, size)), sparse.eye_array(size)
    matrix = sparse.csr_array(sparse.vstack([sparse.kron(each, ones), sparse.kron(ones, each)]))
    matrix.eliminate_zeros()
    costs = rng.integers(1, 21, (objectives, size * size)).astype(float)
    return Program(costs, matrix, np.ones(2 * size), np.ones(2 * size))


def knapsack(items: int, seed: int, objectives: int = 2) -> Program:
    """Weights and profits run from 1 to 1,000, with room for half the weight."""
    weights, *profits = np.random.default_rng(seed).integers(1, 1001, (objectives + 1, items))
    matrix, room = sparse.csr_array([weights], dtype=float), np.ceil([weights.sum() / 2])
    return Program(-np.array(profits, dtype=float), matrix, np.array([-np.inf]), room)


def covering(rows: int, columns: int, per_row: int, seed: int) -> Program:
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 201, (2, columns)).astype(float)
    matrix = _incidence(rng, rows, columns, per_row)
    return Program(costs, matrix, np.ones(rows), np.full(rows, np.inf))


def packing(rows: int, columns: int, per_row: int, seed: int) -> Program:
    rng = np.random.default_rng(seed)
    profits = rng.integers(1, 101, (2, columns)).astype(float)
    matrix = _incidence(rng, rows, columns, per_row)
    return Program(-profits, matrix, np.full(rows, -np.inf), np.ones(rows))


def partitioning(rows: int, columns: int, seed: int) -> Program:
    """Sets of two to five rows, and a costly set for each single row so that a solution exists."""
    rng = np.random.default_rng(seed)
    matrix = np.eye(rows, columns)
    for column in range(rows, columns):
        matrix[rng.choice(rows, rng.integers(2, 6), replace=False), column] = 1
    costs = rng.integers(10, 101, (2, columns)) * matrix.sum(axis=0)
    costs[:, :rows] = 150
    return Program(costs, sparse.csr_array(matrix), np.ones(rows), np.ones(rows))


def linear(rows: int, columns: int, seed: int, objectives: int = 2) -> Program:
    """Products that earn in each objective, and share scarce resources."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 20, (rows, columns)) * (rng.random((rows, columns)) < 0.3)
    matrix[0] = 1
    profits = rng.integers(-10, 30, (objectives, columns)).astype(float)
    limits = rng.integers(100, 300, rows).astype(float)
    uses = sparse.csr_array(matrix.astype(float))
    return Program(-profits, uses, np.full(rows, -np.inf), limits, continuous=columns)


def _incidence(rng: np.random.Generator, rows: int, columns: int, per_row: int) -> Any:
    matrix = np.zeros((rows, columns))
    for row in matrix:
        row[rng.choice(columns, rng.integers(2, per_row + 1), replace=False)] = 1
    return sparse.csr_array(matrix)
