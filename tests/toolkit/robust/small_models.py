"""Small uncertain models, and their uncertainty sets worked out without the library."""

import itertools
import random

import pyomo.environ as pyo

import sourcefront as sf


def cover_model():
    model = pyo.ConcreteModel()
    model.I = pyo.Set(initialize=["a", "b"])
    model.x = pyo.Var(model.I, within=pyo.NonNegativeReals)
    model.a = sf.UncertainParam(model.I, nominal={"a": 1, "b": 1}, deviation=0.5)
    model.cover = pyo.Constraint(model.I, rule=lambda m, i: m.a[i] * m.x[i] >= 6)
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    return model


def optimum(model, uncertainty):
    return sf.solve_robust(sf.robust_counterpart(model, uncertainty)).value


def extreme_shares(size, gamma):
    """Every vertex of a budget's set, and a few points more."""
    shares = {0, 1, -1, gamma % 1, -(gamma % 1)}
    return [u for u in itertools.product(shares, repeat=size) if sum(map(abs, u)) <= gamma + 1e-9]


class RandomModel:
    """Three variables of either sign and four parameters, in rows of every kind and the objective.

    `rows` and `objective` take numbers as readily as Pyomo components.
    """

    def __init__(self, seed, integers=None):
        rng = random.Random(seed)
        self.nominal = [rng.uniform(-2, 2) for _ in range(4)]
        self.deviation = [rng.choice([0, 1, 1, 1]) * rng.uniform(0.1, 1) for _ in range(3)] + [0.5]
        self.costs = [rng.uniform(-3, 3) for _ in range(3)]
        self.bounds = [rng.choice([(-6, 6), (0, 6), (-6, 0)]) for _ in range(3)]
        self.integer = [rng.random() < 0.4 if integers is None else integers for _ in range(3)]
        self.sense = rng.choice([pyo.minimize, pyo.maximize])

    def rows(self, a, x):
        return [
            (-7, a[0] * x[0] + a[1] * (x[1] - 2 * x[2]) + x[2] + a[2], 8),
            (None, (a[0] - a[3]) * x[1] + 2 * a[2] * x[2] + a[0] * x[0], 9 + a[3]),
            (a[1] - 8, x[0] - a[3] * (x[0] + x[1] + 1), None),
        ]

    def objective(self, a, x):
        certain = sum(cost * x[j] for j, cost in enumerate(self.costs))
        return certain + a[0] * x[1] - a[3] * (x[0] + x[2]) + a[1]

    def values(self, shares):
        return [n + u * d for n, u, d in zip(self.nominal, shares, self.deviation, strict=True)]

    def uncertain(self):
        model = self._variables()
        model.a = sf.UncertainParam(range(4), nominal=self.nominal, deviation=self.deviation)
        for row in self.rows(model.a, model.x):
            model.rows.add(row)
        model.goal = pyo.Objective(expr=self.objective(model.a, model.x), sense=self.sense)
        return model

    def written_out(self, scenarios):
        model = self._variables()
        model.worst = pyo.Var()
        for a in map(self.values, scenarios):
            for row in self.rows(a, model.x):
                model.rows.add(row)
            model.rows.add(int(self.sense) * (model.worst - self.objective(a, model.x)) >= 0)
        model.goal = pyo.Objective(expr=model.worst, sense=self.sense)
        return model

    def _variables(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(3), bounds=lambda _, j: self.bounds[j], within=self._domain)
        model.rows = pyo.ConstraintList()
        return model

    def _domain(self, _, j):
        sign = {(-6, 6): "", (0, 6): "NonNegative", (-6, 0): "NonPositive"}[self.bounds[j]]
        return getattr(pyo, sign + ("Integers" if self.integer[j] else "Reals"))
