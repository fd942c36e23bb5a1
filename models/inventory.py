"""The inventory problem of Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004).

Three factories supply one warehouse for 24 periods. Each period's production is decided once the
earlier periods' demands are known.
"""

import math

import pyomo.environ as pyo

import sourcefront as sf


def inventory(periods: int = 24) -> pyo.ConcreteModel:
    factories, horizon = range(3), range(periods)
    season = [1 + 0.5 * math.sin(math.pi * t / 12) for t in horizon]
    m = pyo.ConcreteModel()
    m.demand = sf.UncertainParam(
        horizon, nominal=[1000 * s for s in season], deviation=[200 * s for s in season]
    )
    m.make = sf.AdjustableVar(
        factories,
        horizon,
        depends_on=lambda m, f, t: [m.demand[r] for r in range(t)],
        bounds=(0, 567),
    )
    m.total = pyo.Constraint(factories, rule=lambda m, f: sum(m.make[f, :]) <= 13_600)
    change = [sum(m.make[f, t] for f in factories) - m.demand[t] for t in horizon]
    m.stock = pyo.Constraint(horizon, rule=lambda m, t: (500, 500 + sum(change[: t + 1]), 2000))
    m.cost = pyo.Objective(expr=sum((1, 1.5, 2)[f] * season[t] * m.make[f, t] for f, t in m.make))
    return m


if __name__ == "__main__":
    for uncertainty in (sf.Box(), sf.Ellipsoid(2)):
        robust = sf.robust_counterpart(inventory(), uncertainty)
        print(f"{type(uncertainty).__name__}: worst cost {sf.solve_robust(robust).value:,.3f}")
