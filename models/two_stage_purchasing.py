"""Contracts that would have served every past season, topped up once the deliveries are counted.

Each season is a scenario: the share of its order that each supplier delivered, and the demand.
The top-up is in whole pallets, of which a share arrives damaged. The figures are made up.
"""

import pyomo.environ as pyo

import sourcefront as sf

PRICES = {"Acme": 10, "Brandt": 11, "Chen": 12}
PALLET, PALLET_PRICE = 20, 300
COLUMNS = ["delivered[Acme]", "delivered[Brandt]", "delivered[Chen]", "intact", "demand"]
SEASONS = [
    [0.98, 0.95, 0.99, 0.95, 420],
    [0.60, 0.97, 0.98, 0.90, 400],
    [0.95, 0.70, 0.97, 1.00, 450],
    [0.90, 0.92, 0.85, 0.95, 480],
    [0.75, 0.85, 1.00, 0.85, 380],
    [1.00, 0.98, 0.96, 1.00, 460],
]

model = pyo.ConcreteModel()
model.delivered = sf.UncertainParam(list(PRICES), lower=0.6, upper=1)
model.intact = sf.UncertainParam(lower=0.85, upper=1)
model.demand = sf.UncertainParam(lower=380, upper=480)
model.contract = pyo.Var(list(PRICES), within=pyo.NonNegativeIntegers, bounds=(0, 250))
model.pallets = sf.AdjustableVar(
    depends_on=[model.delivered, model.demand], within=pyo.NonNegativeIntegers
)
arrived = pyo.sum_product(model.delivered, model.contract)
model.enough = pyo.Constraint(expr=arrived + model.intact * PALLET * model.pallets >= model.demand)
# Contracts are paid for as delivered.
paid = sum(price * model.delivered[s] * model.contract[s] for s, price in PRICES.items())
model.cost = pyo.Objective(expr=paid + PALLET_PRICE * model.pallets)

# A DataFrame with these columns would serve too.
past = sf.Scenarios([dict(zip(COLUMNS, season, strict=True)) for season in SEASONS])
robust = sf.robust_counterpart(model, past)
print(f"Worst cost {sf.solve_robust(robust).value:,.2f}")
print("Contracts:", {supplier: units.value for supplier, units in robust.contract.items()})
print("Pallets in each season:", robust.pallets.recourse())
