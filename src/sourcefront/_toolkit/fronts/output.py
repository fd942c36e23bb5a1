"""A model's front and a front's indicators, as `front` and `score` print them."""

from collections.abc import Iterator, Mapping, Sequence

from sourcefront._core.document import (
    WHOLE,
    Block,
    Column,
    Document,
    Table,
    formatted,
    members_of,
)
from sourcefront._core.wording import counted, gap_percent
from sourcefront._toolkit.fronts.front import Front
from sourcefront._toolkit.fronts.indicators import Indicators

_MAX_ROWS_SHOWN = 40
_PROMISES = {
    "complete": "Every nondominated point is listed.",
    "sampled": "Every listed point is nondominated.",
    "heuristic": "The points are feasible, and nothing more is proven.",
}
_INDICATORS = {
    "error_ratio": ("Error ratio", "the share of points that are not on the reference; best 0"),
    "hypervolume_ratio": ("Hypervolume ratio", "the share of the reference's volume; best 1"),
    "igd_plus": ("IGD+", "the mean scaled distance from the reference; best 0"),
    "epsilon": ("Epsilon", "the largest share by which it falls behind; best 0"),
    "additive_epsilon": ("Additive epsilon", "the same, as a share of the range; best 0"),
    "spread": ("Spread", "how unevenly the points cover the reference's extent; best 0"),
}


def front_document(front: Front, names: Mapping[str, str]) -> Document:
    """`names` has the file's name for each of the model's variables that is to be shown."""
    columns = [Column("Point", "point", WHOLE)] + [
        Column(f"{name} ({sense})", name, formatted(",.12g"))
        for name, sense in zip(front.objectives, front.senses, strict=True)
    ]

    def solution(point: int) -> dict[str, float]:
        values = front.variables(point) if names else {}
        return {own: _number(values[name]) for name, own in names.items()}

    def nonzeros(point: int) -> dict[str, float]:
        return {name: value for name, value in solution(point).items() if value}

    def table(points: Sequence[int]) -> Table:
        rows = (
            [point + 1, *map(_number, front.values[point].tolist()), *solution(point).values()]
            for point in points
        )
        return Table.of_rows([*columns, *(Column(None, own) for own in names.values())], rows)

    def blocks() -> Iterator[Block]:
        count = min(len(front), _MAX_ROWS_SHOWN)
        shown = [row * (len(front) - 1) // max(count - 1, 1) for row in range(count)]
        yield from (_summary(front), table(shown))
        for point in shown if names else ():
            values = ", ".join(f"{name}={value:.12g}" for name, value in nonzeros(point).items())
            yield f"Point {point + 1:,}: {values or 0}"
        if count < len(front):
            yield "For every point, use --format csv."

    members = members_of(front)
    if names:
        members["variables"] = map(nonzeros, range(len(front)))
    notes = [] if front.status == "complete" else [f"The front is {front.status}. {front.message}"]
    return Document(blocks(), table(range(len(front))), members, notes)


def _summary(front: Front) -> str:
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
    blocks = ""
    if front.blocks > 1:
        links = f", joined by {counted(len(front.linking), 'variable')}" if front.linking else ""
        blocks = f"The model has {front.blocks:,} blocks{links}."
    return " ".join(filter(None, [heading, promise, gap, blocks, front.message]))


def _number(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value


def score_document(
    indicators: Indicators, points: int, reference_points: int, objectives: Sequence[str]
) -> Document:
    values = {name: getattr(indicators, name) for name in _INDICATORS}
    columns = [Column(""), Column("", format=formatted(".6g"), missing="undefined"), Column("")]
    rows = [(title, values[name], meaning) for name, (title, meaning) in _INDICATORS.items()]
    heading = f"{counted(points, 'point')} against a reference of {reference_points:,}."
    cells = values | {"better_points": len(indicators.better_points)}
    # The order of the CSV's columns is documented.
    for name in ("additive_epsilon", "spread"):
        cells[name] = cells.pop(name)
    better = [
        dict(zip(objectives, point, strict=True)) if objectives else point
        for point in indicators.better_points
    ]
    return Document(
        [heading, Table.of_rows(columns, rows)],
        Table.of_rows(cells, [list(cells.values())]),
        values | {"better_points": better},
    )
