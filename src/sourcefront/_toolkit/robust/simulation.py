"""How a solution fares in sampled realisations of the uncertain parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, ModelError, check_count
from sourcefront._toolkit.program.linear_forms import linear_form, linear_row
from sourcefront._toolkit.program.program import ROW_TOLERANCE
from sourcefront._toolkit.program.scaling import row_unit
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.adjustable import adjustable_components
from sourcefront._toolkit.robust.box import Box
from sourcefront._toolkit.robust.by_name import ByName
from sourcefront._toolkit.robust.counterpart import robust_counterpart
from sourcefront._toolkit.robust.given_values import by_entry_name
from sourcefront._toolkit.robust.parameters import (
    UncertainParam,
    checked_number,
    deviations_of,
    nominal_of,
)
from sourcefront._toolkit.robust.products import UncertainProduct
from sourcefront._toolkit.robust.sides import (
    ProtectedSide,
    check_model,
    own_rows,
    protection_blocks,
    refuse_unset,
    sides_of,
)

Distribution = Literal["uniform", "endpoints"]

_MOST_SAMPLES = 10_000_000
_CELLS_AT_ONCE = 2_000_000
# The share of a row's terms that a solver's tolerances can account for.
_NOISE = 1e-7


@dataclass(frozen=True)
class RobustSimulation:
    """What `simulate_robust` found. A component serves as a key in place of its name.

    Attributes:
        samples: The number of realisations.
        all_hold: The share of them in which every constraint holds.
        holds: For each active constraint, by name, the share in which it holds.
        objectives: For each uncertain objective, by name, its value in each realisation.
    """

    samples: int
    all_hold: float
    holds: Mapping[str, float] = field(repr=False)
    objectives: Mapping[str, Floats] = field(repr=False)


def simulate_robust(
    model: Any,
    samples: int = 10_000,
    *,
    seed: int = 0,
    distribution: Distribution = "uniform",
    realisations: Sequence[Any] | None = None,
) -> RobustSimulation:
    """The share of sampled realisations in which a solution meets each constraint, and all of them.

    Parameters are drawn independently, whatever the uncertainty set: a `Budget` or a `Polyhedron`
    says what to protect against, and not what can happen. An `UncertainProduct` is drawn as the
    product of its own two jointly normal factors. Adjustable variables follow their rules.

    Args:
        model: A robust counterpart, with a solution from anywhere in its variables. Without
            adjustable variables, the original model serves too. It is left as it is.
        samples: How many realisations to draw.
        seed: The same seed gives the same realisations, for any solution of the same model.
        distribution: For an `UncertainParam`: "uniform" over its interval, or "endpoints", either
            end with equal chance.
        realisations: Your own in place of drawn ones, such as past data. Each is a mapping, as for
            a `DecisionRule`, with a value for every parameter that can deviate.

    Returns:
        A `RobustSimulation`. A share p has the standard error √(p·(1 − p)/samples).

    Raises:
        ModelError: A variable, or a parameter in one of `realisations`, has no value.
        InputError: Another argument is out of range.
    """
    check_count("samples", samples, least=1, most=_MOST_SAMPLES)
    check_count("seed", seed, least=0)
    if distribution not in ("uniform", "endpoints"):
        raise InputError(f"distribution is {distribution!r}; give 'uniform' or 'endpoints'.")
    model = _as_counterpart(model)
    sides = [side for side in sides_of(model) if side.is_in_use]
    for side in sides:
        side.refuse_unsolved(side.every_term)
    entries = _entries(model, sides)
    if realisations is None:
        batches = _drawn(entries, samples, len(sides), distribution, np.random.default_rng(seed))
    else:
        needed = ComponentSet(term.entry for side in sides for term in side.terms)
        given = _given(entries, needed, realisations)
        batches, samples = iter([given]), given.shape[1]
    return _simulation(model, sides, entries, batches, samples)


def _as_counterpart(model: Any) -> Any:
    check_model(model)
    if protection_blocks(model):
        return model
    if adjustable := adjustable_components(model):
        raise ModelError(
            f"{adjustable[0].name} is adjustable, and only the counterpart has its rules. Give "
            "what robust_counterpart returned."
        )
    return robust_counterpart(model, Box())


def _entries(model: Any, sides: Sequence[ProtectedSide]) -> list[Any]:
    """In the order of their declaration, so that a seed's draws do not depend on the rows."""
    owners = (own for own in model.component_objects(pyo.Param) if isinstance(own, UncertainParam))
    declared = (entry for owner in owners for entry in owner.values())
    used = (term.entry for side in sides for term in side.every_term)
    return list({id(entry): entry for entry in (*declared, *used)}.values())


def _drawn(
    entries: Sequence[Any],
    samples: int,
    rows: int,
    distribution: Distribution,
    random: np.random.Generator,
) -> Iterator[Floats]:
    """Batches of deviations from nominal, with a row for each entry."""
    down, up = np.array([deviations_of(entry) for entry in entries]).reshape(-1, 2).T[:, :, None]
    products = [
        (place, entry)
        for place, entry in enumerate(entries)
        if isinstance(entry.parent_component(), UncertainProduct)
    ]
    size = max(1, _CELLS_AT_ONCE // max(1, len(entries)))
    step = max(1, _CELLS_AT_ONCE // max(1, rows))
    for start in range(0, samples, size):
        count = min(size, samples - start)
        shares = random.random((len(entries), count))
        batch = (shares if distribution == "uniform" else shares.round()) * (down + up) - down
        for place, entry in products:
            values = entry.parent_component()._draw(entry.index(), count, random)
            batch[place] = values - nominal_of(entry)
        yield from (batch[:, at : at + step] for at in range(0, count, step))


def _given(entries: Sequence[Any], needed: Any, realisations: Sequence[Any]) -> Floats:
    if isinstance(realisations, Mapping) or not (listed := list(realisations)):
        raise InputError("realisations must be a list of one or more, each of them a dict.")
    names, columns = [entry.name for entry in entries], []
    for number, realisation in enumerate(listed, start=1):
        values = by_entry_name(realisation)
        if unknown := values.keys() - set(names):
            raise ModelError(
                f"Realisation {number} has a value for {min(map(str, unknown))}, which is no entry "
                "of an uncertain parameter. Give an entry's name, or a dict by index."
            )
        column = []
        for entry, name in zip(entries, names, strict=True):
            value = values.get(name, None if entry in needed else nominal_of(entry))
            label = f"In realisation {number}, {name}"
            column.append(checked_number(value, label, "a finite number") - nominal_of(entry))
        columns.append(column)
    return np.array(columns, dtype=float).T


def _simulation(
    model: Any,
    sides: Sequence[ProtectedSide],
    entries: Sequence[Any],
    batches: Iterator[Floats],
    samples: int,
) -> RobustSimulation:
    effects = _effects(sides, entries)
    nominal = np.array([pyo.value(side.nominal) for side in sides], dtype=float)[:, None]
    allowed = np.array([_allowance(side) for side in sides], dtype=float)[:, None]
    ends: dict[str, list[int]] = {}
    for place, side in enumerate(sides):
        if not side.is_objective:
            ends.setdefault(side.component.name, []).append(place)
    first, last = (np.array([own[end] for own in ends.values()], dtype=np.int64) for end in (0, -1))
    values: dict[int, list[Floats]] = {p: [] for p, side in enumerate(sides) if side.is_objective}
    counts, all_hold = np.zeros(len(ends)), 0
    for batch in batches:
        quantities = nominal + effects @ batch
        is_met = quantities >= -allowed
        holds = is_met[first] & is_met[last]
        counts += holds.sum(axis=1)
        all_hold += int(holds.all(axis=0).sum())
        for place, own in values.items():
            own.append(sides[place].sign * quantities[place])
    certain = dict(_certain_rows(model, sides))
    shares = dict(zip(ends, (counts / samples).tolist(), strict=True))
    objectives = {sides[place].component.name: np.concatenate(own) for place, own in values.items()}
    return RobustSimulation(
        samples,
        all_hold / samples if all(certain.values()) else 0.0,
        ByName(shares | certain, "active constraint"),
        ByName(objectives, "objective with uncertainty"),
    )


def _effects(sides: Sequence[ProtectedSide], entries: Sequence[Any]) -> Any:
    """What one unit more of each entry adds to each side's quantity."""
    places = {id(entry): place for place, entry in enumerate(entries)}
    terms = [term for side in sides for term in side.every_term]
    return sparse.csr_array(
        (
            np.array([term.value() / term.scale for term in terms], dtype=float),
            np.array([places[id(term.entry)] for term in terms], dtype=np.int64),
            np.cumsum([0, *(len(side.every_term) for side in sides)]),
        ),
        shape=(len(sides), len(entries)),
    )


def _allowance(side: ProtectedSide) -> float:
    """A row that a solver left exactly tight, such as an equality, must count as met."""
    _, terms = linear_form(side.nominal, side.component.name)
    size = sum(abs(weight * x.value) for weight, x in terms) + float(np.abs(side.moves()).sum())
    return ROW_TOLERANCE * side.least_scale + _NOISE * size


def _certain_rows(model: Any, sides: Sequence[ProtectedSide]) -> Iterator[tuple[str, float]]:
    """1 or 0 for each, but none for a row on a protected objective's worst case."""
    protected = ComponentSet(side.component for side in sides)
    added = set(map(id, protection_blocks(model)))
    for row in own_rows(model):
        if row in protected:
            continue
        variables = [leaf for leaf in leaves_of(row.expr) if leaf.is_variable_type()]
        if any(id(x.parent_block().parent_block()) in added for x in variables):
            continue
        refuse_unset(variables, row)
        lower, terms, upper = linear_row(row)
        parts = [weight * variable.value for weight, variable in terms]
        unit = row_unit(max((abs(weight) for weight, _ in terms), default=0))
        total, allowed = sum(parts), ROW_TOLERANCE * unit + _NOISE * sum(map(abs, parts))
        is_high = upper is not None and total > upper + allowed
        is_low = lower is not None and total < lower - allowed
        yield row.name, float(not (is_high or is_low))
