import itertools
import random
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon import base_search
from sourcefront._toolkit.exact.epsilon.base_search import Rejection
from sourcefront._toolkit.exact.epsilon.epsilon_front import epsilon_front
from sourcefront._toolkit.exact.epsilon.state import SearchState
from sourcefront._toolkit.exact.epsilon.whole_search import WholeSearch
from sourcefront._toolkit.exact.limits import WholeSum
from sourcefront._toolkit.fronts.archive import Candidate
from sourcefront._toolkit.program import Answer
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.model_reader import ModelReader
from tests.brute_force import undominated

QUICK = {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}


def dot(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


class Cover:
    """Choose at least `need` units, up to three of a kind, with random objectives."""

    def __init__(self, seed, largest=9, offset=0, need=5):
        rng = random.Random(seed)
        first = sorted(offset + rng.randint(0, largest) for _ in range(4))
        second = sorted((offset + rng.randint(-2, largest) for _ in range(4)), reverse=True)
        self.weights, self.need = (first, second), need

    def values(self, units):
        return dot(self.weights[0], units) + 7, dot(self.weights[1], units) - 3

    def front(self):
        choices = itertools.product(range(4), repeat=4)
        return undominated({self.values(units) for units in choices if sum(units) >= self.need})

    def search(self, watch=None, solver=None, model_need=None):
        watch = watch or Watch()
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(4), within=pyo.Integers, bounds=(0, 3))
        x = list(model.x.values())
        model.cover = pyo.Constraint(expr=sum(x) >= (model_need or self.need))
        costs = np.array(self.weights, dtype=float)
        self.program = replace(ModelReader(model, []).program, costs=costs)
        sums = [
            WholeSum.of_columns(self.program, np.arange(4), weights, constant)
            for weights, constant in zip(self.weights, (7, -3), strict=True)
        ]
        solver = solver or HighsSolver(watch, QUICK)
        return WholeSearch(self, sums, solver, watch, SearchState(2, object))

    def judge(self, x, _):
        units = [int(value) for value in x[:4]]
        if sum(units) < self.need:
            return Rejection([np.arange(4)])
        return Candidate(self.values(units), units)

    def start(self, known):
        return np.array(known.solution, dtype=float)


class FaultySolver(HighsSolver):
    """Gives `answer` in place of the calls whose numbers are in `calls`."""

    def __init__(self, answer=None, calls=()):
        super().__init__(Watch(), QUICK)
        self.answer, self.calls, self.count = answer, calls, 0

    def minimise(self, program, **options):
        self.count += 1
        if self.count in self.calls:
            return self.answer
        return super().minimise(program, **options)


def front_of(search, count=None):
    walk = epsilon_front(search, count, Watch())
    return walk.status, [point.values for point in walk.points]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("largest", "offset"), [(2, 0), (9, 0), (9, 10**7), (10**14, 0), (9, 10**17)]
)
def test_the_walk_finds_the_whole_front_whatever_the_size_of_the_weights(seed, largest, offset):
    cover = Cover(seed, largest, offset)
    assert front_of(cover.search()) == ("complete", cover.front())


@pytest.mark.parametrize("seed", range(6))
def test_a_sample_is_exact_in_size_and_says_when_it_is_everything(seed):
    cover = Cover(seed, largest=30)
    front = cover.front()
    for count in {2, 3, max(2, len(front) - 1), max(2, len(front)), len(front) + 1}:
        status, points = front_of(cover.search(), count)
        assert status == ("sampled" if count < len(front) else "complete")
        assert len(points) == min(count, len(front))
        assert {front[0], front[-1]} <= set(points) <= set(front)


@pytest.mark.parametrize("count", [None, 2])
def test_a_front_of_one_point_and_of_none(count):
    only = Cover(0, need=12)
    assert front_of(only.search(), count) == ("complete", [only.values([3] * 4)])
    assert front_of(Cover(0, need=13).search(), count) == ("infeasible", [])


@pytest.mark.parametrize("seed", range(3))
def test_rejected_solutions_are_cut_off_and_the_front_stays_complete(seed):
    cover = Cover(seed, need=3)
    assert front_of(cover.search(model_need=2)) == ("complete", cover.front())


def test_endless_rejections_give_up_honestly(monkeypatch):
    monkeypatch.setattr(base_search, "MAX_CUTS_PER_SOLVE", 2)
    walk = epsilon_front(Cover(0, need=9).search(model_need=1), None, Watch())
    assert (walk.status, walk.stopped_by) == ("partial", "solver_error")


@pytest.mark.parametrize("count", [None, 3])
@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (Answer("stopped"), "time_limit"),
        (Answer("failed"), "solver_error"),
        (Answer("infeasible"), "solver_error"),
        # As when rounding returns a solution that is beyond the limit.
        (Answer("optimal", np.full(4, 3.0), bound=10**6), "solver_error"),
    ],
)
def test_a_solver_that_fails_from_any_call_on_never_completes_a_front(count, answer, reason):
    cover, sound = Cover(1), FaultySolver()
    front_of(cover.search(solver=sound), count)
    assert sound.count > 4
    for first_fault in range(2, sound.count + 1):
        search = cover.search(solver=FaultySolver(answer, range(first_fault, 999)))
        walk = epsilon_front(search, count, Watch())
        assert (walk.status, walk.stopped_by) == ("partial", reason)
        assert [point.values for point in walk.points] == undominated(search.found) != []


@pytest.mark.parametrize("ending", ["failed", "infeasible"])
def test_a_single_false_answer_is_asked_again(ending):
    cover = Cover(1)
    for call in range(1, 5):
        solver = FaultySolver(Answer(ending), [call])
        assert front_of(cover.search(solver=solver)) == ("complete", cover.front())


def test_an_optimum_that_turns_out_wrong_withdraws_the_claim():
    class WrongAtFirst(FaultySolver):
        def minimise(self, program, **options):
            if self.count:
                return super().minimise(program, **options)
            x = super().minimise(program.with_costs(-program.costs[0]), **options).x
            return Answer("optimal", x, program.costs[0] @ x)

    walk = epsilon_front(Cover(1).search(solver=WrongAtFirst()), None, Watch())
    assert (walk.status, walk.stopped_by) == ("partial", "solver_error")


def test_progress_counts_the_points():
    cover, seen = Cover(1), []
    watch = Watch(progress=seen.append)
    epsilon_front(cover.search(watch), None, watch)
    assert sorted({progress.done for progress in seen}) == list(range(len(cover.front()) + 1))
