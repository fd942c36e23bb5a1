import itertools
import json
import random

import pyomo.environ as pyo
import pytest

from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.exact.epsilon import base_search
from sourcefront._toolkit.exact.epsilon.front import epsilon_front
from sourcefront._toolkit.exact.epsilon.search import Candidate, Rejection, Search
from sourcefront._toolkit.program import Answer, Solver
from tests.brute_force import undominated
from tests.outside_data import DATA, needs_data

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

        def judge():
            units = [variable.value for variable in x]
            if sum(units) < self.need:
                return Rejection([x])
            return Candidate(self.values(units), units)

        return Search(model, self.values(x), judge, solver or Solver(watch, QUICK), watch)


class FaultySolver(Solver):
    """Gives `answer` in place of the calls whose numbers are in `calls`."""

    def __init__(self, answer=None, calls=()):
        super().__init__(Watch(), QUICK)
        self.answer, self.calls, self.count = answer, calls, 0

    def minimise(self, expression, *, gap=0.0, second_opinion=False):
        self.count += 1
        if self.count in self.calls:
            return self.answer
        return super().minimise(expression, gap=gap, second_opinion=second_opinion)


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
        # The variables still hold the previous solution, as when rounding returns it again.
        (Answer("optimal", has_solution=True, bound=10**6), "solver_error"),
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
        def minimise(self, expression, **options):
            if self.count:
                return super().minimise(expression, **options)
            super().minimise(-expression, **options)
            return Answer("optimal", True, pyo.value(expression))

    walk = epsilon_front(Cover(1).search(solver=WrongAtFirst()), None, Watch())
    assert (walk.status, walk.stopped_by) == ("partial", "solver_error")


def test_progress_counts_the_points():
    cover, seen = Cover(1), []
    watch = Watch(progress=seen.append)
    epsilon_front(cover.search(watch), None, watch)
    assert sorted({progress.done for progress in seen}) == list(range(len(cover.front()) + 1))


def test_an_objective_without_whole_steps_is_refused():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    with pytest.raises(ModelError, match="whole steps"):
        Search(model, (model.x, model.x / 3), Rejection, Solver(Watch()), Watch())


@needs_data
@pytest.mark.parametrize("name", ["vopt_2KP50-92", "vopt_2KP50-11"])
def test_reproduces_a_published_knapsack_front(name):
    case = json.loads((DATA / "moip" / f"{name}.json").read_text())
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(case["A"][0])), within=pyo.Binary)
    x = list(model.x.values())
    model.fits = pyo.Constraint(expr=dot(case["A"][0], x) <= case["b"][0])
    losses = tuple(-dot(profits, x) for profits in case["objectives"])

    def judge():
        return Candidate(tuple(map(pyo.value, losses)), None)

    search = Search(model, losses, judge, Solver(Watch(), QUICK), Watch())
    assert front_of(search) == ("complete", sorted((-a, -b) for a, b in case["front"]))
