"""A conflict and its mends, in words."""

import math

from sourcefront._analysis.conflict.mending import Mend, mend
from sourcefront._analysis.conflict.narrowing import Conflict, as_written, smallest_conflict
from sourcefront._analysis.conflict.trials import Trials
from sourcefront._analysis.conflict.written import Rule, number_text, quoted, written_rules
from sourcefront._sourcing.parse_rules import heading
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.rules import EVERY_COMPONENT
from sourcefront._watch import Watch

# For finding the conflict, and again for mending it.
SECONDS_PER_STAGE = 20.0
_MOST_RULES_SHOWN = 12

_PROOFS = {
    "smallest": "This is a smallest set of rules that conflict",
    "irreducible": "These rules conflict, and none can be dropped from the list",
    "none": "These rules conflict, but the search ended before it could tell if all take part",
}


def explain_conflict(problem: Problem, watch: Watch) -> str:
    """Why there is no plan, where that is proven although the offers can cover every demand."""
    rules, trials = written_rules(problem), Trials(problem, watch)
    # One hard trial must not leave every other rule untried.
    trials.allow(SECONDS_PER_STAGE, longest_trial=SECONDS_PER_STAGE / 2)
    conflict = smallest_conflict(rules, trials)
    trials.allow(SECONDS_PER_STAGE, longest_trial=SECONDS_PER_STAGE)
    lines = [*_conflict_lines(problem, conflict), *_mend_lines(rules, conflict, trials)]
    common = any(rule.name == EVERY_COMPONENT for rule in conflict.rules)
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


def _mend_lines(rules: list[Rule], conflict: Conflict, trials: Trials) -> list[str]:
    # Rules with few values are the quickest to mend, so they go before time can run out.
    candidates = sorted(conflict.rules[:_MOST_RULES_SHOWN], key=lambda rule: rule.top_level)
    every = as_written(rules)
    mends = [found for rule in candidates if (found := mend(rule, every, None, trials))]
    if mends:
        return _listed(mends, "gives a plan")
    others = [as_written(other for other in rules if other is not rule) for rule in candidates]
    remains = all(trials.feasible(levels) is False for levels in others)
    own = as_written(conflict.rules)
    mends = [found for rule in candidates if (found := mend(rule, own, conflict.scope, trials))]
    if not mends:
        return ["The search ended before it found a change that gives a plan."]
    ending = "another conflict remains" if remains else "another may remain"
    return _listed(mends, f"ends this conflict, but {ending}")


def _listed(mends: list[Mend], effect: str) -> list[str]:
    subject = "This change" if len(mends) == 1 else "Any one of these changes"
    return [f"{subject} {effect}:", *(f"  {_change(m)}" for m in sorted(mends, key=_size))]


def _size(found: Mend) -> float:
    """Relative to the larger of the two values."""
    if found.value is None:
        return math.inf
    return float(abs(found.value - found.rule.value) / (max(found.value, found.rule.value) or 1))


def _change(found: Mend) -> str:
    rule = found.rule
    if found.value is None:
        return f"{rule.heading} take {quoted(rule.value)} out of {rule.key}"
    verb = "raise" if found.value > rule.value else "lower"
    caveat = "" if found.least else " (a smaller change may do)"
    return f"{rule.heading} {verb} {rule.key} to {number_text(found.value)}{caveat}"
