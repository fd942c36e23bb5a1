"""DEAP's own operators draw from the global generators, which all threads share."""

import random
import threading
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_global_generators = threading.RLock()


def with_seeded_random(steps: Iterator[T], seed: int) -> Iterator[T]:
    """Each step has the global generators to itself, as the run's last step left them."""
    own = random.Random(int(seed)).getstate(), np.random.RandomState(seed % 2**32).get_state()
    while True:
        with _global_generators:
            others = _swap_states(own)
            try:
                step = next(steps)
            except StopIteration:
                return
            finally:
                own = _swap_states(others)
        yield step


def _swap_states(states: tuple[Any, Any]) -> tuple[Any, Any]:
    before = random.getstate(), np.random.get_state()
    random.setstate(states[0])
    np.random.set_state(states[1])
    return before
