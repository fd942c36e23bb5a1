"""Models with blocks, against brute force."""

import signal

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._toolkit.fronts.point_sets import best_points
from sourcefront._toolkit.program import Answer
from tests.toolkit.exact.planted_blocks import LINKS, NEAR_MISSES, Planted
from tests.toolkit.exact.test_front_failures import break_solver


def check_solutions(front, model):
    for row, values in enumerate(front.values):
        front.load(row, model)
        assert [pyo.value(goal) for goal in model.goal.values()] == pytest.approx(values)
        assert min(min(own.lslack(), own.uslack()) for own in model.rows.values()) > -1e-6


def check_gap(front, points):
    ranges = np.ptp(front.values, axis=0).clip(min=1e-12)
    misses = ((front.values[:, None] - best_points(points) - 1e-9) / ranges).max(axis=2)
    assert front.gap is None or misses.min(axis=0).max() <= front.gap


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 12))]
)
@pytest.mark.parametrize("link", LINKS + NEAR_MISSES)
def test_the_front_equals_brute_force(link, seed):
    case = Planted(seed, link, objectives=2 + seed % 2)
    front = sf.pareto_front(model := case.model(), model.goal, workers=1 + seed % 2)
    expected = best_points(case.points())
    assert front.status == ("complete" if len(expected) else "infeasible")
    assert front.values.tolist() == expected.tolist()
    assert front.blocks == 3 or link in (*NEAR_MISSES, "mixed")
    check_solutions(front, model)


@pytest.mark.parametrize("link", ["maximum", "binaries", "deadline", "mixed"])
@pytest.mark.parametrize("tolerance", [0.02, 0.5])
def test_a_tolerance_is_proven(link, tolerance):
    case = Planted(4, link, blocks=4)
    front = sf.pareto_front(model := case.model(), model.goal, tolerance=tolerance)
    assert front.status in ("approximate", "complete") and front.gap <= tolerance
    check_gap(front, case.points())
    check_solutions(front, model)


@pytest.mark.parametrize(("objectives", "points"), [(2, 2), (2, 6), (3, 4)])
def test_a_sample_has_nondominated_points_and_the_ends(objectives, points):
    case = Planted(2, "maximum", objectives, blocks=4)
    front = sf.pareto_front(model := case.model(), model.goal, points=points)
    expected = best_points(case.points())
    assert (front.status, len(front), front.blocks) == ("sampled", points, 4)
    assert all(point in expected.tolist() for point in front.values.tolist())
    assert front.values.min(axis=0).tolist() == expected.min(axis=0).tolist()
    check_gap(front, expected)


@pytest.mark.parametrize(
    ("link", "ending", "reason"),
    [
        ("maximum", "stopped", "time_limit"),
        pytest.param("deadline", "failed", "solver_error", marks=pytest.mark.slow),
    ],
)
def test_a_stop_at_any_solve_leaves_a_true_gap(monkeypatch, link, ending, reason):
    case = Planted(3, link)
    model, points, gaps = case.model(), case.points(), []
    for first in range(1, sf.pareto_front(model, model.goal).solver_calls + 1):
        with monkeypatch.context() as patch:
            break_solver(patch, Answer(ending), lambda call, first=first: call >= first)
            try:
                front = sf.pareto_front(model, model.goal)
            except sf.SolverError as error:
                assert "before any solution was found" in str(error) and not gaps
                continue
        # A last solve that only tidies a solution proves nothing.
        assert front.stopped_by == reason or front.values.tolist() == best_points(points).tolist()
        check_gap(front, points)
        check_solutions(front, model)
        gaps.append(front.gap)
    assert len(gaps) > 5 and gaps[-1] < 1


@pytest.mark.parametrize("link", ["binaries", "deadline", "mixed"])
def test_a_time_limit_that_is_ample_changes_no_point(link):
    case = Planted(5, link)
    front = sf.pareto_front(model := case.model(), model.goal, time_limit=300)
    assert (front.status, front.values.tolist()) == (
        "complete",
        best_points(case.points()).tolist(),
    )


def test_objectives_without_steps_get_a_true_gap_and_a_nondominated_sample():
    case = Planted(2, "maximum", blocks=4)
    model, scale = case.model(), np.array([2**0.5, 1])
    model.goal[0].expr *= scale[0]
    points = best_points(case.points()) * scale
    check_gap(sf.pareto_front(model, model.goal, tolerance=0.2), points)
    sample = sf.pareto_front(model, model.goal, points=3)
    assert (sample.status, sample.steps, len(sample)) == ("sampled", (None, None), 3)
    assert np.isclose(sample.values[:, None], points).all(axis=2).any(axis=1).all()


def test_what_was_found_is_said_and_ctrl_c_keeps_the_points():
    case, stages = Planted(1, "maximum"), []

    def progress(step):
        stages.append(step.stage)
        if "fronts of" in step.stage:
            signal.raise_signal(signal.SIGINT)

    front = sf.pareto_front(model := case.model(), model.goal, progress=progress)
    assert (front.status, front.stopped_by) == ("partial", "interrupt")
    assert (front.blocks, front.linking) == (3, ("end",)) and "3 blocks" in stages[1]
    check_gap(front, case.points())


def test_one_block_without_a_solution_or_a_bound_decides_the_model():
    model = Planted(1, "maximum").model()
    model.free = pyo.Var(within=pyo.Integers)
    model.goal[0].expr += model.free
    with pytest.raises(sf.ModelError, match="unbounded"):
        sf.pareto_front(model, model.goal)
    model.rows.add(model.x[2, 0] >= 4)
    assert sf.pareto_front(model, model.goal).status == "infeasible"


@pytest.mark.parametrize(("sizes", "blocks"), [([30] + [1] * 9, 1), ([8, 8], 1), ([28] * 3, 3)])
def test_knapsacks_are_split_only_where_that_pays(sizes, blocks):
    rng, model = np.random.default_rng(0), pyo.ConcreteModel()
    model.x = pyo.Var([(b, j) for b, n in enumerate(sizes) for j in range(n)], within=pyo.Binary)
    weights, values = rng.integers(1, 9, max(sizes)).tolist(), rng.integers(-9, 0, (2, max(sizes)))
    model.rows = pyo.Constraint(
        range(len(sizes)),
        rule=lambda m, b: sum(weights[j] * m.x[b, j] for j in range(sizes[b])) <= 20,
    )
    model.goal = pyo.Objective(
        range(2), rule=lambda m, k: sum(int(values[k, j]) * x for (_, j), x in m.x.items())
    )
    front = sf.pareto_front(model, model.goal)
    assert (front.status, front.blocks) == ("complete", blocks)
    model.tie = pyo.Constraint(expr=sum(model.x.values()) <= 999)
    assert front.values.tolist() == sf.pareto_front(model, model.goal).values.tolist()


def test_equal_blocks_are_solved_once():
    def solves(copies):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(copies), range(2), within=pyo.Integers, bounds=(0, 20))
        model.rows = pyo.Constraint(range(copies), rule=lambda m, b: sum(m.x[b, :]) >= 5)
        model.goal = pyo.Objective(range(2), rule=lambda m, k: sum(m.x[:, k]))
        front = sf.pareto_front(model, model.goal)
        assert front.values.tolist() == [[n, 5 * copies - n] for n in range(5 * copies + 1)]
        return front.solver_calls

    assert solves(40) <= 2 * solves(2)


@pytest.mark.parametrize("size", [14, pytest.param(19, marks=pytest.mark.slow)])
def test_many_points_are_held_and_stored_by_block(tmp_path, size):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), within=pyo.Binary)
    total = sum(2**place * x for place, x in model.x.items())
    model.goal = pyo.Objective(range(2), rule=lambda _, k: total, sense={0: 1, 1: -1})
    sf.save_front(sf.pareto_front(model, model.goal), tmp_path / "front.json")
    front = sf.load_front(tmp_path / "front.json")
    assert (front.status, front.blocks) == ("complete", size)
    assert np.array_equal(front.values[:, 1], np.arange(2**size))
    assert front.variables(12_345) == {f"x[{n}]": 12_345 >> n & 1 for n in range(size)}
    assert (tmp_path / "front.json").stat().st_size < 40 * 2**size


@pytest.mark.parametrize("tolerance", [None, 0.3])
def test_scenarios_are_blocks_under_a_few_first_decisions(tolerance):
    demands = np.random.default_rng(0).integers(3, 30, (5, 2))
    model = pyo.ConcreteModel()
    model.demand = sf.UncertainParam(range(2), lower=0, upper=30)
    model.open = pyo.Var(range(2), within=pyo.Binary)
    for name in ("made", "bought"):
        recourse = sf.AdjustableVar(
            range(2), depends_on=model.demand, within=pyo.Integers, bounds=(0, 99)
        )
        model.add_component(name, recourse)
    model.plant = pyo.Constraint(range(2), rule=lambda m, j: m.made[j] <= 20 * m.open[j])
    model.labour = pyo.Constraint(expr=sum(model.made.values()) <= 25)
    model.cover = pyo.Constraint(range(2), rule=lambda m, j: m.made[j] + m.bought[j] >= m.demand[j])
    model.outlay = pyo.Objective(expr=3 * model.open[0] + 5 * model.open[1])
    model.imports = pyo.Objective(expr=sum(model.bought.values()))
    scenarios = sf.Scenarios([{"demand": dict(enumerate(own))} for own in demands.tolist()])
    robust = sf.robust_counterpart(model, scenarios)
    front = sf.pareto_front(robust, [robust.outlay, robust.imports], tolerance=tolerance)
    points = [
        (3 * a + 5 * b, (demands.sum(axis=1) - np.minimum(demands.clip(max=20) @ [a, b], 25)).max())
        for a in (0, 1)
        for b in (0, 1)
    ]
    assert all(tuple(point) in points for point in front.values.tolist())
    check_gap(front, np.array(points))
    assert tolerance or (front.status, front.gap, front.blocks) == ("complete", 0, 5)
