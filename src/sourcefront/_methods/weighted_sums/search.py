"""Branch and bound on regions: always work on the one whose floor lies furthest below the plans."""

import math
from dataclasses import replace

import numpy as np

from sourcefront._arrays import Floats
from sourcefront._methods.decompose.pricer import Pricer
from sourcefront._methods.shared.job import Job
from sourcefront._methods.shared.lower_bounds import ENOUGH_POINTS, Limits
from sourcefront._methods.shared.offer_arrays import OfferArrays
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._methods.weighted_sums.bridges import Bridges
from sourcefront._methods.weighted_sums.pool import Pool
from sourcefront._methods.weighted_sums.prober import Prober, Weights
from sourcefront._methods.weighted_sums.region import Region
from sourcefront._sourcing.plans import PlanSet
from sourcefront._sourcing.problem import Problem
from sourcefront._sourcing.tables import UNLIMITED, Coupling, OfferTable
from sourcefront._sourcing.worst_case import lowest_transport_cap

_MAX_REGIONS = 2000
_MAX_SEPARATE_REGIONS = 16
_TIGHTENINGS = 8
_EARLY_PROBES = 24
_MAX_PROBES = 257
# Small beside a front's range, so that the floor also shows that the points give a choice.
_PRICING_TOLERANCE = 2e-5
_COARSEST_BRIDGE = 0.08
_POINTS = 1000
_SHARED_POINTS = 250


class RegionSearch:
    """`outcome` may be asked from another thread: the regions always cover every feasible plan."""

    def __init__(
        self, problem: Problem, tables: list[OfferTable], tolerance: float, job: Job
    ) -> None:
        arrays, self._coupling = OfferArrays.of(tables), Coupling.of(problem)
        self._limits, self._parallel = Limits.of(problem), problem.parallel
        self._tolerance, self._job = tolerance, job
        self._pool = Pool(arrays, self._coupling, self._limits)
        self._bridges = Bridges(tables, arrays, self._pool, job)
        self._caps = np.unique(arrays.transport_time[arrays.most > 0])
        kind, accuracy = Prober, min(tolerance / 8, _PRICING_TOLERANCE)
        if self._coupling.limits_amounts:
            from sourcefront._methods.weighted_sums.shared import SharedProber

            kind, accuracy = SharedProber, tolerance / 8
        self._prober = kind(
            Pricer(arrays, job), self._coupling, self._parallel, self._pool, accuracy
        )
        nobody, lowest = (
            np.zeros(len(self._coupling.names), dtype=bool),
            lowest_transport_cap(tables),
        )
        highest = UNLIMITED if self._parallel else int(self._caps.max(initial=lowest))
        whole = Region(nobody, nobody, 0, lowest, int(min(highest, self._limits.time)))
        self._regions: tuple[Region, ...] = (whole,)
        self._summed = not (self._coupling.ties_components or self._parallel)
        # Uncoupled, the components' own fronts close a stubborn gap sooner than many regions.
        self._max_regions = _MAX_SEPARATE_REGIONS if self._summed else _MAX_REGIONS
        self._floor_steps = int(np.clip(0.3 / tolerance, 2048, 16384))

    def start_from(self, plans: PlanSet) -> None:
        """Feasible plans from elsewhere, which spare the search the regions that they match."""
        every = np.arange(plans.size)
        for plan in np.hstack([runs.orders_of(every) for runs in plans.components]):
            self._prober.sketch(plan)

    def run(self) -> bool:
        """Whether the gap is within the tolerance, with enough points to choose from."""
        target = self._tolerance
        for _ in range(_TIGHTENINGS):
            if (gap := self._close_to(target)) > self._tolerance:
                return False
            if not self._regions or self._limits.gives_a_choice(self._pool.front, self._floor()):
                return True
            if gap > target or gap == 0:
                break
            target = min(target / 4, gap / 2)
        return False

    def outcome(self) -> Outcome:
        floor = self._floor()
        return Outcome(self._pool.plans(), None, None, "approximate", lower_bounds=(floor,))

    def _floor(self) -> Floats:
        return np.concatenate([np.zeros((0, 2)), *(region.floor for region in self._regions)])

    def _gap(self, region: Region) -> float:
        return self._limits.gap(self._pool.front, [region.floor])

    def _close_to(self, target: float) -> float:
        """Returns the gap reached. A region's gap only falls, so most need no second look."""
        gaps, stuck = dict.fromkeys(self._regions, math.inf), 0.0
        while gaps:
            # Of equals the latest, which dives until a first plan is found.
            worst = max(reversed(gaps), key=gaps.__getitem__)
            known, gap = gaps[worst], self._gap(worst)
            if gap < known:
                gaps[worst] = gap
                continue
            if gap <= max(target, stuck / 2):
                return max(gap, stuck)
            self._job.checkpoint(0)
            self._job.watch.report(
                f"Closing the gap, now {gap:.3%}" if gap < 1 else "Finding plans"
            )
            del gaps[worst]
            if (parts := self._improved(worst, gap, target)) is None:
                stuck = max(stuck, gap)
                continue
            for part in parts:
                part.lay_floor(self._floor_steps)
                gaps[part] = gap
            self._regions = (*(own for own in self._regions if own is not worst), *parts)
        return stuck

    def _improved(self, region: Region, gap: float, target: float) -> list[Region] | None:
        """What takes the region's place, or None where nothing here can narrow its gap."""
        if not region.probes:
            return self._probed(
                region, [(1.0, 0.0)] if self._parallel else [(1.0, 0.0), (0.0, 1.0)]
            )
        may_split = len(self._regions) < self._max_regions
        opening, weights = region.widest_opening()
        may_probe = len(region.probes) < _MAX_PROBES and opening > target / 8
        if may_probe and opening > min(gap, 0.02) / 4:
            return self._probed(region, [weights])
        if not may_probe and region.harvested < len(region.probes):
            return self._harvested(region, target)
        if may_split and (supplier := self._deciding_supplier(region, gap)) is not None:
            return self._by_supplier(region, supplier)
        if may_probe:
            return self._probed(region, [weights])
        if self._summed and region.bridged > target:
            # Coarse first: where offers tie, a fine bridge can outlast the time limit.
            coarse = min(gap, region.bridged, _COARSEST_BRIDGE) / 4
            region.bridged = coarse if coarse > 2 * target else target
            self._bridges.build(region, region.bridged)
            return [region]
        return self._by_level(region, gap) if may_split else None

    def _probed(self, region: Region, weights: list[Weights]) -> list[Region]:
        for pair in weights:
            if (probe := self._prober.probe(region, pair)) is None:
                return []
            region.add(probe)
            region.harvested = 0
        if not self._coupling.limits_amounts and len(region.probes) <= _EARLY_PROBES:
            # So that the gap is known from the start, and an early stop has many plans.
            self._prober.harvest(region, 1 / ENOUGH_POINTS)
        return [region]

    def _harvested(self, region: Region, target: float) -> list[Region]:
        points = max(_POINTS, min(0.3 / target, 20 * _POINTS))
        self._prober.harvest(
            region, 1 / (_SHARED_POINTS if self._coupling.limits_amounts else points)
        )
        region.harvested = len(region.probes)
        return [region]

    def _deciding_supplier(self, region: Region, gap: float) -> int | None:
        """The undecided supplier whose use the region's bounds take most for granted."""
        coupling, sketches = self._coupling, [probe.sketch for probe in region.probes]
        units = np.max([sketch.units for sketch in sketches], axis=0)
        undecided = (units > 0) & ~region.opened
        if (region.opened | (units > 0)).sum() > coupling.max_suppliers:
            return int(np.where(undecided, units, -1).argmax())
        short = [(own.units > 0) & (own.spend < coupling.min_spend) for own in sketches]
        stake = undecided * (coupling.fixed_cost + coupling.min_spend * np.any(short, axis=0))
        negligible = stake.sum() <= min(gap, 1) / 8 * region.floor[0, 0]
        return (
            None
            if negligible and not (np.any(short, axis=0) & undecided).any()
            else int(stake.argmax())
        )

    def _by_supplier(self, region: Region, supplier: int) -> list[Region]:
        coupling, chosen = self._coupling, np.arange(len(region.opened)) == supplier
        without = replace(region.narrowed(), closed=region.closed | chosen)
        opened = region.opened | chosen
        if opened.sum() > coupling.max_suppliers:
            return [without]
        full = opened.sum() == coupling.max_suppliers
        using = region.narrowed() if full or coupling.min_spend[supplier] else replace(region)
        using.opened, using.closed = opened, ~opened if full else region.closed
        using.fixed_cost += int(coupling.fixed_cost[supplier])
        return [without, using]

    def _by_level(self, region: Region, gap: float) -> list[Region] | None:
        """The upper part keeps the region's probes, since all its offers are still allowed."""
        lowest, highest = region.lowest, region.highest
        if self._parallel:
            reached = int(region.probes[0].sketch.figures.cap.max())
            middle = max(lowest, min((lowest + min(highest, reached)) // 2, reached - 1))
            above = middle + 1
        else:
            inner = self._caps[(lowest < self._caps) & (self._caps <= highest)]
            above = int(inner[len(inner) // 2]) if len(inner) else highest + 1
            middle = int(inner[len(inner) // 2 - 1]) if len(inner) > 1 else lowest
        if above > highest or highest - lowest < min(gap, 1) / 8 * region.floor[-1, 1]:
            return None
        if self._parallel and above > reached:
            return None
        return [replace(region, lowest=above), replace(region.narrowed(), highest=middle)]
