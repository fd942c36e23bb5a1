"""An objective under scenarios, in a `Program`: the worst of its values in them."""

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.program.model_reader import ModelReader
from sourcefront._toolkit.robust.sides import ProtectedSide


class WorstScenario:
    """The `WorstCase` of the variable `worst`, which is the first of `columns`.

    Its rows are plain ones, so all that is left to do is to take out its slack. `rates` has a row
    for each scenario, in which `constants` + `rates` @ values is the objective there.
    """

    uncertain_columns = 0

    def __init__(self, side: ProtectedSide, reader: ModelReader) -> None:
        program, conditions = reader.program, set(map(id, side.block.conditions.values()))
        rows = [row for row, label in enumerate(program.row_labels) if id(label) in conditions]
        matrix, worst = program.matrix[rows], reader.columns([side.block.worst])
        self.columns = np.append(worst, np.setdiff1d(matrix.indices, worst))
        weights = matrix[:, worst].toarray().ravel()
        limits = np.where(np.isinf(program.upper), program.lower, program.upper)[rows]
        self.rates = sparse.diags_array(-1 / weights) @ matrix[:, self.columns[1:]]
        self.constants = limits / weights
        self._sign = side.sign

    def is_broken(self, values: Floats) -> bool:
        return False

    def is_broken_along(self, ray: Floats) -> bool:
        return False

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        raise NotImplementedError

    def tightened(self, values: Floats) -> Floats:
        values[0] = self._sign * (self._sign * (self.constants + self.rates @ values[1:])).min()
        return values
