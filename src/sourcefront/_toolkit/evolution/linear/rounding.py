"""Primal heuristics that round the relaxation with the help of a child's genes, the `guide`.

Guided diving and RINS are those of Danna, Rothberg and Le Pape (2005).
"""

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints
from sourcefront._toolkit.evolution.linear.chromosome import SearchDirection
from sourcefront._toolkit.evolution.linear.relaxation import ScalarisedRelaxation

WHOLE = 1e-6
_DIVE_SOLVES = 80
_SUB_MIP_VARIABLES = 30
# On so small a problem, the solver's own heuristics take longer than its search.
_SUB_MIP_OPTIONS = {
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_for_reals(
    relaxation: ScalarisedRelaxation, guide: Floats, direction: SearchDirection
) -> Floats | None:
    """The guide with its best continuous variables, or None if its integers allow none."""
    relaxation.scalarise(direction.weights, direction.reference)
    relaxation.bound(guide[relaxation.integers], guide[relaxation.integers])
    return relaxation.solve().x


def dive(
    relaxation: ScalarisedRelaxation,
    guide: Floats,
    direction: SearchDirection,
    rng: np.random.Generator,
) -> Floats | None:
    """Round fractional variables towards the guide and solve again, until none is left.

    In most dives, leaving a bound at which the guide has a variable also costs something.
    """
    genes, least, most = guide[relaxation.integers], relaxation.least, relaxation.most
    pull = 10 ** rng.uniform(-3, 0) * (rng.random() < 0.7)
    away = (genes <= least).astype(float) - (genes >= most)
    relaxation.scalarise(direction.weights, direction.reference, pull * away)
    # Bounds to try in turn: several roundings at once, only the first, and its opposite.
    untried = [(least, most)]
    for _ in range(_DIVE_SOLVES):
        if not untried:
            break
        least, most = untried.pop(0)
        relaxation.bound(least, most)
        if (x := relaxation.solve(cutting=False).x) is None:
            continue
        values = x[relaxation.integers]
        fractional = np.flatnonzero(np.abs(values - values.round()) > WHOLE)
        if not len(fractional):
            if not relaxation.cut_off(x):
                return x
            untried = [(least, most)]
            continue
        up = genes > values
        distance = np.where(up, np.ceil(values) - values, values - np.floor(values))
        nearest = fractional[np.argsort(distance[fractional], kind="stable")]
        several = [(nearest[: len(nearest) // 4], up)] if len(nearest) >= 8 else []
        untried = [
            _rounded(least, most, values, chosen, side)
            for chosen, side in [*several, (nearest[:1], up), (nearest[:1], ~up)]
        ]
    return None


def _rounded(
    least: Floats, most: Floats, values: Floats, chosen: Ints, up: Flags
) -> tuple[Floats, Floats]:
    least, most = least.copy(), most.copy()
    raised, lowered = chosen[up[chosen]], chosen[~up[chosen]]
    least[raised], most[lowered] = np.ceil(values[raised]), np.floor(values[lowered])
    return least, most


def rins(
    relaxation: ScalarisedRelaxation,
    guide: Floats,
    direction: SearchDirection,
    rng: np.random.Generator,
) -> Floats | None:
    """Fix the variables on which the guide and the relaxation agree, and branch on the others."""
    relaxation.scalarise(direction.weights, direction.reference)
    if (x := relaxation.solve().x) is None:
        return None
    genes = guide[relaxation.integers]
    agreed = rng.permutation(np.flatnonzero(np.abs(x[relaxation.integers] - genes) < WHOLE))
    fixed = agreed[: max(0, len(genes) - _SUB_MIP_VARIABLES)]
    least, most = relaxation.least.copy(), relaxation.most.copy()
    least[fixed] = most[fixed] = genes[fixed]
    relaxation.bound(least, most)
    return relaxation.branch(_SUB_MIP_OPTIONS).x
