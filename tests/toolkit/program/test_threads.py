"""Separate models, solved at once from the caller's own threads."""

import subprocess
import sys

SCRIPT = """
import sys
from concurrent.futures import ThreadPoolExecutor
import pyomo.environ as pyo
import sourcefront as sf

def general(size, solver="highs"):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=pyo.NonNegativeIntegers)
    model.share = sf.UncertainParam(nominal=2, deviation=1)
    model.enough = pyo.Constraint(expr=model.share * model.x[0] + model.x[1] >= size)
    model.goal = pyo.Objective(range(2), rule=lambda _, i: model.x[i])
    robust = sf.robust_counterpart(model, sf.Budget(1))
    front = sf.pareto_front(robust, robust.goal, solver=solver)
    return front.values.tolist() == [[x, size - x] for x in range(size + 1)]

def named(size):
    return general(size, "appsi_highs")

def supplier(_):
    return sf.solve(TINY, method="milp").points == POINTS

TINY = sf.read_quotes("example:tiny")
POINTS = sf.solve(TINY, method="milp").points
assert general(1) and named(1)
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(4) as threads:
    for task in (general, supplier, named):
        print(all(threads.map(task, [1, 2, 3, 2, 1, 2, 1, 2])))
"""


def test_four_threads_neither_hang_nor_mix_their_models_up():
    """In a process of its own, since a hung thread cannot be ended."""
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=90)
    assert (run.stdout.split(), run.stderr) == (["True"] * 3, "")
