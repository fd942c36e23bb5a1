"""The default preset's breeder for tied orders: which suppliers and tiers a child may use."""

import numpy as np

from sourcefront._core.arrays import Flags, Floats, Ints, Records, records
from sourcefront._sourcing.methods.nsga2.mating_selection import NO_CAP
from sourcefront._sourcing.methods.nsga2.population import PlanChromosome
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.nsga2.tied.child_state import BARRED, CLOSED, HELD, OPEN
from sourcefront._sourcing.methods.nsga2.tied.offspring import (
    Offspring,
    RepairSettings,
    breed_tied,
)
from sourcefront._sourcing.methods.nsga2.tied.row_index import RowIndex
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.rules.linking import LinkingRows

_PATIENCE = 1
_MULTIPLIER_ROUNDS = 2
# Founders have no multipliers to start from.
_FOUNDING_EFFORT = 6
_SUPPLIER_CHANGE_RATE = 0.1
# A change of suppliers or cap searches every component, so large tables get fewer.
_SEARCHES_PER_CHILD = 1
# Multipliers must be able to tell apart even offers that are priced alike.
_LEAST_SPREAD = 0.02


class TiedBreeder:
    """Each member of the population has multipliers of its own, which its children start from."""

    def __init__(
        self,
        arrays: OfferArrays,
        linking: LinkingRows,
        context: SearchContext,
        rng: np.random.Generator,
    ) -> None:
        self._arrays, self._context, self._rng = arrays, context, rng
        self._index = index = RowIndex.of(linking, arrays)
        self._tried = False
        self._binary, self._indicates = index.variables["binary"], index.variables["indicates"]
        self._change_rate = min(_SUPPLIER_CHANGE_RATE, _SEARCHES_PER_CHILD / len(arrays.required))
        self._settings = RepairSettings(
            _PATIENCE,
            _MULTIPLIER_ROUNDS * linking.limits_amounts,
            spread_of_offers(arrays, arrays.unit_cost),
            spread_of_offers(arrays, arrays.production_time),
            records(activity=0 * linking.limit, price=np.zeros(len(linking.limit))),
            np.zeros(len(self._binary), dtype=np.int64),
            np.zeros(2),
            np.zeros(len(arrays.mean), dtype=np.int64),
        )

    def breed(
        self, population: list[PlanChromosome], parents: Ints, matings: Records
    ) -> list[PlanChromosome]:
        """The feasible children. `parents` are the population's quantities."""
        settings, count = self._settings, len(matings)
        if population:
            mothers = [population[row] for row in matings["mother"].tolist()]
            statuses = self._statuses(np.array([own.ones for own in mothers]), matings)
            multipliers = np.array([own.multipliers for own in mothers])
        else:
            settings = settings._replace(
                patience=2 * len(self._binary),
                multiplier_rounds=_FOUNDING_EFFORT * settings.multiplier_rounds,
            )
            statuses, multipliers = self._founding(count)
        offspring = Offspring(
            statuses,
            multipliers,
            np.empty((count, parents.shape[1]), dtype=np.int64),
            np.empty(statuses.shape, dtype=bool),
            np.zeros(count, dtype=bool),
        )
        breed_tied(self._arrays, self._index, settings, parents, matings, offspring, self._context)
        born = []
        for row in np.flatnonzero(offspring.feasible).tolist():
            child = PlanChromosome(offspring.quantities[row])
            child.ones, child.multipliers = offspring.ones[row].copy(), multipliers[row].copy()
            born.append(child)
        return born

    def _founding(self, count: int) -> tuple[Ints, Floats]:
        """Every indicator open, and multipliers of 0. Where that has failed, random ones."""
        rng, noise = self._rng, float(self._tried)
        self._tried = True
        closed = rng.random((count, len(self._binary))) < noise * rng.random((count, 1))
        multipliers = noise * rng.exponential(size=(count, len(self._index.rows)))
        return np.where(closed | ~self._indicates, CLOSED, OPEN), multipliers

    def _statuses(self, ones: Flags, matings: Records) -> Ints:
        """The mother's binary variables, now and then with one more, one fewer, or both.

        Marks the children that change in this or in their cap, to have every component searched.
        """
        rng, count = self._rng, len(matings)
        statuses = np.where(ones & self._indicates, OPEN, CLOSED)
        changing = matings["mutated"] & (rng.random(count) < self._change_rate)
        kind, draws = rng.integers(3, size=count), rng.random(ones.shape) * self._binary
        for wanted, candidates, status in (
            (kind > 0, draws * ~ones, np.where(self._indicates, OPEN, HELD)),
            (kind < 2, draws * ones, np.full(len(self._binary), BARRED)),
        ):
            rows = np.flatnonzero(changing & wanted & candidates.any(axis=1))
            if len(rows):
                chosen = candidates[rows].argmax(axis=1)
                statuses[rows, chosen] = status[chosen]
                matings["old_cap"][rows] = NO_CAP
        if not self._context.parallel:
            self._ration_cap_changes(matings)
        return statuses

    def _ration_cap_changes(self, matings: Records) -> None:
        moving = (matings["cap"] != matings["old_cap"]) & (matings["old_cap"] != NO_CAP)
        allowed = self._rng.random(len(matings)) < self._change_rate / _SUPPLIER_CHANGE_RATE
        matings["cap"][moving & ~allowed] = matings["old_cap"][moving & ~allowed]
        matings["old_cap"][moving & allowed] = NO_CAP


def spread_of_offers(arrays: OfferArrays, values: Ints) -> float:
    """How much a component's offers typically differ in a value."""
    by_component = np.split(values.astype(float), arrays.break_start[1:-1])
    return float(np.mean([own.std() for own in by_component]) + _LEAST_SPREAD * values.mean())
