"""The process around a command. It imports little, so that Ctrl-C is quiet from the start."""

import _thread
import gc
import os
import signal
import sys
import threading
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from sourcefront._cli.exit_codes import INTERRUPTED, SOLVER_FAILED

# How a scheduler, a closed terminal and Windows' Ctrl-Break ask a process to end.
_ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def main() -> NoReturn:
    # Importing numba or reading a table makes many objects and no garbage. A small solve stays
    # below this count, where one collection would take a fifteenth of its time.
    gc.set_threshold(300_000)
    code = _exit_code()
    # Spares the last collections as Python shuts down.
    gc.freeze()
    # A stopped run can leave a thread that is still compiling, and Python would wait for it.
    if threading.active_count() > 1:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os._exit(code)
    sys.exit(code)


def _exit_code() -> int:
    interrupted = False

    def interrupt(_signal: int, _frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def unraisable(report: "sys.UnraisableHookArgs") -> None:
        # Python prints and drops an exception in a callback, as imports have, so it is sent again.
        if report.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(report)

    sys.unraisablehook = unraisable
    signal.signal(signal.SIGINT, interrupt)
    # One that is ignored, as under nohup, stays so.
    endings = [number for number in _ENDINGS if signal.getsignal(number) == signal.SIG_DFL]
    for number in endings:
        signal.signal(number, _as_ctrl_c)
    try:
        from sourcefront._cli.commands import run
        from sourcefront._cli.output import spell_out_what_cannot_be_encoded

        spell_out_what_cannot_be_encoded()
        return run(sys.argv[1:])
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        # An import that is interrupted can fail with any exception.
        if interrupted:
            return INTERRUPTED
        sys.excepthook(type(error), error, error.__traceback__)
        # Python's own code, 1, would tell a script that no plan exists.
        return SOLVER_FAILED
    finally:
        for number in (signal.SIGINT, *endings):
            signal.signal(number, signal.SIG_IGN)


def _as_ctrl_c(_signal: int, frame: FrameType | None) -> None:
    if callable(handler := signal.getsignal(signal.SIGINT)):
        handler(signal.SIGINT, frame)
