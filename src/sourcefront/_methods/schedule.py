"""Which stages a run goes through, and why: a list of steps, made from the problem's features."""

from dataclasses import replace

from sourcefront._methods.decompose.method import METHOD as DECOMPOSE
from sourcefront._methods.decompose.method import Relaxed
from sourcefront._methods.features import Features
from sourcefront._methods.milp.method import METHOD as MILP
from sourcefront._methods.nsga2.method import METHOD as NSGA2
from sourcefront._methods.nsga2.settings import checked_settings
from sourcefront._methods.policy import Policy
from sourcefront._methods.shared.findings import Findings
from sourcefront._methods.shared.method import Request
from sourcefront._methods.stages import Step
from sourcefront._methods.weighted_sums.method import METHOD as WEIGHTED_SUMS


def target_gap(features: Features, request: Request, policy: Policy) -> float:
    default = policy.gap_of_limited_amounts if features.limits_amounts else policy.gap
    return request.tolerance or default


def schedule(features: Features, request: Request, seconds: float, policy: Policy) -> list[Step]:
    """The steps of `auto`, given so many seconds."""
    exact = replace(request, tolerance=0, points=None)
    if not features.kernels_suffice:
        return [Step(MILP, exact, "only the MILP can honour these rules")]
    if request.tolerance == 0:
        return _complete(features, request)
    affordable = min(policy.small_effort, policy.effort_per_second * max(seconds, 1))
    certified = replace(request, tolerance=target_gap(features, request, policy), points=None)
    attempt = Step(
        DECOMPOSE,
        replace(exact, work_limit=policy.work_limit),
        "the complete front is forecast to take seconds",
        share=policy.exact_share,
        optional=True,
    )
    small = features.effort <= affordable
    if features.tied or features.parallel:
        return _tied(features, certified, attempt, small, policy)
    return _summed(features, request, certified, attempt, small, policy)


def _complete(features: Features, request: Request) -> list[Step]:
    asked = "the complete front was asked for"
    if features.decomposes:
        return [Step(DECOMPOSE, request, asked)]
    relaxed = Relaxed(over_sets=features.few_supplier_sets)
    return [
        Step(relaxed, request, "the rules across components may not bind", optional=True),
        Step(MILP, replace(request, points=None), asked),
    ]


def _summed(
    features: Features,
    request: Request,
    certified: Request,
    attempt: Step,
    small: bool,
    policy: Policy,
) -> list[Step]:
    """For independent components under serial time, whose front is the sum of their own."""
    steps = []
    if small and request.tolerance is None:
        if features.effort > policy.noticeable_effort:
            reason = "an early stop should leave a certified front"
            steps.append(Step(WEIGHTED_SUMS, certified, reason, share=1 - policy.exact_share))
        steps.append(attempt)
    if (request.points == 2 or request.cheapest_only) and not features.limits_objectives:
        return [*steps, Step(DECOMPOSE, request, "only the two ends were asked for")]
    return [
        *steps,
        Step(WEIGHTED_SUMS, certified, "a gap is quicker to prove than every point", _wanting),
        Step(DECOMPOSE, certified, "weighted sums left a wide gap, or few points", _wanting),
    ]


def _tied(
    features: Features, certified: Request, attempt: Step, small: bool, policy: Policy
) -> list[Step]:
    exact = attempt.request
    steps = []
    if small and features.decomposes:
        steps.append(attempt)
    elif small or features.effort_apart <= policy.slight_effort:
        reason = "the rules across components may not bind"
        steps.append(replace(attempt, method=Relaxed(over_sets=small), reason=reason))

    def milp(size: int, reason: str) -> Step:
        def is_small(known: Findings) -> bool:
            return any(len(own) * features.offers <= size for own in known.lower_bounds[:1])

        return Step(MILP, exact, reason, is_small, policy.exact_share, optional=True)

    def is_open(known: Findings) -> bool:
        return known.gap() > (certified.tolerance or 0)

    evolve = Request(settings=checked_settings(generations=60))
    return [
        *steps,
        milp(policy.tiny_front, "the front is forecast to be tiny"),
        Step(WEIGHTED_SUMS, certified, "a gap is quicker to prove than every point", share=0.8),
        milp(policy.small_front, "the front is small enough to finish"),
        Step(NSGA2, evolve, "the gap is still open", is_open, optional=True),
        replace(attempt, when=lambda known: features.decomposes and _wanting(known), share=1),
    ]


def _wanting(known: Findings) -> bool:
    return not any(outcome.sufficient for outcome in known.outcomes)
