"""A conflict and its remedies, in words."""

import math

from sourcefront._core.watch import Watch
from sourcefront._sourcing.explain.conflict.feasibility_oracle import FeasibilityOracle
from sourcefront._sourcing.explain.conflict.feasibility_relaxation import Remedy, least_change
from sourcefront._sourcing.explain.conflict.infeasible_set import (
    Conflict,
    as_written,
    smallest_conflict,
)
from sourcefront._sourcing.explain.conflict.restrictions import (
    Restriction,
    number_text,
    restrictions,
)
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.rules import EVERY_COMPONENT
from sourcefront._sourcing.model.rules.values import heading, toml_value

# For finding the conflict, and again for relaxing it.
SECONDS_PER_STAGE = 20.0
_MOST_RULES_SHOWN = 12

_PROOFS = {
    "smallest": "This is a smallest set of rules that conflict",
    "irreducible": "These rules conflict, and none can be dropped from the list",
    "none": "These rules conflict, but the search ended before it could tell if all take part",
}


def explain_conflict(problem: Problem, watch: Watch) -> str:
    """Why there is no plan, where that is proven although the offers can cover every demand."""
    rules, oracle = restrictions(problem), FeasibilityOracle(problem, watch)
    # One hard solve must not leave every other rule untried.
    oracle.allow(SECONDS_PER_STAGE, longest_solve=SECONDS_PER_STAGE / 2)
    # No solve with a rule whose bounds are assumed can prove that there is no plan.
    assumed = rules_with_assumed_bounds(problem)
    others = [own for own in rules if own.rule not in assumed]
    others_conflict = assumed and oracle.feasible(as_written(others)) is False
    conflict = smallest_conflict(others if others_conflict else rules, oracle)
    oracle.allow(SECONDS_PER_STAGE, longest_solve=SECONDS_PER_STAGE)
    lines = [*_conflict_lines(problem, conflict), *_remedy_lines(rules, conflict, oracle)]
    common = any(rule.rule.name == EVERY_COMPONENT for rule in conflict.rules)
    if common and conflict.scope is not None and len(problem.components) > 1:
        own = heading("components", problem.components[conflict.scope].name)
        lines.append(f"To loosen a rule for this component alone, repeat its key under {own}.")
    return "\n".join(lines)


def _conflict_lines(problem: Problem, conflict: Conflict) -> list[str]:
    subject = "the order" if conflict.scope is None else problem.components[conflict.scope].name
    claim = _PROOFS[conflict.proof] if len(conflict.rules) > 1 else "This rule alone leaves none"
    shown = [f"  {rule}" for rule in conflict.rules[:_MOST_RULES_SHOWN]]
    if (more := len(conflict.rules) - len(shown)) > 0:
        shown.append(f"  and {more:,} more")
    return [f"No plan for {subject} meets the rules. {claim}:", *shown]


def _remedy_lines(
    rules: list[Restriction], conflict: Conflict, oracle: FeasibilityOracle
) -> list[str]:
    # Rules with few values are the quickest to relax, so they go before time can run out.
    candidates = sorted(conflict.rules[:_MOST_RULES_SHOWN], key=lambda rule: rule.most_steps)
    every = as_written(rules)
    remedies = [found for rule in candidates if (found := least_change(rule, every, None, oracle))]
    if remedies:
        return _listed(remedies, "gives a plan")
    others = [as_written(other for other in rules if other is not rule) for rule in candidates]
    remains = all(oracle.feasible(in_force) is False for in_force in others)
    own = as_written(conflict.rules)
    remedies = [
        found for rule in candidates if (found := least_change(rule, own, conflict.scope, oracle))
    ]
    if not remedies:
        return ["The search ended before it found a change that gives a plan."]
    ending = "another conflict remains" if remains else "another may remain"
    return _listed(remedies, f"ends this conflict, but {ending}")


def _listed(remedies: list[Remedy], effect: str) -> list[str]:
    subject = "This change" if len(remedies) == 1 else "Any one of these changes"
    return [f"{subject} {effect}:", *(f"  {_change(m)}" for m in sorted(remedies, key=_size))]


def _size(found: Remedy) -> float:
    """Relative to the larger of the two values."""
    if found.value is None:
        return math.inf
    return float(abs(found.value - found.rule.value) / (max(found.value, found.rule.value) or 1))


def _change(found: Remedy) -> str:
    rule = found.rule.rule
    if found.value is None and isinstance(rule.value, tuple):
        return f"{rule.heading} take {toml_value(*rule.value)} out of {rule.key}"
    if found.value is None:
        return f"{rule.heading} leave out {rule.key}"
    verb = "raise" if found.value > found.rule.value else "lower"
    caveat = "" if found.least else " (a smaller change may do)"
    return f"{rule.heading} {verb} {rule.key} to {number_text(found.value)}{caveat}"
