"""One document, in each of its formats."""

import csv
import io
import json
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from sourcefront._core.document import WHOLE, Column, Document, Fact, Section, Table, fixed
from sourcefront._core.render import csv_text, json_text, plain_text, render


@dataclass
class Line:
    name: str
    cost: Decimal | None
    code: str = ""
    _hidden: int = 0


def document():
    table = Table(
        [
            Column("Name", "name", total="Total"),
            Column("Cost", "cost", fixed(2), missing="-", total=1234.5),
            Column("Code", "code", optional=True),
            Column("Letters", format=WHOLE, value=lambda line: len(line.name)),
        ],
        [Line("=A1,x", Decimal("1234.50")), Line("螺丝", None)],
        "Lines:",
    )
    blocks = [Section("Order", [Fact("Lines", 2, WHOLE, "in all"), "", table])]
    return Document(blocks, table, {"lines": table})


def test_text_has_the_titled_columns_that_are_filled():
    assert render(document(), "text").splitlines() == [
        "Order",
        "",
        "Lines: 2 in all",
        "",
        "Lines:",
        "  Name       Cost  Letters",
        "  =A1,x  1,234.50        5",
        "  螺丝          -        2",
        "  Total  1,234.50",
    ]


def test_csv_and_json_have_the_columns_with_a_key():
    assert render(document(), "csv") == 'name,cost,code\n"\'=A1,x",1234.50,\n螺丝,,\n'
    assert json.loads(render(document(), "json"))["lines"] == [
        {"name": "=A1,x", "cost": 1234.5, "code": ""},
        {"name": "螺丝", "cost": None, "code": ""},
    ]


def test_json_holds_public_fields_and_only_finite_numbers():
    value = {"line": Line("a", Decimal(1)), "values": np.array([[1.5, math.inf]])}
    assert json.loads(json_text(value)) == {
        "line": {"name": "a", "cost": 1, "code": ""},
        "values": [[1.5, None]],
    }


def test_prose_is_wrapped_but_a_command_is_not():
    words = "word " * 40
    lines = plain_text([f"{words}\n  {words.strip()}"]).splitlines()
    assert max(map(len, lines[:-1])) <= 100
    assert lines[-1] == f"  {words.strip()}"


def test_a_long_table_loses_no_row():
    rows = list(csv.reader(io.StringIO(csv_text(Table.of_rows(["n"], zip(range(25_000)))))))
    assert rows == [["n"], *([str(n)] for n in range(25_000))]
    table = Table.of_rows(["% of n"], zip(map(float, range(25_000))))
    assert json.loads(json_text({"a": table})) == {"a": [{"% of n": n} for n in range(25_000)]}
