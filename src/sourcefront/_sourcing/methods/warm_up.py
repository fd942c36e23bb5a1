"""Compiling every kernel ahead of its first use, by running each method on tiny made-up orders."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial

import pyomo.environ as pyo

import sourcefront as sf
from sourcefront._sourcing.methods.registry import AUTO, METHODS


def warm_up_runs() -> Iterator[tuple[str, Callable[[], object]]]:
    """Each with a name to show. They are runs of the public interface, so no kernel is listed."""
    for method in (name for name in METHODS if name != AUTO):
        yield f"--method {method}", partial(_solve_each_kind, method)
    yield "the repair of your own algorithm's plans", _repair
    yield "NSGA-II for general models", _evolve_a_model


def _solve_each_kind(method: str) -> None:
    tied = sf.generate(2, 3, seed=1, demand=8, supplier_fixed_costs=True, capacities=True)
    plain = sf.generate(2, 3, seed=1, demand=8)
    if METHODS[method].is_stochastic:
        for instance, preset in ((plain, "default"), (tied, "default"), (plain, "paper")):
            sf.solve(instance, method=method, preset=preset, population=8, generations=2)
        return
    large = sf.generate(6, 3, seed=1, demand=10_000)
    exact = [(own, None) for own in (plain, _in_millionths(plain), tied, _single_sourced())]
    for instance, tolerance in (*exact, (large, 0.01)):
        # A method that refuses an order has no kernel for it.
        with suppress(sf.InputError):
            sf.solve(instance, method=method, tolerance=tolerance, points=3)


def _in_millionths(instance: sf.Instance) -> sf.Instance:
    """Costs and times too fine for a grid, whose fronts are added in another way."""
    offers = []
    for number, offer in enumerate(instance.offers):
        little = Decimal(number) / 10**6
        price, time = offer.unit_price + little, offer.production_time + little
        offers.append(replace(offer, unit_price=price, production_time=time))
    return replace(instance, offers=tuple(offers))


def _single_sourced() -> sf.Instance:
    """The cheap supplier cannot take both components, and its best mix of them is no plan."""
    offers = [
        sf.Offer(component=component, supplier=supplier, unit_price=Decimal(price))
        for component in "AB"
        for supplier, price in (("Cheap", 1), ("Dear", 2))
    ]
    rules = {"components": {"*": {"max_suppliers": 1}}, "suppliers": {"Cheap": {"capacity": 9}}}
    return sf.Instance(offers, {"A": 5, "B": 6}, rules)


def _repair() -> None:
    evaluator = sf.Evaluator(sf.generate(2, 3, seed=1, demand=8))
    evaluator.repair(evaluator.lower)


def _evolve_a_model() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), within=pyo.Binary)
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= 2)
    model.goal = pyo.Objective(
        (1, -1), rule=lambda _, slope: sum((5 + slope * j) * model.x[j] for j in model.x)
    )
    sf.pareto_front(model, model.goal, method="nsga2", population=8, generations=2)
