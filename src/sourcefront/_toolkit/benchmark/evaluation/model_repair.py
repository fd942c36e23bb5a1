"""NSGA-II's repair of a model's solutions, applied to those that another algorithm bred."""

from itertools import islice

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import NoPlanError, SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.linear_model import LinearModel
from sourcefront._toolkit.program import StoppedError

_SUPPORTED_POINTS = 8


class ModelRepair:
    def __init__(self, model: LinearModel, rng: np.random.Generator) -> None:
        from sourcefront._toolkit.evolution.linear.relaxation import WorkCount
        from sourcefront._toolkit.evolution.linear.repair import AdaptiveRepair
        from sourcefront._toolkit.evolution.linear.supported import InfeasibleError, RelaxedFront

        watch, effort = Watch(), WorkCount()
        self._model, self._rng = model, rng
        try:
            self._relaxed = RelaxedFront(model, watch, effort)
            # They give each row a weighting that suits its place on the front.
            list(islice(self._relaxed.explore(), _SUPPORTED_POINTS))
        except InfeasibleError:
            raise NoPlanError("No solution is feasible, so none can be repaired.") from None
        except StoppedError as stop:
            raise SolverError(f"The solver failed on the relaxation ({stop.detail}).") from None
        self._heuristics = AdaptiveRepair(model, self._relaxed, watch, effort, rng)

    def __call__(self, row: Floats) -> Floats | None:
        direction = self._relaxed.direction_near(self._relaxed.costs @ row, self._rng)
        direction = direction._replace(reference=None)
        completed = self._heuristics.completed(row, direction)
        return self._heuristics.first_feasible(row, direction) if completed is None else completed
