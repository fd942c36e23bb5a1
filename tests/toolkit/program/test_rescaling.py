"""A model counted in other units has the same answer."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import sourcefront as sf

ROWS, REALS, BINARIES = 4, 3, 2
POWERS = [*range(-9, 0), *range(1, 10)]


@dataclass(frozen=True)
class Covering:
    """Minimise costs·x with weights·x ≥ needs and 0 ≤ x ≤ most. The last variables are binary."""

    costs: np.ndarray
    weights: np.ndarray
    needs: np.ndarray
    most: np.ndarray
    binaries: int

    @classmethod
    def drawn(cls, rng):
        """Mixed signs, with a big-M, a row with no right-hand side, and some missing bounds."""
        size = REALS + BINARIES
        weights = rng.integers(-3, 10, (ROWS, size)) * (rng.random((ROWS, size)) < 0.7)
        weights[0], weights[1, REALS:] = [-1, 0, 0, rng.choice([5, 100]), 0], 0
        needs = rng.integers(1, 20, ROWS) * [0, rng.integers(2), 1, 1]
        most = np.array([*rng.choice([3, 10, np.inf], REALS), *[1] * BINARIES])
        costs = rng.integers(1, 30, (2, size))
        return cls(costs * 1.0, weights * 1.0, needs * 1.0, most, rng.choice([0, BINARIES]))

    def rescaled(self, kind, place, factor):
        costs, weights, needs, most = map(
            np.copy, (self.costs, self.weights, self.needs, self.most)
        )
        if kind == "row":
            weights[place % ROWS] *= factor
            needs[place % ROWS] *= factor
        elif kind == "objective":
            costs[0] *= factor
        else:
            chosen = place % REALS if kind == "variable" else slice(REALS)
            weights[:, chosen] /= factor
            costs[:, chosen] /= factor
            most[chosen] *= factor
        return replace(self, costs=costs, weights=weights, needs=needs, most=most)

    def model(self):
        model, places = pyo.ConcreteModel(), range(len(self.most))
        model.x = pyo.Var(places, bounds=lambda _, j: (0, float(self.most[j])))
        for place in places[len(places) - self.binaries :]:
            model.x[place].domain = pyo.Binary
        rows = [sum(w * model.x[j] for j, w in enumerate(row)) for row in self.weights.tolist()]
        costs = [sum(c * model.x[j] for j, c in enumerate(row)) for row in self.costs.tolist()]
        model.row = pyo.Constraint(range(ROWS), rule=lambda _, i: rows[i] >= float(self.needs[i]))
        model.goal = pyo.Objective(range(2), rule=lambda _, i: costs[i])
        return model

    def least(self, objective):
        """By an LP for each choice of the binaries. Infinite if there is no solution."""
        free = [(0, most) for most in self.most[: len(self.most) - self.binaries]]
        answers = (
            linprog(self.costs[objective], -self.weights, -self.needs, bounds=[*free, *held])
            for held in product([(0, 0), (1, 1)], repeat=self.binaries)
        )
        return min((answer.fun for answer in answers if answer.status == 0), default=np.inf)


def rescalings(seed, count):
    """Each with the factor of its first objective."""
    rng = np.random.default_rng(seed)
    case = Covering.drawn(rng)
    kinds = ("row", "variable", "variables", "objective") * count
    factors = 10.0 ** rng.choice([*POWERS, *[-9, 9] * 4], len(kinds))
    return case, [
        (case.rescaled(kind, rng.integers(12), factor), factor if kind == "objective" else 1)
        for kind, factor in zip(kinds, factors, strict=True)
    ]


def seeds(quick):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, 200))]


@pytest.mark.parametrize("seed", seeds(12))
def test_an_optimum_does_not_depend_on_units(seed):
    case, variants = rescalings(seed, 3)
    least = case.least(0)
    for variant, factor in variants:
        model = variant.model()
        solution = sf.solve_robust(model, model.goal[0])
        assert solution.status == ("infeasible" if least == np.inf else "optimal")
        assert least == np.inf or solution.value / factor == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("seed", seeds(5))
def test_a_front_does_not_depend_on_units(seed):
    case, variants = rescalings(seed, 1)
    least, model = [case.least(0), case.least(1)], case.model()
    plain = sf.pareto_front(model, model.goal, points=3)
    assert plain.values.min(axis=0, initial=np.inf) == pytest.approx(least, rel=1e-4)
    for variant, factor in variants:
        model = variant.model()
        front = sf.pareto_front(model, model.goal, points=3)
        assert front.values.shape == plain.values.shape
        assert front.values / [factor, 1] == pytest.approx(plain.values, rel=1e-3)


def with_a_tiny_coefficient(on_y):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 5e9))
    model.y = pyo.Var(within=pyo.Binary)
    model.enough = pyo.Constraint(expr=1e-9 * model.x + on_y * model.y >= 2)
    model.cost = pyo.Objective(expr=1e-6 * model.x + 5000 * model.y)
    return model


@pytest.mark.parametrize("on_y", [1, 2])
@pytest.mark.parametrize("also_small", [False, True])
def test_a_coefficient_that_highs_would_drop_counts(on_y, also_small):
    model = with_a_tiny_coefficient(on_y)
    if also_small:
        model.some = pyo.Constraint(expr=model.x + model.y >= 3)
    solution = sf.solve_robust(model)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(2000))


def test_a_coefficient_that_no_scaling_saves_is_refused_by_name():
    model = with_a_tiny_coefficient(2)
    model.x.domain = pyo.NonNegativeIntegers
    model.slight = pyo.Constraint(expr=1e-13 * model.x + model.y >= 1e-4)
    with pytest.raises(sf.ModelError, match="constraint slight, the coefficient 1e-13 of x"):
        sf.solve_robust(model)


def test_what_rounding_left_of_a_coefficient_is_no_error():
    model = with_a_tiny_coefficient(2)
    model.z = pyo.Var(bounds=(1, None))
    model.rounded = pyo.Constraint(expr=(0.1 + 0.2 - 0.3) * model.z + 10 * model.y <= 10)
    model.nothing = pyo.Constraint(expr=(0.1 + 0.2 - 0.3) * model.z == 0)
    assert sf.solve_robust(model).value == pytest.approx(2000)


def test_a_front_of_billions_has_the_points_asked_for():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= 2e9)
    model.goal = pyo.Objective(range(2), rule=lambda _, i: model.x[i])
    front = sf.pareto_front(model, model.goal, points=10)
    assert front.values.sum(axis=1) == pytest.approx([2e9] * 10)


@pytest.mark.parametrize("seed", seeds(8))
def test_rows_with_tiny_terms_do_not_mislead_the_scaling(seed):
    """Tangents to a cone, some of them nearly parallel to an axis. Those add next to nothing."""
    rng = np.random.default_rng(seed)

    def largest_share(tiny):
        model = pyo.ConcreteModel()
        model.t = pyo.Var(within=pyo.NonNegativeReals)
        model.least = pyo.Var(bounds=(-1, 100))
        for name in "xwes":
            model.add_component(name, pyo.Var(range(2), within=pyo.NonNegativeReals))
        model.rows = pyo.ConstraintList()
        model.rows.add(sum(model.e.values()) + model.t <= 10)
        model.rows.add(sum(model.s.values()) <= 2 * model.t)
        for i in range(2):
            model.rows.add(model.x[i] <= model.w[i] + model.e[i])
            model.rows.add(model.least <= model.x[i])
            for slope in (2, 2**0.5, *tiny[i]):
                model.rows.add(2 * slope * model.w[i] - slope**2 / 2 * model.t <= model.s[i])
        model.goal = pyo.Objective(expr=model.least, sense=pyo.maximize)
        return sf.solve_robust(model).value

    tiny = (10 ** rng.uniform(-8, -3, (2, 2))).tolist()
    assert largest_share(tiny) == pytest.approx(largest_share([[], []]))
