"""A result as JSON values, and back. Reading raises ValueError or its like on any damage."""

import json
from dataclasses import asdict, fields
from datetime import date
from decimal import Decimal
from typing import Any, get_args

import numpy as np

from sourcefront._core.arrays import Ints
from sourcefront._sourcing.model.columns import QUOTE_COLUMNS
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.evaluate import evaluate_plans
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.order_codes import add_to_cheapest_code
from sourcefront._sourcing.model.plans import PlanSet, Runs
from sourcefront._sourcing.model.problem import Component, Problem, Protection
from sourcefront._sourcing.model.result import (
    Evolution,
    PlanFront,
    Result,
    Service,
    Stage,
    StoppedBy,
    Uncovered,
    front_of,
)
from sourcefront._sourcing.model.rules import EVERY_COMPONENT
from sourcefront._toolkit.fronts.dominance import nondominated_rows
from sourcefront._toolkit.fronts.front import Status

Document = dict[str, Any]

_LABELS = ("currency", "quoted_price", "details", "criteria", "tags")
# Fields of an offer that are stored only where some offer departs from the default.
_OCCASIONAL = {
    field.name: field.default
    for field in fields(Offer)
    if field.name in _LABELS or QUOTE_COLUMNS[field.name].occasional
}


def result_document(result: Result) -> Document:
    front = front_of(result)
    problem = front.problem
    return {
        "status": result.status,
        "method": result.method,
        "gap": result.gap,
        "message": result.message,
        "stopped_by": result.stopped_by,
        "seconds": round(result.seconds, 3),
        "stages": [asdict(stage) for stage in result.stages],
        "uncovered": [each._asdict() for each in result.uncovered],
        "evolution": result.evolution and asdict(result.evolution),
        "service": result.service and asdict(result.service),
        "settings": {
            "gamma": problem.gamma,
            "deviation": problem.deviation,
            "protection": problem.protection,
            "on_time": problem.on_time,
        },
        "instance": _instance_document(problem.instance),
        "cost": {"decimals": problem.cost_scale.places, "steps": front.cost.tolist()},
        "time": {"decimals": problem.time_scale.places, "steps": front.time.tolist()},
        "totals": {
            name: {"decimals": problem.scales[name].places, "steps": steps.tolist()}
            for name, steps in front.further.items()
        },
        "plans": [_runs_document(runs, front.plans.size) for runs in front.plans.components],
    }


def result_from_document(document: Document) -> Result:
    front = _front(document)
    status, gap, stopped_by = document["status"], document["gap"], document["stopped_by"]
    _expect(status in get_args(Status), "its status is unknown")
    _expect((status == "infeasible") == (front.plans.size == 0), "its status belies its points")
    _expect(stopped_by is None or stopped_by in get_args(StoppedBy), "stopped_by is unknown")
    _expect(gap is None or gap >= 0, "its gap is negative")
    return Result(
        front,
        status,
        str(document["method"]),
        gap,
        str(document["message"]),
        stopped_by,
        float(document["seconds"]),
        Evolution(**document["evolution"]) if document.get("evolution") else None,
        Service(**document["service"]) if document.get("service") else None,
        tuple(Stage(**stage) for stage in document.get("stages", ())),
        tuple(Uncovered(**each) for each in document.get("uncovered", ())),
    )


def _instance_document(instance: Instance) -> Document:
    columns = {f.name: [getattr(offer, f.name) for offer in instance.offers] for f in fields(Offer)}
    offers = {
        name: [str(value) if isinstance(value, Decimal) else value for value in values]
        for name, values in columns.items()
        if name not in _OCCASIONAL or any(value != _OCCASIONAL[name] for value in values)
    }
    if "criteria" in offers:
        offers["criteria"] = [{name: str(v) for name, v in own} for own in columns["criteria"]]
    return {
        "demand": dict(instance.demand),
        "offers": offers,
        "rules": json.loads(json.dumps(instance.rules.document(), default=str)),
        "time_model": instance.time_model,
        "objectives": instance.objectives,
        "unquoted": dict(instance.unquoted),
        "currency": instance.currency,
        "time_unit": instance.time_unit,
        "accepted": sorted(instance.accepted),
        "assumed": sorted(instance.assumed),
        "as_of": instance.as_of and instance.as_of.isoformat(),
    }


def _instance(document: Document) -> Instance:
    columns = document["offers"]
    rows = zip(*columns.values(), strict=True)
    offers = [Offer(**dict(zip(columns, row, strict=True))) for row in rows]
    rules, time_model = document.get("rules"), document.get("time_model", "serial")
    unquoted, currency, unit, accepted = map(
        document.get, ("unquoted", "currency", "time_unit", "accepted")
    )
    as_of = date.fromisoformat(document["as_of"]) if document.get("as_of") else None
    labels = unquoted, currency, unit, accepted, as_of, document.get("objectives")
    return Instance(
        offers, document["demand"], rules, time_model, *labels, document.get("assumed", ())
    )


def _lift_overridden_bans(instance: Document) -> None:
    """Up to version 2, a component's own `exclude` replaced that for every component."""
    tables = (instance.get("rules") or {}).get("components", {})
    common = tables.get(EVERY_COMPONENT, {}).get("exclude", [])
    own = {name: table["exclude"] for name, table in tables.items() if "exclude" in table}
    if lifted := {name for name in common if any(name not in bans for bans in own.values())}:
        tables[EVERY_COMPONENT]["exclude"] = [name for name in common if name not in lifted]
        offers = instance["offers"]
        for component, supplier in zip(offers["component"], offers["supplier"], strict=True):
            if supplier in lifted and component not in own:
                tables.setdefault(component, {}).setdefault("exclude", []).append(supplier)


def _runs_document(runs: Runs, size: int) -> Document:
    return {
        "quantities": runs.quantities.tolist(),
        "rows": runs.rows.tolist(),
        "lengths": np.diff(runs.starts, append=size).tolist(),
    }


def _runs(document: Document, offers: int, size: int) -> Runs:
    quantities = _counts(document["quantities"], offers)
    rows, lengths = _counts(document["rows"]), _counts(document["lengths"])
    _expect(len(rows) == len(lengths) and (rows < len(quantities)).all(), "a plan is missing")
    _expect(
        ((lengths > 0) & (lengths <= size)).all() and lengths.sum() == size,
        "its plans and its points differ in number",
    )
    return Runs(quantities, lengths.cumsum() - lengths, rows)


def _by_code(problem: Problem, component: Component, runs: Runs) -> Runs:
    """Up to version 2, a supplier had one quantity, which took its cheapest code."""
    quantities = np.zeros((len(runs.quantities), len(component.codes)), dtype=object)
    for offer, own in zip(component.offers, runs.quantities.T.tolist(), strict=True):
        columns = component.columns_of(offer.supplier)
        add_to_cheapest_code(problem, component, columns, quantities, own)
    return runs._replace(quantities=quantities.astype(np.int64))


def _front(document: Document) -> PlanFront:
    settings = document["settings"]
    protection = tuple(Protection(*pair) for pair in settings.get("protection", ()))
    if document["version"] < 3:
        _lift_overridden_bans(document["instance"])
    instance = _instance(document["instance"])
    problem = Problem(
        instance, settings["gamma"], settings["deviation"], protection, settings.get("on_time")
    )
    cost = _steps(document["cost"], problem.cost_scale)
    time = _steps(document["time"], problem.time_scale)
    _expect(len(document["plans"]) == len(problem.components), "a component has no plans")
    runs = (
        _runs(stored, len(component.codes), len(cost))
        if document["version"] >= 3
        else _by_code(problem, component, _runs(stored, len(component.offers), len(cost)))
        for stored, component in zip(document["plans"], problem.components, strict=True)
    )
    plans = PlanSet(len(cost), tuple(runs))
    figures = evaluate_plans(problem, plans)
    _expect((figures.feasible & figures.within_limits).all(), "a plan is not feasible")
    _expect(
        np.array_equal(figures.cost, cost) and np.array_equal(figures.time, time),
        "a plan does not have its point's cost and time",
    )
    for name, steps in figures.further.items():
        stored = _steps(document["totals"][name], problem.scales[name])
        _expect(np.array_equal(steps, stored), f"a plan does not have its point's {name}")
    front = PlanFront.of(problem, plans, figures)
    in_order = np.array_equal(nondominated_rows(front.points), np.arange(plans.size))
    _expect(in_order, "its points are no front")
    return front


def _steps(document: Document, scale: Scale) -> Ints:
    _expect(document["decimals"] == scale.places, "its totals do not have its offers' decimals")
    return _counts(document["steps"])


def _counts(values: object, width: int | None = None) -> Ints:
    """Whole numbers from 0 up: a list of them, or with `width` a list of such lists."""
    row_shape = () if width is None else (width,)
    if values == []:
        return np.zeros((0, *row_shape), dtype=np.int64)
    array = np.array(values)
    _expect(
        array.dtype == np.int64
        and array.ndim
        and array.shape[1:] == row_shape
        and array.min() >= 0,
        "a list of whole numbers is malformed",
    )
    return array


def _expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
