"""An objective under scenarios, in a `Program`: the worst of its values in them."""

import numpy as np
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._toolkit.program.model_reader import ModelReader
from sourcefront._toolkit.robust.sides import ProtectedSide


class WorstScenario:
    """The `WorstCase` of the variable `worst`, whose `column` is the first of `columns`.

    `rows` hold it at or beyond the objective in each scenario. They are checked as any others are,
    so all that is left to do is to take out its slack. `sign` is 1 for an objective to maximise.
    """

    uncertain_columns = 0

    def __init__(self, side: ProtectedSide, reader: ModelReader) -> None:
        program, own = reader.program, set(map(id, side.block.conditions.values()))
        self.sign, self.column = side.sign, int(reader.columns([side.block.worst])[0])
        self.rows = [row for row, label in enumerate(program.row_labels) if id(label) in own]
        matrix, places = program.matrix[self.rows], {row: k for k, row in enumerate(self.rows)}
        parts = [p for p in reader.quadratic_parts if not p.is_objective and p.place in places]
        used = np.concatenate([matrix.indices, *(part.columns for part in parts)])
        others = np.setdiff1d(used, [self.column])
        self.columns = np.append(self.column, others)
        # Each row, solved for `worst`.
        weights = matrix[:, [self.column]].toarray().ravel()
        limits = np.where(np.isinf(program.upper), program.lower, program.upper)[self.rows]
        self._constants = limits / weights
        self._rates = sparse.diags_array(-1 / weights) @ matrix[:, others]
        self._squares = []
        for part in parts:
            scenario, columns = places[part.place], others.searchsorted(part.columns)
            self._squares.append((scenario, columns, -part.matrix / weights[scenario]))

    def total_costs(self, columns: int) -> Floats | None:
        """The sum over the scenarios, as costs; None if it is not linear."""
        if self._squares:
            return None
        costs = np.zeros(columns)
        costs[self.columns[1:]] = -self.sign * self._rates.sum(axis=0)
        return costs

    def is_broken(self, values: Floats) -> bool:
        return False

    def is_broken_along(self, ray: Floats) -> bool:
        return False

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        raise NotImplementedError

    def tightened(self, values: Floats) -> Floats:
        others = values[1:]
        outcomes = self._constants + self._rates @ others
        for scenario, places, matrix in self._squares:
            outcomes[scenario] += others[places] @ matrix @ others[places]
        values[0] = outcomes.min() if self.sign > 0 else outcomes.max()
        return values
