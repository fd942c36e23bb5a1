"""What release 0.1.0 offered still works, and what it stored still opens.

That release wrote every file in released/0.1.0. Never regenerate them.
"""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import sourcefront as sf
from tests.released.interface import command_interface, python_interface

RELEASED = Path(__file__).with_name("released") / "0.1.0"
# The names, members, arguments and flags that the last release's docs show.
RECORD = json.loads((RELEASED.parent / "interface.json").read_text())
CONTENTS = json.loads((RELEASED / "contents.json").read_text())
PLAIN = sf.Instance([sf.Offer(**offer) for offer in CONTENTS["offers"]], CONTENTS["demand"])
WITH_RULES = sf.Instance(PLAIN.offers, PLAIN.demand, CONTENTS["rules"])


def breaks(record, now):
    """Each entry of the record that a program can no longer rely on."""
    compatible = {list: takes_every_call, dict: takes_every_use}
    for path, old in record.items():
        if path not in now:
            yield f"{path}: gone"
        elif old is not None and not compatible[type(old)](old, now[path]):
            yield f"{path}: {old} became {now[path]}"
    commands = {path.split()[0] for path, old in record.items() if isinstance(old, dict)}
    for path, new in now.items():
        added = isinstance(new, dict) and path not in record and path.split()[0] in commands
        if added and new["required"]:
            yield f"{path}: new, and required"


def takes_every_call(old, new):
    if new is None:
        return False
    places = [
        [name for name, kind, _ in each if kind.startswith("POSITIONAL")] for each in (old, new)
    ]
    added = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        new_kind, new_default = added.pop(name, (None, None))
        widened = kind == "KEYWORD_ONLY" and new_kind == "POSITIONAL_OR_KEYWORD"
        if not (new_kind == kind or widened) or default not in (None, new_default):
            return False
    optional = all(default or kind.startswith("VAR") for kind, default in added.values())
    return optional and places[0] == places[1][: len(places[0])]


def takes_every_use(old, new):
    return (
        new["required"] <= old["required"]
        and (new["takes"], new["default"]) == (old["takes"], old["default"])
        and new["repeats"] >= old["repeats"]
        and (not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]))
    )


def test_every_name_member_argument_and_flag_still_works():
    names = [path for path in RECORD if path.isidentifier()]
    assert list(breaks(RECORD, python_interface(names) | command_interface())) == []


@pytest.mark.parametrize(
    ("path", "change", "broken"),
    [
        ("solve", lambda old: [*old, ["more", "KEYWORD_ONLY", "None"]], False),
        ("solve", lambda old: [*old, ["more", "KEYWORD_ONLY", None]], True),
        ("solve", lambda old: old[:-1], True),
        ("solve", lambda old: [*old[:-1], [*old[-1][:2], "0"]], True),
        ("score", lambda old: old[::-1], True),
        ("solve --method", lambda old: old | {"choices": [*old["choices"], "more"]}, False),
        ("solve --method", lambda old: old | {"choices": old["choices"][1:]}, True),
        ("solve --gamma", lambda old: old | {"default": "2.0"}, True),
    ],
)
def test_additions_pass_and_changes_fail(path, change, broken):
    assert any(breaks(RECORD, RECORD | {path: change(RECORD[path])})) == broken


@pytest.mark.parametrize("form", ["csv", "json", "xlsx"])
def test_quotes_rules_and_plans_open(form):
    instance = sf.read_quotes(RELEASED / f"quotes.{form}", rules=RELEASED / "rules.toml")
    assert instance == WITH_RULES
    orders = CONTENTS["results"]["exact"]["plans"][1]
    plan = {(order["component"], order["supplier"]): order["quantity"] for order in orders}
    assert sf.read_plan(RELEASED / f"plan.{form}", instance) == plan


@pytest.mark.parametrize("name", CONTENTS["results"])
def test_results_open_and_can_be_stored_again(name, tmp_path):
    opened = sf.load_result(RELEASED / f"result_{name}.json")
    sf.save_result(opened, tmp_path / "again.json")
    for result in (opened, sf.load_result(tmp_path / "again.json")):
        assert result.instance == (WITH_RULES if name == "exact" else PLAIN)
        held = dict(CONTENTS["results"][name])
        plans = [result.pick(point=n + 1).records() for n in range(len(result.points))]
        assert holds(plans, held.pop("plans"))
        now = {member: getattr(result, member) for member in held}
        assert holds(json.loads(json.dumps(now, default=asdict)), held)


def holds(new, old):
    """Equal, but that a dictionary may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old)
