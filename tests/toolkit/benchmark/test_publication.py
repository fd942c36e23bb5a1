from dataclasses import replace

import numpy as np
import pytest

import sourcefront as sf
from sourcefront._core.render import render
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.output.documents import benchmark_document
from sourcefront._toolkit.benchmark.output.folder import CampaignFolder
from sourcefront._toolkit.benchmark.output.plots import attainment_surfaces
from sourcefront._toolkit.benchmark.references import InstanceReference
from sourcefront._toolkit.benchmark.summary import summarised
from tests.brute_force import undominated


@pytest.fixture
def study():
    run = Run("50%_a|b", "", 0, "heuristic", "best_known", 1, 0, 1, None, 0, 0)
    runs = tuple(
        replace(run, algorithm=name, seed=seed, hypervolume_ratio=start + seed / 100)
        for name, start in (("weak", 0.5), ("close", 0.895), (r"\strong", 0.9))
        for seed in range(5)
    )
    reference = InstanceReference(run.instance, "best_known", 1, "", None)
    return summarised(Scores(1, 1, (reference,), runs, 15, False))


def test_the_best_is_bold_the_beaten_are_marked_and_names_stay_text(study):
    markdown = sf.benchmark_tables(study, measures="hypervolume_ratio").splitlines()
    assert "which is not exact" in markdown[0]
    assert markdown[2::2] == [
        r"| Instance | weak | close | \\strong |",
        r"| 50%\_a\|b‡ | 0.5200† (0.0200) | 0.9150 (0.0200) | **0.9200** (0.0200) |",
    ]
    latex = sf.benchmark_tables(study, "latex")
    assert r"Instance & weak & close & \textbackslash{}strong \\" in latex
    assert r"50\%\_a\textbar{}b$^\ddagger$ & 0.5200$^\dagger$ (0.0200) &" in latex
    with pytest.raises(sf.InputError, match="no measure 'speed'"):
        sf.benchmark_tables(study, measures=["speed"])


def test_effect_sizes_are_the_share_of_pairs_won(study):
    # Of 25 pairs of seeds, "close" wins the ten in which its seed is the higher.
    table = sf.benchmark_tables(study, measures="effect_sizes").splitlines()
    assert table[2].startswith("| Instance | Pair | Hypervolume |")
    assert [line.split(" | ")[2] for line in table[4:]] == ["**0.00** L", "**0.00** L", "0.40 S"]
    assert "0.40" in render(benchmark_document(study), "text")
    assert not study.rankings


def test_several_instances_give_mean_ranks_and_their_plot(study, tmp_path):
    runs = [replace(run, instance=str(n)) for n in range(6) for run in study.runs]
    runs += [replace(study.runs[0], instance="the others failed here")]
    several = summarised(Scores(1, 1, (), tuple(runs), len(runs), False))
    (ranking,) = (each for each in several.rankings if each.indicator == "hypervolume_ratio")
    assert (ranking.instances, ranking.mean_ranks) == (6, {r"\strong": 1, "close": 2, "weak": 3})
    assert ranking.critical_difference == pytest.approx(2.343 * (12 / 36) ** 0.5, abs=1e-3)
    assert ranking.cliques == [[r"\strong", "close"], ["close", "weak"]]
    assert "| Hypervolume | 3.00 | 2.00 | **1.00** | 0.0025 |" in sf.benchmark_tables(several)
    CampaignFolder(tmp_path, [], "svg").write(replace(several, rankings=(ranking,)))
    assert "close (2.00)" in (tmp_path / "critical-difference-hypervolume_ratio.svg").read_text()


@pytest.mark.parametrize("runs", [1, 2, 5, 6])
def test_attainment_surfaces_are_what_so_many_runs_reach(runs):
    rng, signs = np.random.default_rng(runs), np.array([-1.0, 1.0])
    losses = [rng.integers(0, 12, (6, 2)) for _ in range(runs)] + [np.zeros((0, 2))] * (runs == 6)
    grid = [(x, y) for x in range(12) for y in range(12)]
    reached = {p: sum((own <= p).all(axis=1).any() for own in losses) for p in grid}
    surfaces = attainment_surfaces([own * signs for own in losses], signs)
    for name, least in (("best", 1), ("median", len(losses) / 2), ("worst", len(losses))):
        expected = undominated([p for p in grid if reached[p] >= least])
        assert list(map(tuple, (surfaces[name] * signs).tolist())) == list(expected)


@pytest.mark.parametrize(("spent", "ranked"), [(630, True), (631, False), (None, False)])
def test_only_an_algorithm_that_kept_to_the_budget_is_ranked(study, spent, ranked):
    runs = [replace(run, evaluations=600) for run in study.runs]
    runs[-1] = replace(runs[-1], evaluations=spent)
    limited = summarised(Scores(1, 1, study.references, tuple(runs), 15, False), evaluations=600)
    table = sf.benchmark_tables(limited, "latex", measures="hypervolume_ratio")
    text = render(benchmark_document(limited), "text")
    assert limited.unranked == (() if ranked else (r"\strong",))
    assert (r"\textbf{0.9200}" in table, r"\textbf{0.9150}" in table) == (ranked, not ranked)
    assert ("Not ranked" in table, "Not ranked" in text) == (not ranked, not ranked)
    assert any(test.second == r"\strong" for test in limited.comparisons) == ranked


def test_an_algorithm_that_failed_on_an_instance_has_no_overall_figure(study):
    failed = [Run("hard", "close", 1, "failed", "exact")]
    runs = (*study.runs, *failed, replace(study.runs[0], instance="hard"))
    table = sf.benchmark_tables(summarised(Scores(1, 1, (), runs, 17, False)), measures="igd_plus")
    hard, overall = (line.split(" | ") for line in table.splitlines()[-2:])
    assert (hard[2], overall[2]) == ("- [1]", "-")
