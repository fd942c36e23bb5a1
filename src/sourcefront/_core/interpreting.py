"""The process's leave to run kernels uncompiled. Giving it does not import numba."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Seconds of processor time, with the imports. Compiling takes two or three times as many.
_ALLOWANCE = 5.0
# Kernels run on threads that no context variable reaches.
_deadline = [-math.inf]


@contextmanager
def interpreting() -> Iterator[None]:
    """Let `interpretable` kernels that are not in the cache put off compiling for a few seconds."""
    _deadline[0] = time.process_time() + _ALLOWANCE
    try:
        yield
    finally:
        stop_interpreting()


def interpreting_until() -> float:
    return _deadline[0]


def stop_interpreting() -> None:
    _deadline[0] = -math.inf
