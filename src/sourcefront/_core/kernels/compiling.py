"""The decorators that make a function a kernel."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np

from sourcefront._core.kernels.cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The release whose private parts are tested. Others do without the shortcuts, and start slower.
_IS_KNOWN_NUMBA = numba.__version__.startswith("0.68.")


def kernel(function: _Function) -> _Function:
    """Compile on first call, and cache on disk: beside the source, or else in the user's cache."""
    compiled = _compiled(function)
    # numba's own cache can neither be keyed nor mended through its public interface. Should this
    # attribute go, each process compiles for itself, which is slow but never wrong.
    if hasattr(compiled, "_cache"):
        compiled._cache = KernelCache(compiled, loads_alone=_IS_KNOWN_NUMBA)
    return cast(_Function, compiled)


def subkernel(function: _Function) -> _Function:
    """Compile a function that only kernels call. It is inlined into them, and cached with them.

    Calls would copy every array of a named tuple, which halves the speed of a search.
    """
    return _linked(function, inline=True)


def shared_subkernel(function: _Function) -> _Function:
    """As `subkernel`, but not inlined: a copy of a large one at each call takes minutes."""
    return _linked(function, inline=False)


def _linked(function: _Function, inline: bool) -> _Function:
    options: dict[str, object] = {"forceinline": inline, **_if_offered(no_cpython_wrapper=True)}
    if _IS_KNOWN_NUMBA:
        from sourcefront._core.kernels.linking import LinkOnlyCompiler

        options["pipeline_class"] = LinkOnlyCompiler
    return cast(_Function, _compiled(function, **options))


def _compiled(function: Callable[..., Any], **options: object) -> Any:
    # Kernels allocate nothing, so reference counting (_nrt) would only slow calls and the compile.
    private = _if_offered(_nrt=False, no_cfunc_wrapper=True)
    return numba.njit(nogil=True, error_model="numpy", **private, **options)(function)


def _if_offered(**options: object) -> dict[str, object]:
    """Those of numba's undocumented options that this release still has. They only add speed."""
    offered = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    return {name: value for name, value in options.items() if hasattr(offered, name)}


if TYPE_CHECKING:

    def whole(value: int) -> int: ...

else:
    # In a kernel, whole(0) is a plain integer. A literal would compile a callee a second time.
    whole = np.int64
