"""Whether some of the rules leave a plan, asked of as little of the order as will do."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from sourcefront._analysis.conflict.written import PROTECTION_KEYS, Levels, Rule, unruled
from sourcefront._errors import InputError
from sourcefront._methods.milp.one_plan import Least, Measure, find_plan, least
from sourcefront._solver import StoppedError
from sourcefront._sourcing.instance import Instance
from sourcefront._sourcing.problem import Problem, Protection
from sourcefront._sourcing.rules import given
from sourcefront._watch import Watch

# One component's index, or None for the whole order.
Scope = int | None
_T = TypeVar("_T")
# Limits on the whole order that are worth trying on each component. A minimum spend binds none.
_COUNTING = ("capacity", "max_suppliers")


class Trials:
    """Remembers each answer, and what follows from it. An answer of None is "not known"."""

    def __init__(self, problem: Problem, watch: Watch) -> None:
        self.problem, self._watch = problem, watch
        self.offers_tried = 0
        self._deadline = self._longest_trial = 0.0
        self._answers: dict[Scope, list[tuple[Levels, bool]]] = defaultdict(list)

    def allow(self, seconds: float, longest_trial: float) -> None:
        self._deadline, self._longest_trial = self._watch.elapsed + seconds, longest_trial

    @property
    def out_of_time(self) -> bool:
        return self._watch.stop_reason is not None or self._watch.elapsed >= self._deadline

    def record(self, levels: Levels, scope: Scope, feasible: bool) -> None:
        self._answers[scope].append((dict(levels), feasible))

    def feasible(self, levels: Levels, scope: Scope = None) -> bool | None:
        levels = self.bearing_on(levels, scope)
        if not levels:
            return True
        for known, answer in self._answers[scope]:
            if _no_tighter(levels, known) if answer else _no_tighter(known, levels):
                return answer
        if scope is None and not self.couples(levels):
            answers = set()
            for index in self.components_of(levels):
                answers.add(self.feasible(levels, index))
                if False in answers:
                    return False
            return None if None in answers else True
        found = self._attempt(levels, scope, lambda p, watch: find_plan(p, watch) is not None)
        if found is not None:
            self.record(levels, scope, found)
        return found

    def least(self, levels: Levels, measure: Measure, scope: Scope) -> Least | None:
        return self._attempt(
            self.bearing_on(levels, scope), scope, lambda p, watch: least(p, measure, watch)
        )

    def couples(self, levels: Levels) -> bool:
        return any(len(rule.components) > 1 and not self._separates(rule) for rule in levels)

    def components_of(self, levels: Levels) -> list[int]:
        return sorted({index for rule in levels for index in rule.components})

    def bearing_on(self, levels: Levels, scope: Scope) -> Levels:
        """The rules that a component must meet by itself, whatever the others order."""
        if scope is None:
            return levels
        return {
            rule: level
            for rule, level in levels.items()
            if scope in rule.components
            and (len(rule.components) == 1 or self._separates(rule) or rule.key in _COUNTING)
        }

    def _separates(self, rule: Rule) -> bool:
        return rule.section == "components" or (rule.key == "max_time" and self.problem.parallel)

    def _attempt(
        self, levels: Levels, scope: Scope, solve: Callable[[Problem, Watch], _T]
    ) -> _T | None:
        seconds = min(
            self._watch.remaining, self._deadline - self._watch.elapsed, self._longest_trial
        )
        if self.out_of_time or seconds <= 0:
            return None
        own = Watch(seconds)
        indices = range(len(self.problem.components)) if scope is None else [scope]
        self.offers_tried += sum(len(self.problem.components[i].offers) for i in indices)
        try:
            with self._watch.cancelling(own.interrupt):
                self._watch.report("Looking for the rules that conflict")
                return solve(_under(self.problem, levels, indices), own)
        # Without a rule, the quantities may grow past what HiGHS can hold.
        except (StoppedError, InputError):
            return None


def _no_tighter(levels: Levels, other: Levels) -> bool:
    return all(rule in other and level >= other[rule] for rule, level in levels.items())


def _under(problem: Problem, levels: Levels, indices: Sequence[int]) -> Problem:
    """Some of the components, with these rules only.

    Each component gets a table of its own, so that leaving out an override does not bring back the
    rule that it overrode.
    """
    parts = [problem.components[index] for index in indices]
    offers = [row for part in parts for rows in part.breaks for row in rows]
    quoting = {offer.supplier for offer in offers}
    document: dict[str, Any] = {
        "order": {},
        "components": {part.name: {} for part in parts},
        "suppliers": {
            name: {"fixed_cost": table.fixed_cost or 0}
            for name, table in problem.instance.rules.suppliers
            if name in quoting
        },
    }
    for rule, level in levels.items():
        if rule.section == "order":
            document["order"][rule.key] = rule.at(level)
        elif rule.section == "suppliers":
            document["suppliers"][rule.name][rule.key] = rule.at(level)
        else:
            for index in rule.components.intersection(indices):
                table = document["components"][problem.components[index].name]
                if isinstance(rule.value, str):
                    table.setdefault(rule.key, []).append(rule.value)
                else:
                    table[rule.key] = rule.at(level)
    demand = {part.name: part.demand for part in parts}
    instance = Instance(offers, demand, document, problem.instance.time_model)
    protection = tuple(Protection(*_least_protection(problem, index)) for index in indices)
    return Problem(instance, protection=protection)


def _least_protection(problem: Problem, index: int) -> Iterator[float]:
    own = given(problem.components[index].rules)
    for key in PROTECTION_KEYS:
        yield min(common := unruled(problem, index, key), own.get(key, common))
