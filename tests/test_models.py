import runpy

import pytest

from tests.outside_data import REPOSITORY

MODELS = REPOSITORY / "models"

EXPECTED = {
    "dual_sourcing.py": ["complete front", "covers demand", "falls short of demand"],
    # 125 from Acme yield 100 at worst. With no more from Acme than Brandt, 0.8·55 + 56 = 100.
    "exported_model.py": ["Cheapest cost: 250.00", "half of the order: 278.00"],
    "expected_defects.py": ["approximate front", "Best cost: cost 90,6", "defects 161."],
    "supplier_periods.py": ["Best cost: cost 14", "time 1"],
    "robust_knapsack.py": ["Nominal: complete front of 15", "Box: complete front of 18"],
    "supplier_selection.py": ["complete front of 12 points, in steps of (0.1, 0.01)"],
    "inventory.py": ["Box: worst cost 44,272.827", "Ellipsoid: worst cost 39,449.08"],
    "multi_period_purchasing.py": [
        "cost 7,304 with a warehouse of 231",
        "8,304 with a warehouse of 90",
    ],
    "limited_portfolio.py": ["proven within 5.0%", "hypervolume ratio of "],
    "portfolio.py": ["Γ = 5: robust return 1.17089", "Box: robust return 1.12668"],
    "two_stage_purchasing.py": ["Worst cost 5,238.32", "each season: [0, 2, 3, 2, 0, 0]"],
    "two_uncertain_factors.py": ["Γ = 0: profit 32330", "Γ = 1.5: profit 28680", "profit 28280"],
}


@pytest.mark.parametrize("script", sorted(MODELS.glob("*.py")), ids=lambda path: path.name)
def test_the_script_prints_what_it_teaches(script, capsys, monkeypatch):
    monkeypatch.syspath_prepend(MODELS)
    runpy.run_path(str(script), run_name="__main__")
    printed = capsys.readouterr().out
    assert [line for line in EXPECTED[script.name] if line not in printed] == []
