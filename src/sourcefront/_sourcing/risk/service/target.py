"""Checking a service level that is asked for, and warning of what it cannot mean."""

import warnings

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._sourcing.model.doubts import service_doubts
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.risk.scenarios import Distribution

# Beyond this, confirming a level would take many millions of scenarios.
MAX_LEVEL = 0.9999
# In standard errors above the target: what a search aims for, and what confirmation demands.
ACCEPTED = 2.0
CONFIRMED = 1.0


def check_service_level(target: float) -> None:
    if not (isinstance(target, int | float) and 0 < target <= MAX_LEVEL):
        raise InputError(
            f"The service level is {target!r}, but must be above 0 and at most {MAX_LEVEL}, "
            "such as 0.95."
        )


def check_target(problem: Problem, target: float, distribution: Distribution) -> None:
    check_service_level(target)
    if (problem.gamma, problem.deviation) != (1, 1):
        remark = "A service level chooses each component's Γ and deviation; those given are unused."
        warnings.warn(remark, InputWarning, stacklevel=4)
    for doubt in service_doubts(problem.instance.offers, distribution):
        warnings.warn(doubt, InputWarning, stacklevel=4)
