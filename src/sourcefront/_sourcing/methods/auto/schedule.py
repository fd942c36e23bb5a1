"""Which stages a run goes through, and why: a list of steps, made from the problem's features."""

import math
from dataclasses import dataclass, replace

from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.auto.features import Features
from sourcefront._sourcing.methods.branch_and_price.method import METHOD as BRANCH_AND_PRICE
from sourcefront._sourcing.methods.decompose.method import METHOD as DECOMPOSE
from sourcefront._sourcing.methods.decompose.method import Relaxed
from sourcefront._sourcing.methods.milp.method import METHOD as MILP
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.registry import AUTO
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.stages import Step
from sourcefront._sourcing.methods.three_objectives.method import Enumeration, Search, Slices
from sourcefront._sourcing.methods.weighted_sums.method import METHOD as WEIGHTED_SUMS


@dataclass(frozen=True)
class Policy:
    """Effort is in the units of `features`, about 10 ms each."""

    # Finer than quotes are reliable, and reached in seconds on the largest tables.
    gap: float = 1e-3
    # Where suppliers' amounts are limited, the cheap end is flat, and awards differ within 0.1%.
    gap_of_limited_amounts: float = 5e-4
    # A surface takes the square of the points that a curve does.
    gap_of_three: float = 5e-3
    # With three objectives: orders of all components that take seconds to list, and the forecast
    # for summing the best of them.
    few_orders: float = 4e6
    short_sum: float = 2e6
    # Orders up to which the MILP goes first. Orders, and points at the default gap, up to which it
    # can still finish the front.
    tiny_order: float = 4000
    very_few_orders: float = 1e5
    few_points: int = 300
    # A run with no options answers within a minute, reading and checking included.
    seconds: float = 45.0
    # Checking the plans takes about this long for each offer, and comes out of a time limit.
    checking_seconds: float = 2e-4
    # Up to this effort the complete front takes seconds.
    small_effort: float = 1100
    # So that a short time limit gets a certified front, and not part of a complete one.
    effort_per_second: float = 100
    # Above this effort a user may press Ctrl-C, and should then have a certified front.
    noticeable_effort: float = 400
    # Up to this effort a relaxed front costs next to nothing.
    slight_effort: float = 50
    # Boxes × offers after which an exact search has belied its forecast: about 15 s of a core.
    tick_limit: int = 40_000_000
    # An exact search that may fail leaves the rest of a time limit to the stages after it.
    exact_share: float = 0.6
    # Offers up to which the MILP is tried at all.
    small_order: int = 200
    # Points × offers up to which the MILP is quicker than loading any other stage.
    tiny_front: int = 1000
    # Points × offers up to which the MILP can finish a front within the default time.
    small_front: int = 8000


_TIED = "rules tie the components together"
_MAY_NOT_BIND = "the rules across components may not bind"
_SMALL = "the front is small enough to finish"
_QUICKER = "a gap is quicker to prove than every point"


def target_gap(features: Features, request: Request, policy: Policy) -> float:
    default = policy.gap_of_limited_amounts if features.limits_amounts else policy.gap
    return request.tolerance or (policy.gap_of_three if features.objectives > 2 else default)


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
        replace(exact, tick_limit=policy.tick_limit),
        "the complete front is forecast to take seconds",
        share=policy.exact_share,
        optional=True,
    )
    small = features.effort <= affordable
    if features.tied:
        return _tied(features, request.tolerance, certified, attempt, small, policy)
    if features.parallel:
        by_deadline = Step(BRANCH_AND_PRICE, certified, _QUICKER)
        return [attempt, by_deadline] if small else [by_deadline]
    return _summed(features, request, certified, attempt, small, policy)


def _complete(features: Features, request: Request) -> list[Step]:
    asked = "the complete front was asked for"
    if features.decomposes:
        return [Step(DECOMPOSE, request, asked)]
    relaxed = Step(Relaxed(features.few_supplier_sets), request, _MAY_NOT_BIND, optional=True)
    milp = Step(MILP, replace(request, points=None), asked)
    return [milp] if features.lowers_cost else [relaxed, milp]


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
        Step(WEIGHTED_SUMS, certified, _QUICKER, _is_insufficient),
        Step(
            DECOMPOSE, certified, "weighted sums left a wide gap, or few points", _is_insufficient
        ),
    ]


def _tied(
    features: Features,
    asked: float | None,
    certified: Request,
    attempt: Step,
    small: bool,
    policy: Policy,
) -> list[Step]:
    exact = attempt.request
    # Branch and price proves a front of a few points sooner than any stage before it would.
    if not features.production_times and features.offers > policy.small_order:
        return [Step(BRANCH_AND_PRICE, certified, _TIED)]
    steps = []
    if small and features.decomposes:
        steps.append(attempt)
    elif (small or features.effort_apart <= policy.slight_effort) and not features.lowers_cost:
        steps.append(replace(attempt, method=Relaxed(over_sets=small), reason=_MAY_NOT_BIND))

    def milp(size: int, reason: str) -> Step:
        def is_small(known: SearchState) -> bool:
            """The first lower bound set has about as many points as the front."""
            points = min(map(len, known.lower_bounds[:1]), default=math.inf)
            return features.offers <= policy.small_order and points * features.offers <= size

        return Step(MILP, exact, reason, is_small, policy.exact_share, optional=True)

    if not certified.cheapest_only:
        steps.append(milp(policy.tiny_front, "the front is forecast to be tiny"))
    steps.append(Step(BRANCH_AND_PRICE, certified, _TIED))
    if asked is None:
        steps.append(milp(policy.small_front, _SMALL))
    return steps


def three_objectives(
    name: str, features: Features, request: Request, policy: Policy, search: Search
) -> list[Step]:
    """The steps of the method `name`, by which `search` solves a problem of two objectives."""
    exact, is_default = replace(request, tolerance=0, points=None), request.tolerance is None
    steps, is_auto = [], name == AUTO
    is_enumerable = features.orders <= policy.few_orders and not features.tied
    if is_enumerable and name != BRANCH_AND_PRICE.name and not request.tolerance:
        method = Enumeration(policy.short_sum if is_default else math.inf)
        share = policy.exact_share if is_default else 1
        steps.append(Step(method, exact, "the components have few orders", share=share))
    if name == DECOMPOSE.name and request.tolerance == 0:
        if not steps:
            raise InputError(
                "With three objectives, the method decompose is exact only for small orders with "
                "no rule across components. Give a --tolerance, or use --method auto."
            )
        return steps
    if is_auto and request.tolerance == 0:
        return [*steps, Step(MILP, exact, "the complete front was asked for")]
    milp = Step(MILP, exact, _SMALL, share=policy.exact_share, optional=True)
    if is_auto and is_default and features.orders <= policy.tiny_order:
        steps.append(milp)
    refines = is_default and request.refines and not features.tied
    slices = Slices(search, policy.gap) if refines else Slices(search)
    gap = 0 if request.tolerance == 0 else target_gap(features, request, policy)
    steps.append(Step(slices, replace(exact, tolerance=gap), _QUICKER))

    def is_small(known: SearchState) -> bool:
        return features.orders <= policy.very_few_orders and len(known.front()) <= policy.few_points

    if is_auto and is_default and milp not in steps:
        steps.append(replace(milp, when=is_small))
    return steps


def _is_insufficient(known: SearchState) -> bool:
    return not any(outcome.sufficient for outcome in known.outcomes)


def _branch_and_price_alone(
    features: Features, request: Request, seconds: float, policy: Policy
) -> list[Step]:
    gap = 0 if request.tolerance == 0 else target_gap(features, request, policy)
    return [Step(BRANCH_AND_PRICE, replace(request, tolerance=gap), "it was asked for")]


def _decompose_alone(
    features: Features, request: Request, seconds: float, policy: Policy
) -> list[Step]:
    """With a tolerance, `decompose` stands for every stage that solves components apart."""
    if not request.tolerance:
        return [Step(DECOMPOSE, request, "it was asked for")]
    steps = schedule(features, request, seconds, policy)
    return [step for step in steps if step.method is not MILP]


SCHEDULES = {
    AUTO: schedule,
    DECOMPOSE.name: _decompose_alone,
    BRANCH_AND_PRICE.name: _branch_and_price_alone,
}
