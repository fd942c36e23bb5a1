"""No output replaces a table or a rules file, and each replaces an earlier one of its kind."""

import gc
import resource
import signal
import sys
from pathlib import Path

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import save_workbook

QUOTES = "component,supplier,demand,unit_price\nBolt,Acme,40,2\n"
TEXTS = {
    "quotes.csv": QUOTES,
    "priced.csv": "component,supplier,quantity,unit_price\nBolt,Acme,40,2\n",
    "totals.csv": "component,supplier,quantity,unit_price,cost\nBolt,Acme,40,2,80\n",
    "foreign.txt": "Teil;Lieferant;Preis\nBolzen;Acme;2,5\n",
    "quotes.json": '[{"component": "Bolt", "supplier": "Acme", "unit_price": 2}]',
    "history.csv": "component,supplier,ordered,received,unit_price\nBolt,Acme,5,4,2\n",
    "demands.csv": "component,demand\nBolt,40\n",
    "rules.toml": "[order]\nmax_suppliers = 1\n",
}
GENERATE = "generate --components 1 --suppliers 2 --seed 1"
COMMANDS = {
    "solve in.csv --gamma 0 --out": "new.json",
    "pick result.json --out": "new.csv",
    "pick result.json --point 1 --out": "new.xlsx",
    "report result.json --out": "new.xlsx",
    "estimate past.csv --out": "new.csv",
    f"{GENERATE} --out": "new.xlsx",
    f"{GENERATE} --capacities --rules-out": "new.toml",
}


@pytest.fixture
def own_files(cli):
    for name, text in (TEXTS | {"in.csv": QUOTES, "past.csv": TEXTS["history.csv"]}).items():
        Path(name).write_text(text)
    save_workbook("quotes.xlsx", {"Quotes": [line.split(",") for line in QUOTES.split()]})
    for name in ("template.xlsx", "template.csv"):
        assert cli("template --out", name).code == 0
    assert cli("solve in.csv --gamma 0 --out result.json").code == 0
    names = [*TEXTS, "quotes.xlsx", "template.xlsx", "template.csv"]
    return {name: Path(name).read_bytes() for name in names}


@pytest.mark.parametrize(
    "command",
    [*COMMANDS, "template --out", "export in.csv --out", "front example:knapsack --out"],
)
def test_no_command_replaces_a_file_of_the_users(cli, own_files, command):
    for name, content in own_files.items():
        assert (name, cli(command, name).code, Path(name).read_bytes()) == (name, 2, content)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_replaces_its_earlier_output(cli, own_files, command):
    assert [cli(command, COMMANDS[command]).code for _ in range(2)] == [0, 0]


def test_no_function_replaces_a_file_of_the_users(own_files):
    result = sf.load_result("result.json")
    writers = [
        lambda path: sf.save_result(result, path),
        lambda path: sf.write_plan({("Bolt", "Acme"): 1}, path),
        lambda path: sf.write_quotes(result.instance, path),
        lambda path: sf.write_rules(result.instance, path),
        lambda path: sf.write_report(result, path),
        lambda path: sf.plot_front(result, path),
    ]
    for write in writers:
        for name, content in own_files.items():
            with pytest.raises(sf.InputError):
                write(name)
            assert Path(name).read_bytes() == content


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("benchmark example:tiny", "runs.csv"),
        ("tune example:tiny", "summary.json"),
        ("reproduce --quick", "table-3.csv"),
    ],
)
def test_no_output_folder_loses_a_file_of_the_users(cli, command, name):
    Path(name).write_text(QUOTES)
    for _ in range(2):
        ran = cli(command, "--out", ".")
        assert (ran.code, Path(name).read_text()) == (2, QUOTES)
        assert f"would replace {name}" in ran.err


def test_generate_keeps_real_quotes_that_were_written_here(cli, own_files):
    sf.write_quotes(sf.read_quotes("in.csv"), "real.csv")
    assert "no earlier generated table" in cli(GENERATE, "--out", "real.csv").err


@pytest.mark.parametrize(
    "command", ["template --out", "report result.json --out", f"{GENERATE} --out"]
)
def test_a_workbook_that_the_disk_refuses_gets_one_error(cli, own_files, monkeypatch, command):
    late_errors = []
    monkeypatch.setattr(sys, "unraisablehook", late_errors.append)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        ran = cli(command, "new.xlsx")
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (ran.code, late_errors, Path("new.xlsx").exists()) == (2, [], False)
    assert "Cannot write new.xlsx: File too large" in ran.err


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("solve in.csv --rules", "the rules file"),
        ("verify in.csv", "the file of the plan"),
        ("estimate", "the file of the history"),
        ("pick", "`solve --out` wrote"),
        ("front", "the MPS file"),
    ],
)
def test_a_folder_in_place_of_a_file_gets_advice_that_fits(cli, own_files, command, advice):
    Path("folder").mkdir()
    assert advice in " ".join(cli(command, "folder").err.split())
