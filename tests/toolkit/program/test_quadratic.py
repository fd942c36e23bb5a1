from itertools import combinations, product

import moocore
import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf


def market(size, seed, scale=1.0):
    rng = np.random.default_rng(seed)
    returns = rng.normal(0, 0.04, (3 * size, size)) + rng.normal(0, 0.03, (3 * size, 1))
    return rng.uniform(0.002, 0.02, size), np.cov(returns.T) * scale


def portfolio(mean, covariance, *, bounds=(0, 1), holdings=None, wealth=1):
    m, assets = pyo.ConcreteModel(), range(len(mean))
    m.x = pyo.Var(assets, bounds=bounds)
    m.invested = pyo.Constraint(expr=sum(m.x.values()) == wealth)
    if holdings:
        m.held = pyo.Var(assets, within=pyo.Binary)
        m.only_if_held = pyo.Constraint(assets, rule=lambda m, i: m.x[i] <= m.held[i])
        m.few = pyo.Constraint(expr=sum(m.held.values()) <= holdings)
    m.risk = pyo.Objective(
        expr=sum(covariance[i, j] * m.x[i] * m.x[j] for i in assets for j in assets)
    )
    m.gain = pyo.Objective(expr=sum(mean[i] * m.x[i] for i in assets), sense=pyo.maximize)
    return m


def least_variance(mean, covariance, gain):
    """Merton's closed form, for weights of any sign that add up to 1."""
    rows = np.array([np.ones(len(mean)), mean])
    target = np.array([1, gain])
    return target @ np.linalg.solve(rows @ np.linalg.solve(covariance, rows.T), target)


def least_variance_long(mean, covariance, gain, holdings):
    """By the optimality conditions on every set of assets, with and without the limit on gain."""
    least = np.inf
    for held in (list(c) for k in range(holdings) for c in combinations(range(len(mean)), k + 1)):
        own, gains = covariance[np.ix_(held, held)], mean[held]
        for count in (1, 2)[: len(held)]:
            rows = np.array([np.ones(len(held)), gains])[:count]
            steps = np.linalg.solve(own, rows.T)
            x = steps @ np.linalg.solve(rows @ steps, [1, gain][:count])
            if x.min() > -1e-9 and gains @ x > gain - 1e-10:
                least = min(least, x @ own @ x)
    return least


@pytest.mark.parametrize(("scale", "wealth"), [(1, 1), (1e-4, 1), (1e4, 1), (1, 1e6)])
def test_mean_against_variance_is_the_closed_form_in_any_units(scale, wealth):
    mean, covariance = market(6, 0, scale)
    m = portfolio(mean, covariance, bounds=(None, None), wealth=wealth)
    m.most = pyo.Constraint(expr=m.gain.expr <= 0.03 * wealth)
    front = sf.pareto_front(m, [m.risk, m.gain], points=6)
    assert (front.status, len(front)) == ("sampled", 6)
    for row, (risk, gain) in enumerate(front.values):
        expected = least_variance(mean, covariance, gain / wealth) * wealth**2
        assert risk == pytest.approx(expected, rel=1e-4)
        front.load(row, m)
        assert pyo.value(m.risk) == pytest.approx(risk, rel=1e-9)
    assert set(front.variables(0)) == {x.name for x in m.x.values()}


@pytest.mark.parametrize("method", ["exact", "nsga2"])
def test_a_limit_on_holdings_agrees_with_trying_every_set(method):
    mean, covariance = market(6, 1)
    m = portfolio(mean, covariance, holdings=2)
    options = {"tolerance": 0.05} if method == "exact" else {"population": 16, "generations": 6}
    front = sf.pareto_front(m, [m.risk, m.gain], method=method, **options)
    risks, gains = front.values.T
    best = np.array([least_variance_long(mean, covariance, gain - 1e-8, 2) for gain in gains])
    assert (risks >= best * (1 - 1e-4)).all()
    for gain in np.linspace(gains.min(), mean.max(), 15):
        risk = least_variance_long(mean, covariance, gain, 2)
        misses = np.maximum((risks - risk) / np.ptp(risks), (gain - gains) / np.ptp(gains))
        assert misses.min() <= (front.gap + 1e-4 if method == "exact" else 0.15)


@pytest.mark.parametrize("holdings", [None, 2])
@pytest.mark.parametrize("as_row", [False, True])
def test_one_objective_with_the_variance_as_it_or_as_a_row(holdings, as_row):
    mean, covariance = market(6, 2)
    m, gain = portfolio(mean, covariance, holdings=holdings), float(np.quantile(mean, 0.8))
    risk = least_variance_long(mean, covariance, gain, holdings or 6)
    m.limit = pyo.Constraint(expr=m.risk.expr <= risk if as_row else m.gain.expr >= gain)
    solution = sf.solve_robust(m, m.gain if as_row else m.risk)
    assert solution.status == "optimal"
    assert pyo.value(m.risk) == pytest.approx(risk, rel=1e-4)
    assert least_variance_long(mean, covariance, pyo.value(m.gain) * 1.001, holdings or 6) > risk
    assert pyo.value(m.gain) >= gain * (1 - 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_integers_give_the_complete_front_of_brute_force(seed):
    rng, start = np.random.default_rng(seed), 1000 * (seed % 2)
    weights, aim = rng.integers(-2, 3, (3, 3)), rng.integers(-3, 4, 3)
    prices = rng.integers(1, 6, 3).tolist()

    def figures(x):
        x = [value - start for value in x]
        miss = sum(
            (sum(int(w) * v for w, v in zip(row, x, strict=True)) - int(a)) ** 2
            for row, a in zip(weights, aim, strict=True)
        )
        return miss, sum(p * v for p, v in zip(prices, x, strict=True)), sum(v**2 for v in x) + x[0]

    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), within=pyo.Integers, bounds=(start - 3, start + 3))
    miss, price, size = figures(m.x.values())
    m.fit, m.price = pyo.Objective(expr=-miss, sense=pyo.maximize), pyo.Objective(expr=price)
    m.ball = pyo.Constraint(expr=-size >= -11)
    front = sf.pareto_front(m, [m.fit, m.price])
    every = np.array([figures(x) for x in product(range(start - 3, start + 4), repeat=3)])
    expected = moocore.filter_dominated(every[every[:, 2] <= 11, :2]) * [-1, 1]
    assert front.status == "complete"
    assert sorted(front.values.tolist()) == sorted(expected.tolist())


def test_two_quadratic_objectives_far_from_the_origin():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.first = pyo.Objective(expr=(m.x - 5000) ** 2)
    m.second = pyo.Objective(expr=(m.x - 5002) ** 2)
    front = sf.pareto_front(m, [m.first, m.second], tolerance=0.05)
    assert front.gap <= 0.05
    assert np.sqrt(front.values).sum(axis=1) == pytest.approx(2, abs=1e-2)


def test_a_distance_written_as_a_cone():
    m = pyo.ConcreteModel()
    m.x, m.y, m.radius = pyo.Var(), pyo.Var(), pyo.Var(within=pyo.NonNegativeReals)
    m.reaches = pyo.ConstraintList()
    for x, y in [(0, 0), (6, 0), (0, 8)]:
        m.reaches.add((m.x - x) ** 2 + (m.y - y) ** 2 <= m.radius**2)
    m.least = pyo.Objective(expr=m.radius)
    assert sf.solve_robust(m).value == pytest.approx(5, rel=1e-6)


def test_a_certain_variance_beside_an_uncertain_gain():
    mean, covariance = market(4, 3)
    fronts = []
    for is_robust in (True, False):
        m = portfolio(mean - 0.001, covariance)
        if is_robust:
            m.mean = sf.UncertainParam(range(4), nominal=dict(enumerate(mean)), deviation=0.001)
            m.gain.set_value(sum(m.mean[i] * m.x[i] for i in range(4)))
            m = sf.robust_counterpart(m, sf.Box())
        fronts.append(sf.pareto_front(m, [m.risk, m.gain], points=2).values)
    assert fronts[0] == pytest.approx(fronts[1], rel=1e-2)


@pytest.mark.parametrize("uncertainty", [sf.Box(), sf.Budget(1), sf.Ellipsoid(1)], ids=repr)
@pytest.mark.parametrize("as_row", [False, True])
@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_square_beside_an_uncertain_term_in_one_expression(uncertainty, as_row, domain):
    m = pyo.ConcreteModel()
    m.x, m.earned = pyo.Var(within=domain), pyo.Var()
    m.price = sf.UncertainParam(nominal=10, deviation=2)
    profit = m.price * m.x - m.x**2
    m.profit = pyo.Objective(expr=m.earned if as_row else profit, sense=pyo.maximize)
    if as_row:
        m.at_most = pyo.Constraint(expr=m.earned <= profit)
    robust = sf.robust_counterpart(m, uncertainty)
    assert sf.solve_robust(robust).value == pytest.approx(16, rel=1e-5)
    case = sf.worst_cases(robust)["at_most" if as_row else "profit"]
    assert abs(case.nominal - case.worst) == pytest.approx(8, rel=1e-2)
    sf.simulate_robust(robust, 10)


def test_an_evaluator_takes_only_the_models_own_variables():
    mean, covariance = market(3, 4)
    m = portfolio(mean, covariance)
    m.spread = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) <= 0.5)
    evaluator, weights = sf.Evaluator(m), np.array([[0.2, 0.3, 0.5], [1, 0, 0]])
    evaluation = evaluator.evaluate(weights)
    assert evaluation.feasible.tolist() == [True, False]
    assert evaluation.values[0] == pytest.approx(
        [weights[0] @ covariance @ weights[0], mean @ weights[0]]
    )
    assert evaluator.evaluate(evaluator.repair(weights)).feasible.all()


@pytest.mark.parametrize(
    "bad",
    [
        lambda m: pyo.Objective(expr=m.x**2, sense=pyo.maximize),
        lambda m: pyo.Objective(expr=m.x * m.y),
        lambda m: pyo.Objective(expr=1e6 * m.x**2 - 1e-6 * m.y**2),
        lambda m: pyo.Objective(expr=m.x**2 + m.y**2 + 2.001 * m.x * m.y),
        lambda m: pyo.Constraint(expr=m.x**2 + m.y**2 >= 1),
        lambda m: pyo.Constraint(expr=m.x**2 == 1),
        lambda m: pyo.Constraint(expr=m.x**2 <= m.y**2),
        lambda m: pyo.Constraint(expr=m.x**2 <= m.z**2 + 1),
        lambda m: pyo.Constraint(expr=m.x**2 + m.y <= m.z**2),
    ],
)
def test_what_is_not_convex_is_refused_by_name(bad):
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(-2, 2)), pyo.Var(bounds=(-2, 2)), pyo.Var(bounds=(0, 2))
    m.bad, m.total = bad(m), pyo.Objective(expr=m.x + m.y + m.z)
    with pytest.raises(sf.ModelError, match=r"bad is quadratic.* not convex"):
        sf.solve_robust(m, m.bad if m.bad.ctype is pyo.Objective else m.total)


@pytest.mark.parametrize("as_row", [False, True])
@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_choice_that_keeps_every_solution_far_from_the_relaxations(as_row, domain):
    m, size = pyo.ConcreteModel(), 1000
    m.x, m.most = pyo.Var([0, 1], within=domain, bounds=(-3 * size, 3 * size)), pyo.Var()
    m.is_low = pyo.Var(within=pyo.Binary)
    total, squares = m.x[0] + m.x[1], m.x[0] ** 2 + m.x[1] ** 2
    m.high = pyo.Constraint(expr=total >= 2 * size - 8 * size * m.is_low)
    m.low = pyo.Constraint(expr=total <= -2 * size - 2 + 9 * size * (1 - m.is_low))
    m.least = pyo.Objective(expr=m.most if as_row else squares)
    if as_row:
        m.above = pyo.Constraint(expr=squares <= m.most)
    solution = sf.solve_robust(m)
    assert solution.status == "optimal"
    assert [solution.value, pyo.value(squares)] == pytest.approx([2 * size**2] * 2, rel=1e-5)


def test_integers_near_a_million_keep_their_complete_front():
    def figures(x, y):
        return (x - 10**6 - 3) ** 2 + 2 * (x + y - 2 * 10**6 - 0.5) ** 2, x - y

    m, values = pyo.ConcreteModel(), range(10**6 - 4, 10**6 + 5)
    m.x = pyo.Var([0, 1], within=pyo.Integers, bounds=(values[0], values[-1]))
    m.aim = pyo.Objective([0, 1], rule=lambda m, k: figures(m.x[0], m.x[1])[k])
    front = sf.pareto_front(m, list(m.aim.values()))
    expected = moocore.filter_dominated(np.array([figures(*x) for x in product(values, repeat=2)]))
    assert (front.status, front.values.tolist()) == ("complete", sorted(expected.tolist()))


def test_integers_that_run_along_a_parabola_have_no_optimum():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(within=pyo.Integers), pyo.Var()
    m.above, m.least = pyo.Constraint(expr=m.x**2 <= m.y), pyo.Objective(expr=m.x)
    with pytest.raises((sf.ModelError, sf.SolverError)):
        sf.solve_robust(m)


def test_a_bound_on_very_large_squares_is_not_lost():
    m = pyo.ConcreteModel()
    m.x, m.most = pyo.Var(within=pyo.Integers, bounds=(10**6, None)), pyo.Var()
    m.above, m.least = pyo.Constraint(expr=m.x**2 <= m.most), pyo.Objective(expr=m.most)
    assert sf.solve_robust(m).value == pytest.approx(1e12, rel=1e-5)
    m.most.domain = pyo.Integers
    with pytest.raises(sf.ModelError, match="above has squares so large beside most"):
        sf.solve_robust(m)
