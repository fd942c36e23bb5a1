"""Each run imports a folder of modules afresh, as a new process would."""

import importlib
import shutil
import sys

import numba
import pytest

from sourcefront._core.kernels import announcing_compilation
from sourcefront._core.watch import Watch

SOURCES = {
    "asking": """
import settings
from callee import Pair, value
from sourcefront._core.kernels import kernel

@kernel
def ask(pair):
    return value() + settings.OFFSET + pair.first

def answer():
    return ask(Pair(first=100, second=200))
""",
    "callee": """
from typing import NamedTuple
from settings import FACTOR
from sourcefront._core.kernels import subkernel

class Pair(NamedTuple):
    first: int
    second: int

@subkernel
def value():
    return 1 * FACTOR
""",
    "settings": "FACTOR = 2\nOFFSET = 10\nUNUSED = 0\n",
}
COMPILED, LOADED = (112, True), (112, False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for variable in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (folder := tmp_path / "install").mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    return folder


def run(folder):
    """The kernel's answer, and whether it had to be compiled."""
    heard = []
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        with announcing_compilation(Watch(progress=heard.append)):
            return importlib.import_module("asking").answer(), bool(heard)
    finally:
        sys.path.remove(str(folder))
        for name in SOURCES:
            sys.modules.pop(name, None)


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_a_read_only_install_caches_for_the_user(folder):
    # A file in the place of a folder is unwritable even for root.
    (folder / "__pycache__").touch()
    assert [run(folder), run(folder)] == [COMPILED, LOADED]


def test_kernels_run_with_nowhere_to_cache(folder):
    (folder / "__pycache__").touch()
    (folder.parent / "home").touch()
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR"):
        assert run(folder) == COMPILED


def test_a_cache_file_that_cannot_be_replaced_is_passed_over(folder):
    run(folder)
    for file in (folder / "__pycache__").glob("*.nbc"):
        file.unlink()
        file.mkdir()
    assert [run(folder), run(folder)] == [COMPILED, LOADED]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda whole: whole[:-40], lambda whole: whole.replace(b"ELF", b"OAF") + b"."],
    ids=["empty", "truncated", "changed"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(folder, damage):
    run(folder)
    for file in (folder / "__pycache__").iterdir():
        file.write_bytes(damage(file.read_bytes()))
    assert [run(folder), run(folder)] == [COMPILED, LOADED]


@pytest.mark.parametrize(
    ("module", "old", "new", "answer"),
    [
        ("callee", "1 * FACTOR", "3 * FACTOR", 116),
        ("settings", "FACTOR = 2", "FACTOR = 5", 115),
        ("settings", "OFFSET = 10", "OFFSET = 20", 122),
        ("callee", "first: int\n    second: int", "second: int\n    first: int", 112),
    ],
    ids=["function", "constant", "attribute", "fields"],
)
def test_a_change_in_another_file_is_compiled(folder, module, old, new, answer):
    run(folder)
    edit(folder / f"{module}.py", old, new)
    assert run(folder) == (answer, True)


def test_the_cache_outlives_a_move_and_edits_that_change_no_code(folder):
    run(folder)
    moved = shutil.move(folder, folder.with_name("moved"))
    edit(moved / "settings.py", "UNUSED = 0", "UNUSED = 1")
    edit(moved / "asking.py", "@kernel", "# A comment\n@kernel")
    assert run(moved) == LOADED


def test_a_numba_that_stores_code_in_another_way_only_costs_time(folder, monkeypatch):
    run(folder)
    for private in ("_rebuild", "_reduce"):
        monkeypatch.delattr(numba.core.compiler.CompileResult, private)
    with pytest.warns(RuntimeWarning, match="numba"):
        assert run(folder) == COMPILED
