import math
import os
import random
import signal
import threading
import time

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

from sourcefront._core.errors import ModelError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program import Solver, StoppedError


def loaded(model, watch=None, options=None):
    solver = Solver(watch or Watch(), options)
    solver.add(model.component_data_objects(pyo.Constraint))
    return solver


def small_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.NonNegativeReals)
    model.z = pyo.Var(within=pyo.NonNegativeIntegers)
    model.need = pyo.Param(initialize=4.5, mutable=True)
    model.cover = pyo.Constraint(expr=model.x + model.z >= model.need)
    return model


def market_split():
    """Easy to find a solution of, and far too hard to prove one optimal."""
    rng = random.Random(0)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), within=pyo.Binary)
    model.miss = pyo.Var(range(7), within=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    for miss in model.miss.values():
        weights = [rng.randrange(100) for _ in model.x]
        row = sum(weight * model.x[i] for i, weight in enumerate(weights))
        model.rows.add(row + miss == sum(weights) // 2)
    return model, sum(model.miss.values())


def test_finds_the_optimum_that_an_older_highs_got_wrong():
    model = small_model()
    answer = loaded(model).minimise(2 * model.x + 3 * model.z)
    assert (answer.ending, answer.bound, model.x.value) == ("optimal", 9, 4.5)


def test_refuses_an_older_highs(monkeypatch):
    monkeypatch.setattr(highspy, "HIGHS_VERSION_MINOR", 14)
    with pytest.raises(SolverError, match=r"install highspy 1\.16\.1"):
        Solver(Watch())


def test_follows_parameters_and_objectives_from_solve_to_solve():
    model = small_model()
    solver = loaded(model)
    assert solver.minimise(2 * model.x + 3 * model.z).bound == 9
    model.need = 7
    assert solver.minimise(5 * model.x + 3 * model.z).bound == 21
    assert type(model.z.value) is int


def test_a_loose_gap_is_neither_the_default_nor_kept():
    rng = random.Random(1)
    weights = [rng.randint(1000, 2000) for _ in range(12)]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(12), within=pyo.Binary)
    total = sum(weight * model.x[i] for i, weight in enumerate(weights))
    model.cover = pyo.Constraint(expr=total >= 9000)
    sums = {0}
    for weight in weights:
        sums |= {value + weight for value in sums}
    least = min(value for value in sums if value >= 9000)
    solver, objective = loaded(model), total + 10**8
    solver.minimise(objective, gap=1e-4)
    assert pyo.value(total) > least
    solver.minimise(objective)
    assert pyo.value(total) == least


def test_unbounded_is_not_taken_for_infeasible():
    model = small_model()
    solver = loaded(model, options={"presolve": "off"})
    assert solver.minimise(-model.x).ending not in ("optimal", "infeasible")
    model.cap = pyo.Constraint(expr=model.x + model.z <= 1)
    solver.add([model.cap])
    answer = solver.minimise(model.x)
    assert (answer.ending, answer.has_solution) == ("infeasible", False)


@pytest.mark.parametrize(("usual", "other"), [("on", "off"), ("off", "on")])
def test_a_second_opinion_switches_presolve_for_one_solve(usual, other):
    model = small_model()
    solver = loaded(model, options={"presolve": usual})
    for second_opinion, expected in ((True, other), (False, usual)):
        solver.minimise(model.x, second_opinion=second_opinion)
        assert solver._highs.getOptions().presolve == expected


def test_a_huge_coefficient_is_refused_instead_of_dropping_rows():
    model = small_model()
    model.huge = pyo.Constraint(expr=model.x <= 1e15 * model.z)
    with pytest.raises(ModelError, match="1e15"):
        loaded(model)


def test_a_misspelled_option_is_refused():
    with pytest.raises(SolverError, match="mip_rel_gapp"):
        Solver(Watch(), {"mip_rel_gapp": 0.0})


def test_solves_after_the_process_has_used_another_thread_count():
    other = highspy.Highs()
    other.silent()
    other.resetGlobalScheduler(True)
    other.setOptionValue("threads", 3)
    other.minimize(other.addIntegral(1, 2))
    model = small_model()
    assert loaded(model).minimise(2 * model.x + 3 * model.z).bound == 9
    other.resetGlobalScheduler(True)


def test_prints_nothing(capfd):
    model = small_model()
    loaded(model).minimise(model.x)
    assert capfd.readouterr() == ("", "")


def test_the_deadline_stops_a_solve_and_every_later_one():
    model, objective = market_split()
    watch = Watch(1.0)
    solver = loaded(model, watch)
    answer = solver.minimise(objective)
    assert (answer.ending, answer.has_solution, answer.bound) == ("stopped", True, -math.inf)
    time.sleep(watch.remaining)
    assert solver.minimise(model.x[0]).ending == "stopped"


def test_ctrl_c_stops_a_solve_and_keeps_its_incumbent():
    model, objective = market_split()
    watch = Watch(60)
    solver = loaded(model, watch)
    with watch.catching_interrupts():
        threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
        answer = solver.minimise(objective)
    assert (answer.ending, answer.has_solution) == ("stopped", True)
    assert watch.remaining > 0


def test_an_uncaught_ctrl_c_is_raised_and_leaves_no_solve_running():
    model, objective = market_split()
    solver = loaded(model, Watch(60))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            solver.minimise(objective)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert solver._highs.getModelStatus() != highspy.HighsModelStatus.kNotset


def test_loading_stops_part_way():
    watch, model = Watch(), small_model()
    model.rows = pyo.ConstraintList()

    def rows():
        for number in range(5000):
            if number == 700:
                watch.interrupt()
            yield model.rows.add(model.x >= number)

    with pytest.raises(StoppedError, match="interrupt"):
        Solver(watch).add(rows())
    assert len(model.rows) < 5000


def test_earlier_solves_of_an_lp_do_not_use_up_the_time_of_the_next():
    rng = random.Random(2)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(30), within=pyo.NonNegativeReals)
    model.row = pyo.Constraint(
        range(30), rule=lambda m, _: sum(rng.random() * x for x in m.x.values()) >= 1
    )

    class AlwaysNearlyOver(Watch):
        remaining = 0.3

    solver, total = loaded(model, AlwaysNearlyOver()), sum(model.x.values())
    while solver._highs.getRunTime() < 0.35:
        assert solver.minimise(total).ending == "optimal"


def test_a_restriction_holds_for_one_solve():
    model = small_model()
    solver, cost = loaded(model), 2 * model.x + 3 * model.z + 1
    solver.restrict([model.z], np.array([2.0]), np.array([3.0]))
    assert solver.minimise(cost).bound == 12
    solver.restrict([model.z], np.array([2.0]), np.array([3.0]), cutoff=12.5)
    assert solver.minimise(cost).bound == 12
    assert solver.minimise(cost).bound == 10
