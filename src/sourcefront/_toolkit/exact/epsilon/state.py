"""All that a search has found and proven, which outlives it when it is stopped."""

from typing import Generic

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.fronts.archive import Candidate, NondominatedArchive, S, Values
from sourcefront._toolkit.fronts.lower_bounds import LowerBoundSet
from sourcefront._toolkit.program import StoppedError


class SearchState(Generic[S]):
    """No solution is below a row of `proofs` in every objective.

    Only those exact proofs can make a front complete. `bounds` holds them and weaker ones, in
    floats, for the gap. `kind` is as for the archive.
    """

    def __init__(self, objectives: int, kind: type = float) -> None:
        self.found: NondominatedArchive[S] = NondominatedArchive(objectives, kind)
        self.proofs: Floats = self.found.table.copy()
        self.bounds = LowerBoundSet(objectives)

    def keep(self, candidate: Candidate[S]) -> None:
        """Record a feasible solution, from the solver or from anywhere else."""
        self.found.add(candidate)
        if (self.proofs > self.found.row(candidate.values)).all(axis=1).any():
            raise _refuted()

    def rule_out(self, corner: Values) -> None:
        """Record a proof that no solution is below `corner` in every objective."""
        row = self.found.row(corner)
        self.proofs = np.vstack([self.proofs, row])
        self.bounds.add_empty_zone(corner)
        if (self.found.table < row).all(axis=1).any():
            raise _refuted()


def _refuted() -> StoppedError:
    return StoppedError("solver_error", "it found a solution better than an earlier optimum")
