import hashlib
import json
from pathlib import Path

import pytest

import sourcefront as sf

# Never regenerate these files: they stand for the results that users have stored.
VERSION_1 = Path(__file__).with_name("result_version_1.json")
WITH_RULES = Path(__file__).with_name("result_version_1_rules.json")


def edited(tmp_path, keys, value, *, sealed):
    document = part = json.loads(VERSION_1.read_text())
    checksum = document.pop("sha256")
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] = value
    if sealed:
        checksum = hashlib.sha256(json.dumps(document, separators=(",", ":")).encode()).hexdigest()
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(document | {"sha256": checksum}))
    return path


def test_a_version_1_result_opens():
    result = sf.load_result(VERSION_1)
    assert (result.status, result.method, result.gamma, result.gap) == (
        "complete",
        "decompose",
        1,
        0,
    )
    assert result.points == ((7, 11), (9, 10), (13, 9), (14, 8), (16, 4))
    assert result.pick(point=3) == {("Bolt", "Cheap"): 3, ("Bolt", "Quick"): 2, ("Nut", "Quick"): 2}


def test_a_version_2_result_with_groups_rebates_and_stages_opens():
    result = sf.load_result(Path(__file__).with_name("result_version_2_groups.json"))
    # 70 of A for the group, and 105 of B, which reach the rebate of a tenth.
    assert (result.points, dict(result.pick())) == (((1015, 0),), {("A", "S"): 70, ("B", "T"): 105})
    assert [stage.method for stage in result.stages] == ["branch-and-price"]


def test_a_version_2_result_keeps_the_ban_that_a_component_overrode(tmp_path):
    result = sf.load_result(Path(__file__).with_name("result_version_2_bans.json"))
    assert result.pick() == {("Nut", "Gone"): 10, ("Bolt", "Birch"): 10}
    assert sf.solve(result.instance).points == result.points == ((30, 0),)
    sf.save_result(result, tmp_path / "again.json")
    assert sf.load_result(tmp_path / "again.json").instance == result.instance


def test_a_version_3_result_with_codes_fractions_tiers_and_criteria_opens():
    result = sf.load_result(Path(__file__).with_name("result_version_3.json"))
    assert result.points == ((35.9, 0, 29), (35.99, 0, 28.9), (36.08, 0, 28.8))
    plan = result.pick(point=1)
    assert plan.by_code["Cable", "Acme", "CUT"] == 2.5
    # A reel, cut tape, and bolts in two tiers. That much waives the fixed cost.
    assert plan.totals["paid"] == 10 * 1 + 2.5 * 2 + (2 * 5 + 2 * 4)


def test_a_version_1_result_with_rules_breaks_and_parallel_time_opens(tmp_path):
    result = sf.load_result(WITH_RULES)
    assert result.instance.time_model == "parallel"
    assert result.instance.rules.document()["components"]["Nut"] == {"require": ("Birch",)}
    assert result.protection["Bolt"] == (2, 1)
    # Ten bolts at the second break, its fixed cost, one bolt and four nuts, and Acme's fixed cost.
    assert result.points[0] == (10 * 2 + 5 + 4 + (3 + 2) + 1.25, 10 * 1 + 4)
    sf.save_result(result, tmp_path / "again.json")
    again = sf.load_result(tmp_path / "again.json")
    assert (again.instance, again.points) == (result.instance, result.points)


@pytest.mark.parametrize(
    "options", [{"gamma": 1.5}, {"points": 4, "deviation": 2}, {"gamma": 3, "deviation": 50}]
)
def test_a_result_reads_back_with_every_plan(tmp_path, options):
    result = sf.solve(sf.generate(3, 3, seed=4, demand=30), **options)
    sf.save_result(result, tmp_path / "result.json")
    loaded = sf.load_result(tmp_path / "result.json")
    for name in ("instance", "points", "status", "gap", "gamma", "deviation", "message"):
        assert getattr(loaded, name) == getattr(result, name)
    for point in range(1, len(result.points) + 1):
        assert loaded.pick(point=point) == result.pick(point=point)


def test_plans_are_not_stored_as_a_dense_matrix(tmp_path):
    result = sf.solve(sf.generate(30, 4, seed=1, demand=40))
    sf.save_result(result, tmp_path / "result.json")
    assert (tmp_path / "result.json").stat().st_size < len(result.points) * 120


def test_reformatting_is_no_edit(tmp_path):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent=2)
    (tmp_path / "result.json").write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert len(sf.load_result(tmp_path / "result.json").points) == 5


def test_an_added_member_is_passed_over(tmp_path):
    assert len(sf.load_result(edited(tmp_path, ["seed"], 7, sealed=True)).points) == 5


def test_an_edit_that_keeps_every_plan_valid_is_still_found(tmp_path):
    with pytest.raises(sf.InputError, match="checksum"):
        sf.load_result(edited(tmp_path, ["settings", "gamma"], 0.5, sealed=False))


def test_a_newer_version_asks_for_an_upgrade(tmp_path):
    with pytest.raises(sf.InputError, match=r"version 99.*Upgrade"):
        sf.load_result(edited(tmp_path, ["version"], 99, sealed=False))


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        (["settings", "deviation"], 3, "not feasible"),
        (["settings"], {}, "'gamma' is missing"),
        (["cost", "steps", 0], 6, "cost and time"),
        (["cost", "steps", 0], 7.5, "malformed"),
        (["cost", "decimals"], 2, "decimals"),
        (["instance", "offers", "unit_price", 0], "-1", "negative"),
        (["instance"], None, "damaged"),
        (["plans"], [], "no plans"),
        (["plans", 0, "rows", 0], 99, "plan is missing"),
        (["plans", 0, "rows", 0], -1, "malformed"),
        (["plans", 0, "lengths", 0], 4, "differ in number"),
        (["plans", 0, "quantities"], [[1, 2, 3]], "malformed"),
        (["status"], "perfect", "status"),
        (["status"], "infeasible", "status"),
    ],
)
def test_content_is_checked_even_under_a_right_checksum(tmp_path, keys, value, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.load_result(edited(tmp_path, keys, value, sealed=True))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (VERSION_1.read_bytes()[:300], "cut short"),
        (b"component,supplier\n", "not a stored result"),
        (b"[]", "not a stored result"),
        (b"\x00\x81\x00\x00\xff", "not a stored result"),
    ],
    ids=["truncated", "table", "list", "binary"],
)
def test_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "result.json").write_bytes(content)
    with pytest.raises(sf.InputError, match=cause):
        sf.load_result(tmp_path / "result.json")


def test_a_result_is_not_taken_for_a_table():
    with pytest.raises(sf.InputError, match="stored result"):
        sf.read_quotes(VERSION_1)
