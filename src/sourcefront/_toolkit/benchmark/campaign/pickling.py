"""Pickling a user's code for a worker."""

import io
import sys
from contextlib import ExitStack
from types import FunctionType
from typing import Any

import cloudpickle


def pickled(thing: object) -> bytes:
    file = io.BytesIO()
    with ExitStack() as restoring:
        _LenientPickler(file, restoring).dump(thing)
    return file.getvalue()


class _LenientPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """From Python 3.14, cloudpickle is the first to evaluate a function's annotations.

    Where they name what only a type checker imports, the function is sent without them.
    """

    def __init__(self, file: io.BytesIO, restoring: ExitStack) -> None:
        super().__init__(file)
        self._restoring = restoring

    def reducer_override(self, thing: Any) -> Any:
        if sys.version_info >= (3, 14) and isinstance(thing, FunctionType):
            try:
                dict(thing.__annotations__)
            except NameError:
                self._restoring.callback(setattr, thing, "__annotate__", thing.__annotate__)
                thing.__annotations__ = {}
        return super().reducer_override(thing)
