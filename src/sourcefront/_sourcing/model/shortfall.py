"""Why an instance has no plan."""

import math
from dataclasses import replace

import numpy as np

from sourcefront._sourcing.model.columns import MAX_QUANTITY
from sourcefront._sourcing.model.evaluate import covers_demand, units_text, worst_case_units
from sourcefront._sourcing.model.problem import Component, Problem, Protection
from sourcefront._sourcing.model.quantity_bounds import useful_orders
from sourcefront._sourcing.model.rules import RuleTable, given

_GAMMA_STEPS = 1000


def shortfalls(problem: Problem) -> list[str]:
    """A sentence for each component whose offers cannot cover it, whatever the rules."""
    return list(shortfall_reasons(problem).values())


def shortfall_reasons(problem: Problem) -> dict[str, str]:
    """The same sentences, by component."""
    parts = problem.components
    bare = [replace(part, rules=RuleTable()) if part.rules.each else part for part in parts]
    return {
        name: f"{name} has no offer for its demand of {demand:,}."
        for name, demand in problem.instance.unquoted.items()
    } | {
        part.name: _explain(component, part.rules)
        for component, part in zip(bare, parts, strict=True)
        if not coverable(component)
    }


def _capacity(component: Component) -> float:
    """Worst-case units never fall as an order grows, so the largest orders give the most."""
    return float(worst_case_units(component, np.array([useful_orders(component)]))[0])


def _plainly_coverable(component: Component) -> bool:
    """Whether the largest orders do even if all fall short, which is quick to see."""
    units = 0.0
    for (*_, top), offer in zip(component.breaks, component.offer_of.tolist(), strict=True):
        most = MAX_QUANTITY if top.max_order is None else top.max_order
        if top.stock is None and (most := most - most % top.pack_size) >= top.min_order:
            units += (component.yield_means[offer] - component.yield_deviations[offer]) * float(
                most
            )
    return units >= component.demand and not component.rules.exclude


def coverable(component: Component) -> bool:
    if _plainly_coverable(component):
        return True
    return bool(covers_demand(component, np.array(_capacity(component))))


def _explain(component: Component, rules: RuleTable) -> str:
    capacity = _capacity(component)
    unprotected = replace(component, gamma=0.0)
    if coverable(unprotected):
        remedy = f"It can be met up to Γ = {_largest_gamma(component):g}."
        own = [f"{k} = {v:g}" for k, v in given(rules).items() if k in Protection._fields]
        if own:
            remedy = f"The rules give it {' and '.join(own)}. {remedy}"
    else:
        expected = units_text(_capacity(unprotected))
        remedy = f"No Γ meets it: even Γ = 0 gives only {expected}. It needs more capacity."
    return (
        f"{component.name} falls short by {units_text(component.demand - capacity)}: its offers "
        f"give at most {units_text(capacity)} worst-case units for a demand of "
        f"{component.demand:,}. {remedy}"
    )


def _largest_gamma(component: Component) -> float:
    """Rounded down, so that the figure shown does work."""
    works, fails = 0, math.ceil(component.gamma * _GAMMA_STEPS)
    while fails - works > 1:
        middle = (works + fails) // 2
        if coverable(replace(component, gamma=middle / _GAMMA_STEPS)):
            works = middle
        else:
            fails = middle
    return works / _GAMMA_STEPS
