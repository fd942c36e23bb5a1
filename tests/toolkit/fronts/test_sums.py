"""Sums and recombinations of random parts, against every combination."""

from itertools import product

import numpy as np
import pytest

from sourcefront._toolkit.fronts.point_sets import best_points
from sourcefront._toolkit.fronts.sums.dense_front import DenseFront
from sourcefront._toolkit.fronts.sums.exact_sum import exact_sum
from sourcefront._toolkit.fronts.sums.part import Part
from sourcefront._toolkit.fronts.sums.recombination import Recombination, weight_lattice
from sourcefront._toolkit.fronts.zones import Zones, local_upper_bounds


def random_parts(rng, objectives, settings=4):
    """Tables of points, the settings in which each point is feasible, and the offsets."""
    sizes = rng.integers(1, 14, rng.integers(1, 5))
    shares = [rng.dirichlet([1] * objectives, size) for size in sizes]
    tables = [np.round(30 * own + rng.integers(-3, 4, own.shape)) for own in shares]
    allowed = [rng.random((size, settings)) < 0.7 for size in sizes]
    for own in allowed:
        own[0] = True
    return tables, allowed, rng.integers(0, 6, (settings, objectives)).astype(float)


def every_combination(tables, allowed, offsets):
    return np.array(
        [
            offset + sum(rows)
            for s, offset in enumerate(offsets)
            for rows in product(*(t[own[:, s]] for t, own in zip(tables, allowed, strict=True)))
        ]
    )


def check_choices(whole, front):
    assert np.array_equal(whole.values_of(front.solutions), front.values)
    for part, rows in zip(whole.parts, front.solutions.T[1:], strict=True):
        assert part.is_feasible[rows, front.solutions[:, 0]].all()


@pytest.mark.parametrize("seed", range(24))
def test_the_exact_sum_is_the_front_of_every_combination(seed):
    objectives = 2 + seed % 3
    tables, allowed, offsets = case = random_parts(np.random.default_rng(seed), objectives)
    whole = Recombination([Part(objectives, np.arange(4)) for _ in tables], offsets)
    for part, table, own in zip(whole.parts, tables, allowed, strict=True):
        part.add_solutions(table, own)
    front = whole.exact(np.arange(4), lambda: None)
    assert np.array_equal(front.values, best_points(every_combination(*case)))
    check_choices(whole, front)


def test_long_fronts_lose_no_pair_to_pruning():
    steps = np.random.default_rng(1).integers(1, 50, (2, 700, 2))
    tables = [np.cumsum(np.sort(own, axis=0), axis=0) * 1.0 for own in steps]
    tables = [np.column_stack([own[:, 0], own[::-1, 1]]) for own in tables]
    front = exact_sum(tables, np.zeros((1, 2)), [[np.arange(700)] * 2])
    assert np.array_equal(
        front.values, best_points((tables[0][:, None] + tables[1]).reshape(-1, 2))
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_few_loose_weighted_sums_prove_a_true_gap(seed):
    rng, objectives = np.random.default_rng(seed), 2 + seed % 2
    tables, allowed, offsets = case = random_parts(rng, objectives)
    whole = Recombination([Part(objectives, np.arange(4)) for _ in tables], offsets)

    def minimise(tasks, weights, gap):
        for part, version in tasks:
            table, own = (known[whole.parts.index(part)] for known in (tables, allowed))
            sums = np.where(own[:, version], table @ weights, np.inf)
            part.add_solutions(table[[sums.argmin()]], own[[sums.argmin()]])
            part.add_bound(weights, sums.min() - min(gap, 1) / 2, np.arange(4) == version)

    whole.solve_ends(minimise)
    for _ in range(seed):
        weights, error = whole.widest()
        whole.solve(weights, error / 4, minimise)
    everything, dense = best_points(every_combination(*case)), DenseFront(whole)
    assert (dense.bounds.min(axis=0) <= (everything @ dense.weights.T).min(axis=0) + 1e-9).all()
    dense.fill(0, lambda: False)
    check_choices(whole, dense.points)
    listed = dense.points.values
    misses = (listed[:, None] - everything) / np.ptp(listed, axis=0).clip(min=1e-9)
    assert misses.max(axis=2).min(axis=0).max() <= dense.gap(listed) + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_sweep_finds_the_zones_of_three_objectives(seed):
    shares = np.random.default_rng(seed).dirichlet([1] * 3, 30)
    front, zones = best_points(np.round(shares * (3 + 5 * seed))), Zones(3, float)
    for point in front.tolist():
        zones.split(point)
    assert sorted(local_upper_bounds(front).tolist()) == sorted(zones.corners.tolist())


def test_a_lattice_of_weights_holds_each_objective_alone():
    weights = weight_lattice(3, 30)
    assert len(weights) == 28 and np.allclose(weights.sum(axis=1), 1)
    assert (weights == 1).sum(axis=0).tolist() == [1, 1, 1]
