"""Fronts that end early, other solvers, and what `pareto_front` refuses."""

import itertools
import signal

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._toolkit.exact.local_search import LocalSearch
from sourcefront._toolkit.fronts.archive import NondominatedArchive
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.matrix import MatrixModel
from sourcefront._toolkit.program.named_solver import NamedSolver
from tests.toolkit.exact.general_models import Case, rows, two_goals, undominated

SEARCHES = {
    "two objectives": (Case(1, 2, size=3), pyo.Integers, {}),
    "three objectives": (Case(2, 3, size=3, largest=3), pyo.Integers, {}),
    "workers": (Case(2, 3, size=3, largest=3), pyo.Integers, {"workers": 2}),
    "chosen points": (Case(1, 3, size=3), pyo.Integers, {"points": 4}),
    "continuous": (Case(1, 2, size=3), pyo.Reals, {"points": 4}),
}


def break_solver(monkeypatch, answer, is_broken):
    """Give `answer` to the calls whose number `is_broken`. Returns the numbers of all calls."""
    counter, calls, minimise = itertools.count(1), [], HighsSolver.minimise

    def broken(*arguments, **options):
        calls.append(call := next(counter))
        return answer if is_broken(call) else minimise(*arguments, **options)

    monkeypatch.setattr(HighsSolver, "minimise", broken)
    return calls


def record_solutions(monkeypatch):
    """Every feasible solution that any solver or the local search comes upon."""
    seen, add = [], NondominatedArchive.add
    monkeypatch.setattr(
        NondominatedArchive, "add", lambda a, c: (seen.append(c.solution), add(a, c))
    )
    return seen


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("ending", "reason"),
    [("stopped", "time_limit"), ("failed", "solver_error"), ("infeasible", "solver_error")],
)
@pytest.mark.usefixtures("without_ranking")
def test_a_solver_that_breaks_at_any_call_completes_nothing_and_loses_nothing(
    monkeypatch, search, ending, reason
):
    case, domain, options = SEARCHES[search]
    model = case.model(domain)
    with monkeypatch.context() as patch:
        calls = break_solver(patch, None, lambda _: False)
        sound = sf.pareto_front(model, model.goal, **options)
    assert sound.solver_calls >= len(calls) > 2
    for first in range(2, len(calls) + 1):
        with monkeypatch.context() as patch:
            break_solver(patch, Answer(ending), lambda call, first=first: call >= first)
            seen = record_solutions(patch)
            front = sf.pareto_front(model, model.goal, **options)
        # A worker's last task may be one that the proof turns out not to need.
        if front.status == "complete" and "workers" in options:
            assert rows(front) == case.front()
            continue
        assert (front.status, front.stopped_by) == ("partial", reason)
        listed = front.values * case.senses
        for x in seen:
            assert (listed <= np.multiply(case.values(x), case.senses) + 1e-9).all(axis=1).any()
        if domain is pyo.Integers:
            assert rows(front) == undominated(map(case.values, seen), case.senses)


@pytest.mark.parametrize("ending", ["failed", "infeasible", "unbounded"])
@pytest.mark.usefixtures("without_ranking")
def test_one_false_answer_at_any_call_is_asked_again(monkeypatch, ending):
    case = Case(2, 3, size=3, largest=3)
    model = case.model()
    for broken in range(1, sf.pareto_front(model, model.goal).solver_calls + 1):
        with monkeypatch.context() as patch:
            break_solver(patch, Answer(ending), broken.__eq__)
            front = sf.pareto_front(model, model.goal)
        assert (front.status, rows(front)) == ("complete", case.front())


@pytest.mark.parametrize(("ending", "message"), [("failed", "failed"), ("stopped", "time limit")])
def test_a_solver_that_gives_nothing_at_all_is_an_error(monkeypatch, ending, message):
    break_solver(monkeypatch, Answer(ending), bool)
    monkeypatch.setattr(MatrixModel, "solve", lambda _: Answer(ending))
    with pytest.raises(sf.SolverError, match=message):
        sf.pareto_front(*two_goals(lambda x, y: x, lambda x, y: y))


def test_a_solution_that_breaks_a_row_is_never_listed(monkeypatch):
    minimise, calls = HighsSolver.minimise, itertools.count()

    def spoil(*arguments, **options):
        answer = minimise(*arguments, **options)
        return Answer("optimal", 0 * answer.x) if next(calls) else answer

    monkeypatch.setattr(HighsSolver, "minimise", spoil)
    front = sf.pareto_front(*two_goals(lambda x, y: x + y / 4, lambda x, y: y))
    assert (front.status, rows(front)) == ("partial", [(0.75, 3), (3, 0)])
    assert "broke the constraint enough" in front.message


def endless():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, bounds=(0, None))
    model.enough.set_value(model.x + model.y >= 10**8)
    return model, goals


@pytest.mark.parametrize("workers", [1, 2])
def test_the_time_limit_keeps_what_was_found(workers):
    front = sf.pareto_front(*endless(), time_limit=1.5, workers=workers)
    assert (front.status, front.stopped_by) == ("partial", "time_limit")
    assert set(front.values.sum(axis=1)) == {10**8}


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_what_was_found(workers):
    def press(progress):
        if progress.done >= 3:
            signal.raise_signal(signal.SIGINT)

    front = sf.pareto_front(*endless(), progress=press, workers=workers)
    assert (front.status, front.stopped_by) == ("partial", "interrupt")
    assert len(front) >= 3


def test_the_time_limit_and_ctrl_c_cover_the_set_up():
    with pytest.raises(sf.SolverError, match="raise time_limit"):
        sf.pareto_front(*endless(), time_limit=1e-6)
    with pytest.raises(KeyboardInterrupt):
        sf.pareto_front(*endless(), progress=lambda _: signal.raise_signal(signal.SIGINT))


@pytest.fixture(params=["appsi_highs", "cbc", "glpk"])
def other_solver(request):
    if not pyo.SolverFactory(request.param).available(exception_flag=False):
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.mark.parametrize("unaided", [False, True])
def test_another_solver_finds_the_same_fronts(monkeypatch, other_solver, unaided):
    if unaided:
        monkeypatch.setattr(LocalSearch, "explore", lambda *_: None)
        monkeypatch.setattr(NamedSolver, "_bound", lambda *_: -np.inf)
    case = Case(2, 3, size=3, largest=3)
    model = case.model()
    front = sf.pareto_front(model, model.goal, solver=other_solver, time_limit=600)
    assert (front.status, rows(front)) == ("complete", case.front())
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, pyo.Reals)
    line = sf.pareto_front(model, goals, points=3, solver=other_solver)
    assert line.values == pytest.approx(np.array([(0, 3), (1.5, 1.5), (3, 0)]))
    model.y.domain = pyo.Integers
    steps = sf.pareto_front(model, goals, solver=other_solver)
    assert (steps.status, rows(steps)) == ("complete", [(0, 3), (1, 2), (2, 1), (3, 0)])
    model.enough.set_value(model.x + model.y >= 9)
    assert sf.pareto_front(model, goals, solver=other_solver).status == "infeasible"


def test_another_solver_takes_an_integer_with_fractional_bounds(other_solver):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, bounds=(0.5, 3.3))
    front = sf.pareto_front(model, goals, solver=other_solver)
    assert (front.status, rows(front)) == ("complete", [(1, 2), (2, 1)])


def test_workers_share_one_reading_of_the_model():
    case = Case(2, 3, size=3, largest=3)
    model, stages = case.model(), []

    def empty_the_model(progress):
        if stages and "x" in model.component_map():
            model.clear()
        stages.append(progress.stage)

    front = sf.pareto_front(model, model.goal, workers=3, progress=empty_the_model)
    assert (front.status, rows(front)) == ("complete", case.front())


@pytest.mark.parametrize("method", ["exact", "nsga2"])
def test_a_variable_that_no_active_row_uses_is_not_read(method):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.off = pyo.Block()
    model.off.empty = pyo.Var(bounds=(2, 1))
    model.off.even = pyo.Var(within=pyo.RangeSet(0, 6, 2))
    model.off.row = pyo.Constraint(expr=model.off.empty + model.off.even >= model.x)
    model.off.deactivate()
    model.spare = pyo.Var(within=pyo.Integers, bounds=(1.5, 9))
    front = sf.pareto_front(model, goals, method=method)
    assert rows(front) == [(0, 3), (1, 2), (2, 1), (3, 0)]
    front.load(0, model)
    assert model.spare.value == 2
    assert sf.solve_robust(model, goals[0]).value == 0


def test_a_domain_that_is_no_interval_is_named():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.y.domain = pyo.RangeSet(0, 6, 2)
    with pytest.raises(sf.ModelError, match="domain of y"):
        sf.pareto_front(model, goals)


def test_another_solver_that_raises_at_any_call_leaves_a_partial_front(monkeypatch):
    model, goals = two_goals(lambda x, y: x + y / 4, lambda x, y: y)
    run = NamedSolver._run
    for broken in range(2, sf.pareto_front(model, goals, solver="appsi_highs").solver_calls + 1):

        def expiring(solver, model, warm, broken=broken):
            if solver.runs >= broken:
                raise RuntimeError("the licence expired")
            return run(solver, model, warm)

        monkeypatch.setattr(NamedSolver, "_run", expiring)
        front = sf.pareto_front(model, goals, solver="appsi_highs")
        assert (front.status, rows(front)[0]) == ("partial", (0.75, 3))
        assert "the licence expired" in front.message


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
@pytest.mark.parametrize("order", [1, -1])
def test_an_unbounded_objective_is_named(solver, domain, order):
    model, goals = two_goals(lambda x, y: x, lambda x, y: -y, domain, (0, None))
    with pytest.raises(sf.ModelError, match="objective second is unbounded"):
        sf.pareto_front(model, goals[::order], solver=solver)


@pytest.mark.parametrize("first", [lambda x, y: x, lambda x, y: y], ids=["free", "traded"])
@pytest.mark.parametrize("tolerance", [0.1, 1e-6])
@pytest.mark.parametrize("order", [1, -1])
def test_an_unbounded_objective_is_named_under_a_tolerance(first, tolerance, order):
    model, goals = two_goals(first, lambda x, y: -y, bounds=(0, None))
    with pytest.raises(sf.ModelError, match="objective second is unbounded"):
        sf.pareto_front(model, goals[::order], tolerance=tolerance, time_limit=20)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            lambda m: pyo.Constraint(expr=m.x * m.y <= 4),
            "constraint part is quadratic but not convex",
        ),
        (lambda m: pyo.Constraint(expr=(m.y, m.x, 4)), "part has a variable in one of its"),
        (lambda m: pyo.Constraint(expr=m.x * 1e15 >= m.y), "part holds a number"),
        (lambda m: pyo.Constraint(expr=m.x >= endless()[0].y), "a variable of another model"),
        (lambda m: pyo.Constraint(expr=m.a * m.x <= 4), "part holds the uncertain parameter a"),
    ],
)
def test_a_part_that_is_not_linear_and_certain_is_named(part, message):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    model.a = sf.UncertainParam(nominal=1, deviation=0.5)
    model.part = part(model)
    with pytest.raises(sf.ModelError, match=message):
        sf.pareto_front(model, goals)


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        (lambda m: [m.first], "two or more"),
        (lambda m: m.first, "two or more"),
        (lambda m: [m.first, m.x + m.y], r"x \+ y is not an Objective"),
        (lambda m: [m.first, m.clone().second], "second belongs to another model"),
        (lambda m: [m.first, m.cube], "objective cube is not linear"),
        (lambda m: [m.flat, m.flat], "No objective has a variable"),
    ],
)
def test_unfit_objectives_are_named(objectives, message):
    model, _ = two_goals(lambda x, y: x, lambda x, y: y)
    model.cube, model.flat = pyo.Objective(expr=model.x**3), pyo.Objective(expr=1)
    with pytest.raises(sf.ModelError, match=message):
        sf.pareto_front(model, objectives(model))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": [1]}, "an entry for each"),
        ({"steps": 1}, "an entry for each"),
        ({"steps": [1, 0]}, "step of second"),
        ({"points": 1}, "points is 1"),
        ({"workers": 0}, "workers is 0"),
        ({"time_limit": -1}, "time limit"),
        ({"solver": "no_such_solver"}, "cannot run the solver 'no_such_solver'"),
        ({"solver": object()}, "name of a Pyomo solver"),
        ({"solver": "appsi_highs", "workers": 2}, "several threads"),
        ({"solver_options": {"mip_rel_gapp": 0}}, "mip_rel_gapp"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(sf.SourcefrontError, match=message):
        sf.pareto_front(*two_goals(lambda x, y: x, lambda x, y: y), **options)


def test_a_point_is_loaded_only_where_it_belongs():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y)
    front = sf.pareto_front(model, goals)
    with pytest.raises(sf.InputError, match="4 points, so there is no row 4"):
        front.load(4, model)
    model.z = pyo.Var()
    with pytest.raises(sf.ModelError, match="no value for z"):
        front.load(0, model)
    assert model.x.value is None
