import json
from typing import NamedTuple

import pytest

import sourcefront as sf
from sourcefront._cli.commands import run


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def prose(self):
        """The output without its line breaks and padding."""
        return " ".join(self.out.split())


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def slow_table():
    """Far too large to solve nearly exactly while a test waits."""
    sf.write_quotes(sf.generate(40, 14, seed=1, demand=100_000), "slow.csv")
    return "slow.csv"


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def cli(line, *more):
        code = run([*line.split(), *map(str, more)])
        return Ran(code, *capsys.readouterr())

    return cli
