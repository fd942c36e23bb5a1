"""Solving a counterpart whose scenarios come apart once the first decisions are fixed.

Few scenarios bind, but a solver would branch on the integer recourse of all of them. So each is
added only once it is needed: the column-and-constraint generation of Zeng and Zhao (2013).
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.blocks import blocks_without
from sourcefront._toolkit.program.program import Program
from sourcefront._toolkit.robust.adjustable import adjustable_entries, recourse_of
from sourcefront._toolkit.robust.own_components import protection_blocks
from sourcefront._toolkit.robust.worst_scenario import WorstScenario

# While some scenario is still missing, an exact solve would be wasted.
_GAPS = (1e-3, 0.0)
# Once a solution is known, the next scenario is the worst of about this many.
_CANDIDATES = 20


class Minimum(Protocol):
    def __call__(self, program: Program, gap: float = 0.0, start: Floats | None = None) -> Answer:
        """As a `Solver`'s `minimise`, for any program."""


def first_decisions(model: Any, variables: Sequence[Any]) -> Flags | None:
    """Which variables are neither recourse nor protection; None if none is recourse."""
    recourses = filter(None, map(recourse_of, adjustable_entries(model)))
    later = {id(x) for recourse in recourses for copy in recourse.copies.values() for x in copy}
    if not later:
        return None
    for block in protection_blocks(model):
        later.update(map(id, block.component_data_objects(pyo.Var)))
    return np.array([id(x) not in later for x in variables])


class ScenarioBlocks:
    """A program of one objective, whose blocks are its scenarios or their subtrees."""

    def __init__(self, program: Program, is_first: Flags, minimum: Minimum) -> None:
        cases = (row.worst_case for row in program.robust_rows)
        worsts = [case for case in cases if isinstance(case, WorstScenario)]
        minimised = [worst for worst in worsts if program.costs[0, worst.column]]
        self._whole, self._program = program, _without_idle_rows(program, worsts)
        self._minimum, self._worst = minimum, minimised[0] if len(minimised) == 1 else None
        linking = [*np.flatnonzero(is_first), *(worst.column for worst in worsts)]
        self._linking = np.array(linking, dtype=np.int64)
        self._blocks = blocks_without(program, self._linking)
        self._parts: dict[int, tuple[Ints, Program]] = {}

    def minimum(self) -> Answer:
        program, best = self._program, None
        x = program.rounded(np.zeros(len(program.least)))
        whole = [k for k, own in enumerate(self._blocks) if program.is_integer[own.columns].any()]
        # The blocks that the master leaves out, each with its cost when it was last solved.
        waiting = dict.fromkeys(whole[1:], math.inf)
        gaps = list(_GAPS)
        while waiting and gaps:
            columns, master = self._master(waiting)
            start = None if best is None else best[columns]
            answer = self._minimum(master, gaps[0], start)
            if answer.ending == "unbounded":
                break
            if answer.ending != "optimal" or answer.x is None:
                return replace(answer, x=best)
            x[columns] = answer.x
            needed = self._most_needed(waiting, x, math.inf if best is None else _CANDIDATES)
            found = self._whole.checked(self._whole.tightened(x))
            known = (own for own in (found, best) if own is not None)
            best = min(known, key=program.costs[0].dot, default=None)
            if needed is not None:
                del waiting[needed]
            elif gaps.pop(0) == 0 and found is not None:
                return replace(answer, x=best)
        answer = self._minimum(self._whole, 0.0, best)
        return answer if answer.x is not None else replace(answer, x=best)

    def with_best_recourse(self, x: Floats) -> Floats:
        """An optimum leaves the recourse open in every scenario but the worst."""
        if (worst := self._worst) is None:
            return x
        x, total = self._whole.tightened(x), worst.total_costs(len(x))
        better, rows, in_cost = x.copy(), set(worst.rows), set(worst.columns.tolist())
        for place, block in enumerate(self._blocks):
            if in_cost.isdisjoint(block.columns.tolist()):
                continue
            columns, aim = self._held(place, x, worst.sign * math.inf)
            # Of a subtree's scenarios, too, `worst` would settle only one.
            if total is not None and len(rows.intersection(block.rows.tolist())) > 1:
                aim = aim.with_costs(total[columns])
            answer = self._minimum(aim, 0.0, x[columns])
            if answer.ending == "optimal" and answer.x is not None:
                better[block.columns] = answer.x[columns.searchsorted(block.columns)]
        checked = self._whole.checked(self._whole.tightened(better))
        return x if checked is None else checked

    def _master(self, waiting: Iterable[int]) -> tuple[Ints, Program]:
        program = self._program
        columns, rows = np.ones(len(program.least), bool), np.ones(len(program.lower), bool)
        for block in (self._blocks[place] for place in waiting):
            columns[block.columns] = rows[block.rows] = False
        kept = np.flatnonzero(columns)
        return kept, program.part(kept, np.zeros(len(columns)), np.flatnonzero(rows))

    def _most_needed(self, waiting: dict[int, float], x: Floats, candidates: float) -> int | None:
        """Fill in x for the waiting blocks, and find the costliest that the master's x breaks."""
        limit = math.inf if self._worst is None else -self._worst.sign * math.inf
        broken: list[int] = []
        for count, place in enumerate(sorted(waiting, key=waiting.__getitem__, reverse=True)):
            if broken and count >= candidates:
                break
            columns, part = self._held(place, x, limit)
            if _meets(part, x[columns]):
                continue
            if (found := self._minimum(part, 0.0, x[columns]).x) is None:
                return place
            own = self._blocks[place].columns
            x[own], waiting[place] = found[columns.searchsorted(own)], part.costs[0] @ found
            if not _meets(part, x[columns]):
                broken.append(place)
        return max(broken, key=waiting.__getitem__, default=None)

    def _held(self, place: int, x: Floats, limit: float) -> tuple[Ints, Program]:
        """A block with the linking columns as in x, except that `worst` can move up to `limit`."""
        if place not in self._parts:
            block = self._blocks[place]
            columns = np.union1d(block.columns, self._linking)
            self._parts[place] = columns, self._program.part(columns, np.zeros(len(x)), block.rows)
        columns, part = self._parts[place]
        least, most, is_integer = part.least.copy(), part.most.copy(), part.is_integer.copy()
        held = columns.searchsorted(self._linking)
        least[held] = most[held] = x[self._linking]
        is_integer[held] = False
        if self._worst is not None:
            at = columns.searchsorted(self._worst.column)
            least[at], most[at] = sorted([least[at], limit])
        return columns, replace(part, least=least, most=most, is_integer=is_integer)


def _meets(program: Program, x: Floats) -> bool:
    return bool(program.is_feasible(x)) and not program.broken_robust_rows(x)


def _without_idle_rows(program: Program, worsts: Sequence[WorstScenario]) -> Program:
    """An objective that is neither minimised nor limited can take any value."""
    lower, upper = program.lower.copy(), program.upper.copy()
    uses = np.bincount(program.matrix.indices, minlength=len(program.least))
    for worst in worsts:
        if uses[worst.column] == len(worst.rows) and not program.costs[0, worst.column]:
            lower[worst.rows], upper[worst.rows] = -math.inf, math.inf
    return replace(program, lower=lower, upper=upper)
