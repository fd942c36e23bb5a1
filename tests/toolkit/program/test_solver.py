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
from sourcefront._toolkit.program import StoppedError
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.model_reader import ModelReader
from sourcefront._toolkit.program.program import Row


def program_of(model, objective):
    model.del_component("goal")
    model.goal = pyo.Objective(expr=objective)
    return ModelReader(model, [model.goal]).program


def minimum(model, objective, watch=None, options=None):
    return HighsSolver(watch or Watch(), options).minimise(program_of(model, objective))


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
    answer = minimum(model, 2 * model.x + 3 * model.z)
    assert (answer.ending, answer.bound, answer.x[0]) == ("optimal", 9, 4.5)


def test_refuses_an_older_highs(monkeypatch):
    monkeypatch.setattr(highspy, "HIGHS_VERSION_MINOR", 14)
    with pytest.raises(SolverError, match=r"install highspy 1\.16\.1"):
        HighsSolver(Watch())


def test_a_solver_keeps_nothing_of_one_program_for_the_next():
    model, solver = small_model(), HighsSolver(Watch())
    program = program_of(model, 2 * model.x + 3 * model.z)
    limited = program.with_rows([Row([0], [1.0], upper=2.0)])
    assert solver.minimise(limited, cutoff=12.5).x.tolist() == [1.5, 3]
    assert solver.minimise(program.with_costs(np.array([5.0, 3.0]))).bound == 14.5
    assert solver.minimise(program).bound == 9


def test_a_part_of_a_program_holds_the_other_variables():
    model = small_model()
    model.other = pyo.Constraint(expr=model.z <= 7)
    program = program_of(model, 2 * model.x + 3 * model.z)
    part = program.part(np.array([1]), held=np.array([2.0, 99.0]), rows=np.array([0]))
    assert (part.variable_names, part.row_name(0), part.lower.tolist()) == (["z"], "cover", [2.5])
    assert HighsSolver(Watch()).minimise(part).x.tolist() == [3]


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
    solver, program = HighsSolver(Watch()), program_of(model, total)
    assert solver.minimise(program, gap=0.5).x @ weights > least
    assert solver.minimise(program).x @ weights == least


def test_unbounded_is_not_taken_for_infeasible():
    model = small_model()
    assert minimum(model, -model.x, options={"presolve": "off"}).ending == "unbounded"
    model.cap = pyo.Constraint(expr=model.x + model.z <= 1)
    answer = minimum(model, model.x, options={"presolve": "off"})
    assert (answer.ending, answer.x) == ("infeasible", None)


@pytest.mark.parametrize(("usual", "other"), [("on", "off"), ("off", "on")])
def test_a_second_opinion_switches_presolve_for_one_solve(usual, other):
    model = small_model()
    solver = HighsSolver(Watch(), {"presolve": usual})
    for second_opinion, expected in ((True, other), (False, usual)):
        solver.minimise(program_of(model, model.x), second_opinion=second_opinion)
        assert solver._highs.getOptions().presolve == expected


def test_a_huge_coefficient_is_refused_instead_of_dropping_rows():
    model = small_model()
    model.huge = pyo.Constraint(expr=model.x <= 1e15 * model.z)
    with pytest.raises(ModelError, match="1e15"):
        minimum(model, model.x)


def test_a_misspelled_option_is_refused():
    with pytest.raises(SolverError, match="mip_rel_gapp"):
        HighsSolver(Watch(), {"mip_rel_gapp": 0.0})


def test_solves_after_the_process_has_used_another_thread_count():
    other = highspy.Highs()
    other.silent()
    other.resetGlobalScheduler(True)
    other.setOptionValue("threads", 3)
    other.minimize(other.addIntegral(1, 2))
    model = small_model()
    assert minimum(model, 2 * model.x + 3 * model.z).bound == 9
    other.resetGlobalScheduler(True)


def test_prints_nothing(capfd):
    model = small_model()
    minimum(model, model.x)
    assert capfd.readouterr() == ("", "")


def test_the_deadline_stops_a_solve_and_every_later_one():
    model, objective = market_split()
    watch = Watch(1.0)
    solver = HighsSolver(watch)
    answer = solver.minimise(program := program_of(model, objective))
    assert answer.ending == "stopped"
    assert -math.inf < answer.bound < program.costs[0] @ answer.x
    time.sleep(watch.remaining)
    assert solver.minimise(program_of(model, model.x[0])).ending == "stopped"


def test_ctrl_c_stops_a_solve_and_keeps_its_incumbent():
    model, objective = market_split()
    watch = Watch(60)
    solver = HighsSolver(watch)
    with watch.catching_interrupts():
        threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
        answer = solver.minimise(program_of(model, objective))
    assert (answer.ending, answer.x is not None) == ("stopped", True)
    assert watch.remaining > 0


def test_an_uncaught_ctrl_c_is_raised_and_leaves_no_solve_running():
    model, objective = market_split()
    solver = HighsSolver(Watch(60))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            solver.minimise(program_of(model, objective))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert solver._highs.getModelStatus() != highspy.HighsModelStatus.kNotset


def test_reading_stops_when_asked():
    watch = Watch()
    watch.interrupt()
    with pytest.raises(StoppedError, match="interrupt"):
        ModelReader(small_model(), [], watch)


def test_earlier_solves_of_an_lp_do_not_use_up_the_time_of_the_next():
    rng = random.Random(2)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(30), within=pyo.NonNegativeReals)
    model.row = pyo.Constraint(
        range(30), rule=lambda m, _: sum(rng.random() * x for x in m.x.values()) >= 1
    )

    class AlwaysNearlyOver(Watch):
        remaining = 0.3

    solver, total = HighsSolver(AlwaysNearlyOver()), program_of(model, sum(model.x.values()))
    until = time.process_time() + 0.7
    while time.process_time() < until:
        assert solver.minimise(total).ending == "optimal"
