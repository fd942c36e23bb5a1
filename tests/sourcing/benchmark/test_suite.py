import hashlib
from dataclasses import replace

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._cli.commands import run
from sourcefront._sourcing.benchmark import suite
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.campaign.trial import Trial
from sourcefront._toolkit.benchmark.references import front_digest, instance_reference

QUICK = ("v1/plain-5x4", "v1/breaks-5x4", "v1/dual-20x6", "v2/plain-2x4", "v2/breaks-5x4")
BY_HIGHS = ("v1/plain-5x4", "v1/plain-20x4", "v1/breaks-5x4", "v1/capacity-2x4", "v2/plain-2x4")


def test_version_1_never_changes():
    numbers = "min_order max_order pack_size unit_price transport_cost fixed_cost production_time"
    numbers += " transport_time yield_mean yield_sd"
    lines = [
        f"{name} {instance.rules.document()} {dict(instance.demand)} "
        + " ".join(f"{getattr(o, n):.9f}" for o in instance.offers for n in numbers.split())
        for name, instance in sf.suite("v1").items()
    ]
    assert hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16] == "b280a4f1f8b36d4e"


@pytest.mark.parametrize(
    "member",
    [
        pytest.param(m, id=m.full_name, marks=() if m.full_name in QUICK else pytest.mark.slow)
        for m in suite.MEMBERS
    ],
)
def test_each_front_has_its_digest(member):
    result = sf.solve(member.instance(), tolerance=0)
    found = result.status, len(result.points), front_digest(np.array(result.points))
    assert found == ("complete", member.points, member.digest)


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("name", BY_HIGHS)
def test_highs_finds_the_same_digests_without_the_kernels(name):
    (member,) = suite.members_named(name)
    result = sf.solve(member.instance(), method="milp")
    assert (result.status, front_digest(np.array(result.points))) == ("complete", member.digest)


def test_written_files_are_the_suite_and_a_wrong_front_is_noticed(tmp_path, capsys):
    assert run(["suite", "v1/breaks-5x4", "--out", str(tmp_path)]) == 0
    stem, (member,) = tmp_path / "v1" / "breaks-5x4", suite.members_named("v1/breaks-5x4")
    assert member.digest[:16] in capsys.readouterr().out
    problem = Problem(sf.read_quotes(f"{stem}.csv"))
    trial = Trial(np.loadtxt(f"{stem}-front.csv", delimiter=",", skiprows=1), "complete", 0)

    def reference(problem, trial):
        found = instance_reference("t", SupplierProblem(problem), trial, [])
        return suite.with_membership(found, problem)

    assert reference(problem, trial).suite == "v1/breaks-5x4"
    assert reference(replace(problem, gamma=2), trial).suite is None
    with pytest.warns(sf.InputWarning, match="is not the one stored"):
        wrong = reference(problem, replace(trial, points=trial.points[1:]))
    assert wrong.suite is None


@pytest.mark.parametrize(
    "line", ["suite v3", "benchmark suite:v1/none", "benchmark suite:v1 --time-model parallel"]
)
def test_what_is_not_the_suite_is_refused(line, capsys):
    assert run(line.split()) == 2
    assert "suite" in capsys.readouterr().err
