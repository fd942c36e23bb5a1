"""Summary attainment surfaces (Fonseca and Fleming, 1996): what a share of the runs reach."""

from collections.abc import Sequence

import moocore
import numpy as np

from sourcefront._core.arrays import Floats

# The best run, the median and the worst: reached by at least one, by half, and by all.
_SURFACES = ("best", "median", "worst")


def attainment_surfaces(fronts: Sequence[Floats], signs: Floats) -> dict[str, Floats]:
    """The corners of each surface, for two objectives. Runs with no points reach nothing."""
    found = [front * signs for front in fronts if len(front)]
    needed = dict(zip(_SURFACES, (1, -(-len(fronts) // 2), len(fronts)), strict=True))
    sets = np.repeat(np.arange(len(found)), list(map(len, found)))
    surfaces = dict.fromkeys(_SURFACES, np.zeros((0, 2)))
    for name, runs in needed.items():
        if 0 < runs <= len(found):
            # Half a run less, so that rounding cannot ask for one more.
            percent = 100 * (runs - 0.5) / len(found)
            corners = moocore.eaf(np.concatenate(found), sets, percentiles=[percent])[:, :2]
            surfaces[name] = corners[np.argsort(corners[:, 0])] * signs
    return surfaces
