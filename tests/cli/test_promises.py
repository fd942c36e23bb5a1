"""Disruptions, promised times and doubts, in the text of solve, pick and verify."""

import shlex
from pathlib import Path

import pytest

import sourcefront as sf

STORED = Path(__file__).parents[1] / "sourcing" / "files" / "result_version_2_promises.json"


def test_a_stored_promise_opens_and_is_checked_as_pick_suggests(cli):
    stored = sf.load_result(STORED)
    assert (stored.on_time, stored.service.target) == (0.9, 0.95)
    sf.write_quotes(stored.instance, "q.csv")
    picked = cli("pick --point 1 --out plan.csv", STORED)
    assert "at a service level of 95%, with times kept with 90%" in picked.prose
    assert "No single point of failure" in picked.prose
    assert "1.8 times the demand for A, so that the other suppliers make up" in picked.prose
    suggested = shlex.split(picked.out.splitlines()[-1].replace("TABLE", "q.csv"))[1:]
    checked = cli("--", *suggested, "--format", "json").json
    assert checked["on_time"] == pytest.approx(0.9, abs=0.001)
    assert checked["on_time_in_full"] == pytest.approx(0.9 * 0.99, abs=0.002)


def test_verify_names_a_single_point_of_failure(cli):
    sf.write_quotes(sf.load_result(STORED).instance, "q.csv")
    sf.write_plan({("A", "S"): 12}, "plan.csv")
    prose = cli("verify q.csv plan.csv --gamma 0 --compare-seconds 0").prose
    assert "Single points of failure: 1 of 1 supplier" in prose
    assert "S 10% 10.00 A" in prose


def test_a_doubt_travels_with_its_service_level(cli):
    Path("q.csv").write_text(
        "component,supplier,demand,unit_price,production_reliability,production_sd\n"
        "A,S,100,1,0.93,0.25\n"
    )
    cli("solve q.csv --service-level 0.6 --distribution normal --out r.json")
    assert "Normal yields fit 1 offer badly" in cli("pick r.json").prose
    assert "fit 1 offer badly" in cli("pick r.json --format json").json["doubts"][0]
