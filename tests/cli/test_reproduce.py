import csv
import re
import signal
from pathlib import Path

import pytest

import sourcefront as sf
from sourcefront._sourcing.paper.published import ORDERS, published_rows
from sourcefront._toolkit.benchmark.campaign.runner import Campaign


def table(number):
    return list(csv.DictReader(Path(f"out/table-{number}.csv").read_text("utf-8").splitlines()))


def stored():
    return {path: path.stat().st_mtime_ns for path in Path("out").rglob("store/*.json")}


def test_the_quick_form_resumes_and_builds_every_table_and_figure(cli, monkeypatch):
    finish = Campaign.run

    def interrupt_once_tuned(campaign, tasks, store):
        if stored():
            signal.raise_signal(signal.SIGINT)
        return finish(campaign, tasks, store)

    with monkeypatch.context() as patch:
        patch.setattr(Campaign, "run", interrupt_once_tuned)
        stopped = cli("reproduce --out out --quick --workers 1")
    assert (stopped.code, stopped.out, "resumes" in stopped.err) == (130, "", True)
    assert not Path("out/index.html").exists()
    before = stored()

    ran = cli("reproduce --out out --quick --workers 1 --format json")
    assert (ran.code, ran.json["quick"]) == (0, True)
    assert before.items() < stored().items()
    page = Path("out/index.html").read_text("utf-8")
    assert "quick form" in page and "Infinity" not in page + Path("out/table-3.csv").read_text()
    assert {each["nsga2"]["holds"] for each in ran.json["findings"]} == {None}
    assert page.count("Not tested: ") == len(ran.json["findings"])
    assert "Fails: at 1 of 16 prices: in time at Γ = 0.5, 34.43 against 40.00" in page
    assert re.findall(r"<h2>Table (\d)", page) == list("3456789")
    assert re.findall(r"<h2>Figure (\d)", page) == list("23456")
    for name in re.findall(r'(?:href|src)="([^":]+)"', page):
        assert Path("out", name).stat().st_size > 0

    assert [len(table(number)) for number in range(3, 10)] == [9, 20, 22, 30, 13, 13, 13]
    assert [row["Row"] for row in table(4) if row["Dominated"]] == ["8", "10", "11", "15"]
    assert all(float(row["Saving"]) > 0 for row in table(4) if row["Saving"])
    assert [row["Paper good"] for row in table(5)][4:] == [""] * 18
    for row in table(5):
        assert float(row["Paper good"] or 0) < 260 <= float(row["Exact good"])
    case = sf.read_quotes("example:case")
    low, high = (sf.solve(case, gamma=gamma).points[0].cost for gamma in (0, 4))
    prices = {row["Source"]: row["Γ = 4"] for row in table(7) if row["Figure"] == "Price in cost"}
    assert prices["Paper"] == "21419.79"
    assert float(prices["Exact, cheapest plan"]) == pytest.approx(high - low)

    verdicts = [[each[source] for source in ("paper", "exact")] for each in ran.json["findings"]]
    assert [[each and each["holds"] for each in pair] for pair in verdicts[:6]] == [
        [True, True],
        [True, True],
        [False, True],
        [True, False],
        [True, False],
        [False, False],
    ]


def test_the_published_figures_agree_with_each_other():
    """A slip in copying them would break this."""
    rows = published_rows("both")
    for row in rows:
        assert row.price_cost == pytest.approx(row.mean_cost - rows[0].mean_cost, abs=0.015)
        assert row.price_time == pytest.approx(row.mean_time - rows[0].mean_time, abs=0.015)
        assert row.cv_cost == pytest.approx(row.sd_cost / row.mean_cost, abs=0.00006)
        assert row.cv_time == pytest.approx(row.sd_time / row.mean_time, abs=0.00006)
    assert [sum(quantities) for quantities in ORDERS] == [260] * 22


def test_an_unwritable_output_is_refused_before_any_run(cli):
    Path("out/figure-5.png").mkdir(parents=True)
    ran = cli("reproduce --out out")
    assert (ran.code, "figure-5.png: it is a folder" in ran.err, stored()) == (2, True, {})
