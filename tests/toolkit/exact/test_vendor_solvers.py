"""Gurobi and CPLEX, where `pip install gurobipy cplex` has put their size-limited editions."""

import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.program.test_rescaling import with_a_tiny_coefficient
from tests.toolkit.program.test_solver import market_split


@pytest.fixture(
    params=["gurobi", "gurobi_persistent", "appsi_gurobi", "cplex_direct", "appsi_cplex"]
)
def solver(request):
    pytest.importorskip("gurobipy" if "gurobi" in request.param else "cplex")
    return request.param


def test_a_vendor_finds_the_front(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=pyo.Integers, bounds=(0, 9))
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= 2)
    model.goal = pyo.Objective(range(2), rule=lambda _, i: model.x[i])
    front = sf.pareto_front(model, model.goal, solver=solver)
    assert (front.status, front.values.tolist()) == ("complete", [[0, 2], [1, 1], [2, 0]])


def test_a_vendor_keeps_the_time_limit(solver):
    model, misses = market_split()
    model.misses, model.used = pyo.Objective(expr=misses), pyo.Objective(expr=model.x[0])
    front = sf.pareto_front(model, [model.misses, model.used], solver=solver, time_limit=2)
    assert (front.status, front.stopped_by) == ("partial", "time_limit")


def test_highs_by_another_name_loses_no_tiny_coefficient():
    model = with_a_tiny_coefficient(1)
    model.used = pyo.Objective(expr=model.y)
    front = sf.pareto_front(model, [model.cost, model.used], solver="appsi_highs", points=2)
    assert front.values.tolist() == [[pytest.approx(2000), 0]]
