"""Running work that may be slow to notice a stop, such as loading and compiling kernels."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

_POLL_SECONDS = 0.05

_Value = TypeVar("_Value")


def run_until_stopped(task: Callable[[], _Value], stopped: Callable[[], object]) -> _Value | None:
    """The task's value, or None as soon as `stopped` is true. The task must then end by itself."""
    background = ThreadPoolExecutor(1)
    future = background.submit(task)
    try:
        while not future.done() and not stopped():
            wait([future], timeout=_POLL_SECONDS)
    finally:
        background.shutdown(wait=future.done())
    return future.result() if future.done() else None
