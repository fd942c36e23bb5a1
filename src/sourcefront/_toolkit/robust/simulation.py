"""How a solution fares in sampled realisations of the uncertain parameters."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from scipy import sparse

from sourcefront._core.arrays import Floats
from sourcefront._core.errors import InputError, ModelError, check_count
from sourcefront._toolkit.program.linear_forms import Products, linear_form, linear_row
from sourcefront._toolkit.program.program import ROW_TOLERANCE
from sourcefront._toolkit.program.quadratic import CONE_TOLERANCE
from sourcefront._toolkit.program.scaling import row_unit
from sourcefront._toolkit.program.thread_safe import leaves_of
from sourcefront._toolkit.robust.adjustable import adjustable_components
from sourcefront._toolkit.robust.box import Box
from sourcefront._toolkit.robust.by_name import ByName
from sourcefront._toolkit.robust.counterpart import robust_counterpart
from sourcefront._toolkit.robust.own_components import own_rows, protection_blocks
from sourcefront._toolkit.robust.own_sets import OwnSets, uncertain_parameters
from sourcefront._toolkit.robust.parameters import deviation_of, deviations_of, nominal_of, scale_of
from sourcefront._toolkit.robust.products import UncertainProduct
from sourcefront._toolkit.robust.realisations import (
    EntryNames,
    listed_realisations,
    realisation_table,
)
from sourcefront._toolkit.robust.scenarios import ScenarioTable
from sourcefront._toolkit.robust.sides import (
    ProtectedSide,
    check_model,
    refuse_unset,
    sides_of,
)

Distribution = Literal["uniform", "endpoints"]
# Some sides, and batches of deviations from nominal to try them on, with a row for each entry.
Trial = tuple[Sequence[ProtectedSide], Iterable[Floats]]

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
    realisations: Any = None,
) -> RobustSimulation:
    """The share of sampled realisations in which a solution meets each constraint, and all of them.

    Parameters are drawn independently, whatever the uncertainty set: a `Budget` or a `Polyhedron`
    says what to protect against, and not what can happen. An `UncertainProduct` is drawn as the
    product of its own two jointly normal factors, and a parameter with a covariance from the normal
    distribution. Adjustable variables follow their rules; under `Scenarios` they have a value only
    in those, so `realisations` must be among them.

    Args:
        model: A robust counterpart, with a solution from anywhere in its variables. Without
            adjustable variables, the original model serves too. It is left as it is.
        samples: How many realisations to draw.
        seed: The same seed gives the same realisations, for any solution of the same model.
        distribution: For an `UncertainParam`: "uniform" over its interval, or "endpoints", either
            end with equal chance.
        realisations: Your own in place of drawn ones, such as past data. They are written as for
            `Scenarios`, with a value for every parameter that can deviate.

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
    entries = _entries(model, sides)
    if realisations is not None:
        return _simulation(model, sides, entries, *_given(model, sides, entries, realisations))
    sets = sides[0].sets if sides else OwnSets(Box(), model)
    linear = _linear_sides(model, sides)
    _refuse_no_interval(sets)
    batches = _drawn(entries, sets, samples, len(sides), distribution, np.random.default_rng(seed))
    return _simulation(model, sides, entries, [(linear, batches)], samples)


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
    declared = (entry for owner in uncertain_parameters(model) for entry in owner.values())
    used = (term.entry for side in sides for term in side.every_term)
    return list({id(entry): entry for entry in (*declared, *used)}.values())


def _linear_sides(model: Any, sides: Sequence[ProtectedSide]) -> list[ProtectedSide]:
    """With a term for every parameter, those of scenarios too."""
    box = OwnSets(Box(), model)
    return [side.under(box) if side.has_scenarios else side for side in sides]


def _refuse_no_interval(sets: OwnSets) -> None:
    for entry in () if sets.scenarios is None else sets.scenarios.entries:
        if not any(map(deviation_of, entry.parent_component().values())):
            raise ModelError(
                f"{entry.name} has scenarios, but no interval to draw from. Give realisations, or "
                "declare it with a deviation."
            )


def _drawn(
    entries: Sequence[Any],
    sets: OwnSets,
    samples: int,
    rows: int,
    distribution: Distribution,
    random: np.random.Generator,
) -> Iterator[Floats]:
    places = ComponentMap(zip(entries, range(len(entries)), strict=True))
    covariances = [own.covariance for own in sets.each if own.covariance is not None]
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
        for covariance in covariances:
            factor = covariance.factor(covariance.entries)
            normal = random.standard_normal((factor.shape[1], count))
            batch[[places[entry] for entry in covariance.entries]] = factor @ normal
        yield from (batch[:, at : at + step] for at in range(0, count, step))


def _given(
    model: Any, sides: Sequence[ProtectedSide], entries: Sequence[Any], realisations: Any
) -> tuple[Iterable[Trial], int]:
    listed = listed_realisations(realisations, "realisation")
    own = sides[0].sets.scenarios if sides else None
    in_scenarios = [] if own is None else own.entries
    needed = [term.entry for side in sides for term in side.every_term if scale_of(term.entry)]
    names = EntryNames(uncertain_parameters(model))
    given = ScenarioTable(*realisation_table(listed, names, "realisation", needed + in_scenarios))
    batch = np.zeros((len(entries), len(listed)))
    for place, entry in enumerate(entries):
        if entry in given:
            batch[place] = given.values_of([entry])[:, 0] - nominal_of(entry)
    try:
        return [(_linear_sides(model, sides), [batch])], len(listed)
    except ModelError:
        # With recourse, or a product of parameters, a side must be copied for each realisation.
        table = ScenarioTable(in_scenarios, given.values_of(in_scenarios))
        copies = zip(*(side.copied(table, repeats=True) for side in sides), strict=True)
        return ((own, [batch[:, [k]]]) for k, own in enumerate(copies)), len(listed)


def _quantities(trials: Iterable[Trial], entries: Sequence[Any]) -> Iterator[tuple[Floats, Floats]]:
    """For each batch, a row of each side's values, and how far below 0 each side may be."""
    for sides, batches in trials:
        for side in sides:
            side.refuse_unsolved(side.every_term)
        effects = _effects(sides, entries)
        nominal = np.array([pyo.value(side.nominal) for side in sides], dtype=float)[:, None]
        allowed = np.array([_allowance(side) for side in sides], dtype=float)[:, None]
        for batch in batches:
            yield nominal + effects @ batch, allowed


def _simulation(
    model: Any,
    sides: Sequence[ProtectedSide],
    entries: Sequence[Any],
    trials: Iterable[Trial],
    samples: int,
) -> RobustSimulation:
    ends: dict[str, list[int]] = {}
    for place, side in enumerate(sides):
        if not side.is_objective:
            ends.setdefault(side.component.name, []).append(place)
    first, last = (np.array([own[end] for own in ends.values()], dtype=np.int64) for end in (0, -1))
    values: dict[int, list[Floats]] = {p: [] for p, side in enumerate(sides) if side.is_objective}
    counts, all_hold = np.zeros(len(ends)), 0
    for quantities, allowed in _quantities(trials, entries):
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
    _, terms = linear_form(side.nominal, side.component.name, products=[])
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
        products: Products = []
        lower, terms, upper = linear_row(row, products)
        parts = [weight * variable.value for weight, variable in terms]
        squares = [weight * x.value * y.value for weight, x, y in products]
        unit = row_unit(max((abs(weight) for weight, _ in terms), default=0))
        total, allowed = sum(parts + squares), ROW_TOLERANCE * unit + _NOISE * sum(map(abs, parts))
        allowed += 10 * CONE_TOLERANCE * sum(map(abs, squares))
        is_high = upper is not None and total > upper + allowed
        is_low = lower is not None and total < lower - allowed
        yield row.name, float(not (is_high or is_low))
