"""The default preset's breeder for coupled orders: which suppliers each child may use."""

import numpy as np

from sourcefront._arrays import Floats, Ints
from sourcefront._methods.nsga2.activities import BARRED, CLOSED, OPEN
from sourcefront._methods.nsga2.coupled_breeding import RepairSettings, breed_coupled
from sourcefront._methods.nsga2.matings import NO_CAP
from sourcefront._methods.nsga2.population import PlanChromosome
from sourcefront._methods.nsga2.workspace import Records, Workspace, records
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._sourcing.tables import Coupling

_PATIENCE = 1
_MULTIPLIER_ROUNDS = 2
# Founders have no multipliers to start from.
_FOUNDING_EFFORT = 6
_SUPPLIER_CHANGE_RATE = 0.1
# A change of suppliers or cap refits every component, so large tables get fewer.
_REFITS_PER_CHILD = 1
# Multipliers must be able to tell apart even offers that are priced alike.
_LEAST_SPREAD = 0.02


class CoupledBreeder:
    """Each member of the population has multipliers of its own, which its children start from."""

    def __init__(
        self, arrays: OfferArrays, coupling: Coupling, work: Workspace, rng: np.random.Generator
    ) -> None:
        self._arrays, self._coupling, self._work, self._rng = arrays, coupling, work, rng
        self._tried = False
        limited = coupling.max_suppliers < len(coupling.names)
        self._optional = (coupling.fixed_cost > 0) | (coupling.min_spend > 0) | limited
        self._change_rate = min(_SUPPLIER_CHANGE_RATE, _REFITS_PER_CHILD / len(arrays.required))
        self._settings = RepairSettings(
            records(capacity=coupling.capacity, min_spend=coupling.min_spend, units=0, spend=0),
            coupling.max_suppliers,
            _PATIENCE,
            _MULTIPLIER_ROUNDS * coupling.limits_amounts,
            _spread(arrays, arrays.unit_cost),
            _spread(arrays, arrays.production_time),
            float(arrays.unit_price.mean() or 1),
            np.zeros(len(arrays.mean), dtype=np.int64),
        )

    def breed(
        self, population: list[PlanChromosome], parents: Ints, units: Ints, matings: Records
    ) -> list[PlanChromosome]:
        """The feasible children. `units` are the parents', by supplier."""
        settings = self._settings
        if not population:
            settings = settings._replace(
                patience=2 * len(settings.suppliers),
                multiplier_rounds=_FOUNDING_EFFORT * settings.multiplier_rounds,
            )
            standings, multipliers = self._founding(len(matings))
        else:
            standings, multipliers = (
                self._standings(units, matings),
                np.array([population[row].multipliers for row in matings["mother"]]),
            )
        children = np.empty((len(matings), parents.shape[1]), dtype=np.int64)
        feasible = np.empty(len(children), dtype=bool)
        breed_coupled(
            self._arrays,
            settings,
            parents,
            matings,
            standings,
            multipliers,
            children,
            feasible,
            self._work,
        )
        born = [PlanChromosome(children[row]) for row in np.flatnonzero(feasible)]
        for child, own in zip(born, multipliers[feasible], strict=True):
            child.multipliers = own.copy()
        return born

    def _founding(self, count: int) -> tuple[Ints, Floats]:
        """Every supplier open, and multipliers of 0. Where that has failed, random ones."""
        shape, noise = (count, len(self._optional)), float(self._tried)
        self._tried = True
        closed = self._optional & (self._rng.random(shape) < noise * self._rng.random((count, 1)))
        multipliers = np.zeros((*shape, 2))
        multipliers[..., 0] = noise * self._rng.exponential(size=shape)
        return np.where(closed, CLOSED, OPEN), multipliers

    def _standings(self, units: Ints, matings: Records) -> Ints:
        """The mother's suppliers, now and then with one opened, one closed, or both.

        Marks the children that gain a supplier or a cap, to have every component refitted.
        """
        rng, count = self._rng, len(matings)
        used = units[matings["mother"]] > 0
        standings = np.where(used | ~self._optional, OPEN, CLOSED)
        changing = matings["mutated"] & (rng.random(count) < self._change_rate)
        kind, draws = rng.integers(3, size=count), rng.random(used.shape) * self._optional
        full = used.sum(axis=1) >= self._coupling.max_suppliers
        for wanted, candidates, standing in (
            (kind > 0, draws * ~used, OPEN),
            ((kind < 2) | full, draws * used, BARRED),
        ):
            rows = np.flatnonzero(changing & wanted & candidates.any(axis=1))
            standings[rows, candidates[rows].argmax(axis=1)] = standing
            matings["old_cap"][rows] = NO_CAP
        if not self._work.parallel:
            self._ration_cap_changes(matings)
        return standings

    def _ration_cap_changes(self, matings: Records) -> None:
        moving = (matings["cap"] != matings["old_cap"]) & (matings["old_cap"] != NO_CAP)
        allowed = self._rng.random(len(matings)) < self._change_rate / _SUPPLIER_CHANGE_RATE
        matings["cap"][moving & ~allowed] = matings["old_cap"][moving & ~allowed]
        matings["old_cap"][moving & allowed] = NO_CAP


def _spread(arrays: OfferArrays, values: Ints) -> float:
    by_component = np.split(values.astype(float), arrays.break_start[1:-1])
    return float(np.mean([own.std() for own in by_component]) + _LEAST_SPREAD * values.mean())
