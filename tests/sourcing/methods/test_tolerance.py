import random

import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import sourcefront as sf
from sourcefront._sourcing.methods.thread_pool import StoppablePool
from sourcefront._toolkit.fronts.sums.grid import SumGrid
from tests.outside_data import DATA, needs_data

FEATURES = ["breaks", "fixed_costs", "packs", "dual_sourcing", "supplier_fixed_costs"]

quick = settings(
    derandomize=True, deadline=None, max_examples=16, phases=[Phase.explicit, Phase.generate]
)


def case(seed):
    """Small enough for a complete front, and large enough for a tolerance to leave points out."""
    rng = random.Random(seed)
    options = {name: 3 if name == "breaks" else True for name in FEATURES if rng.random() < 0.3}
    plain = sf.generate(rng.randint(1, 9), rng.randint(2, 5), seed=seed, demand=700, **options)
    model = rng.choice(["serial", "serial", "parallel"])
    return sf.Instance(plain.offers, plain.demand, plain.rules, model)


def assert_gap_is_proven(result, complete):
    if result.gap is not None:
        assert sf.score(result, complete).epsilon <= result.gap + 1e-12


@quick
@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.003, 0.0005]), st.sampled_from([None, 12]))
@example(76911, 0.05, None)
def test_the_gap_is_never_below_the_true_one(seed, tolerance, points):
    instance = case(seed)
    complete = sf.solve(instance, tolerance=0)
    result = sf.solve(instance, tolerance=tolerance, points=points)
    assert complete.status == "complete"
    assert result.gap is not None
    assert_gap_is_proven(result, complete)
    if points is None:
        assert result.gap <= tolerance
        assert len(result.points) >= min(200, len(complete.points))
        assert sf.score(result, complete).hypervolume_ratio >= 0.99


@quick
@given(st.integers(0, 10**6), st.integers(1, 40))
def test_the_gap_holds_wherever_time_runs_out(seed, checkpoints):
    instance, passed, honest = case(seed), [], StoppablePool.checkpoint
    complete = sf.solve(instance, tolerance=0)

    def checkpoint(pool, points, work=0):
        passed.append(points)
        if len(passed) == checkpoints:
            pool.watch.interrupt()
        honest(pool, points, work)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(StoppablePool, "checkpoint", checkpoint)
        try:
            result = sf.solve(instance, tolerance=1e-4, workers=1)
        except KeyboardInterrupt:
            assert instance.rules, "without rules, a greedy plan is always at hand"
            return
    assert_gap_is_proven(result, complete)
    assert (result.status == "partial") == (result.stopped_by == "interrupt")


def test_steps_are_bridged_without_the_components_own_fronts():
    instance = sf.generate(8, 5, seed=2, demand=2600)
    complete = sf.solve(instance, tolerance=0)
    result = sf.solve(instance, tolerance=0.001)
    assert [stage.method for stage in result.stages] == ["weighted-sums"]
    assert result.gap <= 0.001
    assert_gap_is_proven(result, complete)


def test_the_grid_and_the_walk_give_the_same_front(monkeypatch):
    instance = sf.generate(30, 4, seed=5, breaks=2)
    on_grid = sf.solve(instance)
    monkeypatch.setattr(SumGrid, "fitting", lambda *_: None)
    assert sf.solve(instance).points == on_grid.points


def test_limits_cut_an_approximate_front_and_its_gap_follows():
    plain = sf.generate(6, 4, seed=3, demand=2000)
    middle = sf.solve(plain, tolerance=0).pick()
    instance = sf.Instance(plain.offers, plain.demand, {"order": {"max_cost": middle.cost}})
    result = sf.solve(instance, tolerance=0.001)
    assert result.points[-1].cost <= middle.cost
    assert result.gap <= 0.001
    assert_gap_is_proven(result, sf.solve(instance, tolerance=0))


def test_an_approximate_front_does_not_depend_on_the_workers():
    instance = sf.generate(200, 4, seed=1, demand=3000)
    one, many = (sf.solve(instance, tolerance=0.001, workers=count) for count in (1, 3))
    assert (one.points, one.gap, one.pick()) == (many.points, many.gap, many.pick())


def test_two_points_are_the_exact_ends():
    for seed in range(20):
        instance = case(seed)
        if not instance.rules.suppliers and instance.time_model == "serial":
            complete, ends = (
                sf.solve(instance, tolerance=0),
                sf.solve(instance, tolerance=0, points=2),
            )
            assert set(ends.points) == {complete.points[0], complete.points[-1]}, seed


@pytest.mark.parametrize("demand", [260_000, 2_600_000])
def test_a_front_that_will_not_fit_is_refused_with_a_tolerance_that_would(demand):
    """At a demand of 2,600 this table has 76,321 points, and they grow in proportion."""
    instance = sf.generate(22, 4, seed=1, demand=demand)
    with pytest.raises(sf.InputError, match=r"would have about .* --tolerance 0\.0001"):
        sf.solve(instance, tolerance=0)


@needs_data
def test_the_exact_ends_of_a_real_table():
    result = sf.solve(sf.read_quotes(DATA / "purchasing" / "scms_quotes.csv"), points=2)
    assert result.points == ((76_918_376.14, 3760.582990), (86_145_518.36, 1719.859445))


@pytest.mark.parametrize(
    "options", [{"tolerance": -1}, {"tolerance": 5}, {"tolerance": 0.1, "method": "nsga2"}]
)
def test_a_bad_tolerance_is_refused(options):
    with pytest.raises(sf.InputError, match="tolerance"):
        sf.solve(sf.generate(1, 2, seed=1), **options)
