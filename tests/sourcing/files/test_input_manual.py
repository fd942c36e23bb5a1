"""The manual's tables follow from the one table of columns, and its examples can be read."""

import re
from pathlib import Path

import sourcefront as sf
from sourcefront._sourcing.model.columns import DOUBT_KINDS, QUOTE_COLUMNS

MANUAL = (Path(__file__).parents[3] / "docs" / "input.md").read_text(encoding="utf-8")


def rows_under(header):
    return MANUAL.partition(f"{header}\n")[2].partition("\n\n")[0].splitlines()[1:]


def test_the_manual_lists_every_column():
    rows = [f"| `{c.name}` | {c.if_empty} | {c.meaning} |" for c in QUOTE_COLUMNS.values()]
    assert rows_under("| Column | If empty | Meaning |") == rows


def test_the_manual_lists_every_kind_of_doubt():
    rows = [f"| `{kind}` | {meaning} |" for kind, meaning in DOUBT_KINDS.items()]
    assert rows_under("| `--accept` | Says |") == rows


def test_each_example_has_two_bidders(tmp_path):
    bidders = []
    for example in re.findall(r"```csv\n(.*?)```", MANUAL, re.DOTALL):
        (path := tmp_path / "quotes.csv").write_text(example)
        bidders.append([offer.supplier for offer in sf.read_quotes(path).offers])
    assert bidders == [["Acme", "Birch"]] * 2
