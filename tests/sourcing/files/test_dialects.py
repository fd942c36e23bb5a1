"""Seeded tables, written in random dialects, read back to what they were."""

import csv
import io
import random
from decimal import Decimal

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import save_workbook

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Bolt M8", "007", "1E5", "Müller, Söhne", 'Pipe 2"', "a;b", "two\nlines", "Price", "x|y"]
HEADINGS = {
    "component": ["component", "Part", "Item No.", "SKU", "Part #"],
    "supplier": ["supplier", "Vendor", "Supplier name"],
    "demand": ["demand", "Demand (pcs)", "Qty required"],
    "min_order": ["min_order", "MOQ", "Minimum capacity"],
    "max_order": ["max_order", "Max. order qty", "Maximum capacity"],
    "unit_price": ["unit_price", "Price (€)", "Purchase cost", "Unit cost EUR"],
    "transport_time": ["transport_time", "Lead time [days]", "Transportation time"],
    "production_reliability": ["production_reliability", "Yield"],
    "quantity": ["quantity", "Qty", "Order quantity"],
    "ordered": ["ordered", "Qty ordered"],
    "received": ["received", "Received qty", "Delivered"],
    "rejected": ["rejected", "Rejects"],
}


def pairs(rng):
    return [(c, s) for c in rng.sample(NAMES, 3) for s in rng.sample(NAMES, rng.randint(1, 3))]


def price(rng):
    # Two decimals, so that every table shows its decimal mark.
    return Decimal(rng.randint(1, 10 ** rng.randint(2, 9))).scaleb(-2)


def typed(rng, column, value, mark, group):
    if column == "production_reliability" and rng.random() < 0.5:
        return f"{value * 100:.1f}%".replace(".", mark)
    text = f"{value:,}".translate({ord(","): group, ord("."): mark})
    return (
        rng.choice(["{}", "€{}", "{} €", "EUR {}"]).format(text) if column == "unit_price" else text
    )


def dialect_rows(rng, records, as_text, can_group):
    mark = rng.choice(".,")
    group = rng.choice(["", " ", "\xa0", "'", *([",."[mark == ","]] if can_group else [])])
    columns = rng.sample(list(records[0]), len(records[0]))
    case, once = rng.choice([str, str.upper, str.lower]), rng.random() < 0.5
    rows = [[case(rng.choice(HEADINGS[column])) for column in columns]]
    sums = {c: sum(r[c] for r in records) for c in columns if not isinstance(records[0][c], str)}
    totals = [{"component": "Total", "supplier": "", **sums}] * rng.randint(0, 1)
    previous = None
    for record in records + totals:
        cells = dict(record)
        if once and record["component"] == previous:
            cells["component"] = ""
        previous = record["component"]
        if as_text:
            cells |= {c: typed(rng, c, cells[c], mark, group) for c in sums}
        rows += [[]] * (rng.random() < 0.1) + [[cells[column] for column in columns]]
    titles = rng.sample([["Quotes, May 2024"], ["Buyer:", "Kim"], []], rng.randint(0, 3))
    gap = rng.randint(0, len(columns))
    return titles + [[*row[:gap], "", *row[gap:]] for row in rows]


def write_dialect(rng, records, folder, can_group=True):
    if rng.random() < 0.25:
        rows = dialect_rows(rng, records, rng.random() < 0.3, can_group)
        return save_workbook(folder / "table.xlsx", {"Cover": [["Hello"]], "Data": rows})
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(dialect_rows(rng, records, True, can_group))
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    (folder / "table.csv").write_bytes(text.getvalue().encode(encoding))
    return folder / "table.csv"


@pytest.mark.parametrize("seed", range(120))
def test_quotes(tmp_path, seed):
    rng = random.Random(seed)
    records = [
        {
            "component": component,
            "supplier": supplier,
            "min_order": rng.randint(1, 2000),
            "max_order": rng.randint(2000, 3_000_000),
            "unit_price": price(rng),
            "transport_time": Decimal(rng.randint(0, 900)).scaleb(-1),
            "production_reliability": Decimal(rng.randint(800, 1000)).scaleb(-3),
        }
        for component, supplier in pairs(rng)
    ]
    path = write_dialect(rng, [record | {"demand": 1250} for record in records], tmp_path)
    # One group of rows with its name written once is no habit, and so a doubt.
    read = sf.read_quotes(path, accept=["empty-name"])
    assert read == sf.Instance([sf.Offer(**record) for record in records], 1250)


@pytest.mark.parametrize("seed", range(40))
def test_plans(tmp_path, seed):
    rng = random.Random(seed)
    plan = {pair: rng.randint(1, 10**6) for pair in pairs(rng)}
    records = [{"component": c, "supplier": s, "quantity": q} for (c, s), q in plan.items()]
    assert sf.read_plan(write_dialect(rng, records, tmp_path, can_group=False)) == plan


@pytest.mark.parametrize("seed", range(40))
def test_histories(tmp_path, seed):
    rng = random.Random(seed)
    records = [
        {
            "component": component,
            "supplier": supplier,
            "ordered": 5000,
            "received": rng.randint(4000, 5000),
            "rejected": rng.randint(0, 1500),
            "unit_price": price(rng),
        }
        for component, supplier in pairs(rng)
    ]
    with (tmp_path / "clean.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([records[0], *(record.values() for record in records)])
    path = write_dialect(rng, records, tmp_path)
    assert sf.estimate(path) == sf.estimate(tmp_path / "clean.csv")
