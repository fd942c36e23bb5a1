"""A front's indicators, as text, CSV and JSON."""

import json
from collections.abc import Sequence

from sourcefront._core.wording import columns, counted, sections
from sourcefront._toolkit.fronts.indicators import Indicators

_MEANINGS = {
    "error_ratio": ("Error ratio", "the share of points that are not on the reference; best 0"),
    "hypervolume_ratio": ("Hypervolume ratio", "the share of the reference's volume; best 1"),
    "igd_plus": ("IGD+", "the mean scaled distance from the reference; best 0"),
    "epsilon": ("Epsilon", "the largest share by which it falls behind; best 0"),
    "additive_epsilon": ("Additive epsilon", "the same, as a share of the range; best 0"),
}


def score_text(indicators: Indicators, points: int, reference_points: int) -> str:
    rows = [
        (title, "undefined" if value is None else f"{value:.6g}", meaning)
        for (title, meaning), value in zip(
            _MEANINGS.values(), _values(indicators).values(), strict=True
        )
    ]
    heading = f"{counted(points, 'point')} against a reference of {reference_points:,}."
    return sections(heading, columns("<><", rows))


def score_csv(indicators: Indicators) -> str:
    cells = _values(indicators) | {"better_points": len(indicators.better_points)}
    # Last, so that the older columns keep their places.
    cells["additive_epsilon"] = cells.pop("additive_epsilon")
    row = ("" if value is None else str(value) for value in cells.values())
    return f"{','.join(cells)}\n{','.join(row)}\n"


def score_json(indicators: Indicators, objectives: Sequence[str]) -> str:
    """A point is an object where the objectives have names, and otherwise a list."""
    better = [
        dict(zip(objectives, point, strict=True)) if objectives else point
        for point in indicators.better_points
    ]
    return json.dumps({**_values(indicators), "better_points": better}) + "\n"


def _values(indicators: Indicators) -> dict[str, float | None]:
    return {name: getattr(indicators, name) for name in _MEANINGS}
