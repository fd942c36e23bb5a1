"""Setting up, running and reading a `highspy.Highs`, whoever filled it."""

import math
import threading
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from sourcefront._core.errors import SolverError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.answer import Answer, Ending, Option

# Earlier releases return wrong optima, or leak callbacks.
OLDEST_HIGHS = (1, 16, 1)

_BASE_OPTIONS: Mapping[str, Option] = {"output_flag": False, "threads": 1}
_ENDINGS: Mapping[Any, Ending] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kTimeLimit: "stopped",
    highspy.HighsModelStatus.kInterrupt: "stopped",
}
_SECONDS_BETWEEN_CHECKS = 0.05


def new_highs(options: Mapping[str, Option] | None = None) -> Any:
    """An empty HiGHS model that is silent and uses one thread."""
    check_version()
    highs = highspy.Highs()
    set_options(highs, {**_BASE_OPTIONS, **(options or {})})
    return highs


def check_version() -> None:
    version = highspy.HIGHS_VERSION_MAJOR, highspy.HIGHS_VERSION_MINOR, highspy.HIGHS_VERSION_PATCH
    if version < OLDEST_HIGHS:
        raise SolverError(
            f"HiGHS {'.'.join(map(str, version))} is too old to be trusted; "
            f"install highspy {'.'.join(map(str, OLDEST_HIGHS))} or later."
        )


def set_options(highs: Any, options: Mapping[str, Option]) -> None:
    """Set options, which last until they are set again. HiGHS alone would ignore a wrong one."""
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value!r}; check both.")


def run(highs: Any, watch: Watch, is_mip: bool = False) -> None:
    """Solve until the watch says stop, in a new thread so that this one can receive Ctrl-C.

    HiGHS fixes its number of threads once for each calling thread, so this also keeps clear of
    whatever else in the process uses it.
    """
    # An LP's clock runs on from one solve to the next (HiGHS #1331), and a MIP's starts again.
    spent = 0.0 if is_mip else highs.getRunTime()
    set_options(highs, {"time_limit": spent + watch.remaining})
    # Not Thread.join: once a KeyboardInterrupt has cut that short, it no longer waits.
    finished = threading.Event()

    def solve() -> None:
        try:
            highs.run()
            highs.resetGlobalScheduler(False)
        finally:
            finished.set()

    def cancel() -> None:
        # A cancellation lasts, and a model outlives a stage of the watch.
        if watch.stop_reason != "time_limit":
            highs.cancelSolve()
        # Presolve and sub-searches ignore the cancellation, but they do watch the clock.
        highs.setOptionValue("time_limit", 0.0)

    with watch.cancelling(cancel):
        threading.Thread(target=solve, name="HiGHS", daemon=True).start()
        try:
            while not finished.is_set() and watch.stop_reason is None:
                finished.wait(_SECONDS_BETWEEN_CHECKS)
        finally:
            if not finished.is_set():
                cancel()
                finished.wait()


def answer_of(highs: Any, reads_solution: bool = True) -> Answer:
    """How the last run ended."""
    status, info = highs.getModelStatus(), highs.getInfo()
    ending, x, bound = _ENDINGS.get(status, "failed"), None, -math.inf
    if reads_solution and info.primal_solution_status == highspy.kSolutionStatusFeasible:
        x = np.array(highs.getSolution().col_value)
    is_mip = info.mip_node_count >= 0
    if ending == "optimal":
        bound = info.mip_dual_bound if is_mip else info.objective_function_value
    elif ending == "stopped" and is_mip and info.valid:
        bound = info.mip_dual_bound
    return Answer(ending, x, bound, highs.modelStatusToString(status))
