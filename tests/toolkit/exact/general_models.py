"""Small random models, with their fronts by enumeration."""

import itertools
import random

import pyomo.environ as pyo


def dot(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def undominated(points, senses=None):
    points = set(points)
    senses = senses or [1] * len(next(iter(points), ()))

    def covers(a, b):
        return all(s * x <= s * y for s, x, y in zip(senses, a, b, strict=True))

    return sorted(p for p in points if not any(q != p and covers(q, p) for q in points))


def rows(front):
    return sorted(map(tuple, front.values.tolist()))


class Case:
    """Integers from −1 to 2 under two rows, with objectives in tenths, of either sense."""

    def __init__(self, seed, objectives=2, size=4, largest=30):
        rng = random.Random(seed)

        def draw(most):
            return [rng.randint(-most, most) for _ in range(size)]

        self.size = size
        self.tenths = [draw(largest) for _ in range(objectives)]
        self.senses = [rng.choice([1, -1]) for _ in range(objectives)]
        self.limits = [(-3, draw(5), 6), (-99, draw(9), 2)]

    def values(self, x):
        return tuple((dot(tenths, x) + 3) / 10 for tenths in self.tenths)

    def allows(self, x):
        return all(low <= dot(weights, x) <= high for low, weights, high in self.limits)

    def front(self):
        choices = itertools.product(range(-1, 3), repeat=self.size)
        return undominated((self.values(x) for x in choices if self.allows(x)), self.senses)

    def model(self, domain=pyo.Integers):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(self.size), within=domain, bounds=(-1, 2))
        x = list(model.x.values())
        model.rows = pyo.ConstraintList()
        for low, weights, high in self.limits:
            model.rows.add((low, dot(weights, x), high))
        model.goal = pyo.Objective(
            range(len(self.tenths)),
            rule=lambda _, i: dot([t / 10 for t in self.tenths[i]], x) + 0.3,
            sense=dict(enumerate(self.senses)),
        )
        return model


def two_goals(first, second, domain=pyo.NonNegativeIntegers, bounds=(0, 4)):
    """Minimise two functions of x and y, with x + y ≥ 3."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=domain, bounds=bounds)
    model.y = pyo.Var(within=domain, bounds=bounds)
    model.enough = pyo.Constraint(expr=model.x + model.y >= 3)
    model.first = pyo.Objective(expr=first(model.x, model.y))
    model.second = pyo.Objective(expr=second(model.x, model.y))
    return model, [model.first, model.second]
