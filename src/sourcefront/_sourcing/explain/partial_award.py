"""Leaving out the components that no order can cover, so that the rest can be awarded."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.instance import Instance, grouped_offers
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.result import Uncovered
from sourcefront._sourcing.model.rules import Rules
from sourcefront._sourcing.model.rules.ruleset import confined
from sourcefront._sourcing.model.shortfall import shortfall_reasons


def coverable_part(problem: Problem, watch: Watch) -> tuple[Instance, tuple[Uncovered, ...]]:
    """The instance without the components that have no feasible order even by themselves.

    If that would leave nothing, the last to go stay in, and solving says why they have no plan.
    """
    instance, reasons = problem.instance, shortfall_reasons(problem)
    if instance.rules:
        rest = [part for part in problem.components if part.name not in reasons]
        if len(ruled_out := dict(_ruled_out(problem, rest, watch))) < len(rest):
            reasons |= ruled_out
    demand = {name: units for name, units in instance.demand.items() if name not in reasons}
    if not (reasons and demand):
        return instance, ()
    offers = tuple(offer for offer in instance.offers if offer.component in demand)
    rules = confined(instance.rules, grouped_offers(offers))
    needs = {**instance.unquoted, **instance.demand}
    uncovered = tuple(Uncovered(name, needs[name], reason) for name, reason in reasons.items())
    return replace(instance, offers=offers, demand=demand, rules=rules, unquoted={}), uncovered


def _ruled_out(problem: Problem, parts: list[Component], watch: Watch) -> Iterator[tuple[str, str]]:
    from sourcefront._sourcing.methods.milp.one_plan import find_plan
    from sourcefront._toolkit.program import StoppedError

    across = (rule for rule in problem.instance.rules.each if rule.section != "components")
    shared = [rule for rule in across if rule.binds_each_component]
    # What is not yet tried when time runs out stays in the order.
    with suppress(StoppedError):
        for part in parts:
            offered = {part.name: [offer.supplier for offer in part.offers]}
            rules = confined(Rules((*part.own_rules, *shared)), offered)
            limiting = [rule for rule in rules.each if not rule.sets_protection]
            if not limiting or watch.stop_reason:
                continue
            rows = [row for own in part.breaks for row in own]
            alone = Instance(rows, part.demand, rules, problem.instance.time_model)
            if find_plan(Problem(alone, part.gamma, part.deviation), watch) is None:
                listed = "; ".join(str(rule) for rule in limiting if rule.value != ())
                yield part.name, f"{part.name} has no order within its rules: {listed}."
