"""A digest of everything that a kernel's machine code depends on, and of nothing else.

numba freezes into a kernel the functions that it calls, the constants that they name, and the
places of named tuples' fields, whichever files those are in. Paths, line numbers, comments and
docstrings play no part.
"""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from enum import EnumMeta
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted


def fingerprint(compiled: Any, argument_types: Sequence[Any], processor: object) -> str:
    settings = [getattr(numba.config, name, None) for name in ("BOUNDSCHECK", "OPT")]
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    parts = [
        repr((versions, settings, processor)),
        *(part for kind in argument_types for part in _type_parts(kind)),
        *_value_parts(compiled, (), set()),
    ]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


def _type_parts(kind: Any) -> Iterator[str]:
    """A named tuple's type prints without the names of its fields."""
    yield str(kind)
    if hasattr(kind, "instance_class"):
        yield from _value_parts(kind.instance_class, (), set())
    if isinstance(kind, numba.types.BaseTuple):
        for member in kind:
            yield from _type_parts(member)


def _value_parts(value: Any, names: Sequence[str], seen: set[object]) -> Iterator[str]:
    """`names` are those that the code uses, and so the attributes that it may take of a module."""
    if is_jitted(value):
        yield _name(value.py_func)
        if value not in seen:
            seen.add(value)
            yield from _function_parts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if (value, names) not in seen:
            seen.add((value, names))
            yield from _named_parts(vars(value), names, seen)
    elif isinstance(value, EnumMeta):
        yield repr(value.__members__)
    elif isinstance(value, type):
        yield repr([_name(value), *(getattr(value, a, 0) for a in ("_fields", "_field_defaults"))])
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None)))
        for member in value:
            yield from _value_parts(member, names, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, CodeType):
        yield from _code_parts(value, None)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, int | float | complex | str | bytes | None):
        yield repr(value)
    else:
        yield _name(value)


def _function_parts(compiled: Any, seen: set[object]) -> Iterator[str]:
    function = compiled.py_func
    names = tuple(_names_in(function.__code__))
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield repr(sorted(compiled.targetoptions.items()))
    yield from _code_parts(function.__code__, function.__doc__)
    yield from _value_parts((function.__defaults__, cells), names, seen)
    yield from _named_parts(function.__globals__, names, seen)


def _named_parts(scope: dict[str, Any], names: Sequence[str], seen: set[object]) -> Iterator[str]:
    for name in names:
        if name in scope:
            yield name
            yield from _value_parts(scope[name], names, seen)


def _code_parts(code: CodeType, docstring: str | None) -> Iterator[str]:
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    yield repr((code.co_code, code.co_exceptiontable, code.co_names, arguments))
    constants = tuple(None if value is docstring else value for value in code.co_consts)
    yield from _value_parts(constants, (), set())


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _name(value: object) -> str:
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', type(value).__name__)}"
