"""An irreducible infeasible set of rules, by a deletion filter."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from sourcefront._sourcing.explain.conflict.feasibility_oracle import FeasibilityOracle, Scope
from sourcefront._sourcing.explain.conflict.restrictions import Loosened, Restriction

# The effort spent on proving that no smaller conflict exists, in offers modelled and sets tried.
_OFFERS_FOR_PROOF = 2000
_SETS_FOR_PROOF = 2000
_FEW_RULES = 8

Proof = Literal["smallest", "irreducible", "none"]


class Conflict(NamedTuple):
    """Rules that are proven to leave no plan, and what else is proven of them."""

    rules: list[Restriction]
    scope: Scope
    proof: Proof


def as_written(rules: Iterable[Restriction]) -> Loosened:
    return dict.fromkeys(rules, 0)


def smallest_conflict(rules: list[Restriction], oracle: FeasibilityOracle) -> Conflict:
    """`rules` are known to leave no plan."""
    oracle.record(as_written(rules), None, False)
    conflict = _irreducible(rules, oracle)
    budget = oracle.offers_tried + _OFFERS_FOR_PROOF
    while conflict.proof == "irreducible":
        # Any smaller conflict lies within some set of one rule fewer.
        for tried, fewer in enumerate(combinations(rules, len(conflict.rules) - 1)):
            if tried > _SETS_FOR_PROOF or oracle.offers_tried > budget:
                return conflict
            if (answer := oracle.feasible(as_written(fewer))) is None:
                return conflict
            if not answer:
                conflict = _irreducible(list(fewer), oracle)
                break
        else:
            return conflict._replace(proof="smallest")
    return conflict


def _irreducible(rules: list[Restriction], oracle: FeasibilityOracle) -> Conflict:
    """Drop every rule that the conflict does not need, within one component where possible."""
    scope = _failing_component(rules, oracle)
    kept = list(oracle.bearing_on(as_written(rules), scope))
    settled = True

    def drop(group: Sequence[Restriction]) -> None:
        nonlocal kept, settled
        dropped = set(group)
        rest = [rule for rule in kept if rule not in dropped]
        if (answer := oracle.feasible(as_written(rest), scope)) is False:
            kept = rest
        elif len(group) == 1 or oracle.out_of_time:
            settled &= answer is True and len(group) == 1
        else:
            for part in _split(group):
                drop(part)

    for group in _split(kept):
        drop(group)
    for rule in kept if scope is not None and len(kept) > 1 else ():
        # A rule that this component needs may be idle in another's conflict.
        rest = [other for other in kept if other is not rule]
        if (answer := oracle.feasible(as_written(rest))) is False:
            return _irreducible(rest, oracle)
        settled &= answer is True
    proof: Proof = "smallest" if len(kept) == 1 else "irreducible" if settled else "none"
    return Conflict(kept, scope, proof)


def _split(rules: Sequence[Restriction]) -> list[Sequence[Restriction]]:
    if len(rules) <= _FEW_RULES:
        return [[rule] for rule in rules]
    return [rules[: len(rules) // 2], rules[len(rules) // 2 :]]


def _failing_component(rules: list[Restriction], oracle: FeasibilityOracle) -> Scope:
    in_force = as_written(rules)
    for index in oracle.components_of(in_force):
        if oracle.feasible(in_force, index) is False:
            return index
    return None
