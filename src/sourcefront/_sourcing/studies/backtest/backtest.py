"""What a plan states, beside what the later deliveries do to it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from sourcefront._core.errors import InputError, NoPlanError
from sourcefront._core.watch import ProgressCallback, Watch
from sourcefront._sourcing.model.arrivals import Arrivals
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.result import front_of
from sourcefront._sourcing.risk.estimation.deliveries import Delivery, Recorded, orders_of
from sourcefront._sourcing.risk.intervals import Interval, effective_interval
from sourcefront._sourcing.risk.plan_risk import simulate_plan
from sourcefront._sourcing.risk.service.out_of_reach import upper_bound
from sourcefront._sourcing.risk.service.target import ServiceTarget
from sourcefront._sourcing.solve import solve
from sourcefront._sourcing.studies.backtest.replay import (
    Replay,
    ReplayedShare,
    replay,
    scenario_share,
)
from sourcefront._sourcing.studies.backtest.split import SplitHistory, confined, with_estimates

_SCENARIOS = 100_000
# At their largest orders, the components kept take at most this share of the risk allowed.
_UNAVOIDABLE_SHARE = 0.5


@dataclass(frozen=True)
class BacktestFigures:
    """None stands for what the history cannot show. Only replayed figures have intervals."""

    service_level: float | None
    on_time: float | None
    deliveries_on_time: float | None
    service_level_interval: Interval | None = None
    on_time_interval: Interval | None = None
    deliveries_on_time_interval: Interval | None = None


@dataclass(frozen=True)
class MissCause:
    """The share of replayed scenarios in which this component or supplier is behind a miss."""

    name: str
    short: float
    late: float


@dataclass(frozen=True)
class Backtest:
    """What `backtest` found.

    Attributes:
        stated, replayed: Each has `service_level`, the probability that the plan meets every
            demand; `on_time`, that all of it arrives by its promised time; and
            `deliveries_on_time`, that a single delivery keeps its own offer's promise. A figure is
            None where the history cannot show it. The replayed ones have a 95% `..._interval`.
        split: The day that divides the history.
        earlier_deliveries, later_deliveries: The lines estimated from, and those after them.
        unused_deliveries: Lines with no date, or that were under way on that day.
        replayed_orders: The later orders of the plan's suppliers, on which the replay rests.
        components, suppliers: Those behind a miss, worst first, each with its `name` and the share
            of scenarios in which it is `short`, or `late`.
        out_of_reach: Components left out because their suppliers cannot reach the service level.
        not_replayable: Components left out because none of their suppliers has later orders.
        doubts: Sentences on why the stated service level may not come true.
        plan: The plan that was replayed: the compromise between cost and time.
    """

    stated: BacktestFigures
    replayed: BacktestFigures
    split: date
    earlier_deliveries: int
    later_deliveries: int
    unused_deliveries: int
    replayed_orders: int
    components: tuple[MissCause, ...] = field(repr=False)
    suppliers: tuple[MissCause, ...] = field(repr=False)
    out_of_reach: tuple[str, ...] = field(repr=False)
    not_replayable: tuple[str, ...] = field(repr=False)
    doubts: tuple[str, ...]
    plan: Plan


@dataclass(frozen=True)
class BacktestRequest:
    split: date
    service_level: float
    on_time: float
    distribution: str
    seed: int
    progress: ProgressCallback | None


def run_backtest(
    table: Instance, history: SplitHistory, lines: int, recorded: Recorded, asked: BacktestRequest
) -> Backtest:
    """`lines` counts the whole history's."""
    timed = all(any(line.days is not None for line in own) for own in history)
    if not (timed or recorded.whole_losses):
        raise InputError(
            "The history shows no losses, and lead times on only one side of the split."
        )
    offers = with_estimates(table.offers, history.earlier, recorded, timed)
    active = {line.offer[1] for line in history.later if line.days is not None or not timed}
    if not (replayable := [offer for offer in offers if offer.supplier in active]):
        raise InputError(f"No supplier of the table has orders from {asked.split} on to replay.")
    instance = whole = confined(table, replayable)
    if recorded.whole_losses:
        instance = _within_reach(whole, asked)
    result = solve(
        instance,
        gamma=0,
        service_level=asked.service_level if recorded.whole_losses else None,
        distribution=asked.distribution,
        on_time=asked.on_time if timed else None,
        seed=asked.seed,
        progress=asked.progress,
    )
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.status == "infeasible":
        raise NoPlanError(result.message)
    problem, plan = front_of(result).problem, result.pick()
    found = replay(problem, plan, history.later, np.random.default_rng(asked.seed))
    level = None
    if recorded.whole_losses:
        level = simulate_plan(
            problem, plan, _SCENARIOS, asked.distribution, asked.seed
        ).service_level
    singly = _single_deliveries(offers, history.later, asked.on_time) if timed else None
    shares = [
        found.service_level if level is not None else None,
        found.on_time if timed else None,
        singly,
    ]
    return Backtest(
        BacktestFigures(level, asked.on_time if timed else None, singly and asked.on_time),
        _replayed(shares),
        asked.split,
        *(len(history.earlier), len(history.later), lines - sum(map(len, history))),
        found.orders,
        *_causes(found, level is not None),
        tuple(name for name in whole.demand if name not in instance.demand),
        tuple(name for name in table.demand if name not in whole.demand),
        result.doubts,
        plan,
    )


def _replayed(shares: list[ReplayedShare | None]) -> BacktestFigures:
    level, plan, single = (own.share if own else None for own in shares)
    return BacktestFigures(level, plan, single, *(own.interval if own else None for own in shares))


def _within_reach(instance: Instance, asked: BacktestRequest) -> Instance:
    """Without the components that put the service level out of reach, the worst first."""
    target = asked.service_level
    best = upper_bound(
        ServiceTarget(Problem(instance, 0), target, asked.distribution, asked.seed, 1, Watch())
    )
    allowed = target**_UNAVOIDABLE_SHARE
    if best.level >= allowed:
        return instance
    safest = np.argsort(-best.levels, kind="stable")
    count = max(1, int((best.levels[safest].cumprod() >= allowed).sum()))
    names = {best.components[index].name for index in safest[:count].tolist()}
    return confined(instance, [offer for offer in instance.offers if offer.component in names])


def _single_deliveries(
    offers: Sequence[Offer], later: Sequence[Delivery], chance: float
) -> ReplayedShare | None:
    """The share of the offers' later lines that kept their own quantile, clustered by order."""
    mean, sd = np.array([(o.transport_time, o.transport_time_sd) for o in offers], dtype=float).T
    quantiles = Arrivals.lognormal(0 * mean, mean, sd).quantile(chance).tolist()
    promises = {(o.component, o.supplier): days for o, days in zip(offers, quantiles, strict=True)}
    if not (orders := orders_of(x for x in later if x.days is not None and x.offer in promises)):
        return None
    kept = np.array([sum((x.days or 0) <= promises[x.offer] for x in order) for order in orders])
    sizes = np.array(list(map(len, orders)))
    share = float(kept.sum() / sizes.sum())
    variance = float(((kept - share * sizes) ** 2).sum() / sizes.sum() ** 2)
    return ReplayedShare(share, effective_interval(share, variance, len(orders), len(orders)))


def _causes(found: Replay, shortages: bool) -> tuple[tuple[MissCause, ...], tuple[MissCause, ...]]:
    def ranked(short: Counter[str], late: Counter[str]) -> tuple[MissCause, ...]:
        causes = (
            MissCause(name, scenario_share(short[name]) * shortages, scenario_share(late[name]))
            for name in {**short, **late}
        )
        return tuple(
            sorted((c for c in causes if c.short or c.late), key=lambda c: -c.short - c.late)
        )

    return ranked(found.short_components, found.late_components), ranked(
        found.short_suppliers, found.late_suppliers
    )
