"""Each counterpart against the model with every vertex of its set written out."""

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import brentq

import sourcefront as sf
from tests.toolkit.robust.two_stage_models import KINDS, TwoStageModel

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


def worst_points(case, theta, x, rules):
    """For each end of each row, the objective and each bound, the ellipsoid's worst point."""

    def quantities(d):
        y = rules @ [1, *d]
        ends = [*case.rows(d, x, y), *((-5, own, 6) for own in y)]
        slacks = [body - lower for lower, body, _ in ends if lower is not None]
        slacks += [upper - body for _, body, upper in ends if upper is not None]
        return np.array([*slacks, -int(case.sense) * case.objective(d, x, y)])

    for rates in np.array([quantities(unit) - quantities(0 * unit) for unit in np.eye(4)]).T:
        reach = np.where(rates > 0, -case.down, case.up)
        losses = np.where(np.abs(rates) > 1e-9, -rates * reach, 0)
        shares = np.sign(losses)
        if np.linalg.norm(shares) > theta:
            size = brentq(
                lambda s, own=losses: np.linalg.norm((s * own).clip(0, 1)) - theta,
                0,
                1e12,
                maxiter=500,
            )
            shares = (size * losses).clip(0, 1)
        yield case.nominal + shares * reach


@pytest.mark.parametrize("seed", [*SEEDS[:2], *SEEDS[6:]])
def test_an_ellipsoid_equals_the_model_with_its_worst_points_written_out(seed):
    case, theta = TwoStageModel(seed), 1.3
    robust = sf.robust_counterpart(case.uncertain(), sf.Ellipsoid(theta))
    found = sf.solve_robust(robust).value
    names = [parameter.name for parameter in case.parameters(robust)]
    rules = [robust.y.decision_rule(j) for j in robust.y]
    table = [[rule.constant, *(rule.coefficients.get(name, 0) for name in names)] for rule in rules]
    points = list(worst_points(case, theta, [x.value for x in robust.x.values()], np.array(table)))
    worst = np.min([outcomes(case, robust, d.tolist()) for d in points], axis=0)
    assert worst[:-1].min() > -1e-5
    assert -int(case.sense) * found == pytest.approx(worst[-1], abs=1e-5)
    # Any points of the set give a bound, which rises to the optimum as the worst are added.
    for _ in range(25):
        model = case.written_out(np.unique(points, axis=0))
        gap = int(case.sense) * (found - sf.solve_robust(model).value)
        if gap < 0.01:
            break
        table = np.reshape([weight.value or 0 for weight in model.rule.values()], (3, 5))
        points += worst_points(case, theta, [x.value for x in model.x.values()], table)
    assert -1e-5 < gap < 0.01
