"""Whether a set of rules leaves a plan. It solves components one by one where it can."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.explain.conflict.restrictions import (
    Loosened,
    Restriction,
    default_protection,
)
from sourcefront._sourcing.methods.milp.one_plan import Least, Measure, find_plan, least
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem, Protection
from sourcefront._sourcing.model.quantity_bounds import rules_with_assumed_bounds
from sourcefront._sourcing.model.rules import Rule, Rules, given
from sourcefront._sourcing.model.rules.base import ComponentRule, LinkingRule
from sourcefront._toolkit.program import StoppedError

# One component's index, or None for the whole order.
Scope = int | None
_T = TypeVar("_T")


class FeasibilityOracle:
    """Answers are kept, since rules looser than feasible ones are feasible. None is "not known"."""

    def __init__(self, problem: Problem, watch: Watch) -> None:
        self.problem, self._watch = problem, watch
        self._stage, self._longest_solve = watch, math.inf
        self.offers_tried = 0
        self._answers: dict[Scope, list[tuple[Loosened, bool]]] = defaultdict(list)

    def allow(self, seconds: float, longest_solve: float) -> None:
        self._stage, self._longest_solve = self._watch.within(seconds), longest_solve

    @property
    def out_of_time(self) -> bool:
        return self._stage.stop_reason is not None

    def record(self, in_force: Loosened, scope: Scope, feasible: bool) -> None:
        self._answers[scope].append((dict(in_force), feasible))

    def feasible(self, in_force: Loosened, scope: Scope = None) -> bool | None:
        in_force = self.bearing_on(in_force, scope)
        if not in_force:
            return True
        for known, answer in self._answers[scope]:
            if _no_tighter(in_force, known) if answer else _no_tighter(known, in_force):
                return answer
        if scope is None and not self.couples(in_force):
            answers = set()
            for index in self.components_of(in_force):
                answers.add(self.feasible(in_force, index))
                if False in answers:
                    return False
            return None if None in answers else True
        found = self._solve_subproblem(in_force, scope, _has_plan)
        if found is not None:
            self.record(in_force, scope, found)
        return found

    def least(self, in_force: Loosened, measure: Measure, scope: Scope) -> Least | None:
        return self._solve_subproblem(
            self.bearing_on(in_force, scope), scope, lambda p, watch: least(p, measure, watch)
        )

    def couples(self, in_force: Loosened) -> bool:
        return any(len(rule.components) > 1 and not self._separates(rule) for rule in in_force)

    def components_of(self, in_force: Loosened) -> list[int]:
        return sorted({index for rule in in_force for index in rule.components})

    def bearing_on(self, in_force: Loosened, scope: Scope) -> Loosened:
        """The rules that a component must meet by itself, whatever the others order."""
        if scope is None:
            return in_force
        return {
            rule: steps
            for rule, steps in in_force.items()
            if scope in rule.components
            and (
                len(rule.components) == 1
                or self._separates(rule)
                or _holds_for_each_component(rule.rule)
            )
        }

    def _separates(self, rule: Restriction) -> bool:
        deadline = rule.rule.limited_total == "time" and self.problem.parallel
        return deadline or isinstance(rule.rule, ComponentRule)

    def _solve_subproblem(
        self, in_force: Loosened, scope: Scope, solve: Callable[[Problem, Watch], _T]
    ) -> _T | None:
        if self.out_of_time:
            return None
        indices = range(len(self.problem.components)) if scope is None else [scope]
        self.offers_tried += sum(len(self.problem.components[i].offers) for i in indices)
        self._watch.report("Looking for the rules that conflict")
        try:
            return solve(
                _subproblem(self.problem, in_force, indices),
                self._stage.within(self._longest_solve),
            )
        # Without a rule, the quantities may grow past what HiGHS can hold.
        except (StoppedError, InputError):
            return None


def _has_plan(problem: Problem, watch: Watch) -> bool | None:
    if find_plan(problem, watch) is not None:
        return True
    return None if rules_with_assumed_bounds(problem) else False


def _holds_for_each_component(rule: Rule) -> bool:
    return isinstance(rule, LinkingRule) and rule.binds_each_component


def _no_tighter(in_force: Loosened, other: Loosened) -> bool:
    return all(rule in other and steps >= other[rule] for rule, steps in in_force.items())


def _subproblem(problem: Problem, in_force: Loosened, indices: Sequence[int]) -> Problem:
    """Some of the components, with these rules only.

    Each component gets a table of its own, so that leaving out an override does not bring back the
    rule that it overrode.
    """
    parts = [problem.components[index] for index in indices]
    offers = [row for part in parts for rows in part.breaks for row in rows]
    offered = {part.name: [offer.supplier for offer in part.offers] for part in parts}
    rules = [rule for rule in problem.instance.rules.each if not rule.restricts]
    own: dict[tuple[str, str], Rule] = {}
    for restriction, steps in in_force.items():
        if not isinstance(rule := restriction.loosened(steps), ComponentRule):
            rules.append(rule)
            continue
        for index in sorted(restriction.components.intersection(indices)):
            name = problem.components[index].name
            # The names of one list are restrictions of their own.
            value = (
                own[name, rule.key].value + rule.value if (name, rule.key) in own else rule.value
            )
            own[name, rule.key] = replace(rule, name=name, value=value)
    kept = [*own.values(), *filter(None, (rule.confined_to(offered) for rule in rules))]
    demand = {part.name: part.demand for part in parts}
    instance = Instance(offers, demand, Rules(tuple(kept)), problem.instance.time_model)
    protection = tuple(Protection(*_least_protection(problem, index)) for index in indices)
    return Problem(instance, protection=protection)


def _least_protection(problem: Problem, index: int) -> Iterator[float]:
    own = given(problem.components[index].rules)
    for key in Protection._fields:
        yield min(common := default_protection(problem, index, key), own.get(key, common))
