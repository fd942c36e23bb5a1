"""A model as arrays, and the only code that talks to HiGHS or another solver.

`model_reader.py` turns a Pyomo model into a `Program`. Each solver minimises one and keeps no copy.
"""

from sourcefront._toolkit.program.answer import (
    Answer,
    Ending,
    Halt,
    Option,
    StoppedError,
    stop_if_asked,
)

__all__ = ["Answer", "Ending", "Halt", "Option", "StoppedError", "stop_if_asked"]
