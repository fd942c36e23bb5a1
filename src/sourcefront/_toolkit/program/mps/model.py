"""From a multi-objective MPS file to a Pyomo model."""

import gzip
import io
import math
import warnings
import zlib
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.limits import MAX_UNPACKED_MEGABYTES, MEGABYTE
from sourcefront._core.text import decoded, located, read_bytes, source_name
from sourcefront._core.wording import and_more, shown
from sourcefront._toolkit.program.mps.sections import MpsColumn, MpsFile, MpsRow, parse_mps
from sourcefront._toolkit.program.senses import checked_senses

_GZIP_START = b"\x1f\x8b"
_SENSES = {"min": pyo.minimize, "max": pyo.maximize}


def read_mop(path: FilePath, *, senses: Sequence[str] | str | None = None) -> tuple[Any, list[Any]]:
    """Read a multi-objective MPS file, in which every N row is an objective.

    Args:
        path: The file, in the free or the fixed format, and perhaps compressed with gzip. "-" is
            standard input, and "example:knapsack" is bundled.
        senses: "min" or "max" for each objective, in place of the file's one sense for them all.

    Returns:
        A Pyomo model and the list of its objectives, which are the first two arguments of
        `pareto_front`. Each column is a Var under its own name, as in `model.component("x1")`.

    Raises:
        InputError: A line cannot be read, the model is not linear, or it has under two objectives.
    """
    source = source_name(path)
    content = _unpacked(
        source, read_bytes(located(path, ".mop"), MAX_UNPACKED_MEGABYTES, "the MPS file")
    )
    file = parse_mps(source, decoded(source, content, "Give an MPS file as text")[0])
    goals = {name: row for name, row in file.rows.items() if row.kind == "N"}
    if len(goals) < 2:
        raise InputError(
            f"A front needs two or more objectives, but {source} has {len(goals)}. Each is an N "
            "row under ROWS."
        )
    # A negative weight is how Gurobi and CPLEX turn one objective round.
    own = ["max" if (file.sense == "max") != (row.weight < 0) else "min" for row in goals.values()]
    chosen = own if senses is None else checked_senses(senses, len(goals))
    _warn_of_disputed_bounds(source, file)

    model = pyo.ConcreteModel()
    variables = {name: _added(model, name, _variable(c)) for name, c in file.columns.items()}

    def total(row: MpsRow) -> Any:
        terms = [MonomialTermExpression((c, variables[n])) for n, c in row.terms.items() if c]
        return LinearExpression(terms)

    objectives = [
        # The right side of an objective is its constant, moved across.
        _added(model, name, pyo.Objective(expr=total(row) - row.right_side, sense=_SENSES[sense]))
        for (name, row), sense in zip(goals.items(), chosen, strict=True)
    ]
    for name, row in file.rows.items():
        if row.kind != "N" and (sides := _sides(row)) != (None, None):
            relation = (sides[0], total(row), sides[1])
            equality = (total(row), sides[0])
            _added(model, name, pyo.Constraint(expr=equality if len({*sides}) == 1 else relation))
    return model, objectives


def _unpacked(source: str, content: bytes) -> bytes:
    if not content.startswith(_GZIP_START):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(
            MAX_UNPACKED_MEGABYTES * MEGABYTE + 1
        )
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source} is a damaged gzip file.") from None
    if len(content) > MAX_UNPACKED_MEGABYTES * MEGABYTE:
        raise InputError(f"{source} unpacks to over the limit of {MAX_UNPACKED_MEGABYTES} MB.")
    return content


def _added(model: Any, name: str, component: Any) -> Any:
    """A name that is taken, by a column or by Pyomo itself, gets an underscore after it."""
    while hasattr(model, name):
        name += "_"
    model.add_component(name, component)
    return component


def _variable(column: MpsColumn) -> Any:
    if _taken_as_binary(column):
        return pyo.Var(domain=pyo.Binary)
    lower = -math.inf if _loses_lower_bound(column) else column.lower or 0
    upper = math.inf if column.upper is None else column.upper
    if column.is_integer and (lower, upper) == (0, 1):
        return pyo.Var(domain=pyo.Binary)
    bounds = _finite(lower), _finite(upper)
    return pyo.Var(domain=pyo.Integers if column.is_integer else pyo.Reals, bounds=bounds)


def _taken_as_binary(column: MpsColumn) -> bool:
    return column.is_integer and column.lower is None and column.upper is None


def _loses_lower_bound(column: MpsColumn) -> bool:
    return column.lower is None and (column.upper or 0) < 0


def _warn_of_disputed_bounds(source: str, file: MpsFile) -> None:
    """Readers differ on these two, so the one that was followed is named."""
    readings = {
        _taken_as_binary: "is an integer with no bounds, and is taken as 0 or 1, as CPLEX, Gurobi "
        "and SCIP do. For any whole number from 0, give it the bound PL",
        _loses_lower_bound: "has only a negative upper bound, and is taken to have no lower one, "
        "as CPLEX does",
    }
    for applies, reading in readings.items():
        if names := [name for name, column in file.columns.items() if applies(column)]:
            message = f"{source}: the column {shown(names[0])}{and_more(len(names))} {reading}."
            warnings.warn(message, InputWarning, stacklevel=3)


def _sides(row: MpsRow) -> tuple[float | None, float | None]:
    side, width = row.right_side, math.inf if row.range is None else abs(row.range)
    if math.isinf(side):
        return None, None
    if row.kind == "E" and not row.range:
        return side, side
    if row.kind == "G" or (row.kind == "E" and (row.range or 0) > 0):
        return side, _finite(side + width)
    return _finite(side - width), side


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
