"""Small models with uneven intervals and decision rules, and their sets' vertices."""

import itertools

import numpy as np
import pyomo.environ as pyo

import sourcefront as sf

SIZE = 4
KINDS = ["box", "budget", "polyhedron", "flat"]


def vertices(weights, limits):
    """Of weights·d ≤ limits: every feasible point at which some SIZE of the rows meet."""
    chosen = np.array(list(itertools.combinations(range(len(limits)), SIZE)))
    chosen = chosen[np.abs(np.linalg.det(weights[chosen])) > 1e-9]
    points = np.linalg.solve(weights[chosen], limits[chosen][..., None])[..., 0]
    points = points[(points @ weights.T <= limits + 1e-9).all(axis=1)]
    return points[np.unique(points.round(8), axis=0, return_index=True)[1]]


class TwoStageModel:
    """Two variables that are decided in advance, and three that may see some of four parameters.

    `rows` and `objective` take numbers as readily as Pyomo components.
    """

    def __init__(self, seed, adjustable=True):
        rng = self.rng = np.random.default_rng(seed)
        self.nominal = rng.uniform(-1, 2, SIZE)
        self.down, self.up = rng.uniform(0.2, 1, (2, SIZE))
        if seed % 3 == 0:
            self.up = self.down
        elif seed % 3 == 1:
            self.down[0] = self.up[3] = 0
        self.weights = rng.uniform(-2, 2, (4, 5)).tolist()
        self.seen = [np.flatnonzero(rng.random(SIZE) < 0.6).tolist() for _ in range(2)]
        self.seen = [*self.seen, list(range(SIZE))] if adjustable else [[], [], []]
        self.is_integer, self.adjustable = rng.random() < 0.3, adjustable
        self.sense = pyo.minimize if rng.random() < 0.5 else pyo.maximize

    def rows(self, d, x, y):
        a, b, c, _ = (
            sum(w * v for w, v in zip(own, [*x, *y], strict=True)) for own in self.weights
        )
        rows = [
            (-9, a + d[0] * x[0] - 2 * d[1] + d[2], 9),
            (None, b + (d[1] - d[3]) * x[1] + d[0], 7 + d[2]),
            (d[3] - 8, c + d[2] * x[0], None),
            (None, y[0] + d[1] * x[1], 4),
        ]
        balance = y[2] + y[0] - y[1] - d[0] + d[3] - 0.2 * d[1] * x[0]
        return [*rows, (0, balance, 0)] if self.adjustable else rows

    def objective(self, d, x, y):
        certain = sum(w * v for w, v in zip(self.weights[3], [*x, *y], strict=True))
        return certain + d[0] * x[1] - d[3] * x[0] + d[1]

    def uncertain(self):
        model = self._first_stage()
        ends = {"nominal": self.nominal, "lower": self.nominal - self.down}
        ends["upper"] = self.nominal + self.up
        model.d = sf.UncertainParam([1, 2, 3], **{name: own[:3] for name, own in ends.items()})
        model.e = sf.UncertainParam(**{name: own[3] for name, own in ends.items()})
        d = self.parameters(model)
        model.y = sf.AdjustableVar(
            range(3), depends_on=lambda _, j: [d[k] for k in self.seen[j]], bounds=(-5, 6)
        )
        x, y = list(model.x.values()), list(model.y.values())
        for row in self.rows(d, x, y):
            model.rows.add(row)
        model.goal = pyo.Objective(expr=self.objective(d, x, y), sense=self.sense)
        return model

    def parameters(self, model):
        return [*model.d.values(), model.e]

    def uncertainty(self, kind, model):
        """A set of this kind for the model, and its vertices."""
        weights = np.vstack([np.eye(SIZE), -np.eye(SIZE)])
        limits = np.append(self.nominal + self.up, self.down - self.nominal)
        if kind == "box":
            return sf.Box(), vertices(weights, limits)
        if kind == "budget":
            gamma = float(self.rng.choice([0, 0.5, 1, 1.7, 2, 3.2]))
            shares = np.array(
                list(itertools.product({0, 1, -1, gamma % 1, -(gamma % 1)}, repeat=4))
            )
            shares = shares[np.abs(shares).sum(axis=1) <= gamma + 1e-9]
            return sf.Budget(gamma), self.nominal + shares * np.where(
                shares > 0, self.up, self.down
            )
        # The rows pass near some point of the box, so they often cut off the nominal values.
        inside = self.nominal + self.rng.uniform(-self.down, self.up)
        own = self.rng.choice([0, 0, 1, 1, 2, -1.5], (int(self.rng.integers(1, 4)), SIZE))
        own[:, self.rng.integers(SIZE)] += ~own.any(axis=1)
        most = own @ inside + self.rng.uniform(0.05, 0.5, len(own))
        sums = [sum(w * d for w, d in zip(row, self.parameters(model), strict=True)) for row in own]
        rows = [total <= limit for total, limit in zip(sums, most.tolist(), strict=True)]
        if kind == "flat":
            most[0] = own[0] @ inside
            rows[0] = sums[0] == float(most[0])
            own, most = np.vstack([own, -own[0]]), np.append(most, -most[0])
        return sf.Polyhedron(rows), vertices(np.vstack([weights, own]), np.append(limits, most))

    def written_out(self, scenarios):
        model = self._first_stage()
        model.rule = pyo.Var(range(3), range(-1, SIZE))
        model.worst = pyo.Var()
        x = list(model.x.values())
        for d in scenarios.tolist():
            y = [
                model.rule[j, -1] + sum(d[k] * model.rule[j, k] for k in seen)
                for j, seen in enumerate(self.seen)
            ]
            for row in (*self.rows(d, x, y), *((-5, own, 6) for own in y)):
                model.rows.add(row)
            model.rows.add(int(self.sense) * (model.worst - self.objective(d, x, y)) >= 0)
        model.goal = pyo.Objective(expr=model.worst, sense=self.sense)
        return model

    def _first_stage(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(2), bounds=(-4, 4))
        model.x[0].domain = pyo.Integers if self.is_integer else pyo.Reals
        model.x[1].domain = pyo.NonNegativeReals
        model.rows = pyo.ConstraintList()
        return model
