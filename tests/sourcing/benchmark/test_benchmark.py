import os
import time
from dataclasses import replace
from functools import partial

import pytest

import sourcefront as sf
from sourcefront._core.render import render
from sourcefront._core.watch import Watch
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.algorithms.listing import named_algorithms
from sourcefront._toolkit.benchmark.campaign.trial import RunLimits
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.output.documents import benchmark_document
from sourcefront._toolkit.benchmark.references import InstanceReference
from sourcefront._toolkit.benchmark.summary import summarised

TINY = sf.read_quotes("example:tiny")
CHEAPEST = {("Bolt", "Cheap"): 5, ("Nut", "Cheap"): 2}
FASTEST = {("Bolt", "Quick"): 4, ("Nut", "Quick"): 2}


def benchmark_text(study):
    return render(benchmark_document(study), "text")


def trial_of(given, instance=TINY, **limits):
    problem = SupplierProblem(Problem(instance))
    return named_algorithms({"a": given}, problem, RunLimits(**limits))["a"].run(problem, 1)


def test_plans_are_verified_and_a_callable_gets_only_what_it_names():
    def careless(instance, seed, observe, unknown=None, **more):
        assert (instance, seed, unknown, more) == (TINY, 1, None, {})
        observe(40, [(7, 11)])
        yield {("Bolt", "Cheap"): 4, ("Nut", "Cheap"): 2}
        yield CHEAPEST | {("Bolt", "Nobody"): 1}
        yield CHEAPEST | {("Bolt", "Quick"): 0.5}
        yield from (CHEAPEST, CHEAPEST, CHEAPEST | {("Bolt", "Quick"): 2.0})
        observe(90)

    algorithms = {
        "careless": careless,
        "nothing": lambda instance: [],
        "points": lambda instance: [(7, 11)],
        "exact": lambda instance, gamma: sf.solve(instance, gamma=gamma),
    }
    study = sf.benchmark(TINY, algorithms, seeds=1, workers=1)
    careless, nothing, points, exact = study.runs
    assert (careless.front, careless.infeasible_plans, careless.evaluations) == (((7, 11),), 3, 90)
    assert "Bolt: 3.20 worst-case units" in careless.message
    assert careless.error_ratio == 0 < careless.hypervolume_ratio < 1
    assert (nothing.points, nothing.error_ratio, nothing.hypervolume_ratio) == (0, None, 0)
    assert (points.status, "of type tuple" in points.message) == ("failed", True)
    assert (exact.error_ratio, exact.hypervolume_ratio, exact.epsilon) == (0, 1, 0)


def test_a_preset_runs_as_solve_does():
    instance = sf.generate(3, 4, seed=5)
    budget = {"gamma": 1.5, "population": 12, "generations": 4}
    run = sf.benchmark(instance, "paper", seeds=2, workers=1, **budget).runs[1]
    result = sf.solve(instance, method="nsga2", preset="paper", seed=2, **budget)
    assert (run.front, run.evaluations) == (result.points, result.evolution.evaluations)
    assert run.igd_plus == sf.score(result, sf.solve(instance, gamma=1.5)).igd_plus > 0


def test_failed_runs_lose_no_others_and_only_they_are_repeated(tmp_path):
    log, broken = tmp_path / "log", tmp_path / "broken"

    def fragile(instance, seed):
        with log.open("a") as file:
            file.write(str(seed))
        if broken.exists() and seed == 1:
            os._exit(7)
        if broken.exists() and seed == 3:
            raise ValueError("no luck")
        return [FASTEST]

    run = partial(
        sf.benchmark, TINY, fragile, seeds=4, workers=1, out=tmp_path / "out", resume=True
    )
    broken.touch()
    first = run().runs
    assert [each.status for each in first] == ["failed", "heuristic"] * 2
    assert "died, with EXIT(7)" in first[0].message
    assert first[2].message.startswith("ValueError: no luck (")
    broken.unlink()
    assert [each.status for each in run().runs] == ["heuristic"] * 4
    assert log.read_text() == "1234" + "13"


def test_without_the_exact_front_the_reference_is_labelled():
    instance = sf.generate(10, 8, seed=1)
    limits = {"population": 8, "generations": 2, "reference_time_limit": 1e-9}
    study = sf.benchmark(instance, "default", seeds=1, workers=1, **limits)
    assert study.references[0].kind == study.runs[0].reference == "best_known"
    assert 0 < study.runs[0].hypervolume_ratio <= 1
    assert "NOT exact" in benchmark_text(study)


def test_rank_tests_are_corrected_over_instances_and_name_the_better():
    run = Run("", "", 0, "heuristic", "exact", 1, 0, 1, None, 0, 0)
    runs = tuple(
        replace(run, instance=instance, algorithm=name, hypervolume_ratio=start + seed / 100)
        for instance in "ab"
        for name, start in (("weak", 0.5), ("strong", 0.9))
        for seed in range(5)
    )
    references = tuple(InstanceReference(name, "exact", 1, "", None) for name in "ab")
    study = summarised(Scores(1, 1, references, runs, 20, False))
    tests = [each for each in study.comparisons if each.indicator == "hypervolume_ratio"]
    assert [(each.instance, each.first_wins) for each in tests] == [("a", 0), ("b", 0), (None, 0)]
    # Five wholly beat five in 2 of 252 orders, and there are three tests.
    assert [each.p_adjusted for each in tests] == pytest.approx([6 / 252, 6 / 252, 0.5])
    assert study.summaries[1].hypervolume_ratio.median == pytest.approx(0.92)
    text = " ".join(benchmark_text(study).split())
    assert "b weak, strong 0.00 large 0.024 strong" in text
    assert "All instances weak, strong 0.00 large 0.5 undecided" in text


@pytest.mark.parametrize(
    ("instances", "algorithms", "message"),
    [
        ("quotes.csv", "paper", "Expected an Instance"),
        ([], "paper", "at least one instance"),
        (TINY, [3], "not a Python function"),
        (TINY, [lambda instance: [], lambda instance: []], "Two algorithms are called <lambda>"),
        (TINY, lambda instance, budget: [], "missing a required argument: 'budget'"),
    ],
)
def test_bad_arguments(instances, algorithms, message):
    with pytest.raises(sf.InputError, match=message):
        sf.benchmark(instances, algorithms)


def test_what_a_generator_changes_later_is_scored_as_it_was():
    def in_place(instance, observe):
        plan, front = dict(CHEAPEST), [[7, 11]]
        observe(1, front)
        yield plan
        plan.clear()
        front[0][0] = 99

    trial = trial_of(in_place)
    assert trial.points.tolist() == trial.snapshots[0].points.tolist() == [[7, 11]]


def test_compiling_is_announced_and_counts_neither_as_time_nor_against_the_limit():
    def compiles(instance):
        import numba
        from numba.extending import overload

        def one():
            raise NotImplementedError

        @overload(one)
        def slowly_compiled():
            before = watch.remaining
            time.sleep(0.05)
            assert watch.remaining == before
            return lambda: 1

        watch = Watch(time_limit=600)
        return [CHEAPEST] * numba.njit(lambda: one())()

    heard = []
    study = sf.benchmark(TINY, compiles, seeds=1, references=[(7, 11)], progress=heard.append)
    assert (study.runs[0].message, study.runs[0].points) == ("", 1)
    assert {each.stage.split()[0] for each in heard} == {"Runs", "Compiling"}


@pytest.mark.parametrize("name", ["default", "paper", "nsga2", "pymoo:NSGA2"])
@pytest.mark.parametrize("budget", [100, 600])
def test_built_in_algorithms_keep_to_a_budget(name, budget):
    trial = trial_of(name, sf.generate(6, 4, seed=1), evaluations=budget)
    assert 0.95 * budget <= trial.evaluations <= 1.05 * budget
    assert len(trial.points)
