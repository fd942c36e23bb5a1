"""The paper's case with a third objective: the expected number of defective units."""

import pyomo.environ as pyo

import sourcefront as sf


def build_model(instance):
    model = sf.supplier_model(instance)
    # An expectation takes the mean as a plain number. model.yields would give the worst case.
    rate = {(o.component, o.supplier): 1 - o.production_reliability for o in instance.offers}
    model.defects = pyo.Objective(expr=sum(rate[o] * model.quantity[o] for o in model.offers))
    return model


if __name__ == "__main__":
    robust = sf.robust_counterpart(build_model(sf.read_quotes("example:case")), sf.Budget(1.5))
    objectives = [robust.cost, robust.time, robust.defects]
    front = sf.pareto_front(robust, objectives, tolerance=0.1)
    print(f"{front.status} front of {len(front)} points, with a gap of {front.gap:.2f}")
    for name, (cost, time, defects) in zip(front.objectives, front.payoff, strict=True):
        print(f"Best {name}: cost {cost:,.1f}, time {time:.2f}, defects {defects:.2f}")
