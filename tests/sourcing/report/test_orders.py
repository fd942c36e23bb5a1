"""The workbooks for suppliers, and the prices in a plan's CSV, JSON and records."""

import os
import pickle
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

import sourcefront as sf
from tests.sourcing.report.cases import CARBON, coded_and_fractional


def award(*suppliers):
    offers = [
        sf.Offer(component=f"P{n}", supplier=s, unit_price=2) for n, s in enumerate(suppliers)
    ]
    return sf.solve(sf.Instance(offers, 3))


def order_rows(path):
    (sheet,) = load_workbook(path)
    filled = ([cell for cell in row if cell is not None] for row in sheet.values)
    return list(filter(None, filled))[1:-1]


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_an_order_holds_nothing_of_the_buyers_or_a_rivals(cli):
    Path("secret_quotes.csv").write_text(
        "component,supplier,demand,max_order,unit_price,currency,transport_cost,fixed_cost,duty,"
        "newcomer,Description,Target price,Notes\n"
        "Bolt,Acme,100,60,10,EUR,0.5,,0.0371,0,Hex bolt,7.77,Push for less\n"
        "Bolt,Birch,100,60,13.2,USD,0.25,3,0.0519,1,Hex bolt,7.77,Fallback\n"
        "Nut,Cedar,50,,2,EUR,0.1,4,0.0283,1,Hex nut,1.11,Weak finances\n"
    )
    Path("rules.toml").write_text(
        "[criteria.duty]\nper = 'spend'\ncost = 1\n[criteria.newcomer]\npenalty = 0.4321\n"
        "[suppliers.Acme]\nfixed_cost = 876\nrebates = [{from_spend = 100, rate = 0.1}]\n"
        "[suppliers.Cedar]\nfixed_cost = 25\nfree_from_spend = 900\n"
    )
    options = "--rules rules.toml --currency EUR --rate USD=0.9137 --fill fixed_cost=654"
    assert cli(f"solve secret_quotes.csv {options} --out secret_result.json").code == 0
    ran = cli("pick secret_result.json --orders out/orders")
    assert ran.code == 0 and "Wrote 3 workbooks" in ran.out and "Birch.xlsx" in ran.out
    names = ["Component", "Description", "Quantity", "Unit price"]
    assert order_rows("out/orders/Acme.xlsx") == [
        [*names, "Goods", "Transport and fixed", "Amount"],
        ["Bolt", "Hex bolt", 60, 10, 600, 30, 630],
        ["Rebate", -60],
        ["Total", 600, 30, 570],
    ]
    assert order_rows("out/orders/Birch.xlsx") == [
        [*names, "Amount"],
        ["Bolt", "Hex bolt", 40, 13.2, 528],
        ["Total", 528],
    ]
    assert load_workbook("out/orders/Birch.xlsx").active["E3"].number_format == '"$"#,##0.00'
    assert ["Fixed cost", 25] in order_rows("out/orders/Cedar.xlsx")
    private = [
        "secret",
        "duty",
        "newcomer",
        "Target price",
        "7.77",
        "Push",
        "Fallback",
        "Weak",
        "9137",
    ]
    for supplier in (suppliers := ["Acme", "Birch", "Cedar"]):
        with zipfile.ZipFile(f"out/orders/{supplier}.xlsx") as archive:
            whole = b"".join(map(archive.read, archive.namelist())) + archive.comment
        assert [word for word in (*suppliers, *private) if word.encode() in whole] == [supplier]
    assert "an output of sourcefront" in cli("solve out/orders/Acme.xlsx").err


def test_each_code_and_each_tier_has_a_row():
    files = sf.write_orders(coded_and_fractional(), ".")
    assert order_rows(files["Acme"])[1:] == [
        ["Chip", "REEL", 100, 1, 100],
        ["Chip", "TAPE", 15, 1.125, 16.875],
        ["Total", 116.875],
    ]
    assert order_rows(files["Birch"])[1:] == [
        ["Land", 10, 3, 30],
        ["Land", 2.25, 2, 4.5],
        ["Total", 34.5],
    ]


def test_file_names_are_safe_and_distinct():
    names = {
        "../Up": "_._Up",
        "A/B": "A_B (3)",
        "A_B": "A_B",
        "A_B (2)": "A_B (2)",
        "CON": "CON_",
        "Acme Inc.": "Acme Inc",
        "~$lock": "_$lock",
        "=1+1": "=1+1",
        "Two\nlines": "Two lines",
        "Müller": "Müller",
        "müller": "müller (2)",
        "...": "_",
        "株" * 200: "株" * 40,
        "株" * 201: "株" * 40 + " (2)",
    }
    files = sf.write_orders(award(*names), "orders")
    assert files == {name: Path("orders", f"{stem}.xlsx") for name, stem in names.items()}
    assert set(Path().rglob("*")) == {Path("orders"), *files.values()}
    assert sf.write_orders(award("Acme"), "orders") and list(contents("orders")) == ["Acme.xlsx"]


def test_a_new_award_removes_the_last_and_keeps_other_files():
    result = award("Acme", "Birch")
    sf.write_orders(result, "orders")
    Path("orders/notes.txt").write_text("mine")
    sf.write_report(result, "orders/report.xlsx")
    sf.write_orders(award("Cedar", "Acme"), "orders")
    assert contents("orders").keys() == {"Acme.xlsx", "Cedar.xlsx", "notes.txt", "report.xlsx"}
    assert order_rows("orders/Acme.xlsx")[1][0] == "P1"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: load_workbook("Birch.xlsx").save("Birch.xlsx"), "edited or renamed"),
        (lambda: load_workbook("Acme.xlsx").save("Acme.xlsx"), "edited or renamed"),
        (lambda: Path("Birch.xlsx").rename("Sent.xlsx"), "edited or renamed"),
        (lambda: sf.write_quotes(award("Cedar").instance, "cedar.xlsx"), "no earlier order"),
        (lambda: Path("Cedar.xlsx").write_text("mine"), "no earlier order"),
    ],
)
def test_the_users_work_stops_it_with_nothing_changed(change, message):
    sf.write_orders(award("Acme", "Birch"), ".")
    change()
    before = contents(".")
    with pytest.raises(sf.InputError, match=message):
        sf.write_orders(award("Cedar", "Acme"), ".")
    assert contents(".") == before


def test_a_full_disk_leaves_the_earlier_award_whole(monkeypatch):
    sf.write_orders(award("Acme", "Birch"), ".")
    before, written, write = contents("."), [], Path.write_bytes

    def write_one(path, content):
        if written:
            raise OSError(28, os.strerror(28))
        written.append(write(path, content))

    monkeypatch.setattr(Path, "write_bytes", write_one)
    with pytest.raises(sf.InputError, match="No space left"):
        sf.write_orders(award("Cedar", "Acme"), ".")
    assert contents(".") == before


def test_a_file_is_no_folder(cli, stored):
    Path("orders").write_text("mine")
    ran = cli("pick --orders orders", stored("detailed"))
    assert (ran.code, ran.out) == (2, "") and "it is a file" in ran.err


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "xlsx"])
def test_a_priced_plan_reads_back_as_a_plan_and_never_as_quotes(cli, suffix):
    result = coded_and_fractional()
    sf.save_result(result, "r.json")
    for _ in range(2):
        sf.write_plan(result.pick(), f"a.{suffix}")
        assert cli(f"pick r.json --out b.{suffix}").code == 0
    Path("c.json").write_text(cli("pick r.json --format json").out)
    for name in (f"a.{suffix}", f"b.{suffix}", "c.json"):
        assert sf.read_plan(name, result.instance).by_code == result.pick().by_code
        with pytest.raises(sf.InputError, match="an output of sourcefront"):
            sf.read_quotes(name)


def test_csv_json_and_records_agree(cli, stored):
    assert cli("pick --point 1 --format csv", stored("carbon")).out.splitlines() == [
        "component,supplier,quantity,unit_price,cost,paid",
        "Bolt,Acme,5,10.00,65.00,60.00",
        "Nut,Acme,5,2.00,21.25,17.50",
    ]
    plan = sf.load_result(stored("carbon")).pick(point=1)
    picked = cli("pick --point 1 --format json", stored("carbon")).json
    assert picked["orders"] == plan.records() == pickle.loads(pickle.dumps(plan)).records()
    assert picked[CARBON] == 35
