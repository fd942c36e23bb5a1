"""Windows' documented behaviour, imitated where the tests run."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sourcefront._cli.output import show
from sourcefront._core.watch import Watch


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_help_in_a_pipe(encoding):
    command = [sys.executable, "-m", "sourcefront", "sweep", "--help"]
    ran = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert {"cp1252": "Gamma", "cp932": "Γ"}[encoding] in ran.stdout.decode(encoding)


def test_an_output_that_excel_has_open_is_reported_before_the_solve(cli, monkeypatch):
    def locked(path, *rest, usual=os.open, **options):
        if Path(path).name == "r.json":
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, *rest, **options)

    Path("r.json").write_text("mine")
    monkeypatch.setattr(os, "open", locked)
    monkeypatch.setattr(Watch, "report", lambda *_: pytest.fail("the solve began"))
    ran = cli("solve example:tiny --out r.json")
    assert (ran.code, Path("r.json").read_text()) == (2, "mine")
    assert "such as Excel" in ran.err


def test_a_closed_pipe_is_quiet(monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, _text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed(Path("pipe").open("wb")) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "platform", "win32")
        assert show("text") is None


def test_a_suggested_command_is_quoted_for_cmd(cli, monkeypatch):
    assert cli("template --out", "warm.csv").code == 0
    monkeypatch.setattr(sys, "platform", "win32")
    assert 'check "my quotes.csv"' in cli("template --out", "my quotes.csv").out
