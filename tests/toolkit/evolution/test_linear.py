"""NSGA-II on general models, against enumeration and the exact method."""

import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyomo.environ as pyo
import pytest
from deap import base, tools

import sourcefront as sf
from tests.toolkit.exact.general_models import Case, dot, rows, two_goals, undominated
from tests.toolkit.program.test_rescaling import rescalings


def evolve(model, objectives=None, **options):
    options = {"population": 40, "generations": 8} | options
    return sf.pareto_front(model, objectives or model.goal, method="nsga2", **options)


def knapsack(size=30, weights=lambda nominal: nominal):
    rng, model = np.random.default_rng(size), pyo.ConcreteModel()
    model.nominal, *profits = rng.integers(10, 100, (3, size)).tolist()
    model.x = pyo.Var(range(size), within=pyo.Binary)
    model.weight = weights(dict(enumerate(model.nominal)))
    load = sum(model.weight[item] * model.x[item] for item in range(size))
    model.capacity = pyo.Constraint(expr=load <= sum(model.nominal) // 2)
    model.goal = pyo.Objective([0, 1], rule=lambda m, i: dot(profits[i], m.x.values()), sense=-1)
    return model


def assert_solutions_hold(front, model):
    for row, values in enumerate(front.values):
        front.load(row, model)
        assert [pyo.value(goal) for goal in model.goal.values()] == pytest.approx(values)
        for constraint in model.component_data_objects(pyo.Constraint):
            assert constraint.slack() >= -1e-5
    senses = [int(goal.sense) for goal in model.goal.values()]
    assert rows(front) == undominated(rows(front), senses)


@pytest.mark.parametrize("objectives", [2, 3])
def test_small_fronts_of_either_sense_are_found(objectives):
    found = total = 0
    for seed in range(10):
        case = Case(seed, objectives)
        model, true = case.model(), case.front()
        front = evolve(model, seed=seed)
        assert (front.status, front.gap) == ("heuristic", None)
        assert_solutions_hold(front, model)
        found, total = found + len(set(rows(front)) & set(true)), total + min(len(true), 40)
    assert found / total > 0.9


@pytest.mark.parametrize("integers", [0, 2])
def test_continuous_variables_are_solved_for(integers):
    case = Case(1)
    model = case.model(pyo.Reals)
    for place in range(integers):
        model.x[place].domain = pyo.Integers
    front, sample = evolve(model), sf.pareto_front(model, model.goal, points=8)
    assert_solutions_hold(front, model)
    worse = (front.values - sample.values[:, None]) * case.senses / np.ptp(sample.values, axis=0)
    assert worse.max(axis=2).min(axis=1).max() < 0.05


@pytest.mark.parametrize("uncertainty", [sf.Budget(2.5), sf.Ellipsoid(1.5)])
def test_a_robust_counterpart_gets_only_protected_solutions(uncertainty):
    model = knapsack(
        12,
        lambda nominal: sf.UncertainParam(
            range(12), nominal=nominal, deviation={i: w / 4 for i, w in nominal.items()}
        ),
    )
    robust = sf.robust_counterpart(model, uncertainty)
    front = evolve(robust, population=12, generations=4)
    for row in range(len(front)):
        taken = np.array([w * front.variables(row)[f"x[{i}]"] for i, w in enumerate(model.nominal)])
        losses = np.sort(taken / 4)[::-1]
        loss = losses[:3] @ [1, 1, 0.5]
        if isinstance(uncertainty, sf.Ellipsoid):
            # By duality, every cap gives an upper bound on the worst case, and the best is exact.
            capped = np.minimum(losses, np.linspace(0, losses[0], 10_000)[:, None])
            loss = (1.5 * np.linalg.norm(capped, axis=1) + (losses - capped).sum(axis=1)).min()
        assert taken.sum() + loss <= sum(model.nominal) // 2 + 1e-3
    assert len(front) > 1


def test_blocks_with_a_linking_maximum_come_close_to_their_front():
    instance = sf.generate(12, 4, seed=5)
    robust = sf.robust_counterpart(sf.supplier_model(instance), sf.Budget(1.5))
    front = evolve(robust, [robust.cost, robust.time], generations=12)
    for row in range(0, len(front), 8):
        front.load(row, robust)
        plan = {offer: x.value for offer, x in robust.quantity.items()}
        checked = sf.verify(instance, plan, gamma=1.5)
        assert checked.feasible
        assert checked.cost == pytest.approx(front.values[row, 0])
    assert sf.score(front.values, sf.solve(instance, gamma=1.5)).hypervolume_ratio > 0.96


def test_blocks_with_cones_get_only_protected_solutions():
    instance = sf.generate(3, 3, seed=5, demand=30)
    robust = sf.robust_counterpart(sf.supplier_model(instance), sf.Ellipsoid(1.2))
    front = evolve(robust, [robust.cost, robust.time], population=8, generations=3)
    for row in range(len(front)):
        front.load(row, robust)
        assert min(case.worst for case in sf.worst_cases(robust).values()) > -1e-4
    assert len(front) > 1


@pytest.mark.parametrize("stock", [pyo.NonNegativeIntegers, pyo.NonNegativeReals])
def test_quantities_that_must_move_together_fill_their_segments(stock):
    demand, price, model = [9, 14, 8, 12, 15, 11], [3, 5, 4, 8, 6, 9], pyo.ConcreteModel()
    model.made = pyo.Var(range(6), within=pyo.NonNegativeIntegers)
    model.stock = pyo.Var(range(6), within=stock)
    model.setup = pyo.Var(range(6), within=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for t, made in model.made.items():
        model.rows.add((model.stock[t - 1] if t else 0) + made == demand[t] + model.stock[t])
        model.rows.add(made <= 69 * model.setup[t])
    model.goal = pyo.ObjectiveList()
    model.goal.add(expr=dot(price, model.made.values()) + 12 * sum(model.setup.values()))
    model.goal.add(expr=sum(model.stock.values()))
    true = rows(sf.pareto_front(model, model.goal))
    front = evolve(model, population=100, generations=12, archive=True)
    assert_solutions_hold(front, model)
    assert np.abs(front.values - front.values.round()).max() < 1e-9
    assert len(set(rows(front)) & set(true)) > 0.85 * len(true) > 40


def test_a_solution_is_found_where_no_rounding_gives_one():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=pyo.NonNegativeIntegers)
    model.sum = pyo.Constraint(expr=dot([10007, 10009, 10037], model.x.values()) == 3_004_000)
    model.goal = pyo.Objective([0, 1], rule=lambda m, i: m.x[i] + 0 * m.x[2])
    front = evolve(model, population=4, generations=0)
    assert len(front)
    assert_solutions_hold(front, model)


@pytest.mark.parametrize("row", [lambda m: m.x + m.y >= 9, lambda m: 2 * m.x + 2 * m.y == 7])
def test_infeasible_is_said_only_with_the_solvers_proof(row):
    model, objectives = two_goals(lambda x, y: x, lambda x, y: y)
    model.impossible = pyo.Constraint(rule=row)
    front = evolve(model, objectives)
    assert (front.status, len(front)) == ("infeasible", 0)


def test_an_unbounded_objective_is_named():
    with pytest.raises(sf.ModelError, match="second is unbounded"):
        evolve(*two_goals(lambda x, y: x, lambda x, y: -y, bounds=(0, None)))


def test_a_front_of_one_point_ends_the_run_by_itself():
    model, objectives = two_goals(lambda x, y: x + y, lambda x, y: x + 2 * y)
    front = evolve(model, objectives, population=4, generations=None, time_limit=600)
    assert (front.status, rows(front)) == ("heuristic", [(3, 3)])


def test_a_seed_decides_the_front_and_a_budget_is_spent_exactly():
    options = {"generations": None, "evaluations": 101}
    first, again, other = (evolve(knapsack(100), seed=seed, **options) for seed in (1, 1, 2))
    assert rows(first) == rows(again) != rows(other)
    assert first.evaluations == 101


def test_an_archive_lists_every_nondominated_child():
    met, toolbox, model = set(), base.Toolbox(), knapsack(60)

    def select(individuals, size):
        met.update(each.fitness.wvalues for each in individuals)
        return tools.selNSGA2(individuals, size)

    toolbox.register("select", select)
    front = evolve(model, population=6, toolbox=toolbox, archive=True)
    assert_solutions_hold(front, model)
    assert len(front) > 6
    assert rows(front) == undominated([tuple(map(round, each)) for each in met], [-1, -1])


def test_an_interrupt_keeps_the_population():
    def progress(report):
        if report.done == 2:
            signal.raise_signal(signal.SIGINT)

    model = knapsack()
    front = evolve(model, generations=10**6, progress=progress)
    assert (front.status, front.stopped_by) == ("partial", "interrupt")
    assert_solutions_hold(front, model)


def test_running_out_of_time_with_nothing_is_an_error():
    with pytest.raises(sf.SolverError, match="time_limit"):
        evolve(knapsack(), time_limit=1e-9)


@pytest.mark.parametrize("select", [tools.selNSGA2, tools.selSPEA2])
def test_deaps_own_operators_can_be_registered_and_repeat_with_a_seed(select):
    toolbox, model, before = base.Toolbox(), knapsack(), random.getstate()
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.05)
    toolbox.register("select", select)
    if select is tools.selNSGA2:
        toolbox.register("select_parents", tools.selTournamentDCD)
    first, again = (evolve(model, toolbox=toolbox, population=22, generations=3) for _ in range(2))
    assert_solutions_hold(first, model)
    assert rows(first) == rows(again)
    assert random.getstate() == before


def test_threads_do_not_disturb_each_others_seeds():
    def draws(_):
        drawn = []

        def mutate(child):
            time.sleep(0.001)
            drawn.append((random.random(), np.random.random()))

        toolbox = base.Toolbox()
        toolbox.register("mutate", mutate)
        evolve(knapsack(), toolbox=toolbox, population=8, generations=3)
        return drawn

    alone, before = draws(0), random.getstate()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(draws, range(3))) == [alone] * 3
    assert len(set(alone)) == 24
    assert random.getstate() == before


@pytest.mark.parametrize("total", [2e9, 1e10, 1e12])
def test_integers_in_the_billions_get_a_front(total):
    model, goals = two_goals(lambda x, y: x, lambda x, y: y, bounds=(0, None))
    model.enough.set_value(model.x + model.y >= total)
    front = sf.pareto_front(model, goals, method="nsga2", population=8, generations=2)
    assert front.status == "heuristic"
    assert front.payoff.tolist() == [[0, total], [total, 0]]
    assert len(front) > 2


def test_a_users_repair_replaces_the_default_and_is_checked():
    toolbox, model = base.Toolbox(), knapsack()
    toolbox.register("repair", lambda child: [int(name != "x[0]") for name in child.names])
    start = rows(evolve(model, generations=0))
    assert rows(evolve(model, toolbox=toolbox)) == start != rows(evolve(model))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"method": "nsga3"}, "no method"),
        ({"seed": 1}, 'method="nsga2"'),
        ({"archive": True}, "takes no archive"),
        ({"method": "nsga2", "points": 5}, "takes no points"),
        ({"method": "nsga2", "population": 1}, "population"),
        ({"method": "nsga2", "toolbox": {"mate": tools.cxTwoPoint}}, "Toolbox"),
    ],
)
def test_options_that_cannot_be_used_are_refused(options, text):
    model = knapsack()
    with pytest.raises(sf.InputError, match=text):
        sf.pareto_front(model, model.goal, **options)


@pytest.mark.parametrize(
    ("name", "text"), [("crossover", "would not be used"), ("mutate", "each of the 30 integer")]
)
def test_a_wrong_operator_is_named(name, text):
    toolbox = base.Toolbox()
    toolbox.register(name, lambda child: (child[1:],))
    with pytest.raises(sf.InputError, match=f"{name}.*{text}"):
        evolve(knapsack(), toolbox=toolbox)


@pytest.mark.parametrize("seed", range(3))
def test_the_ends_do_not_depend_on_units(seed):
    case, variants = rescalings(seed, 1)
    for variant, factor in variants:
        best = evolve(variant.model(), population=12, generations=2).values.min(0, initial=np.inf)
        assert best / [factor, 1] == pytest.approx([case.least(0), case.least(1)], rel=2e-3)
