import re
import runpy

import numpy as np

from tests.outside_data import REPOSITORY


def test_the_pages_examples_run():
    page = (REPOSITORY / "docs" / "robust.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})


def test_the_general_model_agrees_with_enumeration(capsys):
    script = runpy.run_path(str(REPOSITORY / "models" / "two_uncertain_factors.py"))
    spend, products = script["model"].spend, list(script["profit"])
    # No shop can afford 100 batches of gears, 103 of shafts or 80 of valves.
    plans = np.indices((100, 103, 80)).reshape(3, -1).T
    for shop, allowance in script["allowance"].items():
        mean = plans @ [spend.nominal[shop, j] for j in products]
        losses = np.sort(plans * [spend.deviation[shop, j] for j in products])
        plans = plans[mean + losses @ [0, 0.5, 1] <= allowance]
    best = (plans @ list(script["profit"].values())).max()
    assert f"Γ = 1.5: profit {best} " in capsys.readouterr().out
