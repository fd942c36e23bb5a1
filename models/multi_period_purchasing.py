"""Six months of purchasing under uncertain demand: the worst cost against the warehouse needed.

A cheap contract is fixed in advance. Dearer spot orders are placed each month, once the earlier
months' demands are known. The figures are made up.
"""

import pyomo.environ as pyo

import sourcefront as sf

CONTRACT_PRICE, SPOT_PRICE, HOLDING_COST = 10, 14, 0.2

model = pyo.ConcreteModel()
model.months = months = pyo.RangeSet(6)
model.demand = sf.UncertainParam(
    months, nominal=[90, 100, 120, 130, 110, 90], lower=80, upper=[110, 130, 160, 170, 140, 110]
)
model.contract = pyo.Var(months, bounds=(0, None))
model.warehouse = pyo.Var()
model.spot = sf.AdjustableVar(
    months, depends_on=lambda m, t: [m.demand[r] for r in months if r < t], bounds=(0, 90)
)
model.stock = sf.AdjustableVar(
    months, depends_on=lambda m, t: [m.demand[r] for r in months if r <= t], bounds=(0, None)
)


@model.Constraint(months)
def balance(m, t):
    before = m.stock[t - 1] if t > 1 else 0
    return m.stock[t] == before + m.contract[t] + m.spot[t] - m.demand[t]


model.fits = pyo.Constraint(months, rule=lambda m, t: m.stock[t] <= m.warehouse)
model.cost = pyo.Objective(
    expr=CONTRACT_PRICE * sum(model.contract.values())
    + SPOT_PRICE * sum(model.spot.values())
    + HOLDING_COST * sum(model.stock.values())
)
model.space = pyo.Objective(expr=model.warehouse)

# Any month can reach its upper value, but not all of them together.
robust = sf.robust_counterpart(model, sf.Polyhedron([sum(model.demand.values()) <= 720]))
front = sf.pareto_front(robust, [robust.cost, robust.space], points=5)
for cost, space in front.values:
    print(f"Worst cost {cost:,.0f} with a warehouse of {space:.0f}")

front.load(len(front) - 1, robust)
rule = robust.spot.decision_rule(4)
print(f"Spot order in month 4: {rule}")
print(f"After demands of 105, 120 and 150: {rule({'demand': {1: 105, 2: 120, 3: 150}}):.0f}")
print(f"Every row holds in {sf.simulate_robust(robust).all_hold:.1%} of uniform draws")
