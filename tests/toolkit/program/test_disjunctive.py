import gc
from itertools import pairwise, permutations, product

import moocore
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction

import sourcefront as sf


def assert_complete(front, points):
    expected = sorted(moocore.filter_dominated(np.array(points, dtype=float)).tolist())
    assert (front.status, front.gap, front.message) == ("complete", 0, "")
    assert front.values == pytest.approx(np.array(expected), abs=1e-9)


def tiered(seed, domain=pyo.Integers):
    """Two sources with default `Piecewise` costs, against the shortfall."""
    costs = np.random.default_rng(seed).integers(1, 40, (2, 3)).cumsum(axis=1).tolist()
    ends, m = [0, 3, 7, 12], pyo.ConcreteModel()
    m.x, m.paid = pyo.Var([0, 1], within=domain, bounds=(0, 12)), pyo.Var([0, 1])
    values = {i: [0, *costs[i]] for i in (0, 1)}
    m.tiers = pyo.Piecewise([0, 1], m.paid, m.x, pw_pts=ends, f_rule=values, pw_constr_type="EQ")
    m.cost = pyo.Objective(expr=sum(m.paid.values()))
    m.short = pyo.Objective(expr=24 - sum(m.x.values()))
    return m, lambda x: sum(np.interp(x[i], ends, values[i]) for i in (0, 1))


@pytest.mark.parametrize("seed", range(2))
def test_a_default_piecewise_of_integers_is_complete_beyond_a_samples_size(seed):
    m, cost = tiered(seed)
    components = [c.name for c in m.component_objects(active=True)]
    front = sf.pareto_front(m, [m.cost, m.short])
    assert len(front) == 25
    assert_complete(front, [(cost(x), 24 - sum(x)) for x in product(range(13), repeat=2)])
    assert [c.name for c in m.component_objects(active=True)] == components


def test_a_continuous_front_through_whole_points_is_only_a_sample():
    m = pyo.ConcreteModel()
    m.x, m.open = pyo.Var(bounds=(0, 1024)), pyo.Var(within=pyo.Binary)
    m.if_open = pyo.Constraint(expr=m.x <= 1024 * m.open)
    m.first, m.second = pyo.Objective(expr=m.x), pyo.Objective(expr=-m.x)
    front = sf.pareto_front(m, [m.first, m.second])
    assert (front.status, len(front)) == ("sampled", 20)
    assert front.solver_calls < 250


@pytest.mark.parametrize("level", [1, 2, 3])
def test_an_ordered_set_follows_its_weights_and_allows_negative_members(level):
    rng, m = np.random.default_rng(level), pyo.ConcreteModel()
    order, prices = rng.permutation(5).tolist(), rng.integers(-9, 10, (2, 5))
    m.x = pyo.Var(range(5), within=pyo.Integers, bounds=(-1, 2))
    m.few = pyo.SOSConstraint(var=m.x, weights=dict(enumerate(order)), sos=level)
    m.goal = pyo.Objective([0, 1], rule=lambda m, k: sum(int(prices[k, i]) * m.x[i] for i in m.x))
    allowed = [
        x
        for x in product(range(-1, 3), repeat=5)
        if np.ptp([order[i] for i in range(5) if x[i]] or [0]) < level
    ]
    assert_complete(sf.pareto_front(m, m.goal), np.array(allowed) @ prices.T)


def schedule(seed):
    lengths, due, weights = np.random.default_rng(seed).integers(1, 9, (3, 4)).tolist()
    m, jobs = pyo.ConcreteModel(), range(4)
    m.start = pyo.Var(jobs, bounds=(0, sum(lengths)))
    m.late = pyo.Var(within=pyo.NonNegativeReals)
    m.due = pyo.Constraint(jobs, rule=lambda m, j: m.late >= m.start[j] + lengths[j] - 3 * due[j])
    m.apart = Disjunction(
        [(i, j) for i in jobs for j in jobs if i < j],
        rule=lambda m, i, j: [[m.start[a] + lengths[a] <= m.start[b]] for a, b in ((i, j), (j, i))],
    )
    m.waiting = pyo.Objective(expr=sum(weights[j] * m.start[j] for j in jobs))
    m.lateness = pyo.Objective(expr=m.late)
    points = []
    for order in permutations(jobs):
        start = {order[0]: 0}
        for before, job in pairwise(order):
            start[job] = start[before] + lengths[before]
        late = max(0, *(start[j] + lengths[j] - 3 * due[j] for j in jobs))
        points.append((sum(weights[j] * start[j] for j in jobs), late))
    return m, points


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_with_continuous_starts_is_complete(seed):
    m, points = schedule(seed)
    front = sf.pareto_front(m, [m.waiting, m.lateness])
    assert_complete(front, points)
    front.load(0, m)
    for pair in m.apart.values():
        (chosen,) = (disjunct for disjunct in pair.disjuncts if disjunct.indicator_var.value)
        assert all(row.uslack() > -1e-6 for row in chosen.component_data_objects(pyo.Constraint))
    assert sf.solve_robust(m, m.waiting).value == pytest.approx(min(points)[0])
    found = sf.pareto_front(
        m, [m.waiting, m.lateness], method="nsga2", population=12, generations=5
    )
    assert all((front.values <= point + 1e-5).all(axis=1).any() for point in found.values)


def projects():
    m = pyo.ConcreteModel()
    m.on, m.unused = pyo.BooleanVar(range(4)), pyo.BooleanVar()
    m.size, m.cost = pyo.Var(range(4), bounds=(0, 9)), pyo.Var(range(4), bounds=(0, 50))
    m.state = Disjunct(range(4), [False, True])
    for (i, is_on), state in m.state.items():
        state.sized = pyo.Constraint(expr=m.size[i] == is_on * (i + 2))
        state.paid = pyo.Constraint(expr=m.cost[i] == is_on * [3, 9, 4, 20][i])
    m.either = Disjunction(range(4), rule=lambda m, i: [m.state[i, False], m.state[i, True]])
    m.same = pyo.LogicalConstraint(
        range(4), rule=lambda m, i: m.on[i].equivalent_to(m.state[i, True].indicator_var)
    )
    m.needs = pyo.LogicalConstraint(expr=m.on[2].implies(m.on[1]))
    m.few = pyo.LogicalConstraint(expr=pyo.atmost(3, *m.on.values()))
    m.paid = pyo.Objective(expr=sum(m.cost.values()))
    m.missing = pyo.Objective(expr=14 - sum(m.size.values()))
    return m


@pytest.mark.parametrize("first", [None, True, False])
def test_logical_constraints_agree_with_brute_force_and_set_their_booleans(first):
    m = projects()
    if first is not None:
        m.on[0].fix(first)
    allowed = [on for on in product([0, 1], repeat=4) if on[2] <= on[1] and sum(on) <= 3]
    allowed = np.array([on for on in allowed if first in (None, on[0])])
    front = sf.pareto_front(m, [m.paid, m.missing])
    assert_complete(front, np.transpose([allowed @ [3, 9, 4, 20], 14 - allowed @ [2, 3, 4, 5]]))
    front.load(-1, m)
    assert [y.value for y in m.on.values()] == [x.value > 1 for x in m.size.values()]
    assert front.variables(-1)["on[3]"] == 1
    sf.solve_robust(m, m.paid)
    assert [y.value for y in m.on.values()] == [bool(first), False, False, False]


def two_modes(upper=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, upper))
    m.mode = Disjunction(expr=[[m.x <= 1], [m.x >= 4]])
    m.need = sf.UncertainParam(nominal=1, deviation=0.5)
    m.enough = pyo.Constraint(expr=m.x >= m.need)
    m.least = pyo.Objective(expr=m.x)
    return m


def test_a_counterpart_keeps_its_disjunctions_and_rows_may_give_the_bounds():
    m = two_modes()
    m.most = pyo.Constraint(expr=2 * m.x <= 15)
    robust = sf.robust_counterpart(m, sf.Budget(0))
    assert sf.solve_robust(robust).value == pytest.approx(1)
    sf.set_uncertainty(robust, sf.Budget(1))
    assert sf.solve_robust(robust).value == pytest.approx(4)
    assert robust.x.ub is None
    assert sf.worst_cases(robust)["enough"].worst == pytest.approx(2.5)


def test_a_missing_bound_is_named():
    with pytest.raises(sf.ModelError, match=r"mode_disjuncts\[0\].* needs an upper bound on x"):
        sf.solve_robust(sf.robust_counterpart(two_modes(), sf.Box()))
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(None, 4))
    m.one, m.most = pyo.SOSConstraint(var=m.x, sos=1), pyo.Objective(expr=-m.x[1])
    with pytest.raises(sf.ModelError, match=r"one needs a lower bound on x\[1\]"):
        sf.solve_robust(m)


def test_a_disjunct_may_hold_a_quadratic_row():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(-9, 9))
    circles = [[(m.x[0] - a) ** 2 + (m.x[1] - b) ** 2 <= 2] for a, b in [(1, 4), (5, 2)]]
    m.within, m.least = Disjunction(expr=circles), pyo.Objective(expr=sum(m.x.values()))
    assert sf.solve_robust(m).value == pytest.approx(3, abs=1e-3)


def test_what_cannot_be_reformulated_is_refused_without_a_traceback():
    m = projects()
    m.stray = Disjunct()
    with pytest.raises(sf.ModelError, match="stray"):
        sf.solve_robust(m, m.paid)
    m.stray.deactivate()
    m.mixed = pyo.LogicalConstraint(expr=m.on[0].implies(m.size[1] >= 1))
    with pytest.raises(sf.ModelError, match="logical constraints"):
        sf.solve_robust(m, m.paid)


def test_the_reformulated_copy_outlives_a_garbage_collection():
    m, _ = tiered(0)
    front = sf.pareto_front(m, [m.cost, m.short], points=2, progress=lambda *_: gc.collect())
    assert {"x[0]", "paid[1]"} <= front.variables(0).keys()
