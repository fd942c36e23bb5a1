"""The supplier model for a user to extend: in the table's units, with yields still uncertain."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from sourcefront._core.errors import InputError, check_count
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.formulation.plan_model import PlanModel
from sourcefront._sourcing.model.formulation.whole_rows import in_units
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer_tables import OfferTable, offer_tables
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.robust.parameters import UncertainParam

# HiGHS counts an integer's range in 32 bits.
MAX_ORDER = 10**9


def supplier_model(
    instance: Instance, *, deviation: float = 1.0, max_order: int | None = None
) -> Any:
    """The order as a Pyomo model, with every rule, to extend and then to make robust.

    With `Budget(gamma)`, its front is that of `solve`. A quantity is bounded only by the offer and
    the rules, so any row or objective may be added, and the demand rows may be replaced.

    Args:
        instance: The offers, demands and rules. A component whose rules give it a `gamma` keeps
            that under any `Budget`.
        deviation: k, as for `solve`.
        max_order: The most that may be ordered from any one offer. It is needed if some offer has
            no limit of its own.

    Returns:
        A ConcreteModel. `quantity`, the binary `used` and the `UncertainParam` `yields` are indexed
        by `offers`, which are pairs of a component and a supplier. The expression `good_units` and
        the constraint `demand` are indexed by `components`. `cost`, `time` and each criterion,
        under its name, are Objectives. Each is exact where it is minimised, and may be overstated
        elsewhere.

    Raises:
        InputError: An offer has no limit, a component has no offer, or a total is too large.
    """
    check_count("max_order", max_order, least=1, most=MAX_ORDER)
    problem = Problem(instance, deviation=deviation)
    if instance.unquoted:
        raise InputError(f"{next(iter(instance.unquoted))!r} has no offer, so it has no model.")
    if max_order is None:
        _refuse_unlimited_offers(problem)
    problem = replace(problem, order_cap=int(max_order or MAX_ORDER))
    tables = offer_tables(problem)
    plan_model = PlanModel(problem, tables, Watch(), covers_demand=False)
    model = plan_model.pyomo
    _add_uncertain_demand(model, problem, tables)
    for name in (*COST_AND_TIME, *(criterion.name for criterion in problem.criteria)):
        total = in_units(plan_model.total(name), problem.scales[name])
        if hasattr(model, name):
            raise InputError(f"The model has its own {name!r}; give the criterion another name.")
        model.add_component(name, pyo.Objective(expr=total))
    return model


def _refuse_unlimited_offers(problem: Problem) -> None:
    across = [rule for rule in problem.instance.rules.each if rule.section != "components"]
    for component in problem.components:
        for offer, own_limit in zip(component.codes, component.order_limits, strict=True):
            limits = [
                rule.quantity_limit(offer)
                for rule in (*component.own_rules, *across)
                if rule.concerns(offer.component, offer.supplier)
            ]
            if all(limit is None or limit > MAX_ORDER for limit in (own_limit, *limits)):
                raise InputError(
                    f"The offer of {offer.supplier!r} for {offer.component!r} has no max_order of "
                    f"at most {MAX_ORDER:,}, and rows of your own could call for any quantity. "
                    "Give it one, or limit every offer with supplier_model(instance, max_order=N)."
                )


def _add_uncertain_demand(model: Any, problem: Problem, tables: Sequence[OfferTable]) -> None:
    model.components = pyo.Set(initialize=[component.name for component in problem.components])
    model.yields = UncertainParam(
        model.offers,
        nominal=[mean for part in problem.components for mean in part.yield_means],
        deviation=[fall for part in problem.components for fall in part.yield_deviations],
    )
    model.good_units = pyo.Expression(model.components)
    model.demand = pyo.Constraint(model.components)
    model.own_gamma = pyo.Suffix()
    for component, table in zip(problem.components, tables, strict=True):
        name = component.name
        offers = [(name, offer.supplier) for offer in component.offers]
        model.good_units[name] = sum(model.yields[own] * model.quantity[own] for own in offers)
        model.demand[name] = model.good_units[name] >= table.required / component.scale.steps(1)
        if component.rules.gamma is not None:
            model.own_gamma[model.demand[name]] = component.gamma
