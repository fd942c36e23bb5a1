"""Made-up Pyomo models on which one exact solve takes long. Their objectives are in `goal`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

import sourcefront as sf


def purchasing(
    components: int = 22, periods: int = 6, seed: int = 0, capacity: bool = False
) -> Any:
    """The supplier model over several periods, with stock and uncertain demand: cost and time.

    The components share only each period's longest transport time, and with `capacity` a limit on
    what each of the four suppliers makes in a period.
    """
    rng, shape = np.random.default_rng(seed), (components, 4)
    least, most = rng.integers(5, 16, shape), rng.integers(96, 147, shape)
    cost = (rng.uniform(11.2, 13.6, shape) + rng.uniform(1, 2.8, shape)).round(1)
    making = rng.uniform(0.12, 0.25, shape).round(2)
    transport = rng.uniform(26.5, 42.7, shape).round(1)
    mean = rng.uniform(0.94, 0.99, shape) * rng.uniform(0.85, 0.99, shape)
    deviation = rng.uniform(0.02, 0.06, shape)
    demand = rng.integers(150, 260, (components, periods))

    model = pyo.ConcreteModel()
    parts, suppliers, times = range(components), range(4), range(periods)
    orders = [(i, v, t) for i in parts for v in suppliers for t in times]
    needs = [(i, t) for i in parts for t in times]
    model.quantity = x = pyo.Var(orders, within=pyo.NonNegativeIntegers)
    model.used = pyo.Var(orders, within=pyo.Binary)
    model.stock = pyo.Var(needs, within=pyo.NonNegativeReals)
    model.longest = pyo.Var(times, within=pyo.NonNegativeReals)
    model.yields = sf.UncertainParam(
        orders,
        nominal={key: mean[key[:2]] for key in orders},
        deviation={key: deviation[key[:2]] for key in orders},
    )
    model.demand = sf.UncertainParam(
        needs,
        nominal={key: float(demand[key]) for key in needs},
        deviation={key: 0.05 * demand[key] for key in needs},
    )
    model.rows = rows = pyo.ConstraintList()
    for i, v, t in orders:
        rows.add(x[i, v, t] >= least[i, v] * model.used[i, v, t])
        rows.add(x[i, v, t] <= most[i, v] * model.used[i, v, t])
        rows.add(model.longest[t] >= transport[i, v] * model.used[i, v, t])
    for i, t in needs:
        delivered = sum(model.yields[i, v, t] * x[i, v, t] for v in suppliers)
        before = model.stock[i, t - 1] if t else 0
        rows.add(before + delivered - model.demand[i, t] >= model.stock[i, t])
    for v in suppliers if capacity else ():
        for t in times:
            rows.add(sum(x[i, v, t] for i in parts) <= 72 * components)
    model.goal = pyo.ObjectiveList()
    model.goal.add(
        expr=sum(cost[key[:2]] * x[key] + 40 * model.used[key] for key in orders)
        + 0.3 * sum(model.stock.values())
    )
    model.goal.add(
        expr=sum(making[key[:2]] * x[key] for key in orders) + sum(model.longest.values())
    )
    return sf.robust_counterpart(model, sf.Budget(1.5))


def facility_location(
    sites: int = 30, customers: int = 100, seed: int = 0, objectives: int = 2
) -> Any:
    """Capacitated sites, and one source for each customer. Every objective has whole values."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 36, customers)
    capacity = (rng.uniform(2, 5, sites) * demand.sum() / sites).round()
    model = pyo.ConcreteModel()
    model.open = pyo.Var(range(sites), within=pyo.Binary)
    model.serves = x = pyo.Var(range(sites), range(customers), within=pyo.Binary)
    model.rows = rows = pyo.ConstraintList()
    for j in range(customers):
        rows.add(sum(x[i, j] for i in range(sites)) == 1)
    for i in range(sites):
        rows.add(sum(demand[j] * x[i, j] for j in range(customers)) <= capacity[i] * model.open[i])
    model.goal = pyo.ObjectiveList()
    for _ in range(objectives):
        fixed, serving = rng.integers(200, 701, sites), rng.integers(1, 101, (sites, customers))
        model.goal.add(
            expr=sum(fixed[i] * model.open[i] for i in model.open)
            + sum(serving[key] * x[key] for key in x)
        )
    return model


def lot_sizing(items: int = 15, periods: int = 15, seed: int = 0) -> Any:
    """Items share a machine, with setup times and a big-M: the costs of setups and of stock."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(0, 181, (items, periods))
    demand[:, 0] //= 2
    setup_time, setup_cost = rng.integers(10, 51, items), rng.integers(200, 1001, items)
    holding = rng.uniform(1, 5, items)
    capacity = 1.1 * (demand.sum() / periods + setup_time.sum())
    model = pyo.ConcreteModel()
    model.made = pyo.Var(range(items), range(periods), within=pyo.NonNegativeReals)
    model.stock = pyo.Var(range(items), range(periods), within=pyo.NonNegativeReals)
    model.setup = pyo.Var(range(items), range(periods), within=pyo.Binary)
    model.rows = rows = pyo.ConstraintList()
    for i, t in model.made:
        before = model.stock[i, t - 1] if t else 0
        rows.add(before + model.made[i, t] == demand[i, t] + model.stock[i, t])
        rows.add(model.made[i, t] <= demand[i, t:].sum() * model.setup[i, t])
    for t in range(periods):
        used = (model.made[i, t] + setup_time[i] * model.setup[i, t] for i in range(items))
        rows.add(sum(used) <= capacity)
    model.goal = pyo.ObjectiveList()
    model.goal.add(expr=sum(setup_cost[i] * model.setup[i, t] for i, t in model.setup))
    model.goal.add(expr=sum(holding[i] * model.stock[i, t] for i, t in model.stock))
    return model
