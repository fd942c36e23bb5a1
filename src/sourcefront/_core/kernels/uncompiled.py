"""Running kernels as plain Python, for a job so small that it is over before they would compile."""

import time
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

from sourcefront._core.interpreting import interpreting_until, stop_interpreting
from sourcefront._core.kernels.notice import holding_stages

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LARGEST_ARRAY = 2_000_000


def interpretable(kernel: _Function) -> _Function:
    """For Python's calls of a kernel whose results are the same uncompiled.

    It must not count on integers wrapping round, on a float being cut short when it is stored, or
    on seeing an array change while it runs.
    """
    compiled: Any = kernel
    if not is_jitted(compiled):
        return kernel

    def call(*arguments: Any) -> Any:
        deadline = interpreting_until()
        if time.process_time() < deadline and not _is_ready(compiled, arguments):
            try:
                return _interpreted(compiled, arguments, deadline)
            # Python also raises where machine code goes on, as in dividing by 0.
            except (TimeoutError, ArithmeticError, ValueError, TypeError, IndexError):
                stop_interpreting()
        return compiled(*arguments)

    return cast(_Function, call)


def _is_ready(compiled: Any, arguments: tuple[Any, ...]) -> bool:
    if compiled.signatures:
        return True
    holds = getattr(getattr(compiled, "_cache", None), "holds", None)
    return holds is not None and bool(holds(tuple(map(numba.typeof, arguments))))


def _interpreted(compiled: Any, arguments: tuple[Any, ...], deadline: float) -> Any:
    """It works on copies, so that the compiled kernel can start afresh if it is cut short."""
    copies: list[tuple[Any, Any, Any]] = []

    def copied(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if value.size > _LARGEST_ARRAY:
                raise TimeoutError
            # Python's own numbers are twice as quick as numpy's.
            copies.append((value, before := value.copy(), before.astype(object)))
            return copies[-1][2]
        if hasattr(value, "_make"):
            return value._make(map(copied, value))
        return value.item() if isinstance(value, np.generic) else value

    def timed(callee: Callable[..., Any]) -> Callable[..., Any]:
        def call(*given: Any) -> Any:
            if time.process_time() > deadline:
                raise TimeoutError
            return callee(*given)

        return call

    with holding_stages():
        returned = _as_python(compiled.py_func, {}, timed)(*map(copied, arguments))
    # One conversion that fails must leave every array as it was.
    afterwards = [copy.astype(array.dtype) for array, _, copy in copies]
    for (array, before, _), after in zip(copies, afterwards, strict=True):
        # Other threads may be at work on the rest of the array.
        if (changed := after != before).any():
            array[changed] = after[changed]
    return returned


def _as_python(
    function: Any, made: dict[Any, Any], wrapped: Callable[[Any], Any] = lambda callee: callee
) -> Any:
    """A copy of a function that calls copies of its subkernels, its own through `wrapped`."""
    if function not in made:
        scope = dict(function.__globals__)
        made[function] = FunctionType(function.__code__, scope, argdefs=function.__defaults__)
        for name in function.__code__.co_names:
            if is_jitted(value := scope.get(name)):
                scope[name] = wrapped(_as_python(cast(Any, value).py_func, made))
            elif value is np.int64:
                scope[name] = int
    return made[function]
