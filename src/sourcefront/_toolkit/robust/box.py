"""Soyster's box: every parameter at its worst at once."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.robust.losses import Losses
from sourcefront._toolkit.robust.violation_bounds import check_parameters


@dataclass(frozen=True)
class Box:
    """Soyster's uncertainty set: every parameter anywhere in its interval, whatever the others are.

    It is the most conservative set. Give it to `robust_counterpart`; the counterpart is linear.
    """

    _size: ClassVar[float] = math.inf

    def violation_bound(self, parameters: int) -> float:
        """The chance of violating a protected row: 0, if no parameter leaves its interval.

        Raises `InputError` unless `parameters`, the number of them in the row, is 1 or more.
        """
        check_parameters(parameters)
        return 0.0

    def _of(self, component: Any) -> "Box":
        return self

    def _protection(self, block: Any, losses: Losses) -> Any:
        """The sum of the losses. Only one of unknown sign needs a variable."""
        unsigned = [index for index, loss in enumerate(losses) if len(loss) > 1]
        known = sum(loss[0] for loss in losses if len(loss) == 1)
        if not unsigned:
            return known
        block.excess = pyo.Var(unsigned, within=pyo.NonNegativeReals)
        block.covers = pyo.ConstraintList()
        for index in unsigned:
            for loss in losses[index]:
                block.covers.add(loss - block.excess[index] <= 0)
        return known + sum(block.excess.values())

    def _resize(self, block: Any) -> None:
        pass

    def _worst_shares(self, losses: Floats) -> Floats:
        return np.ones_like(losses)

    def _tightest(self, losses: Floats) -> dict[str, Any]:
        return {"excess": losses}
