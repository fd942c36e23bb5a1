"""Tiny problems that are solved first, so that imports and compilation are off a run's clock."""

from typing import Any

from sourcefront._sourcing.model.generate import generate
from sourcefront._sourcing.model.problem import Problem


def warm_up_problem() -> Problem:
    return Problem(generate(2, 4, seed=0))


def warm_up_model() -> tuple[Any, list[Any]]:
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), domain=pyo.Binary)
    model.enough = pyo.Constraint(expr=2 * x[0] + 3 * x[1] + 2 * x[2] >= 4)
    model.first = pyo.Objective(expr=x[0] + 3 * x[1] + 4 * x[2])
    model.second = pyo.Objective(expr=4 * x[0] + 3 * x[1] + x[2])
    return model, [model.first, model.second]
