"""How a plan stands against the front, in words."""

import re

from sourcefront._core.wording import columns, name_text, paragraph
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.report.service import percent
from sourcefront._sourcing.studies.assessment import Assessment

# More time alone need not do: on a large table the default method stops at a proven gap.
_LONGER = "More --compare-seconds may settle it, or else solve with a smaller --tolerance."


def comparison_text(problem: Problem, check: Assessment) -> str:
    # The rules of a conflict each have a line of their own.
    lines = re.sub(r"(?<=\S) +", " ", _verdict(check)).splitlines()
    verdict = "\n".join(paragraph(name_text(line.rstrip())) for line in lines)
    alternatives = check.comparison.alternatives
    if not alternatives:
        return verdict
    cost, time = problem.cost_scale.places, problem.time_scale.places
    rows = [["Cost", "Change", "Time", "Change"]]
    rows += [
        [
            *_figures(other.cost, other.cost_saving, check.cost, cost),
            *_figures(other.time, other.time_saving, check.time, time),
        ]
        for other in alternatives
    ]
    if check.simulation:
        levels = ["Service level", *(percent(other.service_level or 0) for other in alternatives)]
        rows = [[*row, level] for row, level in zip(rows, levels, strict=True)]
    return f"{verdict}\n{columns('>' * len(rows[0]), rows)}"


def _verdict(check: Assessment) -> str:
    comparison = check.comparison
    reason = comparison.message
    if comparison.verdict == "skipped":
        return f"The plan was not compared with the front. {reason}"
    if comparison.verdict == "no_plan":
        return f"There is no front to compare it with. {reason}"
    if comparison.verdict == "beaten":
        several = len(comparison.alternatives) > 1
        if not comparison.complete:
            return (
                f"A feasible plan beats this one, and the full saving is unproven. {reason} "
                f"{_LONGER} Found so far:"
            )
        which = "The cheapest and the fastest that do" if several else "It is"
        return f"A plan on the front beats this one on cost and time, at the same Γ. {which}:"
    if comparison.verdict == "unproven":
        found = "" if check.feasible else " The nearest feasible plan found:"
        return f"No better plan was found, but that is unproven. {reason} {_LONGER}{found}"
    if check.feasible:
        return "The plan is on the front: any cheaper plan is slower, and any faster one dearer."
    return "No feasible plan beats its cost and time. The nearest on the front is:"


def _figures(value: float, saving: float, own: float, places: int) -> tuple[str, str]:
    share = f" ({-saving / own:+.2%})" if own else ""
    return f"{value:,.{places}f}", f"{-saving:+,.{places}f}{share}" if saving else "none"
