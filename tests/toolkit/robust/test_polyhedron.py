import math

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.toolkit.robust.small_models import optimum

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")


def stock_model(size=5):
    model = pyo.ConcreteModel()
    model.d = sf.UncertainParam(range(size), nominal=10, lower=0, upper=20)
    model.cap = pyo.Param(initialize=45, mutable=True)
    model.stock = pyo.Var()
    model.enough = pyo.Constraint(expr=model.stock >= sum(model.d.values()) + model.d[0])
    model.cost = pyo.Objective(expr=model.stock)
    return model


@pytest.mark.parametrize(
    ("rows", "stock"),
    [
        (lambda total, d: [total <= 45], 65),
        (lambda total, d: total <= 45, 65),
        (lambda total, d: (row for row in [45 >= total, True]), 65),  # noqa: SIM300
        (lambda total, d: [(None, total, 45), (1, d[1], math.inf)], 65),
        (lambda total, d: [pyo.inequality(10, total, 15)], 30),
        (lambda total, d: [total == 45, d[0] == d[1] / 4], 50),
        (lambda total, d: [1e-9 * total <= 45e-9], 65),
        (lambda total, d: [total <= 0], 0),
        (lambda total, d: [], 120),
    ],
)
def test_rows_as_people_write_them(rows, stock):
    model = stock_model()
    uncertainty = sf.Polyhedron(rows(sum(model.d.values()), model.d))
    assert optimum(model, uncertainty) == pytest.approx(stock)


def test_a_worst_case_is_a_point_of_the_set():
    model = stock_model()
    model.first = pyo.Constraint(expr=model.stock >= model.d[0])
    robust = sf.robust_counterpart(model, sf.Polyhedron([sum(model.d.values()) <= 30]))
    sf.solve_robust(robust)
    case = sf.worst_cases(robust)["first"]
    assert (case.worst, case.realisation["d[0]"], len(case.realisation)) == (30, 20, 5)
    assert sum(case.realisation.values()) <= 30 + 1e-9
    assert sf.worst_cases(robust)["enough"].violation_bound is None
    assert sf.worst_cases(robust, sf.Box())["enough"].worst == pytest.approx(-70)


def test_another_counterparts_solution_can_be_tried_against_it():
    model = stock_model()
    robust = sf.robust_counterpart(model, sf.Box())
    sf.solve_robust(robust)
    for own in (model, robust):
        uncertainty = sf.Polyhedron([sum(own.d.values()) <= own.cap])
        assert sf.worst_cases(robust, uncertainty)["enough"].worst == pytest.approx(55)


def test_a_mutable_bound_stays_live_but_cannot_empty_the_set():
    model = stock_model()
    model.weight = pyo.Param(initialize=1, mutable=True)
    rows = [sum(model.d.values()) <= model.cap, model.weight * model.d[0] <= 20]
    robust = sf.robust_counterpart(model, sf.Polyhedron(rows))
    robust.cap = 10
    assert sf.solve_robust(robust).value == pytest.approx(20)
    assert sf.worst_cases(robust)["enough"].worst == pytest.approx(0)
    robust.cap = -1
    with pytest.raises(sf.ModelError, match="Polyhedron is empty"):
        sf.solve_robust(robust)
    robust.cap, robust.weight = 45, 2
    with pytest.raises(sf.ModelError, match="coefficient weight of the Polyhedron changed"):
        sf.solve_robust(robust)


def test_a_complete_front():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=pyo.Binary)
    model.w = w = sf.UncertainParam(range(3), lower=1, upper=[6, 5, 4])
    model.fits = pyo.Constraint(expr=pyo.sum_product(w, x) <= 9)
    model.goal = pyo.Objective([0, 1], rule=lambda _, i: x[i] + 0.5 * x[2], sense=pyo.maximize)
    for cap, front in [(10, [[1.5, 0.5], [1, 1], [0.5, 1.5]]), (11, [[1, 0], [0.5, 1.5]])]:
        robust = sf.robust_counterpart(model, sf.Polyhedron([sum(w.values()) <= cap]))
        found = sf.pareto_front(robust, robust.goal)
        assert (found.status, found.values.tolist()) == ("complete", front)


def test_a_rows_dual_does_not_grow_with_the_set():
    sizes = []
    for size in (10, 40):
        model = stock_model(size)
        model.each = pyo.Constraint(range(size), rule=lambda m, i: m.stock >= m.d[i])
        robust = sf.robust_counterpart(model, sf.Polyhedron([sum(model.d.values()) == 45]))
        sizes.append(len(list(robust.protection["each[0]"].component_data_objects(pyo.Var))))
    assert sizes[0] == sizes[1]


def test_a_wide_program_of_rules_has_the_optimum_that_rsome_finds():
    places = np.random.default_rng(0).uniform(0, 10, (12, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    m, stores = pyo.ConcreteModel(), range(12)
    m.d = sf.UncertainParam(stores, lower=0, upper=20)
    m.stock = pyo.Var(stores, bounds=(0, 20))
    m.move = sf.AdjustableVar(stores, stores, depends_on=m.d, bounds=(0, None))
    m.met = pyo.Constraint(
        stores, rule=lambda m, i: m.stock[i] + sum(m.move[:, i]) - sum(m.move[i, :]) >= m.d[i]
    )
    moving = sum(distances[i, j] * m.move[i, j] for i, j in m.move)
    m.cost = pyo.Objective(expr=20 * sum(m.stock.values()) + moving)
    capped = sf.Polyhedron([sum(m.d.values()) <= 20 * math.sqrt(12)])
    assert optimum(m, capped) == pytest.approx(1756.8383998)


def test_a_sum_of_many_parameters_is_no_deeper_than_python_allows():
    model = stock_model(700)
    written = model.enough.expr
    assert optimum(model, sf.Polyhedron([sum(model.d.values()) <= 45])) == pytest.approx(65)
    assert model.enough.expr is written


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (lambda m: [m.d[0] <= 5, m.d[1] <= m.stock], "Row 2 .* holds the variable stock"),
        (lambda m: [m.d[0] * m.d[1] <= 5], "Row 1 .* is not linear"),
        (lambda m: [abs(m.d[0]) <= 5], "use Budget"),
        (lambda m: [m.d[0] + m.d[1]], "Give a list of comparisons"),
        (lambda m: 45, "Give a list of comparisons"),
        (lambda m: [(0, m.d[0], "5")], "holds '5'"),
        (lambda m: [m.d[0] <= math.nan], "not finite"),
        (lambda m: [stock_model().d[0] <= 5], "a parameter of another model"),
        (lambda m: [m.d[0] + m.d[1] >= 41], "is empty"),
        (lambda m: [m.d[0] >= m.d[1] + 1, m.d[1] >= m.d[0]], "is empty"),
        (lambda m: [m.cap <= 44], "is empty"),
        (lambda m: [False], "is empty"),
    ],
)
def test_a_bad_set_is_named(rows, message):
    model = stock_model()
    with pytest.raises(sf.ModelError, match=message):
        sf.robust_counterpart(model, sf.Polyhedron(rows(model)))


def test_its_rows_cannot_be_swapped():
    model = stock_model()
    robust = sf.robust_counterpart(model, sf.Polyhedron([model.d[0] <= 5]))
    with pytest.raises(sf.ModelError, match="built for a Polyhedron"):
        sf.set_uncertainty(robust, sf.Polyhedron([model.d[0] <= 6]))
