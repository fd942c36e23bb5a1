"""The front of a model file, as text, CSV and JSON."""

import json
from collections.abc import Mapping
from dataclasses import fields

from sourcefront._core.wording import columns, counted, paragraph, sections
from sourcefront._sourcing.files.grids.writing import table_text
from sourcefront._sourcing.model.wording import gap_percent
from sourcefront._toolkit.fronts.front import Front

_MAX_ROWS_SHOWN = 40
_PROMISES = {
    "complete": "Every nondominated point is listed.",
    "sampled": "Every listed point is nondominated.",
    "heuristic": "The points are feasible, and nothing more is proven.",
}

# The file's name for each of the model's variables, where they are to be shown.
ColumnNames = Mapping[str, str] | None


def model_front_text(front: Front, names: ColumnNames) -> str:
    promise = _PROMISES.get(front.status, "")
    if front.segments:
        promise = (
            f"Every mixture along {counted(len(front.segments), 'segment')} between them is "
            "nondominated too."
        )
    gap = ""
    if front.gap:
        gap = f"No solution is better by over {gap_percent(front.gap)} of an objective's range."
    heading = f"{counted(len(front), 'point')}, {front.status}, in {front.seconds:.1f} s."
    summary = paragraph(" ".join(filter(None, [heading, promise, gap, front.message])))
    if not len(front):
        return sections(summary)
    count = min(len(front), _MAX_ROWS_SHOWN)
    shown = [row * (len(front) - 1) // max(count - 1, 1) for row in range(count)]
    titles = [f"{n} ({sense})" for n, sense in zip(front.objectives, front.senses, strict=True)]
    rows = [[f"{row + 1:,}", *(f"{v:,.12g}" for v in front.values[row])] for row in shown]
    table = columns(">" * (len(titles) + 1), [["Point", *titles], *rows])
    rest = "For every point, use --format csv." if count < len(front) else ""
    solutions = [
        paragraph(
            f"Point {row + 1:,}: "
            + (", ".join(f"{n}={v:.12g}" for n, v in _nonzeros(front, row, names).items()) or "0")
        )
        for row in (shown if names else ())
    ]
    return sections(summary, table, *solutions, rest)


def model_front_csv(front: Front, names: ColumnNames) -> str:
    rows = (
        [row + 1, *map(_number, values), *_solution(front, row, names).values()]
        for row, values in enumerate(front.values.tolist())
    )
    return table_text(["point", *front.objectives, *(names or {}).values()], rows, "csv")


def model_front_json(front: Front, names: ColumnNames) -> str:
    members = {f.name: getattr(front, f.name) for f in fields(front) if not f.name.startswith("_")}
    if names:
        members["variables"] = [_nonzeros(front, row, names) for row in range(len(front))]
    return json.dumps(members, default=lambda array: array.tolist(), allow_nan=False) + "\n"


def _solution(front: Front, row: int, names: ColumnNames) -> dict[str, float]:
    values = front.variables(row) if names else {}
    return {own: _number(values[name]) for name, own in (names or {}).items()}


def _nonzeros(front: Front, row: int, names: ColumnNames) -> dict[str, float]:
    return {name: value for name, value in _solution(front, row, names).items() if value}


def _number(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value
