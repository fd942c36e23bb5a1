"""The robust counterpart as an LP or MPS file, for any solver."""

import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from sourcefront._core.atomic import replacing
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.solve import bounded_for_least_cost
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer_tables import offer_tables
from sourcefront._sourcing.model.problem import Problem

# Keeps a whole name far below the 255 characters that LP readers take.
_LONGEST_NAME_PART = 32


def export_model(
    instance: Instance, path: str | os.PathLike[str], *, gamma: float = 1.0, deviation: float = 1.0
) -> None:
    """Write the robust counterpart, minimising cost, as `.lp` or `.mps`.

    The variable `quantity_7_P2_S3` is the order from S3 for P2, whose first row is the 7th.

    Args:
        instance: The offers, demands and rules.
        path: The file to write. Its ending gives the format.
        gamma, deviation: The protection, as for `solve`.

    Raises:
        InputError: The ending is neither, the file cannot be written, or a total is too large.
        SolverError: Shares or averages leave the quantities without a bound, and no plan gave one.
    """
    from pyomo.opt import WriterFactory

    from sourcefront._toolkit.program.thread_safe import pyomo_lock

    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("lp", "mps"):
        raise InputError(f"Cannot tell a model format from {str(path)!r}; end it in .lp or .mps.")
    problem = Problem(instance, gamma, deviation)
    if instance.unquoted:
        raise InputError(f"{next(iter(instance.unquoted))!r} has no offer, so it has no model.")
    model, labels = _cost_model(bounded_for_least_cost(problem))
    names = _names(problem, model, labels)
    options: dict[str, Any] = {"labeler": lambda item: names.get(id(item)) or _plain(item.name)}
    if kind == "mps":
        # Minimising is the default, and not every reader knows the section that says so.
        options["skip_objective_sense"] = True
    writer = WriterFactory("lp") if kind == "lp" else WriterFactory("mps", int_marker=True)
    with replacing(path) as temporary, pyomo_lock:
        writer(model, str(temporary), lambda _capability: True, options)


def _cost_model(problem: Problem) -> tuple[Any, tuple[str, ...]]:
    # Pyomo is slow to import, and most commands never need it.
    import pyomo.environ as pyo

    from sourcefront._sourcing.model.formulation.plan_model import PlanModel
    from sourcefront._sourcing.model.formulation.whole_rows import in_units

    plan_model = PlanModel(problem, offer_tables(problem), Watch())
    model, cost = plan_model.pyomo, in_units(plan_model.cost, problem.cost_scale)
    if isinstance(cost, float):
        # Neither format can hold an objective with no variable.
        model.nothing = cost = pyo.Var(bounds=(0, 0))
    model.cost = pyo.Objective(expr=cost)
    return model, plan_model.links.labels


def _names(problem: Problem, model: Any, labels: tuple[str, ...]) -> dict[int, str]:
    """Names by `id`. The numbers in them keep them apart, whatever is left of the table's text."""
    row: dict[tuple[str, str], int] = {}
    for number, offer in enumerate(problem.instance.offers, start=1):
        row.setdefault((offer.component, offer.supplier), number)
    names = {id(x): _plain(labels[v])[: 2 * _LONGEST_NAME_PART] for v, x in model.linking.items()}
    for index, component in enumerate(problem.components):
        part = model.part[index]
        tag = f"{index + 1}_{_short(component.name)}"
        names[id(part.ordered)] = f"ordered_{tag}"
        names[id(part.total)] = f"total_{tag}"
        if (threshold := part.protection["demand"].component("threshold")) is not None:
            names[id(threshold)] = f"threshold_{tag}"
        names[id(part.demand)] = f"demand_{tag}"
        for offer in component.offers:
            number = row[offer.component, offer.supplier]
            tag = f"{number}_{_short(offer.component)}_{_short(offer.supplier)}"
            names[id(model.quantity[offer.component, offer.supplier])] = f"quantity_{tag}"
            names[id(model.used[offer.component, offer.supplier])] = f"used_{tag}"
    return names


def _short(text: str) -> str:
    return _plain(text)[:_LONGEST_NAME_PART]


def _plain(text: str) -> str:
    """Only ASCII letters, digits and underscores, which every reader takes."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", unaccented).strip("_")
