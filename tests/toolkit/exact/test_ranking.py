"""Complete fronts whose zones are proven by ranking, against enumeration."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from benchmarks import general_cases
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from tests.toolkit.exact.general_models import rows


def front_by_enumeration(program):
    choices = np.array(list(itertools.product((0, 1), repeat=program.costs.shape[1])))
    totals = choices @ program.matrix.toarray().T
    fits = (program.lower - 1e-9 <= totals) & (totals <= program.upper + 1e-9)
    values = choices[fits.all(axis=1)] @ program.costs.T
    return sorted(map(tuple, values[nondominated_rows(values)].tolist()))


@pytest.mark.parametrize("objectives", [2, 3, 4, 5])
def test_a_knapsack_needs_a_milp_solve_only_for_each_end(objectives):
    program = general_cases.knapsack(16, seed=objectives, objectives=objectives)
    model = program.model()
    front = sf.pareto_front(model, model.goal)
    assert (front.status, rows(front)) == ("complete", front_by_enumeration(program))
    assert front.solver_calls == objectives < len(front)


@pytest.mark.parametrize("seed", range(12))
def test_rows_of_every_kind_lose_no_point(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-9, 10, (4, 14)) * (rng.random((4, 14)) < 0.6) / 10
    matrix[0] = matrix[0] > 0
    totals = matrix @ rng.integers(0, 2, 14)
    program = general_cases.Program(
        rng.integers(-20, 21, (2 + seed % 3, 14)).astype(float),
        general_cases.sparse.csr_array(matrix),
        totals - np.array([0, np.inf, 0.3, 0.5]),
        totals + np.array([0, 0.2, np.inf, 0.5]),
    )
    model = program.model()
    front = sf.pareto_front(model, model.goal)
    assert (front.status, rows(front)) == ("complete", front_by_enumeration(program))


def test_a_solution_that_is_only_nearly_feasible_is_left_to_the_solver():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=pyo.Binary)
    model.room = pyo.Constraint(expr=x[0] + 1.0000018 * x[1] + 1.5 * x[2] <= 2)
    model.first = pyo.Objective(expr=-3 * x[0] - x[1] - 5 * x[2])
    model.second = pyo.Objective(expr=-3 * x[0] - 4 * x[1] - x[2])
    front = sf.pareto_front(model, [model.first, model.second])
    assert (front.status, rows(front)) == ("complete", [(-5, -1), (-3, -3), (-1, -4)])
