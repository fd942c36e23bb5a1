"""Each counterpart against the model with every vertex of its set written out."""

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.robust.two_stage_models import KINDS, TwoStageModel

pytestmark = pytest.mark.filterwarnings("error::sourcefront.InputWarning")

SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 60))]


def outcomes(case, robust, d):
    """Each row's slack and the objective, from the rules as a user reads them."""
    realisation = {robust.d: d[:3], "e": d[3]}
    x = [variable.value for variable in robust.x.values()]
    y = [robust.y.decision_rule(j)(realisation) for j in robust.y]
    slacks = [
        min(np.inf if lower is None else body - lower, np.inf if upper is None else upper - body)
        for lower, body, upper in case.rows(d, x, y)
    ]
    return [*slacks, -int(case.sense) * case.objective(d, x, y)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("adjustable", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_and_its_worst_cases(kind, adjustable, seed):
    case = TwoStageModel(seed, adjustable)
    model = case.uncertain()
    uncertainty, vertices = case.uncertainty(kind, model)
    expected = sf.solve_robust(case.written_out(vertices))
    robust = sf.robust_counterpart(model, uncertainty)
    found = sf.solve_robust(robust)
    assert (found.status, expected.status) == ("optimal", "optimal")
    assert found.value == pytest.approx(expected.value, abs=1e-5)

    worst = np.min([outcomes(case, robust, d) for d in vertices.tolist()], axis=0)
    assert worst[:-1].min() > -1e-6
    cases = sf.worst_cases(robust)
    reported = [cases[row].worst for row in robust.rows.values()]
    assert [*reported, -int(case.sense) * cases["goal"].worst] == pytest.approx(worst, abs=1e-6)
    names = [parameter.name for parameter in case.parameters(robust)]
    witness = dict(zip(names, case.nominal, strict=True)) | cases["goal"].realisation
    assert outcomes(case, robust, list(witness.values()))[-1] == pytest.approx(worst[-1], abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_an_objective_that_was_not_optimised_shows_its_worst_case(kind, seed):
    case = TwoStageModel(seed)
    model = case.uncertain()
    model.other = pyo.Objective(expr=model.x[0] - model.x[1])
    uncertainty, vertices = case.uncertainty(kind, model)
    robust = sf.robust_counterpart(model, uncertainty)
    sf.solve_robust(robust, robust.other)
    worst = min(outcomes(case, robust, d)[-1] for d in vertices.tolist())
    assert -int(case.sense) * pyo.value(robust.goal) == pytest.approx(worst, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_ellipsoid_is_just_above_the_model_with_points_of_it_written_out(seed):
    """Those are in the set, so they bound the optimum; a sample of the set checks the solution."""
    case, theta = TwoStageModel(seed), 1.3
    robust = sf.robust_counterpart(case.uncertain(), sf.Ellipsoid(theta))
    found = sf.solve_robust(robust).value
    names = [parameter.name for parameter in case.parameters(robust)]
    shares = case.rng.normal(size=(40, 4))
    shares = (theta * shares / np.linalg.norm(shares, axis=1, keepdims=True)).clip(-1, 1)
    scenarios = case.nominal + shares * np.where(shares > 0, case.up, case.down)
    assert min(min(outcomes(case, robust, d)[:-1]) for d in scenarios.tolist()) > -1e-5
    at_nominal = dict(zip(names, case.nominal, strict=True))
    worst = [
        list((at_nominal | own.realisation).values()) for own in sf.worst_cases(robust).values()
    ]
    moves = np.array(worst) - case.nominal
    sides = np.maximum(np.where(moves > 0, case.up, case.down), 1e-6)
    assert np.linalg.norm(moves / sides, axis=1).max() < theta + 1e-6
    bound = sf.solve_robust(case.written_out(np.vstack([scenarios, worst]))).value
    assert -1e-5 < int(case.sense) * (found - bound) < 0.02 * max(abs(found), 10)
