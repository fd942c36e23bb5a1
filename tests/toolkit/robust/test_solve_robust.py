import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from tests.toolkit.robust.small_models import cover_model


@pytest.fixture
def robust():
    return sf.robust_counterpart(cover_model(), sf.Budget(1))


def test_a_model_that_was_never_made_robust_is_refused(robust):
    with pytest.raises(sf.ModelError, match=r"cover\[a\] holds the uncertain parameter a\[a\]"):
        sf.solve_robust(cover_model())
    robust.late = pyo.Constraint(expr=robust.a["b"] * robust.x["a"] >= 1)
    with pytest.raises(sf.ModelError, match="late holds the uncertain parameter"):
        sf.solve_robust(robust)


def test_infeasible_is_a_status(robust):
    robust.x["a"].setub(11)
    solution = sf.solve_robust(robust)
    assert (solution.status, solution.value) == ("infeasible", None)


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_an_unbounded_objective_is_named(robust, domain):
    robust.x.domain = domain
    robust.cost.sense = pyo.maximize
    with pytest.raises(sf.ModelError, match="cost is unbounded"):
        sf.solve_robust(robust)
    assert robust.x["a"].value is None


def test_the_objective_must_be_one_of_the_models_own(robust):
    with pytest.raises(sf.ModelError, match="cost belongs to another model"):
        sf.solve_robust(robust, cover_model().cost)
    with pytest.raises(sf.ModelError, match="not a single Objective"):
        sf.solve_robust(robust, robust.x["a"] + 1)
    robust.first = pyo.Objective(expr=robust.x["a"])
    with pytest.raises(sf.ModelError, match="2 active objectives"):
        sf.solve_robust(robust)
    assert sf.solve_robust(robust, robust.first).value == pytest.approx(12)


@pytest.mark.parametrize("ending", ["stopped", "failed"])
@pytest.mark.parametrize("is_mixed", [False, True])
def test_a_loop_cut_short_leaves_no_unprotected_solution(monkeypatch, ending, is_mixed):
    def counterpart():
        model = pyo.ConcreteModel()
        model.x = x = pyo.Var(range(6), within=pyo.NonNegativeIntegers, bounds=(0, 3))
        x[0].domain = pyo.NonNegativeReals if is_mixed else x[0].domain
        rng = np.random.default_rng(7)
        model.a = sf.UncertainParam(range(6), nominal=2, deviation=rng.uniform(1, 9, 6))
        model.fits = pyo.Constraint(expr=pyo.sum_product(model.a, x) <= 24)
        gain = sum(own * x[j] for j, own in enumerate(rng.uniform(1, 2, 6)))
        model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
        return sf.robust_counterpart(model, sf.Ellipsoid(1.2))

    minimise, outcomes = HighsSolver.minimise, []
    while "optimal" not in outcomes:
        calls = iter(range(len(outcomes)))

        def failing(self, expression, calls=calls, **options):
            if next(calls, None) is None:
                return Answer(ending)
            return minimise(self, expression, **options)

        monkeypatch.setattr(HighsSolver, "minimise", failing)
        robust = counterpart()
        try:
            outcomes.append(sf.solve_robust(robust).status)
        except sf.SolverError:
            outcomes.append("error")
            assert robust.x[0].value is None
        else:
            assert sf.worst_cases(robust)["fits"].worst > -1e-5
    # With a continuous variable, a conic solve completes each round's integers.
    assert outcomes[:2] == ["error", "partial" if is_mixed else "error"]


def test_a_robust_solution_that_is_not_proven_best_is_partial(monkeypatch, robust):
    minimise = HighsSolver.minimise
    monkeypatch.setattr(
        HighsSolver, "minimise", lambda *call, **how: Answer("stopped", minimise(*call, **how).x)
    )
    solution = sf.solve_robust(robust)
    assert (solution.status, solution.value) == ("partial", 24)


def test_a_time_limit_that_has_passed_is_an_error(robust):
    with pytest.raises(sf.SolverError, match="Time ran out"):
        sf.solve_robust(robust, time_limit=1e-12)


def test_a_row_activated_on_the_counterpart_needs_a_rebuild():
    model = cover_model()
    model.cover["b"].deactivate()
    robust = sf.robust_counterpart(model, sf.Budget(1))
    robust.cover["b"].activate()
    with pytest.raises(sf.ModelError, match="robust_counterpart again, with it active"):
        sf.solve_robust(robust)


def test_what_has_no_value_here_is_named(robust):
    x = robust.x["a"]
    robust.unset = pyo.Param(mutable=True)
    robust.zero = pyo.Param(mutable=True, initialize=0)
    other = cover_model()
    for row, message in [
        (robust.unset * x >= 1, "constraint bad has no value"),
        (x / robust.zero >= 1, "constraint bad has no value"),
        (x >= robust.unset, "A bound of bad has no value"),
        (x >= float("nan"), "A bound of bad has no value"),
        (other.x["a"] >= 1, "a variable of another model"),
    ]:
        robust.bad = pyo.Constraint(expr=row)
        with pytest.raises(sf.ModelError, match=message):
            sf.solve_robust(robust)
        del robust.bad


def fixed_charges(big_m, other_price):
    """5 good units from a source that costs 10 to open, or from one that is always open."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=pyo.NonNegativeReals)
    model.open = pyo.Var(range(2), within=pyo.Binary)
    model.a = sf.UncertainParam(range(2), nominal=1, deviation=0.5)
    model.link = pyo.Constraint(range(2), rule=lambda m, i: m.x[i] <= big_m * m.open[i])
    bought = sum(model.a[i] * model.x[i] for i in range(2))
    model.demand = pyo.Constraint(expr=bought + model.x[2] >= 5)
    spent = sum(model.x[i] + 10 * model.open[i] for i in range(2))
    model.cost = pyo.Objective(expr=spent + other_price * model.x[2])
    return sf.robust_counterpart(model, sf.Budget(1))


def test_a_big_m_that_leaks_never_gives_a_broken_solution():
    assert sf.solve_robust(fixed_charges(100, 9)).value == pytest.approx(20)
    robust = fixed_charges(1e9, 9)
    solution = sf.solve_robust(robust)
    assert (solution.status, solution.value) == ("partial", pytest.approx(45))
    robust.x[2].fix(0)
    with pytest.raises(sf.SolverError, match=r"broke the constraint link\[.\] .* big-M"):
        sf.solve_robust(robust)


@pytest.mark.parametrize("in_objective", [False, True])
def test_a_product_counts_at_its_params_present_value(in_objective):
    model = pyo.ConcreteModel()
    model.p = pyo.Param(initialize=0, mutable=True)
    model.x = x = pyo.Var(range(2), within=pyo.Binary)
    product = model.p * x[0] * x[1]
    model.row = pyo.Constraint(expr=x[0] + x[1] + (0 if in_objective else product) >= 1)
    model.goal = pyo.Objective([0, 1], rule=lambda _, i: x[i] + (product if in_objective else 0))
    assert sf.pareto_front(model, model.goal).values.tolist() == [[0, 1], [1, 0]]
    model.p = 1
    for call in (sf.pareto_front, lambda m, goals: sf.solve_robust(m, goals[0])):
        with pytest.raises(sf.ModelError, match=r"(row|goal\[0\]) is quadratic but not convex"):
            call(model, model.goal)


def test_a_model_with_no_variable_is_named():
    model = pyo.ConcreteModel()
    model.cost = pyo.Objective(expr=1)
    with pytest.raises(sf.ModelError, match="Neither cost nor any constraint has a variable"):
        sf.solve_robust(model)
