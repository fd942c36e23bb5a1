"""The only package that talks to HiGHS or another solver."""

from sourcefront._toolkit.program.answer import Answer, Ending, Minimiser, Option
from sourcefront._toolkit.program.pyomo_model import Solver
from sourcefront._toolkit.program.stopping import Halt, StoppedError, stop_if_asked
from sourcefront._toolkit.program.turns import taking_turns
from sourcefront._toolkit.program.warm import WarmSolver

__all__ = [
    "Answer",
    "Ending",
    "Halt",
    "Minimiser",
    "Option",
    "Solver",
    "StoppedError",
    "WarmSolver",
    "stop_if_asked",
    "taking_turns",
]
