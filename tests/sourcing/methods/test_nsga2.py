import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.nsga2 import paper
from sourcefront._sourcing.methods.nsga2.population import PlanChromosome, quantities_of
from sourcefront._sourcing.methods.nsga2.settings import checked_settings
from sourcefront._sourcing.methods.nsga2.subproblem import SearchContext
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.solve import find_front
from sourcefront._sourcing.model.offer_tables import offer_tables
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.evolution.loop import distinct
from tests.brute_force import brute_force_front
from tests.tiny_instances import tiny_case

both_presets = pytest.mark.parametrize("preset", ["default", "paper"])


def evolve(instance, **options):
    return sf.solve(instance, method="nsga2", **options)


def plans(result):
    return [result.pick(point=number + 1) for number in range(len(result.points))]


@both_presets
def test_plans_verify_and_never_beat_brute_force(preset):
    on_front = total = 0
    for seed in range(120):
        instance, gamma, k = tiny_case(seed)
        model = {"gamma": gamma, "deviation": k}
        result = evolve(instance, **model, preset=preset, population=20, generations=15)
        exact = brute_force_front(instance, gamma, k)
        assert result.status == ("heuristic" if exact else "infeasible")
        for plan in plans(result):
            assert sf.verify(instance, plan, **model).feasible
            assert any(cost <= plan.cost and time <= plan.time for cost, time in exact), seed
        on_front, total = on_front + len(set(result.points) & set(exact)), total + len(exact[:20])
    assert on_front / total > (0.95 if preset == "default" else 0.6)


def test_the_default_preset_comes_close_to_the_exact_front():
    instance = sf.generate(4, 4, seed=11)
    score = sf.score(evolve(instance, gamma=1.5), sf.solve(instance, gamma=1.5))
    assert score.error_ratio <= 0.25
    assert score.hypervolume_ratio >= 0.995


@both_presets
@pytest.mark.parametrize("population", [2, 3, 5, 7])
def test_any_population_from_two_up_works(preset, population):
    result = evolve(sf.generate(3, 3, seed=1), preset=preset, population=population, generations=9)
    assert 1 <= len(result.points) <= population


@both_presets
def test_a_seed_decides_the_result_whatever_the_workers(preset):
    instance = sf.generate(4, 4, seed=1)
    options = {"preset": preset, "population": 30, "generations": 10}
    first = plans(evolve(instance, seed=5, workers=1, **options))
    assert plans(evolve(instance, seed=5, workers=3, **options)) == first
    assert plans(evolve(instance, seed=6, **options)) != first


@both_presets
def test_an_interrupt_keeps_the_latest_generation(preset):
    problem, watch, seen = Problem(sf.generate(4, 4, seed=1)), Watch(), []

    def observe(_evaluations, front):
        seen.append(front)
        if len(seen) == 4:
            watch.interrupt()

    settings = checked_settings(preset, population=20)
    result = find_front(problem, "nsga2", Request(settings=settings, observe=observe), watch)
    assert (result.status, result.stopped_by) == ("partial", "interrupt")
    assert "3 of 300 generations" in result.message
    assert np.allclose(result.points, seen[-1])


def test_a_time_limit_before_the_first_generation_gives_greedy_plans():
    instance = sf.generate(4, 4, seed=1)
    result = evolve(instance, time_limit=1e-9)
    assert result.status == "partial"
    assert sf.verify(instance, result.pick()).feasible


@pytest.mark.parametrize(
    "option",
    [
        {"population": 1},
        {"population": 10**9},
        {"generations": -1},
        {"crossover_rate": 1.5},
        {"mutation_rate": float("nan")},
        {"preset": "best"},
        {"seed": -1},
    ],
)
def test_invalid_settings_are_refused(option):
    with pytest.raises(sf.InputError):
        evolve(sf.generate(1, 2, seed=1), **option)


def test_settings_for_nsga2_are_not_ignored_by_an_exact_method():
    with pytest.raises(sf.InputError, match="nsga2"):
        sf.solve(sf.generate(1, 2, seed=1), population=50)


@both_presets
@pytest.mark.parametrize("budget", [1, 600, 20_001])
@pytest.mark.parametrize("tied", [False, True])
def test_a_budget_of_evaluations_is_spent_exactly(preset, budget, tied):
    instance = sf.generate(22, 4, seed=1, supplier_fixed_costs=tied)
    result = evolve(instance, preset=preset, evaluations=budget)
    assert (result.status, result.evaluations) == ("heuristic", budget)
    assert sf.verify(instance, result.pick()).feasible


@pytest.mark.parametrize("tied", [False, True])
def test_a_small_budget_is_not_used_up_by_local_search(tied):
    instance = sf.generate(12, 4, seed=7, supplier_fixed_costs=tied)
    score = sf.score(evolve(instance, evaluations=600), sf.solve(instance))
    assert score.hypervolume_ratio > 0.75


def test_a_stored_run_keeps_its_settings(tmp_path):
    result = evolve(sf.generate(2, 3, seed=1), preset="paper", generations=4)
    sf.save_result(result, tmp_path / "run.json")
    assert asdict(sf.load_result(tmp_path / "run.json").evolution) == {
        "preset": "paper",
        "seed": 0,
        "population": 250,
        "generations": 4,
        "crossover_rate": 0.4,
        "mutation_rate": 0.4,
        "evaluations": 5 * 250,
    }


def test_no_exact_method_is_loaded():
    # The registry loads what describes each method, but none of its search.
    script = (
        "import sys, sourcefront as sf, sourcefront._sourcing.methods.decompose.method;"
        "listed = {name for name in sys.modules if 'decompose' in name};"
        "sf.solve(sf.generate(2, 3, seed=1), method='nsga2', generations=2);"
        "print([n for n in {*sys.modules} - listed if 'decompose' in n or 'pyomo' in n])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_crowding_and_roulette_by_hand():
    crowding = paper.crowding_distances(np.array([(1.0, 9), (2, 5), (5, 3), (8, 1)]))
    assert crowding.tolist() == [np.inf, (4 + 6) / 2, (6 + 4) / 2, np.inf]
    assert paper.roulette(crowding) == pytest.approx([1 / 3, 1 / 6, 1 / 6, 1 / 3])


def test_elitism_drops_repeats_then_goes_by_rank_and_crowding():
    points = [(1, 9), (1, 9), (9, 1), (2, 20), (3, 19), (4, 18), (20, 10), (30, 30)]
    pool = [PlanChromosome(np.array([number])) for number in range(8)]
    for plan, point in zip(pool, points, strict=True):
        plan.fitness.values = point
    kept = paper.elite(distinct(pool), 5, (1, 1))
    assert sorted(quantities_of(kept)[:, 0]) == [0, 2, 3, 5, 6]


def test_crossover_and_mutation_each_touch_one_component():
    instance, rng = sf.generate(5, 4, seed=1), np.random.default_rng(0)
    arrays = OfferArrays.of(offer_tables(Problem(instance)))
    parents = np.zeros((40, 20), dtype=np.int64)
    for seed, parent in enumerate(parents):
        plan = evolve(instance, preset="paper", seed=seed, population=2, generations=0).pick()
        parent[:] = [plan.get((o.component, o.supplier), 0) for o in instance.offers]
    crossed, mutated = parents.copy(), parents.copy()
    paper.cross(arrays, crossed, 1, rng)
    paper.mutate(arrays, mutated, 1, rng, SearchContext.sized(arrays, False, rng))
    assert np.array_equal(crossed[::2] + crossed[1::2], parents[::2] + parents[1::2])
    for children in (crossed, mutated):
        changed = (children != parents).reshape(40, 5, 4).any(axis=2).sum(axis=1)
        assert changed.max() == 1
