"""Small inputs of the kinds that real bid tabulations, bills of materials and exports have."""

import pytest

from tests.outside_data import DATA, needs_data, read_rows

pytestmark = needs_data


@pytest.mark.parametrize("case", read_rows(DATA / "files" / "index.csv"), ids=lambda c: c["folder"])
def test_a_case_gives_its_cost_and_its_warning(case, cli, monkeypatch):
    monkeypatch.chdir(DATA / "files" / case["folder"])
    ran = cli(f"solve {case['arguments']} --gamma 0 --format json")
    assert (ran.code, ran.json["points"][0]["cost"]) == (0, float(case["cheapest"]))
    assert case["warning_names"] in ran.err
