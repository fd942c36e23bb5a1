"""Tiny models with planted blocks, and the values of all their solutions by enumeration."""

from itertools import pairwise, product

import numpy as np
import pyomo.environ as pyo

from tests.toolkit.exact.general_models import dot

# What joins the blocks. The near misses look like the others, but do not come apart.
LINKS = ["nothing", "maximum", "minimum", "levels", "choice", "binaries", "deadline", "mixed"]
NEAR_MISSES = ["budget", "rewarded", "capped sum"]


class Planted:
    """Each block covers a demand with two quantities up to 3, whose bounds look far wider."""

    def __init__(self, seed, link, objectives=2, blocks=3):
        rng = np.random.default_rng(seed)
        self.link, self.shape = link, (blocks, 2)
        self.tenths = rng.integers(-4, 20, (objectives, blocks, 2))
        self.yields, self.demands = rng.integers(4, 7, self.shape), rng.integers(5, 16, blocks)
        self.times, self.charges = (
            rng.integers(1, 9, self.shape),
            rng.integers(0, 4, (objectives, 2)),
        )
        if seed % 3 == 0:
            for table in (*self.tenths, self.yields, self.demands, self.times):
                table[1] = table[0]

    def points(self):
        """Minimised, with the linking variables at their best."""
        x = np.array([*product(range(4), repeat=2 * self.shape[0])]).reshape(-1, *self.shape)
        x = x[((x * self.yields).sum(axis=2) >= self.demands).all(axis=1)]
        values = np.einsum("nbj,kbj->nk", x, self.tenths) / 10
        longest = (self.times * (x > 0)).max(axis=(1, 2))
        arrival = (self.times * (x > 0) + x).max(axis=(1, 2))
        if self.link == "binaries":
            values += (x > 0).any(axis=1) @ self.charges.T
        elif self.link == "deadline":
            values[:, 1] = arrival
        elif self.link == "mixed":
            values[:, 1] += arrival
        elif self.link == "budget":
            values = values[x[:, :, 0].sum(axis=1) <= 3]
        elif self.link != "nothing":
            values[:, 1] += longest
        if self.link == "capped sum":
            values = values[longest + x.sum(axis=(1, 2)) <= 15]
        if self.link == "rewarded":
            values = np.vstack([values + extra * np.eye(len(values.T))[1] for extra in range(9)])
            reached = np.concatenate([longest + extra for extra in range(9)])
            values[:, 0] -= reached / 10
            values = values[reached <= 9]
        return values.round(9)

    def model(self):
        model = pyo.ConcreteModel()
        offers = list(product(*map(range, self.shape)))
        model.x = pyo.Var(offers, within=pyo.Integers, bounds=(0, 200))
        model.used = pyo.Var(offers, within=pyo.Binary)
        model.rows = pyo.ConstraintList()
        for offer in offers:
            model.rows.add(model.x[offer] <= 3 * model.used[offer])
            model.rows.add(model.x[offer] >= model.used[offer])
        for b, demand in enumerate(self.demands.tolist()):
            model.rows.add(dot(self.yields[b].tolist(), model.x[b, :]) >= demand)
        goals = [sum(int(own[o]) / 10 * model.x[o] for o in offers) for own in self.tenths]
        self._add_link(model, {offer: int(self.times[offer]) for offer in offers}, goals)
        model.goal = pyo.Objective(range(len(goals)), rule=lambda _, k: goals[k])
        return model

    def _add_link(self, model, times, goals):
        add, used, levels = model.rows.add, model.used, sorted(set(times.values()))
        if self.link == "budget":
            add(sum(model.x[:, 0]) <= 3)
        elif self.link == "binaries":
            model.open = pyo.Var(range(2), within=pyo.Binary)
            for b, j in times:
                add(used[b, j] <= model.open[j])
            for k, charges in enumerate(self.charges.tolist()):
                goals[k] += dot(charges, model.open.values())
        elif self.link == "levels":
            model.reaches = pyo.Var(levels, within=pyo.Binary)
            for low, high in pairwise(levels):
                add(model.reaches[high] <= model.reaches[low])
            for offer, time in times.items():
                add(used[offer] <= model.reaches[time])
            goals[1] += sum((b - a) * model.reaches[b] for a, b in pairwise([0, *levels]))
        elif self.link == "choice":
            model.level = pyo.Var([0, *levels], within=pyo.Binary)
            add(sum(model.level.values()) == 1)
            for offer, time in times.items():
                add(used[offer] <= sum(model.level[t] for t in levels if t >= time))
            goals[1] += sum(t * model.level[t] for t in levels)
        elif self.link != "nothing":
            domain = pyo.Integers if self.link in ("rewarded", "capped sum") else pyo.Reals
            model.end = pyo.Var(within=domain, bounds=(-20, 9 if self.link == "rewarded" else 20))
            longest = -model.end if self.link == "minimum" else model.end
            for offer, time in times.items():
                making = model.x[offer] if self.link in ("deadline", "mixed") else 0
                add(longest >= time * used[offer] + making)
            goals[1] = longest + (0 if self.link == "deadline" else goals[1])
            if self.link == "rewarded":
                goals[0] -= longest / 10
            if self.link == "capped sum":
                add(longest + sum(model.x.values()) <= 15)
