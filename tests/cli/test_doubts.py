"""Small inputs of the kinds that arrive, and the options that each refusal offers."""

import re
import shlex

import pytest

from tests.outside_data import DATA, needs_data, read_rows

CASES = [
    (kind, case)
    for kind in ("files", "doubts", "terms")
    for case in read_rows(DATA / kind / "index.csv")
]
OPTION = re.compile(
    r"""--(?:column|ignore|fill|accept|where|currency|rate) (?:"[^"]*"|'[^']*'|\S+)"""
)
# No option can stand in for a bid that was never made.
UNSETTLED = {"group_that_did_not_bid"}


def offered_options(message):
    """For each line of a refusal, the options that it offers. A rate is the user's to give."""
    lines = (OPTION.findall(line) for line in message.splitlines() if "Warning" not in line)
    return [[own.replace("=VALUE", "=1") for own in line] for line in lines if line]


@needs_data
@pytest.mark.parametrize(("kind", "case"), CASES, ids=[case["folder"] for _, case in CASES])
def test_a_case_gives_its_cost_or_a_refusal_that_its_own_options_settle(
    kind, case, cli, monkeypatch
):
    monkeypatch.chdir(DATA / kind / case["folder"])
    arguments = [*shlex.split(case["arguments"]), "--gamma", "0", "--format", "json"]
    ran = cli("solve", *arguments)
    if ran.code == 0:
        assert ran.json["points"][0]["cost"] == float(case["cheapest"] or "nan")
        assert case["warning_names"] in ran.err
        return
    assert case["refusal_names"], ran.err
    assert case["refusal_names"].casefold() in ran.err.casefold()
    if case["folder"] in UNSETTLED:
        return
    [options] = offered_options(ran.err)
    alone = [] if "--rate" in ran.err else options
    for pasted in [" ".join(options), *alone]:
        again = cli("solve", *arguments, *shlex.split(pasted))
        assert again.code == 0, (pasted, again.err)
