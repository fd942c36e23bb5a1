"""Finding a user's function, sending it to workers, and noticing when its code has changed."""

import ast
import functools
import hashlib
import importlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from sourcefront._core.errors import InputError
from sourcefront._toolkit.benchmark.campaign.pickling import pickled
from sourcefront._toolkit.benchmark.campaign.trial import Failure

Function = Callable[..., Any]


@dataclass(frozen=True)
class UserCode:
    """`load` gives the function, in any process."""

    load: Callable[[], Function]
    signature: inspect.Signature
    digest: str


def named_code(text: str) -> UserCode:
    """From `module:function` or `file.py:function`."""
    place, _, name = text.rpartition(":")
    try:
        load = functools.partial(_imported, str(Path.cwd()), place, name)
        files, source = [], b""
        if place.endswith(".py"):
            files = [Path(place).resolve()]
            source = files[0].read_bytes()
            load = functools.partial(_executed, str(files[0]), source, name)
        with redirect_stdout(sys.stderr):
            function = load()
        files = files or _files_of(sys.modules[place])
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load the algorithm {text}: {Failure.of(error).message}") from None
    digest = _digest(name.encode(), [*files, *_files_of(function)])
    return UserCode(load, _signature(text, function), digest)


def given_code(name: str, function: Function) -> UserCode:
    """The pickle holds what a closure, a partial or an object carries, so the digest does too."""
    signature = _signature(name, function)
    try:
        content = pickled(function)
    except Exception as error:
        raise InputError(f"The algorithm {name} cannot be sent to a worker: {error}.") from None
    load = functools.partial(cloudpickle.loads, content)
    return UserCode(load, signature, _digest(content, _files_of(function)))


def _signature(name: str, function: Function) -> inspect.Signature:
    try:
        if sys.version_info >= (3, 14):
            from annotationlib import Format

            # Annotations are evaluated only now, and may name what is imported for type checkers.
            return inspect.signature(function, annotation_format=Format.FORWARDREF)
        return inspect.signature(function)
    except (TypeError, ValueError):
        raise InputError(f"The algorithm {name} is not a Python function.") from None


def _imported(folder: str, module: str, name: str) -> Function:
    _make_importable(folder)
    return _member(importlib.import_module(module), name)


def _executed(path: str, source: bytes, name: str) -> Function:
    """From the text itself, so that a cluster needs no copy of the file."""
    _make_importable(str(Path(path).parent))
    module_name = f"_algorithm_{hashlib.sha256(path.encode() + source).hexdigest()[:16]}"
    if module_name not in sys.modules:
        module = sys.modules[module_name] = ModuleType(module_name)
        module.__file__ = path
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[module_name]
            raise
    return _member(sys.modules[module_name], name)


def _make_importable(folder: str) -> None:
    if folder not in sys.path:
        sys.path.append(folder)


def _member(module: ModuleType, name: str) -> Function:
    try:
        member: Function = functools.reduce(getattr, name.split("."), module)  # type: ignore[assignment]
    except AttributeError:
        raise LookupError(f"it defines no {name!r}") from None
    return member


def _files_of(code: object) -> list[Path]:
    while isinstance(code, functools.partial):
        code = code.func
    module = code if inspect.ismodule(code) else sys.modules.get(getattr(code, "__module__", ""))
    file = getattr(module, "__file__", None)
    # This package is known by its version.
    return [Path(file)] if file and not Path(file).is_relative_to(Path(__file__).parents[3]) else []


def _digest(start: bytes, files: list[Path]) -> str:
    """Of the files, and of those that they import from their own folder or package."""
    sources: dict[Path, bytes] = {}
    while files:
        if (file := files.pop()) not in sources and file.is_file():
            with suppress(OSError, SyntaxError, ValueError):
                sources[file] = file.read_bytes()
                files += _imported_files(file, ast.parse(sources[file]))
    return hashlib.sha256(repr((start, sorted(sources.values()))).encode()).hexdigest()


def _imported_files(file: Path, tree: ast.AST) -> Iterator[Path]:
    """Every file that an import statement could mean, whether or not it exists."""
    outside = next(folder for folder in file.parents if not (folder / "__init__.py").exists())
    for node in ast.walk(tree):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        roots, prefix = [file.parent, outside], []
        if isinstance(node, ast.ImportFrom):
            prefix = node.module.split(".") if node.module else []
            roots = list(file.parents[node.level - 1 : node.level]) if node.level else roots
        for path in roots:
            for alias in node.names:
                parts = prefix + alias.name.split(".")
                for depth in range(1, len(parts) + 1):
                    yield path.joinpath(*parts[:depth]).with_suffix(".py")
                    yield path.joinpath(*parts[:depth], "__init__.py")
