"""Threads take turns at Pyomo, and run side by side only inside the solver."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_turn = threading.Lock()
_this_thread = threading.local()


@contextmanager
def taking_turns() -> Iterator[None]:
    """Keep other such threads waiting, except while HiGHS runs for this one.

    Pyomo walks expressions with visitors that the whole process shares, even for separate models.
    """
    with _turn:
        _this_thread.has_turn = True
        try:
            yield
        finally:
            _this_thread.has_turn = False


@contextmanager
def giving_way() -> Iterator[None]:
    if has_turn := getattr(_this_thread, "has_turn", False):
        _turn.release()
    try:
        yield
    finally:
        if has_turn:
            _turn.acquire()
