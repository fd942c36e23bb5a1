"""One component as an order of its own."""

from collections.abc import Mapping

from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem, Protection
from sourcefront._sourcing.model.rules import given


def component_alone(problem: Problem, index: int, capacities: Mapping[str, int]) -> Problem:
    """One component, with its own rules and protection, `max_time`, and these capacities."""
    component = problem.components[index]
    suppliers = {offer.supplier for offer in component.offers}
    own = {
        key: value for key, value in given(component.rules).items() if key not in Protection._fields
    }
    if "exclude" in own:
        own["exclude"] = [name for name in own["exclude"] if name in suppliers]
    deadline = problem.instance.rules.order.max_time
    instance = Instance(
        (row for rows in component.breaks for row in rows),
        component.demand,
        {
            "order": {} if deadline is None else {"max_time": deadline},
            "components": {component.name: own},
            "suppliers": {name: {"capacity": units} for name, units in capacities.items()},
        },
        problem.instance.time_model,
    )
    return Problem(instance, component.gamma, component.deviation)
