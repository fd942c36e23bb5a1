import math
from itertools import combinations

import pytest

from sourcefront._core.render import render
from sourcefront._sourcing.benchmark.tune import L9, PAPER_LEVELS, analysed, design, response
from sourcefront._sourcing.benchmark.tune_output import tuning_document
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.references import InstanceReference


def tuning_text(study):
    return render(tuning_document(study), "text")


def tuning(error_ratios, hypervolumes):
    runs = tuple(
        Run("t", f"row {row}", 1, "heuristic", "exact", 5, 0, error, volume)
        for row, (error, volume) in enumerate(zip(error_ratios, hypervolumes, strict=True), 1)
    )
    scores = Scores(1, 1, (InstanceReference("t", "exact", 5, "", None),), runs, 9, False)
    return analysed(scores, "paper", PAPER_LEVELS)


def test_the_design_is_the_papers_table_3_and_is_orthogonal():
    rows = design("paper", PAPER_LEVELS).values()
    assert [tuple(getattr(row.settings, factor) for factor in L9) for row in rows] == [
        (150, 100, 0.4, 0.1),
        (150, 200, 0.6, 0.2),
        (150, 300, 0.8, 0.4),
        (200, 100, 0.6, 0.4),
        (200, 200, 0.8, 0.1),
        (200, 300, 0.4, 0.2),
        (250, 100, 0.8, 0.2),
        (250, 200, 0.4, 0.4),
        (250, 300, 0.6, 0.1),
    ]
    assert all(len(set(zip(*pair, strict=True))) == 9 for pair in combinations(L9.values(), 2))


def test_main_effects_by_hand():
    found = response([3, 0, 0, 0, 0, 0, 0, 9, 0], PAPER_LEVELS)
    assert list(found.effects.values()) == [(1, 0, 3), (1, 3, 0), (4, 0, 0), (1, 0, 3)]
    assert list(found.best.values()) == [250, 200, 0.4, 0.4]


def test_levels_with_more_perfect_rows_win():
    found = response([math.inf, 0, 0, 0, 0, 0, math.inf, math.inf, 0], PAPER_LEVELS)
    assert found.effects["population"] == (math.inf, 0, math.inf)
    assert found.best["population"] == 250


def test_the_error_ratio_decides_where_it_can():
    study = tuning([1, 0.1, *[1] * 7], [*[0.5] * 8, 0.9])
    assert (study.best_by, list(study.best.values())) == ("error_ratio", [150, 200, 0.6, 0.2])
    assert study.rows[1].ratios["error_ratio"] == pytest.approx(20)


def test_hypervolume_stands_in_for_an_error_ratio_that_is_always_1():
    study = tuning([1] * 9, [*[0.5] * 8, 0.9])
    assert (study.best_by, list(study.best.values())) == ("hypervolume_ratio", [250, 300, 0.6, 0.1])
    text = " ".join(tuning_text(study).split())
    assert "The error ratio is 1 in every run, so it cannot separate the settings." in text
    assert "by the hypervolume ratio: --preset paper --population 250" in text


def test_settings_that_all_do_alike_give_the_lowest_levels():
    study = tuning([0] * 9, [1] * 9)
    assert (study.best_by, list(study.best.values())) == (None, [150, 100, 0.4, 0.1])
    assert "The lowest levels do as well as any" in " ".join(tuning_text(study).split())


def test_a_row_without_runs_leaves_no_best():
    study = tuning([1] * 8, [0.5] * 8)
    assert study.best is None
    assert "need a finished run in every row" in tuning_text(study)


def test_the_means_decide_where_every_ratio_is_minus_infinity():
    study = tuning([1] * 9, [0, 0.1, 0.1, 0, 0.9, 0.9, 0, 0, 0.1])
    assert study.responses["hypervolume_ratio"].effects["population"] == (-math.inf,) * 3
    assert study.best["population"] == 200
    text = " ".join(tuning_text(study).split())
    assert "-inf +" in text
    assert "-inf *" not in text
    assert "S/N is tied for population" in text


def test_a_factor_without_effect_gets_no_star():
    text = tuning_text(tuning([1] * 9, [0.2, 0.5, 0.9] * 3))
    assert text.count("*") == 2  # The legend's, and that of the generations.
    assert "cannot separate the levels of population, crossover" in " ".join(text.split())
