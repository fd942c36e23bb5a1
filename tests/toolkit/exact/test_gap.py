"""The proven gap, against the true one from enumeration, however the search ends."""

import itertools
import signal
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from benchmarks import general_cases
from benchmarks.plain_loops import epsilon_loop
from sourcefront._core import watch as _watch
from sourcefront._toolkit.exact.local_search import LocalSearch
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.matrix import MatrixModel
from tests.outside_data import needs_data
from tests.toolkit.exact.general_models import Case, rows, two_goals, undominated
from tests.toolkit.exact.test_front_failures import break_solver
from tests.toolkit.exact.test_pareto_front import knapsack_with_uncertain_profit


def true_gap(front, feasible):
    signs = np.where(np.array(front.senses) == "min", 1, -1)
    listed, ranges = front.values * signs, np.ptp(front.values, axis=0)
    shortfalls = (listed[:, None] - np.asarray(feasible) * signs - 1e-9).clip(min=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(shortfalls > 0, shortfalls / ranges, 0)
    return shares.max(axis=2).min(axis=0).max()


def problem(kind, seed):
    """A model, its objectives, and feasible points: all that matter, or a fine grid of them."""
    if kind in ("budget", "ellipsoid"):
        uncertainty = sf.Budget(1.5) if kind == "budget" else sf.Ellipsoid(1)
        model, goals, outcomes = knapsack_with_uncertain_profit(uncertainty)
        loss = (lambda d: d[-1] + d[-2] / 2) if kind == "budget" else np.linalg.norm
        return model, goals, [(profit - loss(d), other) for profit, d, other in outcomes]
    case = Case(seed, 3 if kind.endswith("3") else 2, size=4 if kind == "integer" else 3)
    reals = {"integer": 0, "integer3": 0, "mixed": 2, "mixed3": 1, "linear": 3}[kind]
    model = case.model()
    for place in range(reals):
        model.x[place].domain = pyo.Reals
    grid = [np.linspace(-1, 2, 13 if reals == 3 else 31)] * reals
    choices = np.array(list(itertools.product(*grid, *[range(-1, 3)] * (case.size - reals))))
    for low, weights, high in case.limits:
        choices = choices[(low <= choices @ weights) & (choices @ weights <= high)]
    return model, model.goal, np.array(case.values(choices.T)).T


def front_after(monkeypatch, solves, *arguments, stall=0, **options):
    """On a clock where each solve takes a minute, and the model's first one `stall` more.

    The front is None if nothing is found by then. Also returns the minutes taken.
    """
    clock, stalls = [0.0], {HighsSolver: stall}
    with monkeypatch.context() as patch:
        patch.setattr(_watch, "time", SimpleNamespace(monotonic=lambda: clock[0]))
        for owner, name in ((HighsSolver, "minimise"), (MatrixModel, "solve")):

            def solve(solver, *given, original=getattr(owner, name), **named):  # noqa: B008
                clock[0] += 60 * (1 + stalls.pop(type(solver), 0))
                return original(solver, *given, **named)

            patch.setattr(owner, name, solve)
        try:
            front = sf.pareto_front(*arguments, time_limit=60 * solves + 30, **options)
            return front, clock[0] / 60
        except sf.SolverError:
            return None, solves


SEARCHES = [
    ("integer", {}),
    ("integer", {"tolerance": 0.05}),
    ("integer", {"points": 4}),
    ("integer3", {}),
    ("mixed", {"points": 5}),
    ("mixed", {"tolerance": 0.02}),
    ("mixed3", {"tolerance": 0.15}),
    ("linear", {"tolerance": 0}),
    ("linear", {"tolerance": 0.02}),
    ("budget", {"tolerance": 0.01}),
    ("budget", {"steps": [0.5, None]}),
    ("ellipsoid", {"tolerance": 0.01}),
]


@pytest.mark.parametrize(("kind", "options"), SEARCHES, ids=str)
@pytest.mark.parametrize("seed", [1, *(pytest.param(s, marks=pytest.mark.slow) for s in (2, 3, 4))])
def test_the_gap_is_never_below_the_true_one_wherever_the_solver_is_stopped(
    monkeypatch, kind, options, seed
):
    model, goals, feasible = problem(kind, seed)
    whole, solves = front_after(monkeypatch, 10**6, model, goals, **options)
    assert whole.status != "partial"
    assert whole.gap <= options.get("tolerance", 1)
    stride = max(1, int(solves) // (5 if seed == 1 else 15))
    stops = range(1 + (seed - 1) % stride, int(solves), stride)
    fronts = [front_after(monkeypatch, stop, model, goals, **options)[0] for stop in stops]
    proven = [front for front in (whole, *fronts) if front and front.gap is not None]
    for front in proven:
        if not (front.status == "complete" and front.segments):
            assert true_gap(front, feasible) <= front.gap + 1e-7
    assert len(proven) > 1 or len(whole) == 1


@pytest.mark.parametrize("ending", ["infeasible", "failed"])
def test_one_false_answer_proves_no_gap(monkeypatch, ending):
    model, goals, feasible = problem("budget", 1)
    for broken in range(1, sf.pareto_front(model, goals, tolerance=0.01).solver_calls, 2):
        with monkeypatch.context() as patch:
            break_solver(patch, Answer(ending), broken.__eq__)
            front = sf.pareto_front(model, goals, tolerance=0.01)
        assert true_gap(front, feasible) <= front.gap <= 0.01


def test_a_search_that_cannot_finish_spreads_its_points(monkeypatch):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, bounds=(0, None))
    model.enough.set_value(model.x + model.y >= 10**8)
    monkeypatch.setattr(LocalSearch, "explore", lambda *_: None)
    front, _ = front_after(monkeypatch, 80, model, goals)
    assert (front.status, front.stopped_by) == ("partial", "time_limit")
    assert true_gap(front, [(x, 10**8 - x) for x in range(0, 10**8, 10**6)]) <= front.gap < 0.05


@pytest.mark.usefixtures("without_ranking")
def test_a_search_that_turns_to_the_gap_lists_only_solutions_and_keeps_its_proof(monkeypatch):
    program = general_cases.packing(40, 40, 4, seed=2)
    model, exact = program.model(), epsilon_loop(program, "off")
    front, _ = front_after(monkeypatch, 100, model, model.goal, stall=30)
    assert true_gap(front, exact) <= front.gap < 0.5
    for row, values in enumerate(front.values.tolist()):
        x = np.array(list(front.variables(row).values()))
        assert ((program.matrix @ x).max(), (program.costs @ x).tolist()) == (1, values)


def test_ctrl_c_before_any_integer_solve_leaves_the_supported_points(monkeypatch):
    program = general_cases.assignment(8, seed=1)
    model, exact = program.model(), epsilon_loop(program, "off")
    minimise = HighsSolver.minimise
    monkeypatch.setattr(
        HighsSolver,
        "minimise",
        lambda *a, **k: signal.raise_signal(signal.SIGINT) or minimise(*a, **k),
    )
    front = sf.pareto_front(model, model.goal)
    assert (front.status, front.stopped_by) == ("partial", "interrupt")
    for weights in ((1, 0), (1, 3), (1, 1), (3, 1), (0, 1)):
        assert (front.values @ weights).min() == (exact @ weights).min()
    assert true_gap(front, exact) <= front.gap < 0.3


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.parametrize("kind", ["mixed", "mixed3"])
def test_every_point_within_a_tolerance_has_its_solution(kind, solver):
    model, goals, feasible = problem(kind, 5)
    front = sf.pareto_front(model, goals, tolerance=0.15, solver=solver)
    assert (front.status, front.segments) == ("approximate", ())
    assert true_gap(front, feasible) <= front.gap <= 0.15
    for row, values in enumerate(front.values):
        front.load(row, model)
        assert [goal() for goal in goals.values()] == pytest.approx(values, abs=1e-9)
        assert all(min(rule.lslack(), rule.uslack()) > -1e-6 for rule in model.rows.values())


def test_points_thins_an_approximate_front_and_the_gap_follows():
    model, goals, feasible = problem("mixed", 1)
    front = sf.pareto_front(model, goals, tolerance=0.005, points=4)
    assert (front.status, len(front)) == ("approximate", 4)
    assert 0.005 < true_gap(front, feasible) <= front.gap


def test_a_tolerance_finer_than_a_step_gives_the_whole_front():
    case = Case(3)
    model = case.model()
    for tolerance in (0, 1e-6):
        front = sf.pareto_front(model, model.goal, tolerance=tolerance)
        assert (front.status, front.gap, rows(front)) == ("complete", 0, case.front())


def test_an_end_is_not_left_weakly_dominated():
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, pyo.Reals, (0, 1000))
    model.y.domain = pyo.Integers
    model.x.setub(2.5)
    model.second.expr = model.y - model.x / 100
    front = sf.pareto_front(model, goals, tolerance=0.05, solver="appsi_highs")
    assert front.payoff == pytest.approx(np.array([(0, 3), (2.5, 0.975)]), abs=1e-5)


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_a_tolerance_with_one_point_none_or_no_end(domain):
    model, goals = two_goals(lambda x, y: x + y, lambda x, y: 0.5 * (x + y), pyo.Reals, (0, None))
    model.y.domain = domain
    front = sf.pareto_front(model, goals, tolerance=0.01)
    assert (rows(front), front.gap) == ([(3, 1.5)], 0)
    model.second.expr = -model.x
    with pytest.raises(sf.ModelError, match="second is unbounded"):
        sf.pareto_front(model, goals, tolerance=0.01)
    model.most = pyo.Constraint(expr=model.x + model.y <= 2)
    assert sf.pareto_front(model, goals, tolerance=0.01).status == "infeasible"


@pytest.mark.parametrize("tolerance", [-0.1, 1, "1%", float("nan"), 0])
def test_a_tolerance_that_cannot_be_met_is_refused(tolerance):
    model, goals, _ = problem("mixed", 1)
    with pytest.raises(sf.InputError, match="tolerance"):
        sf.pareto_front(model, goals, tolerance=tolerance)


FAMILIES = {
    "assignment": lambda seed: general_cases.assignment(7, seed),
    "covering": lambda seed: general_cases.covering(20, 50, 8, seed),
    "packing": lambda seed: general_cases.packing(30, 30, 4, seed),
    "partitioning": lambda seed: general_cases.partitioning(10, 50, seed),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2, 3))])
@pytest.mark.usefixtures("without_ranking")
def test_fixing_variables_by_reduced_costs_loses_no_point(family, seed):
    program = FAMILIES[family](seed)
    model = program.model()
    front = sf.pareto_front(model, model.goal)
    assert rows(front) == undominated(map(tuple, epsilon_loop(program, "off").tolist()))


@needs_data
def test_a_published_mixed_front_is_within_the_gap():
    program = general_cases.published("mixed_20")
    model = program.model()
    front = sf.pareto_front(model, model.goal, tolerance=0.005)
    # The published front is itself good to about 0.001.
    assert true_gap(front, program.front[:, :2]) - 0.001 <= front.gap <= 0.005


@pytest.mark.parametrize("seed", range(6))
def test_no_listed_point_is_a_rounded_twin_of_another(seed):
    model = Case(seed, objectives=3).model(pyo.Reals)
    front = sf.pareto_front(model, model.goal, tolerance=0.2)
    points = list(map(tuple, front.values.round(10).tolist()))
    assert sorted(points) == undominated(points, Case(seed, objectives=3).senses)
    assert front.gap <= 0.2
