"""What a result promises, in plain words."""

from collections.abc import Sequence

from sourcefront._core.wording import counted, gap_percent, name_text
from sourcefront._sourcing.model.problem import Problem, Protection
from sourcefront._sourcing.model.result import Result, Service, front_of
from sourcefront._sourcing.model.rules import given
from sourcefront._sourcing.model.time_meaning import time_meaning
from sourcefront._sourcing.report.service import reached_text, scenarios_text

_PROMISES = {
    "complete": "Every best trade-off between {} is on this front.",
    "sampled": "Each is a best trade-off; the ends of the front are among them.",
    "approximate": "The plans are feasible, and proven to be close to the best.",
    "heuristic": "The plans are feasible, but not proven to be the best.",
    "partial": "The plans are feasible, but better ones may exist.",
    "infeasible": "No plan exists.",
}


def status_text(result: Result) -> str:
    size = front_of(result).plans.size
    promise = _PROMISES[result.status].format(objectives_text(result.objectives))
    sentences = [f"Status: {result.status}, {counted(size, 'point')}.", promise]
    if result.gap:
        sentences.append(f"No plan beats them all by more than {gap_percent(result.gap)}.")
    if service := result.service:
        sentences.append(
            f"For a service level of {service.target:g}, the plans met all demand in "
            f"{reached_text(service)} of {scenarios_text(service.scenarios, service.distribution)}."
        )
        if front_of(result).problem.protection:
            sentences.append("The status holds for the protection chosen.")
    return " ".join([*sentences, *result.message.split()])


def objectives_text(names: Sequence[str]) -> str:
    *first, last = map(name_text, names)
    return " and ".join(filter(None, [", ".join(first), last]))


def penalty_text(problem: Problem) -> str:
    if not (names := [own.name for own in problem.criteria if own.penalty]):
        return ""
    return f"Cost includes a penalty on {objectives_text(names)}. What is paid does not."


def uncovered_text(result: Result) -> str:
    """What a partial award leaves out, with a line for each component. Empty if nothing."""
    if not result.uncovered:
        return ""
    count = len(result.uncovered)
    opening = f"This award is partial: {counted(count, 'component')} cannot be covered."
    return "\n".join([opening, *(f"  {name_text(each.reason)}" for each in result.uncovered)])


def result_members(result: Result) -> dict[str, object]:
    """For JSON: what holds for every plan of a result."""
    problem = front_of(result).problem
    # Only a service level chooses a protection for each component, in place of one Γ.
    chosen = result.protection if problem.protection else {}
    return {
        "status": result.status,
        **model_members(problem),
        "service": result.service,
        "doubts": result.doubts,
        "protection": [{"component": name, **own._asdict()} for name, own in chosen.items()],
        "uncovered": [each._asdict() for each in result.uncovered],
        "currency": result.instance.currency,
        "time_unit": result.instance.time_unit,
    }


def model_text(problem: Problem, service: Service | None = None) -> str:
    """For a heading, after "at": the protection, and whether rules and parallel time apply."""
    terms = ["sourcing rules"] * any(not own.is_definition for own in problem.instance.rules.each)
    if problem.parallel:
        terms.append("parallel time")
    if problem.on_time:
        terms.append(f"times kept with {problem.on_time * 100:g}%")
    # Plans that were chosen by their probability have no protection that describes them.
    selected = (
        service and not problem.protection and f"a service level of {service.target * 100:g}%"
    )
    return (selected or protection_text(problem)) + (
        f", with {' and '.join(terms)}" if terms else ""
    )


def aim_text(result: Result) -> str:
    """As `model_text`, but a service level stands for the protection that was chosen for it."""
    if result.service:
        return f"a service level of {result.service.target * 100:g}%"
    return model_text(front_of(result).problem)


def protection_text(problem: Problem) -> str:
    common = Protection(problem.gamma, problem.deviation)
    text = budget_text(*common)
    if problem.protection:
        low, high = (extreme(k for _, k in problem.protection) for extreme in (min, max))
        text = f"full Γ and deviation {low:.3g}" + ("" if low == high else f" to {high:.3g}")
    own = {
        part.name: common._replace(**keys)
        for part in problem.components
        if (keys := {k: v for k, v in given(part.rules).items() if k in Protection._fields})
    }
    if not problem.protection:
        own = {name: pair for name, pair in own.items() if pair != common}
    if not own:
        return text
    alike = len(set(own.values())) == 1 and not problem.protection
    theirs = budget_text(*next(iter(own.values()))) if alike else "the protection in the rules"
    if len(own) == len(problem.components):
        return theirs
    whose = name_text(*own) if len(own) == 1 else counted(len(own), "component")
    return f"{text}, but {theirs} for {whose}"


def time_text(problem: Problem) -> str:
    meaning = time_meaning(problem.instance).sentence
    if problem.on_time:
        meaning += (
            f" It is a promise: the least that the plan keeps with a probability of "
            f"{problem.on_time * 100:g}%, if transport times are lognormal and independent."
        )
    return meaning


def model_members(problem: Problem) -> dict[str, object]:
    """For JSON: what the figures assume, beside the table."""
    return {
        "gamma": problem.gamma,
        "deviation": problem.deviation,
        "objectives": problem.objectives,
        "time_model": problem.instance.time_model,
        "on_time": problem.on_time,
        "rules": problem.instance.rules.document(),
    }


def budget_text(gamma: float, deviation: float) -> str:
    return f"Γ = {gamma:g}" + ("" if deviation == 1 else f" and deviation {deviation:g}")
