"""The keys under which runs are stored.

A field that a record gains later enters a key only where it differs from its default, so that the
runs stored before it existed are still found.
"""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.campaign.trial import AnyProblem, PlannedRun
from sourcefront._version import __version__

# The fields of version 1 of the store, which are in every key.
_PROBLEM_FIELDS = ("instance", "gamma", "deviation", "protection")
_OFFER_FIELDS = frozenset(
    {"component", "supplier", "unit_price", "min_order", "max_order", "transport_cost"}
    | {"production_time", "transport_time", "production_reliability", "transport_reliability"}
    | {"production_sd", "transport_sd", "correlation", "fixed_cost", "pack_size"}
)


@dataclass(frozen=True, repr=False)
class Keyed:
    """A dataclass, written as a key needs it."""

    name: str
    record: Any
    always: Collection[str]

    def __repr__(self) -> str:
        given = _keyed_fields(self.record, self.always).items()
        return f"{self.name}({', '.join(f'{name}={value!r}' for name, value in given)})"


def task_keys(tasks: Sequence[PlannedRun]) -> list[str]:
    """Digests of all that decides each task's answer. A table's name is no part of that."""

    @cache
    def problem_key(problem: AnyProblem) -> str:
        if not isinstance(problem, Problem):
            return problem.digest
        # An instance's repr gives only its size.
        members = list(_keyed_fields(problem, _PROBLEM_FIELDS).values())
        instance = problem.instance
        offers = tuple(Keyed("Offer", offer, _OFFER_FIELDS) for offer in instance.offers)
        terms = (instance.rules.document(), instance.time_model)
        return _digest(offers, dict(instance.demand), terms, members)

    return [
        _digest(__version__, problem_key(task.problem), task.algorithm.identity, task.seed)
        for task in tasks
    ]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _keyed_fields(record: Any, always: Collection[str]) -> dict[str, object]:
    values = ((f, getattr(record, f.name)) for f in fields(record) if f.compare)
    return {f.name: value for f, value in values if f.name in always or value != f.default}
