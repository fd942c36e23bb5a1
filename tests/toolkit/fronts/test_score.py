import math
from dataclasses import replace

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sourcefront as sf
from tests.brute_force import undominated

# Scaled, these are (0, 1), (0.5, 0.5) and (1, 0). Up to (1.1, 1.1) they cover
# 0.5 × 0.1 + 0.5 × 0.6 + 0.1 × 1.1 = 0.46.
REFERENCE = [(10, 8), (20, 6), (30, 4)]


def test_the_reference_itself_is_perfect():
    score = sf.score(REFERENCE, REFERENCE)
    assert (score.error_ratio, score.hypervolume_ratio, score.igd_plus, score.epsilon) == (
        0,
        1,
        0,
        0,
    )


def test_a_case_worked_out_by_hand():
    # Scaled: (0, 1), given twice, and (0.75, 0.75).
    score = sf.score([(10, 8), (10, 8), (25, 7)], REFERENCE)
    assert score.error_ratio == 1 / 2
    assert score.hypervolume_ratio == pytest.approx((0.75 * 0.1 + 0.35 * 0.35) / 0.46)
    assert score.igd_plus == pytest.approx((0 + math.hypot(0.25, 0.25) + 0.75) / 3)
    assert score.epsilon == pytest.approx(7 / 4 - 1)


@pytest.mark.filterwarnings("ignore:1 point beats")
def test_the_spread_counts_uneven_steps_and_missed_extremes():
    assert sf.score(REFERENCE, REFERENCE).spread == 0
    # In quarters of the diagonal: the nearest points are 1, 1 and 3 away.
    assert sf.score([(10, 8), (15, 7), (30, 4)], REFERENCE).spread == pytest.approx(8 / 3 / 5)
    # They are 1 and 1 away, and the far end is 3 away.
    assert sf.score([(10, 8), (15, 7)], REFERENCE).spread == pytest.approx(3 / 5)
    assert sf.score([(10, 8), (15, 9)], REFERENCE).spread is None


def test_a_reference_of_one_point_is_only_shifted():
    score = sf.score([(5.1, 0)], [(5, 0)])
    assert score.hypervolume_ratio == pytest.approx(1.0 * 1.1 / 1.21)
    assert (score.igd_plus, score.epsilon) == pytest.approx((0.1, 0.02))


def test_undefined_values_are_none():
    assert sf.score([(5, 1)], [(5, 0)]).epsilon is None
    empty = sf.score([], REFERENCE)
    assert (empty.error_ratio, empty.hypervolume_ratio, empty.igd_plus) == (None, 0, None)


@pytest.mark.filterwarnings("error")
def test_totals_summed_in_floating_point_are_on_the_front():
    assert sf.score([(0.1 + 0.2, 0.7 + 0.1)], [(0.3, 0.8)]).error_ratio == 0


def test_a_point_that_beats_a_complete_front_is_flagged():
    exact = sf.solve(sf.read_quotes("example:tiny"))
    cost, time = exact.points[0]
    with pytest.warns(sf.InputWarning, match="complete, so one of the two is wrong"):
        score = sf.score([(cost, time), (cost - 1, time + 50)], exact)
    assert score.better_points == ((cost - 1, time + 50),)


def test_results_for_different_budgets_get_a_warning():
    instance = sf.generate(1, 3, seed=1, demand=30)
    with pytest.warns(sf.InputWarning, match="model options"):
        sf.score(sf.solve(instance, gamma=2), sf.solve(instance, gamma=1))


@pytest.mark.parametrize(
    "front", [[(1, 2, 3)], [("a", 1)], [(1,)], [1, 2], [(1, 2), (3,)], [(math.nan, 1)], 7]
)
def test_what_is_no_front_is_refused(front):
    with pytest.raises(sf.InputError):
        sf.score(front, REFERENCE)


clouds = st.lists(st.tuples(st.integers(1, 30), st.integers(1, 30)), min_size=1, max_size=30)


@settings(derandomize=True, deadline=None)
@given(clouds, clouds)
@pytest.mark.filterwarnings("ignore")
def test_the_shortcuts_agree_with_moocore_on_all_points(front, reference):
    score, best = sf.score(front, reference), np.array(undominated(reference), dtype=float)
    low, span = best.min(axis=0), np.maximum(np.ptp(best, axis=0), 1)
    assert score.epsilon == pytest.approx(moocore.epsilon_mult(front, best) - 1)
    assert score.igd_plus == pytest.approx(
        moocore.igd_plus((front - low) / span, (best - low) / span)
    )
    assert score.error_ratio == len(set(front) - set(undominated(reference))) / len(set(front))


def test_a_reference_known_to_be_incomplete_is_called_so():
    reference = replace(sf.solve(sf.read_quotes("example:tiny")), status="heuristic")
    with pytest.warns(sf.InputWarning, match=r"not complete \(its status is heuristic\)"):
        sf.score([(1, 1)], reference)


def test_a_maximised_front_that_is_a_tenth_worse_scores_worse():
    score = sf.score(np.array(REFERENCE) * 0.9, REFERENCE, senses=["max", "max"])
    # Scaled: (1.05, 0.2), (0.6, 0.65) and (0.15, 1.1).
    assert score.hypervolume_ratio == pytest.approx((0.45 * 0.45 + 0.05 * 0.9) / 0.46)
    assert (score.epsilon, score.additive_epsilon) == pytest.approx((1 / 0.9 - 1, 0.2))
    assert (score.error_ratio, score.better_points) == (1, ())


def by_definition(front, reference, signs):
    """Every indicator from its formula, with the volume counted cell by cell."""
    ours, theirs = ({tuple(row) for row in (each * signs).tolist()} for each in (front, reference))
    best = [p for p in theirs if not any(q != p and min(np.subtract(p, q)) >= 0 for q in theirs)]
    low, span = np.min(best, axis=0), np.maximum(np.ptp(best, axis=0), 1)
    a, r = (np.array(list(ours)) - low) / span, (np.array(best) - low) / span

    def volume(points):
        edges = [np.unique([*column[column < 1.1], 1.1]) for column in points.T]
        corners = np.stack(np.meshgrid(*(e[:-1] for e in edges), indexing="ij"), axis=-1)
        sizes = np.prod(np.meshgrid(*map(np.diff, edges), indexing="ij"), axis=0)
        return sizes[(points <= corners[..., None, :]).all(axis=-1).any(axis=-1)].sum()

    ratios = (np.array(list(ours)) / np.array(best)[:, None]) ** signs
    return (
        len(ours - set(best)) / len(ours),
        volume(a) / volume(r),
        np.linalg.norm((a - r[:, None]).clip(min=0), axis=2).min(axis=1).mean(),
        ratios.max(axis=2).min(axis=1).max() - 1,
        (a - r[:, None]).max(axis=2).min(axis=1).max(),
        sum(not any(min(np.subtract(p, q)) >= 0 for q in best) for p in ours),
    )


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.filterwarnings("ignore")
def test_any_senses_signs_and_number_of_objectives(objectives):
    rng = np.random.default_rng(objectives)
    for _ in range(40):
        front, reference = (rng.integers(1, 9, (rng.integers(1, 12), objectives)) for _ in "ab")
        signs = rng.choice([1.0, -1.0], objectives)
        senses = ["min" if sign > 0 else "max" for sign in signs]
        s = sf.score(front, reference, senses=senses)
        found = (s.error_ratio, s.hypervolume_ratio, s.igd_plus, s.epsilon, s.additive_epsilon)
        expected = by_definition(front, reference, signs)
        assert (*found, len(s.better_points)) == pytest.approx(expected)
        shifted = sf.score(front - 20, reference - 20, senses=senses)
        assert shifted.epsilon is None
        assert (shifted.error_ratio, shifted.igd_plus) == pytest.approx((found[0], found[2]))


def test_many_objectives_get_an_estimated_volume():
    sphere = np.abs(np.random.default_rng(1).normal(size=(60, 10)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    assert sf.score(sphere, sphere).hypervolume_ratio == 1
    assert 0.5 < sf.score(sphere[:30], sphere).hypervolume_ratio < 1


@pytest.fixture(scope="module")
def knapsack():
    return sf.pareto_front(*sf.read_mop("example:knapsack"))


@pytest.mark.filterwarnings("error")
def test_a_front_knows_its_senses(knapsack):
    worse = knapsack.values - 3
    assert sf.score(worse, knapsack) == sf.score(worse, knapsack.values, senses="max")
    assert (
        sf.score(worse, knapsack).hypervolume_ratio < sf.score(knapsack, knapsack).hypervolume_ratio
    )
    turned = replace(knapsack, values=knapsack.values[:, ::-1], objectives=("jobs", "profit"))
    assert sf.score(turned, knapsack).error_ratio == 0
    for senses in (["min", "max"], ["max"], "most"):
        with pytest.raises(sf.InputError, match="The senses are"):
            sf.score(knapsack, knapsack, senses=senses)


@pytest.mark.filterwarnings("error")
def test_mixtures_along_segments_are_on_the_front(knapsack):
    values = np.array([(4.0, 0), (3, 3), (0, 4)])
    line = replace(knapsack, values=values, segments=((0, 1), (1, 2)))
    assert sf.score(line, line) == sf.Indicators(0, 1, 0, 0, (), 0, pytest.approx(0, abs=1e-9))
    score = sf.score([(3.3, 2.1), (1, 1)], line)
    assert (score.error_ratio, score.better_points) == (0.5, ())
    # Scaled, the vertices are (0, 1), (0.25, 0.25) and (1, 0), with an area of 0.25 below them.
    staircase = 0.25 * 0.1 + 0.75 * 0.85 + 0.1 * 1.1
    assert sf.score(values, line).hypervolume_ratio == pytest.approx(staircase / 0.96, abs=1e-4)
    with pytest.warns(sf.InputWarning, match="first at profit 3.3 and jobs 2.11"):
        sf.score([(3.3, 2.11)], line)
