"""The only package that talks to HiGHS or another solver."""

from sourcefront._solver.answer import Answer, Ending, Minimiser, Option
from sourcefront._solver.pyomo_model import Solver
from sourcefront._solver.stopping import Halt, StoppedError, stop_if_asked
from sourcefront._solver.turns import taking_turns
from sourcefront._solver.warm import WarmSolver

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
