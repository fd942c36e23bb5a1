"""Mean against variance with at most three holdings: the exact method beside NSGA-II.

The returns are made up, from one market factor.
"""

import warnings

import numpy as np
import pyomo.environ as pyo

import sourcefront as sf


def build_model(assets=8, holdings=3, seed=1):
    rng = np.random.default_rng(seed)
    beta, own_sd = rng.uniform(0.5, 1.5, assets), rng.uniform(0.1, 0.3, assets)
    mean = 0.02 + 0.05 * beta + rng.normal(0, 0.01, assets)
    covariance = 0.15**2 * np.outer(beta, beta) + np.diag(own_sd**2)

    model = pyo.ConcreteModel()
    model.assets = every = pyo.RangeSet(0, assets - 1)
    model.weight = weight = pyo.Var(every, bounds=(0, 1))
    model.held = pyo.Var(every, within=pyo.Binary)
    model.invested = pyo.Constraint(expr=sum(weight.values()) == 1)
    model.only_if_held = pyo.Constraint(every, rule=lambda m, i: weight[i] <= m.held[i])
    model.few = pyo.Constraint(expr=sum(model.held.values()) <= holdings)
    model.variance = pyo.Objective(
        expr=sum(covariance[i, j] * weight[i] * weight[j] for i in every for j in every)
    )
    model.mean = pyo.Objective(expr=sum(mean[i] * weight[i] for i in every), sense=pyo.maximize)
    return model


if __name__ == "__main__":
    model = build_model()
    objectives = [model.variance, model.mean]
    exact = sf.pareto_front(model, objectives, tolerance=0.05)
    evolved = sf.pareto_front(model, objectives, method="nsga2", population=20, generations=10)
    print(
        f"Exact: {len(exact)} portfolios, proven within {exact.gap:.1%}, in {exact.seconds:.1f} s"
    )
    # No list holds all of a continuous front, so some points are bound to beat the exact ones.
    with warnings.catch_warnings(action="ignore", category=sf.InputWarning):
        ratio = sf.score(evolved, exact).hypervolume_ratio
    print(f"NSGA-II: {len(evolved)} in {evolved.seconds:.1f} s, a hypervolume ratio of {ratio:.3f}")
