"""Benchmarks of Pyomo models, pymoo's algorithms, and budgets of evaluations."""

import json
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.algorithms.listing import named_algorithms
from sourcefront._toolkit.benchmark.campaign.store import RunStore
from sourcefront._toolkit.benchmark.campaign.trial import RunLimits
from sourcefront._toolkit.benchmark.model_problem import ModelProblem
from sourcefront._toolkit.benchmark.output.documents import shortcomings
from sourcefront._toolkit.benchmark.references import instance_reference

TINY = sf.read_quotes("example:tiny")


def choose_two(limit=2):
    """Of its six pairs, ab, ad and bd are nondominated."""
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var("abcd", domain=pyo.Binary)
    model.two = pyo.Constraint(expr=sum(x.values()) == limit)
    model.gain = pyo.Objective(expr=4 * x["a"] + 2 * x["b"] + x["c"] - 5, sense=pyo.maximize)
    model.risk = pyo.Objective(expr=3 * x["a"] + 2 * x["b"] + 4 * x["c"])
    model.waste = pyo.Objective(expr=x["d"])
    return model


def run(given, problem, **limits):
    problem = SupplierProblem(problem) if isinstance(problem, Problem) else problem
    return named_algorithms({"a": given}, problem, RunLimits(**limits))["a"].run(problem, 1)


def test_a_model_with_three_objectives_and_mixed_senses(tmp_path):
    def careless(model, objectives):
        assert [each.name for each in objectives] == ["gain", "risk", "waste"]
        return [{"x[a]": 1, "x[b]": 1 - 1e-9}, {"x[c]": 1, "x[d]": 1}, {"x[a]": 1}]

    def everything(model, evaluator):
        rows = np.indices([2] * 4).reshape(4, -1).T
        return rows[evaluator.evaluate(rows).feasible]

    algorithms = ["default", careless, everything]
    benchmark = partial(sf.benchmark, seeds=1, workers=1, evaluations=12, population=6)
    with pytest.warns(sf.InputWarning, match="has no argument evaluations"):
        study = benchmark(choose_two(), algorithms, out=tmp_path, figures="svg")
    default, careless, everything = study.runs
    assert everything.front == ((1, 5, 0), (-1, 3, 1), (-3, 2, 1))
    assert (everything.hypervolume_ratio, everything.evaluations, everything.epsilon) == (
        1,
        16,
        None,
    )
    assert (careless.infeasible_plans, careless.message) == (1, "it breaks two")
    assert (careless.error_ratio, careless.additive_epsilon) == pytest.approx((0.5, 2 / 3))
    assert (default.evaluations, default.error_ratio) == (12, 0)
    assert study.unranked == ("careless", "everything")
    assert "everything took up to 16 evaluations, of a budget of 12" in str([*shortcomings(study)])
    assert "gain (maximised)" in (tmp_path / "fronts-1-instance-1.svg").read_text()
    assert json.loads((tmp_path / "summary.json").read_text())["references"][0]["kind"] == "exact"
    heard = []
    again = benchmark(choose_two(), "nsga2", out=tmp_path, figures="svg", progress=heard.append)
    assert (again.runs[0].front, heard) == (default.front, [])


def test_a_models_key_follows_its_content():
    def key(model, names=("gain", "risk")):
        return ModelProblem(model, [model.component(name) for name in names]).digest

    turned = choose_two()
    turned.gain.sense = pyo.minimize
    keys = [
        key(choose_two()),
        key(choose_two(3)),
        key(turned),
        key(choose_two(), ("gain", "waste")),
    ]
    assert (len(set(keys)), key(choose_two())) == (4, keys[0])


def test_a_given_reference_takes_the_place_of_the_exact_search():
    cheapest = {("Bolt", "Cheap"): 5, ("Nut", "Cheap"): 2}
    with pytest.warns(sf.InputWarning, match="beats the given front"):
        study = sf.benchmark(TINY, lambda _: cheapest, references=[(14, 11)], seeds=1, workers=1)
    assert (study.references[0].kind, study.runs[0].epsilon) == ("given", 0)
    with pytest.raises(sf.InputError, match="result of another table"):
        sf.benchmark(TINY, references=sf.solve(TINY, gamma=0))


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        (pyo.Var([1], dense=True), {}, "not IndexedVar"),
        (np.zeros((2, 2)), {}, "not ndarray"),
        ("quotes.csv", {}, "not str"),
        ([TINY, choose_two()], {}, "separately"),
        (choose_two(), {"algorithms": "paper"}, "no algorithm 'paper' for a Pyomo model"),
        (choose_two(), {"gamma": 2}, "make a model robust first"),
        (pyo.ConcreteModel(), {}, "two or more objectives"),
        (TINY, {"algorithms": "pymoo:GA"}, "give one of NSGA2"),
        (TINY, {"figures": "doc"}, "choose from png"),
        (TINY, {"references": {"other": [(1, 1)]}}, "called instance 1"),
    ],
)
def test_a_wrong_object_is_named_for_what_it_is(instances, options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.benchmark(instances, **options)


@pytest.mark.parametrize("name", ["NSGA2", "NSGA3", "UNSGA3", "MOEAD", "SPEA2", "SMSEMOA", "RVEA"])
@pytest.mark.filterwarnings("ignore:.* the reference front")
def test_pymoo_keeps_to_the_budget_and_gives_only_feasible_plans(name):
    problem = Problem(sf.generate(2, 4, seed=1, dual_sourcing=True))
    trial, again = (run(f"pymoo:{name}", problem, population=20, evaluations=70) for _ in "ab")
    assert (trial.infeasible_plans, trial.evaluations) == (0, 70)
    assert trial.points.tolist() == again.points.tolist()
    assert sf.score(trial.points, trial.snapshots[0].points).better_points


def test_pymoo_does_not_see_the_units_of_an_objective():
    plain = sf.generate(2, 4, seed=1)
    dear = [
        replace(o, unit_price=o.unit_price * 1024, transport_cost=o.transport_cost * 1024)
        for o in plain.offers
    ]
    first, second = (
        run("pymoo:MOEAD", Problem(each), population=10, evaluations=60).points
        for each in (plain, sf.Instance(dear, plain.demand))
    )
    assert (first * [1024, 1]).tolist() == second.tolist()


def test_pymoo_maximises_with_its_own_binary_operators_and_no_repair():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UX
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    search = NSGA2(20, BinaryRandomSampling(), crossover=UX(), mutation=BitflipMutation())
    problem = ModelProblem(*sf.read_mop("example:knapsack"))
    best = sf.pareto_front(*problem.opened())
    early, late = (
        run(sf.from_pymoo(search, repair=False), problem, generations=n) for n in (1, 30)
    )
    ratios = [sf.score(trial.points, best).hypervolume_ratio for trial in (early, late)]
    assert ratios[0] < 0.5 < ratios[1] <= 1


def test_a_functions_own_default_is_left_alone():
    def search(instance, evaluations=7, objectives=2):
        assert (evaluations, objectives) == (7, 2)
        return []

    assert run(search, Problem(TINY)).status == "heuristic"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_an_annotation_may_name_what_only_a_type_checker_imports(tmp_path):
    source = (
        "from typing import TYPE_CHECKING\n"
        "if TYPE_CHECKING:\n    from sourcefront import Instance\n"
        "def search(instance: Instance, seed: int) -> list[Instance]:\n    return []\n"
    )
    (tmp_path / "typed.py").write_text(source)
    assert run(f"{tmp_path / 'typed.py'}:search", Problem(TINY)).status == "heuristic"


def test_the_documented_function_runs_on_instances_and_models(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "benchmarking.md").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(page.split("# mine.py")[1].split("```")[0])
    for problem in (Problem(TINY), ModelProblem(choose_two(), None)):
        trial = run(f"{tmp_path / 'mine.py'}:search", problem, evaluations=100)
        assert (trial.evaluations, trial.infeasible_plans, len(trial.points) > 2) == (100, 0, True)


@pytest.mark.filterwarnings("error::sourcefront.InputWarning")
def test_a_linear_programs_reference_includes_its_segments(tmp_path):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var([0, 1], bounds=(0, 4))
    model.rows = pyo.Constraint([0, 1], rule=lambda _, i: x[i] + 3 * x[1 - i] >= 4)
    model.f = pyo.Objective([0, 1], rule=lambda _, i: x[i])
    problem, store = ModelProblem(model, None), RunStore(tmp_path)
    store.save("k", run("exact", problem))
    target = instance_reference("lp", problem, store.load("k"), [])
    assert (target.kind, target.points) == ("exact", 3)
    for algorithm in ("default", "pymoo:NSGA2"):
        trial = run(algorithm, problem, population=10, generations=4)
        score = target._front.compare(trial.points)
        assert (score.better_points, 0.7 < score.hypervolume_ratio < 1) == ((), True)
