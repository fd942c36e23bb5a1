"""The stored `Front`: its values, and the nonzero variables of each solution or block.

As with results, a file of any earlier version must stay readable.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, overload

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.text import read_bytes, source_name
from sourcefront._core.versioned_json import (
    MAX_RESULT_MEGABYTES,
    VersionedFormat,
    check_result_name,
)
from sourcefront._toolkit.fronts.block_solutions import BlockSolutions
from sourcefront._toolkit.fronts.front import Front, Solutions

STORED_FRONT = VersionedFormat(
    "front", 2, "save_front, or sourcefront front MODEL --out FRONT", "Solve the model again."
)
_ARRAYS = ("values", "payoff")
_MEMBERS = [field.name for field in fields(Front) if not field.name.startswith("_")]


def save_front(front: Front, path: FilePath) -> None:
    """Store the front of a Pyomo model as JSON, with every point's solution but not the model.

    Args:
        front: What `pareto_front` returned.
        path: The file, which is replaced whole or not at all.

    Raises:
        InputError: The name is that of a table or a page, or the file cannot be written.
    """
    if not isinstance(front, Front):
        raise InputError(
            f"Expected a Front and then a path, not {type(front).__name__} first. What solve "
            "returns is stored by save_result."
        )
    check_result_name(path)
    members = {name: getattr(front, name) for name in _MEMBERS}
    members |= {name: members[name].tolist() for name in _ARRAYS}
    members["segments"] = [list(map(int, pair)) for pair in front.segments]
    members["linking"] = list(front.linking)
    known = front._solutions
    members["variables"] = known.names
    members["integers"] = np.flatnonzero(known.is_integer).tolist()
    members["fixed"] = {name: _plain(value) for name, value in known.fixed.items()}
    if isinstance(known.rows, BlockSolutions):
        members["block_solutions"] = [_stored_block(*block) for block in known.rows.blocks]
    else:
        members["solutions"] = list(map(_nonzeros, known.rows))
    STORED_FRONT.write(path, members)


def _nonzeros(row: Floats) -> list[list[Any]]:
    return [np.flatnonzero(row).tolist(), list(map(_plain, row[row != 0].tolist()))]


def _stored_block(columns: Ints, table: Floats, rows: Ints) -> dict[str, Any]:
    """Neighbouring points mostly share a block's solution, so each run of them is one entry."""
    starts = np.append(0, 1 + np.flatnonzero(rows[1:] != rows[:-1]))
    used, runs = np.unique(rows[starts], return_inverse=True)
    return {
        "columns": columns.tolist(),
        "solutions": list(map(_nonzeros, table[used])),
        "runs": runs.tolist(),
        "lengths": np.diff(starts, append=len(rows)).tolist(),
    }


def _block(stored: dict[str, Any]) -> tuple[Ints, Floats, Ints]:
    columns = np.array(stored["columns"], dtype=np.int64)
    table = np.array([*_SparseRows(len(columns), stored["solutions"])])
    runs = np.array(stored["runs"], dtype=np.min_scalar_type(len(table)))
    return columns, table, np.repeat(runs, stored["lengths"])


def load_front(path: FilePath) -> Front:
    """Open a front that `save_front` or `sourcefront front --out` stored.

    Args:
        path: The file, or "-" for standard input. The model is not needed.

    Returns:
        The `Front` as it was. Its `load` puts a solution into the model that it was found for.

    Raises:
        InputError: The file is no stored front, is damaged or edited, or has a newer format.
    """
    return parse_front(
        source_name(path), read_bytes(path, MAX_RESULT_MEGABYTES, "the stored front")
    )


def parse_front(source: str, content: bytes) -> Front:
    return STORED_FRONT.parse(source, content, _front)


def _front(document: dict[str, Any]) -> Front:
    members = {name: _frozen(document[name]) for name in _MEMBERS if name in document}
    for name in _ARRAYS:
        members[name] = np.array(document[name], float).reshape(-1, len(document["objectives"]))
        members[name].flags.writeable = False
    names = document["variables"]
    is_integer = np.isin(np.arange(len(names)), document["integers"])
    rows: Sequence[Floats]
    if "block_solutions" in document:
        rows = BlockSolutions(list(map(_block, document["block_solutions"])))
    else:
        rows = _SparseRows(len(names), document["solutions"])
    return Front(**members, _solutions=Solutions(names, is_integer, rows, document["fixed"]))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _plain(value: float | None) -> float | None:
    if value is None:
        return None
    return int(value) if float(value).is_integer() else float(value)


@dataclass(frozen=True)
class _SparseRows(Sequence[Floats]):
    """Filled in one at a time, since all of them at once may not fit in memory."""

    width: int
    nonzeros: list[tuple[list[int], list[float]]]

    def __len__(self) -> int:
        return len(self.nonzeros)

    @overload
    def __getitem__(self, index: int) -> Floats: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Floats]: ...
    def __getitem__(self, index: int | slice) -> Floats | Sequence[Floats]:
        if isinstance(index, slice):
            return _SparseRows(self.width, self.nonzeros[index])
        columns, values = self.nonzeros[index]
        row = np.zeros(self.width)
        row[columns] = values
        return row
