"""Breeding by block, for a program whose blocks share only linking variables and maxima.

With those fixed, a weighted sum is least where each block's is. So a good solution of one block,
whichever child found it, serves every other child.
"""

from dataclasses import dataclass

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.evolution.linear.chromosome import Chromosome, Encoding, SearchDirection
from sourcefront._toolkit.evolution.linear.subproblems import Subproblems
from sourcefront._toolkit.program import stop_if_asked
from sourcefront._toolkit.program.blocks import Block, Decomposition
from sourcefront._toolkit.program.program import Program

_RELINK_RATE = 0.2
# What is left of a block's rate of success after a solve, and the least that it can fall to.
_MEMORY, _LEAST_SUCCESS = 0.8, 0.03
_GAIN = 1e-9
_MOST_VERSIONS = 32


@dataclass
class _FixedBlock:
    """A block at some values of the linking variables, and its known solutions' scaled `values`."""

    block: Block
    program: Program
    costs: Floats
    # The same block at the latest values of those variables, this one among them.
    versions: dict[bytes, "_FixedBlock"]
    solutions: Floats
    values: Floats
    # How often a solve has lately beaten the known solutions. It is 0 if there can be none.
    success: float = 1.0

    def take(self, solutions: Floats) -> None:
        feasible = solutions[self.program.is_feasible(solutions)]
        self.solutions = np.vstack([self.solutions, feasible])
        self.values = np.vstack([self.values, feasible @ self.costs.T])

    def offer(self, x: Floats, weights: Floats) -> bool:
        """Keep a solution, for every version that allows it, if it is the best by these weights."""
        to_beat = (self.values @ weights).min(initial=np.inf) - _GAIN
        if weights @ self.costs @ x >= to_beat or (checked := self.program.checked(x)) is None:
            return False
        for version in self.versions.values():
            version.take(checked[None])
        return True


class BlockPool:
    """Each block's best known solutions."""

    def __init__(
        self,
        model: Program,
        decomposition: Decomposition,
        subproblems: Subproblems,
        watch: Watch,
        rng: np.random.Generator,
    ) -> None:
        self._model, self._subproblems, self._watch, self._rng = model, subproblems, watch, rng
        self._blocks, self._linking = decomposition.blocks, decomposition.linking
        self._settings = decomposition.settings
        # Shared maxima have no list of settings, and keep the child's own values.
        self._held = np.append(decomposition.linking, decomposition.shared)
        self._held_columns = model.matrix[:, self._held]
        self._versions: list[dict[bytes, _FixedBlock]] = [{} for _ in self._blocks]

    def recombined(self, guide: Floats, direction: SearchDirection) -> Floats | None:
        """Give some blocks, and all broken ones, their best known solution. One may be solved."""
        x, weights, rng = guide.copy(), direction.weights, self._rng
        x[self._linking] = self._settings[self._setting_near(guide)]
        parts, is_broken = self._fixed_blocks(x), self._model.violations(x) > 0
        self._subproblems.other_work += 300 + 60 * len(parts)
        if not all(part.success for part in parts):
            return None
        promising = parts[np.argmax([part.success for part in parts] * rng.random(len(parts)))]
        if rng.random() < promising.success:
            self._solve(promising, weights)
        # Half of the children keep none of their own blocks, and so go furthest.
        is_kept = rng.random(len(parts)) < rng.uniform(-1, 1)
        for part, keeps in zip(parts, is_kept.tolist(), strict=True):
            columns, rows = part.block
            if not is_broken[rows].any() and (part.offer(x[columns], weights) or keeps):
                continue
            if not (len(part.values) or self._solve(part, weights)):
                return None
            x[columns] = part.solutions[(part.values @ weights).argmin()]
        return self._model.checked(x)

    def _setting_near(self, x: Floats) -> int:
        """Mostly the nearest. Neighbours in their order restrict the blocks about alike."""
        count = len(self._settings)
        place = np.abs(self._settings - x[self._linking]).sum(axis=1).argmin()
        if self._rng.random() < _RELINK_RATE:
            place += self._rng.choice([-1, 1]) * round(count ** self._rng.random())
        return int(np.clip(place, 0, count - 1))

    def _fixed_blocks(self, x: Floats) -> list[_FixedBlock]:
        taken, parts = self._held_columns @ x[self._held], []
        for block, versions in zip(self._blocks, self._versions, strict=True):
            if (key := taken[block.rows].tobytes()) not in versions:
                stop_if_asked(self._watch)
                self._subproblems.other_work += 1000
                program = self._model.part(block.columns, x, block.rows)
                costs = self._subproblems.costs[:, block.columns]
                none = np.zeros((0, len(block.columns)))
                known = np.vstack([none, *(version.solutions for version in versions.values())])
                versions[key] = _FixedBlock(block, program, costs, versions, none, none @ costs.T)
                versions[key].take(np.unique(known, axis=0))
                if len(versions) > _MOST_VERSIONS:
                    del versions[next(iter(versions))]
            # The most recently used come last.
            versions[key] = versions.pop(key)
            parts.append(versions[key])
        return parts

    def _solve(self, part: _FixedBlock, weights: Floats) -> bool:
        """Whether a short branch and bound beat the known solutions."""
        start = part.solutions[(part.values @ weights).argmin()] if len(part.values) else None
        answer = self._subproblems.short_search(
            part.program.with_costs(weights @ part.costs), start
        )
        gained = answer.x is not None and part.offer(answer.x, weights)
        part.success = max(_MEMORY * part.success + (1 - _MEMORY) * gained, _LEAST_SUCCESS)
        if answer.ending == "infeasible" and start is None:
            part.success = 0
        return gained


def block_crossover(
    one: Chromosome,
    other: Chromosome,
    blocks: list[Block],
    encoding: Encoding,
    rng: np.random.Generator,
) -> tuple[Chromosome, Chromosome]:
    """Each block goes to either child whole. Each child keeps its parent's linking variables."""
    first, second = encoding.solution(one), encoding.solution(other)
    for place in np.flatnonzero(rng.random(len(blocks)) < 0.5).tolist():
        columns = blocks[place].columns
        first[columns], second[columns] = second[columns], first[columns]
    encoding.assign(one, first)
    encoding.assign(other, second)
    return one, other
