"""The paper's case over several periods, with stock and uncertain demand in made-up seasons."""

import pyomo.environ as pyo

import sourcefront as sf

# Each period's demand as a share of the table's. It may be higher or lower by a tenth.
SEASONS = (0.6, 0.9, 1.2, 1.0, 0.7, 0.8)
HOLDING_COST = 0.3


def build_model(instance, seasons=SEASONS):
    model = pyo.ConcreteModel()
    model.periods = pyo.RangeSet(len(seasons))
    model.components = pyo.Set(initialize=list(instance.demand))
    model.order = pyo.Block(model.periods)
    for order in model.order.values():
        order.transfer_attributes_from(sf.supplier_model(instance))
        order.demand.deactivate()
    usual = {
        (c, t): instance.demand[c] * seasons[t - 1] for c, t in model.components * model.periods
    }
    spread = {key: units / 10 for key, units in usual.items()}
    model.demand = sf.UncertainParam(
        model.components, model.periods, nominal=usual, deviation=spread
    )

    @model.Constraint(model.components, model.periods)
    def in_stock(m, c, t):
        return sum(m.order[s].good_units[c] - m.demand[c, s] for s in m.periods if s <= t) >= 0

    # Holding is charged on the expected stock, at the end of each period.
    held = 0
    for t, order in model.order.items():
        arriving = sum(mean * order.quantity[offer] for offer, mean in order.yields.nominal.items())
        held += (len(seasons) - t + 1) * (arriving - sum(usual[c, t] for c in model.components))
    orders = list(model.order.values())
    model.cost = pyo.Objective(expr=sum(order.cost for order in orders) + HOLDING_COST * held)
    model.time = pyo.Objective(expr=sum(order.time for order in orders))
    return model


if __name__ == "__main__":
    # Two periods and a brief search keep this quick. For a proven gap on all six, leave the seasons
    # out, and give pareto_front only time_limit=60.
    model = build_model(sf.read_quotes("example:case"), SEASONS[:2])
    robust = sf.robust_counterpart(model, sf.Budget(1.5))
    objectives = [robust.cost, robust.time]
    front = sf.pareto_front(robust, objectives, method="nsga2", population=4, generations=1)
    print(f"{front.status} front of {len(front)} points")
    for name, (cost, time) in zip(front.objectives, front.payoff, strict=True):
        print(f"Best {name}: cost {cost:,.0f}, time {time:.1f}")
