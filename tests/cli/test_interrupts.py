"""Ctrl-C and its kin, at moments other than the search for a front."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import sourcefront as sf
from sourcefront._cli.commands import run
from sourcefront._core.watch import Watch

# Sends itself the signal when the search first reports, or in the middle of writing a file.
SIGNALLED = """
import os, pathlib, signal, sys
from sourcefront._cli.main import main
from sourcefront._core.watch import Watch

owner, name = {"search": (Watch, "report"), "write": (pathlib.Path, "replace")}[sys.argv.pop(1)]
number, method = getattr(signal, sys.argv.pop(1)), getattr(owner, name)
setattr(owner, name, lambda *given: os.kill(os.getpid(), number) or method(*given))
main()
"""


def signalled(line):
    command = [sys.executable, "-c", SIGNALLED, *line.split()]
    return subprocess.run(command, capture_output=True, timeout=500)


def test_ctrl_c_during_the_diagnosis_exits_130_and_keeps_the_proof(cli, monkeypatch):
    def report(_watch, stage, *_):
        if "conflict" in stage:
            signal.raise_signal(signal.SIGINT)

    Path("r.toml").write_text("[suppliers.Cheap]\ncapacity = 3\n[suppliers.Quick]\ncapacity = 3\n")
    monkeypatch.setattr(Watch, "report", report)
    ran = cli("solve example:tiny --rules r.toml --method milp --format json --out r.json")
    assert (ran.code, ran.json["status"]) == (130, "infeasible")
    assert sf.load_result("r.json").stopped_by == "interrupt"


def test_sigterm_prints_and_saves_what_was_found(slow_table):
    line = f"solve {slow_table} --tolerance 1e-9 --time-limit 500 --format json --out r.json"
    ran = signalled(f"search SIGTERM {line}")
    assert (ran.returncode, json.loads(ran.stdout)["status"]) == (130, "partial")
    assert sf.load_result("r.json").points


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_while_writing_leaves_no_hidden_file(name):
    if signal.getsignal(getattr(signal, name)) == signal.SIG_IGN:
        pytest.skip(f"{name} is ignored here")
    ran = signalled(f"write {name} generate --components 1 --suppliers 2 --seed 1 --out q.csv")
    assert (ran.returncode, list(Path().iterdir())) == (130, [])


def test_the_early_end_of_a_file_is_not_called_an_interrupt(monkeypatch):
    def ends_early(_size):
        raise EOFError

    monkeypatch.setattr(os, "urandom", ends_early)
    with pytest.raises(EOFError):
        run(["solve", "example:tiny", "--out", "r.json"])
