from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sourcefront._toolkit.fronts.archive import Archive, Candidate
from sourcefront._toolkit.fronts.dichotomic import DichotomicSearch
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.lower_bounds import factors_above, staircase_under
from sourcefront._toolkit.fronts.point_sets import worst_factor
from sourcefront._toolkit.fronts.sums.grid import GridConvolution, SumGrid
from sourcefront._toolkit.fronts.sums.minkowski import Summand, Sums, add_sums
from sourcefront._toolkit.fronts.thinning import sample_gap, spread, thinning_gap
from sourcefront._toolkit.fronts.zones import local_upper_bounds
from tests.brute_force import undominated

seeded = settings(derandomize=True, deadline=None, max_examples=100)
clouds = st.lists(st.tuples(st.integers(1, 40), st.integers(1, 40)), min_size=1, max_size=60)


def random_front(rng, size):
    first, second = np.cumsum(rng.integers(1, 30, (2, size)) ** rng.integers(1, 3), axis=1)
    return Summand(first, second[::-1].copy(), np.arange(size))


@seeded
@given(clouds)
def test_nondominated_keeps_the_first_of_each_best_point(cloud):
    kept = nondominated(*np.array(cloud).T)
    assert kept.tolist() == [cloud.index(point) for point in undominated(cloud)]


@seeded
@given(st.integers(0, 10**6), st.integers(1, 300), st.integers(1, 300))
def test_sum_of_fronts_equals_filtering_all_pairs(seed, left_size, right_size):
    rng = np.random.default_rng(seed)
    left, right = random_front(rng, left_size), random_front(rng, right_size)
    sums = add_sums(Sums(*np.zeros((4, 0), dtype=np.int64)), left, right, lambda _: None)
    first = np.add.outer(left.first, right.first).ravel()
    second = np.add.outer(left.second, right.second).ravel()
    kept = nondominated(first, second)
    assert np.array_equal([sums.first, sums.second], [first[kept], second[kept]])
    assert np.array_equal(sums.first, left.first[sums.left] + right.first[sums.right])
    assert np.array_equal(sums.second, left.second[sums.left] + right.second[sums.right])


def bowed_cloud(rng, size):
    """Near a convex curve, so that blocks are ruled out, with ties, holes and dominated points."""
    first = np.cumsum(rng.integers(0, rng.choice([2, 4, 60]), size))
    second = (first[-1] - first) ** 2 // rng.choice([10, 3000]) + rng.integers(
        0, rng.choice([2, 99]), size
    )
    cloud = first * rng.choice([1, 6]) + 5000, second + 5000
    return cloud[:: rng.choice([1, -1])]


def all_sums(left, right, left_ids, right_ids):
    sums = [
        np.add.outer(a[left_ids], b[right_ids]).ravel() for a, b in zip(left, right, strict=True)
    ]
    return np.column_stack(sums)[nondominated(*sums)]


@seeded
@given(st.integers(0, 10**6), st.sampled_from([0, 0, 1e-3, 1e-2]))
def test_sums_on_a_grid_match_all_pairs_as_points_are_added(seed, tolerance):
    rng = np.random.default_rng(seed)
    left, right = (bowed_cloud(rng, rng.integers(1, 700)) for _ in range(2))
    grid = SumGrid.fitting(left, right, tolerance)
    assume(grid is not None)
    total = GridConvolution(
        grid, left, right, lambda task, starts: [task(s) for s in reversed(starts)]
    )
    turns = [np.append(0, rng.integers(0, 3, len(side[0]) - 1)) for side in (left, right)]
    found = np.zeros((0, 2), dtype=np.int64)
    for turn in range(3):
        ours, theirs = total.add(*(np.flatnonzero(own == turn) for own in turns))
        assert (turns[0][ours] <= turn).all() and (turns[1][theirs] <= turn).all()
        new = np.column_stack([a[ours] + b[theirs] for a, b in zip(left, right, strict=True)])
        found = np.concatenate([found, new])
        kept = nondominated(*found.T)
        truth = all_sums(left, right, *(own <= turn for own in turns))
        assert worst_factor(found[kept].astype(float), truth.astype(float)) <= 1 + tolerance
        if grid.exact:
            assert np.array_equal(found[kept], truth)
            assert (kept >= len(found) - len(new)).sum() == len(new)
        found = found[kept]
    assert grid.exact or tolerance


def test_no_grid_fits_points_far_apart():
    front = np.array([0, 1, 10**9]), np.array([10**9, 1, 0])
    assert SumGrid.fitting(front, front, 0) is None


@seeded
@given(st.integers(0, 10**6), st.integers(2, 60), st.integers(2, 30))
def test_thinning_keeps_both_ends_and_bounds_what_it_drops(seed, size, count):
    first, second, _ = random_front(np.random.default_rng(seed), size)
    kept = spread(first, second, count)
    assert (len(set(kept)), kept[0], kept[-1]) == (min(size, count), 0, size - 1)
    factors = np.maximum(first[kept] / first[:, None], second[kept] / second[:, None])
    true_gap = factors.min(axis=1).max() - 1
    assert np.isclose(thinning_gap(first, second, kept), true_gap)
    assert sample_gap(first[kept], second[kept]) >= true_gap - 1e-12


def on_a_sphere(objectives, count):
    """Every point is a vertex of the convex hull."""
    directions = np.random.default_rng(objectives).uniform(0.2, 1, (count, objectives))
    return 2 - directions / np.linalg.norm(directions, axis=1, keepdims=True)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_archive_keeps_the_first_solution_of_each_nondominated_point(objectives):
    points = np.random.default_rng(1).integers(6, size=(120, objectives)) + 2**60
    points[:, -1] -= (points[:, :-1] - 2**60).sum(axis=1)
    archive = Archive(points[:0], np.arange(0))
    for rows in np.split(np.arange(120), 4):
        archive = archive.merged(points[rows], rows)
    listed = points.tolist()
    best = {tuple(p) for p in listed if all(q == p for q in listed if np.less_equal(q, p).all())}
    assert archive.solutions.tolist() == [listed.index(list(point)) for point in sorted(best)]
    assert archive.merged(points, np.arange(120)) is archive


@pytest.mark.parametrize("objectives", [2, 3])
def test_dichotomic_search_finds_the_vertices(objectives):
    points = on_a_sphere(objectives, 15)

    def minimise(weights):
        row = (points @ weights).argmin()
        return Candidate(tuple(points[row]), row)

    solves = islice(DichotomicSearch(minimise, objectives).solves(), 200)
    assert {point.solution for point in solves} == set(range(15))


@pytest.mark.parametrize("objectives", [2, 3])
def test_weighted_sums_prove_a_gap_that_holds(objectives):
    points = on_a_sphere(objectives, 400)
    weights = np.vstack([np.eye(objectives), 2 - points[:30]])
    sums = points @ weights.T
    listed = np.unique(points[sums.argmin(axis=0)], axis=0)
    proven = factors_above(local_upper_bounds(listed, 1e60), weights, sums.min(axis=0)).max()
    true = (listed[:, None] / points).max(axis=2).min(axis=0).max()
    assert 1 < true <= proven < 1.5
    if objectives == 2:
        stairs = staircase_under(weights, sums.min(axis=0), 50)
        assert (stairs[:, None] <= points).all(axis=2).any(axis=0).all()
