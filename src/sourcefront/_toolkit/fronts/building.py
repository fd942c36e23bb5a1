"""From a method's solutions to a `Front`."""

from collections.abc import Sequence

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.watch import Watch
from sourcefront._toolkit.fronts.front import Front, Solutions, Status, payoff_table
from sourcefront._toolkit.program import Halt
from sourcefront._toolkit.program.program import Program


def build_front(
    program: Program,
    solutions: Sequence[Floats],
    rows: Sequence[Sequence[float]] | Floats,
    status: Status,
    watch: Watch,
    *,
    steps: Sequence[float] | None = None,
    solver_calls: int = 0,
    stopped_by: Halt | None = None,
    message: str = "",
    gap: float | None = None,
    segments: Sequence[tuple[int, int]] = (),
) -> Front:
    """`solutions` are checked and mutually nondominated, the best in the first objective first.

    `rows` are their objectives' values, in the model's own units and senses.
    """
    senses = list(program.signs)
    values = np.array(rows, dtype=float).reshape(-1, len(senses))
    payoff = payoff_table(values, senses)
    values.flags.writeable = payoff.flags.writeable = False
    names, is_integer = program.variable_names, program.is_integer
    if len(names) < len(is_integer):
        # The columns of a quadratic's cone are none of the user's.
        solutions, is_integer = [x[: len(names)] for x in solutions], is_integer[: len(names)]
    return Front(
        status,
        program.objective_names,
        values,
        payoff,
        (None,) * len(senses) if steps is None else tuple(steps),
        solver_calls,
        watch.elapsed,
        stopped_by,
        message,
        Solutions(names, is_integer, solutions, program.left_out),
        tuple("min" if sense > 0 else "max" for sense in senses),
        gap,
        tuple(segments),
    )
