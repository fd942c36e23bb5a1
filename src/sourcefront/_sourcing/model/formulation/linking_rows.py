"""Linking rows in the Pyomo model."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from sourcefront._sourcing.model.formulation.order_rows import Part
from sourcefront._sourcing.model.formulation.whole_rows import WholeRows
from sourcefront._sourcing.model.rules.linking import LinkingRows, Nonzeros


def add_linking_rows(model: Any, rows: WholeRows, parts: Sequence[Part], links: LinkingRows) -> Any:
    """Add their variables as `linking`, and return what those cost."""
    upper = links.upper.tolist()
    model.linking = pyo.Var(
        range(len(upper)),
        within=lambda _, v: pyo.Binary if upper[v] == 1 else pyo.Integers,
        bounds=lambda _, v: (0, upper[v]),
    )
    if not links.ties_components:
        return 0
    breaks = [(part, b) for part in parts for b in range(len(part.table.most))]
    units = [int(part.table.pack[b]) * part.packs.get(b, 0) for part, b in breaks]
    chosen = [part.chosen.get(b, 0) for part, b in breaks]
    used = [variable for part in parts for variable in part.code_used]
    for variable, offer, _ in _listed(links.indicators):
        rows.at_most("engagement", used[offer], model.linking[variable])
    terms: list[list[Any]] = [[] for _ in links.keys]
    for entries, variables in (
        (links.units, units),
        (links.used, chosen),
        (links.variables, model.linking),
    ):
        for row, column, value in _listed(entries):
            terms[row].append(value * variables[column])
    for key, own, limit in zip(links.keys, terms, links.limit.tolist(), strict=True):
        rows.at_most(key, sum(own), limit)
    return sum(cost * model.linking[v] for v, cost in enumerate(links.cost.tolist()) if cost)


def _listed(entries: Nonzeros) -> list[tuple[int, int, int]]:
    return list(zip(*(column.tolist() for column in entries), strict=True))
