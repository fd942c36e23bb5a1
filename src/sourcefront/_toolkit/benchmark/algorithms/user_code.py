"""Finding a user's function, and sending it to workers."""

import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from sourcefront._core.errors import InputError
from sourcefront._toolkit.benchmark.campaign.keys import digest
from sourcefront._toolkit.benchmark.campaign.trial import Failure

Function = Callable[..., Any]


@dataclass(frozen=True)
class UserCode:
    """`load` gives the function, in any process.

    `digest` is that of its own file or pickle. What it imports or reads cannot be known.
    """

    load: Callable[[], Function]
    signature: inspect.Signature
    digest: str


def named_code(text: str) -> UserCode:
    """From `module:function` or `file.py:function`."""
    place, _, name = text.rpartition(":")
    try:
        load = functools.partial(_imported, str(Path.cwd()), place, name)
        source = b""
        if place.endswith(".py"):
            source = Path(place).read_bytes()
            load = functools.partial(_executed, str(Path(place).resolve()), source, name)
        with redirect_stdout(sys.stderr):
            function = load()
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load the algorithm {text}: {Failure.of(error).message}") from None
    own = digest(name, source or place, _source_of(function))
    return UserCode(load, _signature(text, function), own)


def given_code(name: str, function: Function) -> UserCode:
    """The pickle holds what a closure, a partial or an object carries, so the digest does too."""
    signature = _signature(name, function)
    try:
        content = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"The algorithm {name} cannot be sent to a worker: {error}.") from None
    load = functools.partial(cloudpickle.loads, content)
    return UserCode(load, signature, digest(content, _source_of(function)))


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
    module_name = f"_algorithm_{digest(path, source)}"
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


def _source_of(function: Function) -> bytes:
    """The file that defines it, if there is one."""
    while isinstance(function, functools.partial):
        function = function.func
    with suppress(OSError, TypeError):
        return Path(getattr(inspect.getmodule(function), "__file__", "")).read_bytes()
    return b""
