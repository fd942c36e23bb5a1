import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf

INSTANCES = {
    "plain": sf.generate(3, 4, seed=1),
    "breaks and packs": sf.generate(3, 4, seed=2, breaks=3, packs=True, fixed_costs=True),
    "few suppliers": sf.generate(3, 7, seed=3, max_suppliers=4, supplier_fixed_costs=True),
    "capacities": sf.generate(3, 5, seed=4, capacities=True, dual_sourcing=True),
    "workshop": sf.read_quotes("example:workshop", rules="example:workshop"),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_plans_are_judged_as_verify_does_and_repaired_to_feasible_ones(name):
    instance, rng = INSTANCES[name], np.random.default_rng(0)
    evaluator = sf.Evaluator(instance, gamma=1.5)
    drawn = rng.uniform(-0.3, 1.2, (20, len(evaluator.variables))) * evaluator.upper
    drawn[0] = 0
    repaired = evaluator.repair(drawn)
    population = np.vstack([repaired, drawn.round().clip(min=0)])
    values, feasible, violation = evaluator.evaluate(population)
    checks = [sf.verify(instance, plan, gamma=1.5) for plan in evaluator.solutions(population)]
    assert values.tolist() == [[check.cost, check.time] for check in checks]
    assert feasible.tolist() == [check.feasible for check in checks] == list(violation == 0)
    assert (feasible[:20].all(), feasible[20], evaluator.evaluations) == (True, False, 40)
    assert len(np.unique(repaired, axis=0)) >= 10
    assert np.array_equal(sf.Evaluator(instance, gamma=1.5).repair(drawn), repaired)


def test_a_violation_grows_with_the_shortfall_and_huge_orders_do_not_overflow():
    evaluator = sf.Evaluator(INSTANCES["plain"])
    shares = np.array([[0], [0.3], [1], [1.001]])
    violation = evaluator.evaluate(shares * evaluator.upper).violation
    assert violation[0] > violation[1] > violation[3] > violation[2] == 0
    offers = [sf.Offer(component="A", supplier="S", unit_price=99999.000001)]
    values = sf.Evaluator(sf.Instance(offers, 5), gamma=0).evaluate([10**12]).values
    assert values[0, 0] == pytest.approx(99999.000001e12)


def robust_model():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(5), domain=pyo.Binary)
    model.w = sf.UncertainParam(range(5), nominal=dict(enumerate([3, 4, 5, 6, 7])), deviation=1)
    model.limit = pyo.Constraint(expr=sum(model.w[i] * x[i] for i in x) <= 13)
    model.gain = pyo.Objective(expr=sum((i + 1) * x[i] for i in x) + 10, sense=pyo.maximize)
    model.count = pyo.Objective(expr=sum(x.values()) - 4)
    return sf.robust_counterpart(model, sf.Budget(2))


def test_a_robust_models_repair_finds_its_auxiliary_variables():
    evaluator = sf.Evaluator(robust_model())
    assert (evaluator.objectives, evaluator.senses) == (("gain", "count"), ("max", "min"))
    drawn = np.random.default_rng(1).random((16, len(evaluator.variables)))
    repaired = evaluator.repair(drawn)
    values, feasible, _ = evaluator.evaluate(repaired)
    columns = [evaluator.variables.index(f"x[{i}]") for i in range(5)]

    def fits(x):
        return x @ [3, 4, 5, 6, 7] + np.minimum(x.sum(axis=1), 2) <= 13

    given, x = drawn[:, columns].round(), repaired[:, columns]
    assert (feasible.all(), fits(x).all(), 0 < fits(given).sum() < 16) == (True, True, True)
    assert np.array_equal(x[fits(given)], given[fits(given)])
    assert values.tolist() == np.c_[x @ [1, 2, 3, 4, 5] + 10, x.sum(axis=1) - 4].tolist()


@pytest.mark.parametrize(
    "population", [[[1, 2]], [["a"] * 12], [[np.nan] * 12], np.ones((2, 2, 12))]
)
def test_what_is_no_population_is_refused(population):
    with pytest.raises(sf.InputError, match="population"):
        sf.Evaluator(INSTANCES["plain"]).evaluate(population)


def test_nothing_can_be_repaired_without_a_feasible_plan():
    tiny = sf.read_quotes("example:tiny")
    evaluator = sf.Evaluator(sf.Instance(tiny.offers, 10**6))
    with pytest.raises(sf.NoPlanError):
        evaluator.repair(evaluator.upper)
