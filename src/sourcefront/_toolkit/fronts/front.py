"""What every front offers, and the front of a Pyomo model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, Protocol, runtime_checkable

import numpy as np

from sourcefront._core.arrays import Flags, Floats
from sourcefront._core.errors import InputError, ModelError

if TYPE_CHECKING:
    from sourcefront._toolkit.program import Halt

Status = Literal["complete", "sampled", "approximate", "heuristic", "partial", "infeasible"]


@runtime_checkable
class FrontLike(Protocol):
    """All that scores, plots and campaigns need of a front. The members are those of `Front`."""

    @property
    def status(self) -> Status: ...
    @property
    def gap(self) -> float | None: ...
    @property
    def message(self) -> str: ...
    @property
    def objectives(self) -> tuple[str, ...]: ...
    @property
    def senses(self) -> tuple[str, ...]: ...
    @property
    def values(self) -> Floats: ...
    @property
    def steps(self) -> tuple[float | None, ...]: ...
    @property
    def segments(self) -> tuple[tuple[int, int], ...]: ...
    @property
    def evaluations(self) -> int | None: ...
    @property
    def _problem(self) -> object:
        """Equal for two fronts of the same problem, or None if that cannot be told."""

    def variables(self, row: int) -> Mapping[Any, float]: ...


@dataclass(frozen=True)
class Solutions:
    """The values of the named variables at each point, and of those that the model fixes."""

    names: list[str]
    is_integer: Flags
    rows: Sequence[Floats]
    fixed: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Front:
    """The points that `pareto_front` found, with a solution for each.

    Attributes:
        status: "complete" if every nondominated point is listed; "sampled" if every listed point
            is nondominated; "approximate" if they are within the proven `gap`; "heuristic" if
            NSGA-II found them, or "partial" if the search was stopped, so that points are feasible
            but may be dominated; "infeasible" if the model is proven to have no solution.
        objectives: The objectives' names.
        values: A read-only array with a row for each point and a column for each objective. The
            best in the first objective comes first.
        payoff: The payoff table: row i is the listed point that is best in objective i.
        steps: The steps that the proof rests on, or None for each objective if they were taken as
            continuous.
        solver_calls: How often the solver ran on the model itself, and not on its relaxation.
        seconds: The wall time of the call.
        stopped_by: Why a front is partial: "time_limit", "interrupt" or "solver_error".
        message: In words, why the front is not complete.
        senses: "min" or "max" for each objective.
        gap: A proof, or None: for every feasible solution, some listed point is worse by at most
            `gap` times the listed points' range, in each objective. It is 0 for a complete front.
        segments: Pairs of rows between which every mixture is nondominated too. With them, the
            vertices of a linear program are its complete front.
        evaluations: How many solutions NSGA-II made, or None for the exact method.
        blocks: Into how many blocks the exact method split the model; 1 if it did not.
        linking: The names of the variables that joined those blocks.
    """

    status: Status
    objectives: tuple[str, ...]
    values: Floats = field(repr=False)
    payoff: Floats = field(repr=False)
    steps: tuple[float | None, ...]
    solver_calls: int
    seconds: float
    stopped_by: "Halt | None"
    message: str
    _solutions: Solutions = field(repr=False)
    senses: tuple[str, ...] = ()
    gap: float | None = None
    segments: tuple[tuple[int, int], ...] = field(default=(), repr=False)
    evaluations: int | None = None
    blocks: int = 1
    linking: tuple[str, ...] = field(default=(), repr=False)

    @property
    def _problem(self) -> None:
        return None

    def __len__(self) -> int:
        return len(self.values)

    def variables(self, row: int, share: float = 0.0) -> dict[str, float]:
        """Every variable's value at the point `values[row]`, by name. Integers are `int`.

        With a `share` from 0 to 1, they are those at that share of the way to the next row, which
        one of `segments` must join to this one. Rows count from 0. A row or a segment that the
        front does not have raises `InputError`.
        """
        if not isinstance(row, Integral) or not -len(self) <= row < len(self):
            raise InputError(
                f"The front has {len(self)} points, so there is no row {row!r}. Rows count from 0."
            )
        if not (isinstance(share, Real) and 0 <= share <= 1):
            raise InputError(f"share is {share!r}; give a number from 0 to 1.")
        known, row = self._solutions, row % len(self)
        x = known.rows[row]
        if share:
            if (row, row + 1) not in self.segments:
                raise InputError(
                    f"No segment joins row {row} to the next, so a mixture of them may be "
                    "infeasible or dominated. Choose the first row of a pair in `segments`."
                )
            x = (1 - float(share)) * x + float(share) * known.rows[row + 1]
        entries = zip(known.names, x.tolist(), known.is_integer, strict=True)
        free = {name: round(value) if whole else value + 0.0 for name, value, whole in entries}
        return {**free, **known.fixed}

    def records(self, *, variables: bool = False) -> list[dict[str, float]]:
        """A row for each point, with each objective by name, as `pandas.DataFrame` takes them.

        With `variables`, each row has its solution's values too.
        """
        return [
            dict(zip(self.objectives, values, strict=True))
            | (self.variables(row) if variables else {})
            for row, values in enumerate(self.values.tolist())
        ]

    def load(self, row: int, model: Any, share: float = 0.0) -> None:
        """Set the variables of `model` to the point: the model solved, or its original.

        `row` and `share` are as for `variables`. A variable that the front does not know raises
        `ModelError`, and then nothing is changed.
        """
        # A stored front is opened and scored without Pyomo.
        import pyomo.environ as pyo

        from sourcefront._toolkit.program.disjunctive import every, set_booleans
        from sourcefront._toolkit.robust.sides import check_model

        check_model(model)
        values = self.variables(row, share)
        variables = list(every(model, pyo.Var))
        for variable in variables:
            if variable.name not in values:
                raise ModelError(
                    f"The front has no value for {variable.name}. Give the model that it was "
                    "found for, or the one that this was made robust from."
                )
        for variable in variables:
            variable.set_value(values[variable.name], skip_validation=True)
        set_booleans(model, values)


def payoff_table(values: Floats, senses: list[int]) -> Floats:
    """The best point in each objective. Ties go to the better in the first, and so on."""
    if not len(values):
        return values
    costs = values * senses
    return values[[np.lexsort((*costs.T[::-1], column))[0] for column in costs.T]]
