"""pymoo's NSGA-II on assignment and set covering, each with a repair that knows the problem.

Both repairs are greedy in a random weighted sum of the objectives, drawn afresh for each child.
"""

import math
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

POPULATION = 250
UNASSIGNED = -1


def random_weights(rng: np.random.Generator) -> np.ndarray:
    """The arcsine law, so that the ends of the front get their share."""
    share = rng.beta(0.5, 0.5)
    return np.array([share, 1 - share])


class Assignment(Problem):
    """A gene is the column of one row."""

    def __init__(self, costs: np.ndarray) -> None:
        size = math.isqrt(costs.shape[1])
        self.costs = costs.reshape(2, size, size)
        super().__init__(n_var=size, n_obj=2, xl=0, xu=size - 1, vtype=int)

    def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
        assert (np.sort(x, axis=1) == np.arange(self.n_var)).all()
        out["F"] = self.costs[:, np.arange(self.n_var), x].sum(axis=2).T


class Unassign(Mutation):
    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: Assignment, x: np.ndarray, **_: object) -> np.ndarray:
        return np.where(self.rng.random(x.shape) < 5 / problem.n_var, UNASSIGNED, x)


class Reassign(Repair):
    """Gives each row with no column of its own the cheapest free one, then tries an exchange."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: Assignment, x: np.ndarray, **_: object) -> np.ndarray:
        x, rows = x.astype(int), np.arange(problem.n_var)
        for columns in x:
            cost = np.tensordot(random_weights(self.rng), problem.costs, 1)
            taken, first = np.unique(columns, return_index=True)
            barred = np.where(np.isin(rows, taken), np.inf, 0)
            open_rows = self.rng.permutation(np.setdiff1d(rows, first[taken != UNASSIGNED]))
            for row in open_rows:
                columns[row] = (cost[row] + barred).argmin()
                barred[columns[row]] = np.inf
            for row in open_rows:
                other = (cost[row, columns] + cost[:, columns[row]] - cost[rows, columns]).argmin()
                columns[[row, other]] = columns[[other, row]]
        return x


class Covering(Problem):
    def __init__(self, costs: np.ndarray, matrix: Any) -> None:
        self.costs, self.covers = costs, matrix.T.toarray()
        super().__init__(n_var=costs.shape[1], n_obj=2, xl=0, xu=1, vtype=bool)

    def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
        assert (x @ self.covers >= 1).all()
        out["F"] = x @ self.costs.T


class Recover(Repair):
    """Beasley and Chu's (1996): cover each open row at the best ratio, then drop what is spare."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: Covering, x: np.ndarray, **_: object) -> np.ndarray:
        x, covers = x.astype(bool), problem.covers
        for chosen in x:
            cost, times = random_weights(self.rng) @ problem.costs, covers[chosen].sum(axis=0)
            for row in self.rng.permutation(np.flatnonzero(times == 0)):
                if not times[row]:
                    able = np.flatnonzero(covers[:, row])
                    best = able[(cost[able] / (covers[able] @ (times == 0))).argmin()]
                    chosen[best], times = True, times + covers[best]
            used = np.flatnonzero(chosen)
            spare = used[covers[used] @ (times == 1) == 0]
            for column in spare[np.argsort(-cost[spare])]:
                if not covers[column] @ (times == 1):
                    chosen[column], times = False, times - covers[column]
        return x


def run_pymoo(program: Any, seconds: float, seed: int) -> np.ndarray:
    """The front for a program of either family. The first population is built by the repair."""
    rng = np.random.default_rng(seed)
    if np.isfinite(program.upper).all():
        problem, mutation, repair = Assignment(program.costs), Unassign(rng), Reassign(rng)
        empty = np.full((POPULATION, problem.n_var), UNASSIGNED)
    else:
        problem = Covering(program.costs, program.matrix)
        mutation, repair = BitflipMutation(prob_var=3 / problem.n_var), Recover(rng)
        empty = np.zeros((POPULATION, problem.n_var), dtype=bool)
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=empty,
        crossover=UniformCrossover(),
        mutation=mutation,
        repair=repair,
    )
    return minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed).F
