"""All that can be said of one plan: its check, its worst case, its odds and its rivals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from sourcefront._core.errors import InputError, check_count
from sourcefront._sourcing.model.doubts import poor_fit
from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import Component, Problem
from sourcefront._sourcing.model.verify import (
    Verification,
    checked_orders,
    on_time_probability,
    verify_plan,
)
from sourcefront._sourcing.risk.doubts import check_deviations, has_service_level
from sourcefront._sourcing.risk.plan_risk import MAX_SCENARIOS, Simulation, simulate_plan
from sourcefront._sourcing.risk.scenarios import checked_distribution
from sourcefront._sourcing.risk.supplier_failure import SupplierFailure, supplier_failures
from sourcefront._sourcing.studies.comparison import FrontComparison, compare_plan

# For `due`, where no number is given.
_USUAL_SCENARIOS = 100_000


@dataclass(frozen=True)
class ShortDelivery:
    """An order that falls `lost_units` below its mean in the worst case."""

    component: str
    supplier: str
    quantity: float
    lost_units: float


@dataclass(frozen=True, kw_only=True)
class Assessment(Verification):
    """What `verify` found out about a plan.

    Attributes:
        feasible: Whether the plan keeps every limit and rule, and covers worst-case demand.
        cost, time: Its two objectives, also where it is infeasible.
        totals: Cost and time by name, each criterion's total, and with a penalty what is "paid".
        violations: A sentence for each limit, rule or demand that it breaks.
        components: For each, `component`, `demand`, `expected_units` and `worst_case_units`.
        worst_case: The orders that fall short in the worst case that Γ allows, each with
            `component`, `supplier`, `quantity` and `lost_units`.
        simulation: None without `simulate`. Otherwise `service_level` and `expected_shortfall`,
            each with a 95% `..._interval`; the same for each of `components`; and `suppliers`,
            by their share of the missed demands.
        comparison: Its `verdict` is "beaten", "unbeaten", "unproven", "no_plan" or "skipped", and
            `alternatives` has the cost and time of better plans.
        supplier_failures: For each supplier of the plan, what is short if it delivers nothing
            while the others deliver their means: `shortfall` in all, the same by `components`,
            and whether it is thus a `single_point_of_failure`. The largest shortfall is first.
        doubts: Sentences on why the one distribution that was asked for may mislead.
        due: The time that was asked about, or None, as the next two are then.
        on_time: The probability that the plan's time is at most `due`.
        on_time_in_full: The probability that every demand is met as well; None where only times
            are uncertain.
    """

    worst_case: tuple[ShortDelivery, ...]
    simulation: Simulation | None
    comparison: FrontComparison
    supplier_failures: tuple[SupplierFailure, ...] = ()
    doubts: tuple[str, ...] = ()
    due: float | None = None
    on_time: float | None = None
    on_time_in_full: float | None = None

    @property
    def service_level(self) -> float | None:
        """The share of simulated scenarios that meet every demand; None without `simulate`."""
        return self.simulation.service_level if self.simulation else None


def assess_plan(
    problem: Problem,
    plan: Orders,
    scenarios: int | None,
    distribution: str,
    seed: int,
    compare_seconds: float,
    due: float | None = None,
) -> Assessment:
    checked_distribution(distribution)
    check_count("seed", seed, least=0)
    if not isinstance(compare_seconds, Real) or not compare_seconds >= 0:
        raise InputError(
            f"The time to compare with the front is {compare_seconds!r}; give a number of seconds, "
            "or 0 to skip it."
        )
    if due is not None and not (isinstance(due, Real | Decimal) and 0 <= float(due) < math.inf):
        raise InputError(f"The due time is {due!r}, but must be a number, 0 or more.")
    # With a due time, a table whose only risk is lateness still has an answer.
    asks_level = scenarios is not None and due is None
    check_count("The number of scenarios", scenarios, least=1, most=MAX_SCENARIOS)
    check_deviations(problem.instance, yields=asks_level, times=due is not None)
    orders = checked_orders(problem, plan)
    check = verify_plan(problem, orders)
    simulation = on_time = in_full = None
    doubts: tuple[str, ...] = ()
    if (scenarios or due is not None) and has_service_level(problem.instance):
        simulation = simulate_plan(
            problem, orders, scenarios or _USUAL_SCENARIOS, distribution, seed
        )
        ordered = (o for o in problem.instance.offers if orders.get((o.component, o.supplier)))
        doubts = poor_fit(list(ordered), distribution)
    if due is not None:
        on_time = on_time_probability(problem, orders, due)
        # Transport times are independent of what arrives.
        in_full = on_time * simulation.service_level if simulation else None
    comparison = FrontComparison("skipped")
    if compare_seconds:
        comparison = compare_plan(problem, check, compare_seconds, simulation)
    worst_case = (short for part in problem.components for short in _worst_case(part, orders))
    return Assessment(
        **vars(check),
        worst_case=tuple(worst_case),
        simulation=simulation,
        comparison=comparison,
        supplier_failures=supplier_failures(problem, orders),
        doubts=doubts,
        due=None if due is None else float(due),
        on_time=on_time,
        on_time_in_full=in_full,
    )


def _worst_case(component: Component, orders: Orders) -> Iterator[ShortDelivery]:
    """The ⌊Γ⌋ orders with the most to lose, and the next by the fraction of Γ."""
    quantities = [orders.get((component.name, offer.supplier), 0) for offer in component.offers]
    at_stake = [q * d for q, d in zip(quantities, component.yield_deviations, strict=True)]
    for rank, index in enumerate(sorted(range(len(at_stake)), key=lambda i: -at_stake[i])):
        if (lost := min(component.gamma - rank, 1) * at_stake[index]) > 0:
            supplier = component.offers[index].supplier
            yield ShortDelivery(component.name, supplier, quantities[index], lost)
