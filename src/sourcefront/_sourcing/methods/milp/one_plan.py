"""One plan that meets every rule: any such plan, or the best by one measure."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.branch_and_price.method import METHOD as BRANCH_AND_PRICE
from sourcefront._sourcing.methods.constructive import greedy_plan
from sourcefront._sourcing.methods.milp.plan_search import (
    OPTIONS,
    PlanSearch,
    Quantities,
    figures_if_allowed,
    tables_for_highs,
)
from sourcefront._sourcing.methods.protocol import Request, unsupported
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.component_alone import component_alone
from sourcefront._sourcing.model.decimals import Scale
from sourcefront._sourcing.model.evaluate import PlanFigures
from sourcefront._sourcing.model.formulation.plan_model import PlanModel
from sourcefront._sourcing.model.offer_tables import OfferTable, largest_orders
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.worst_case import meets_demand
from sourcefront._toolkit.program import StoppedError

# With any gap allowed, HiGHS stops at its first solution.
_FIRST_SOLUTION = {**OPTIONS, "mip_abs_gap": 1e19}
_ROUNDING = 1e-9
# Up to so many rows HiGHS decides sooner than the kernels are loaded.
_SMALL_ORDER = 200
_ANY_PLAN = Request(tolerance=1, cheapest_only=True)


class Measure(NamedTuple):
    """Something to minimise: in the model, and in an evaluated plan. Both count `scale`'s steps."""

    expression: Callable[[PlanModel], Any]
    value: Callable[[Problem, Quantities, PlanFigures], int]
    scale: Callable[[Problem], Scale]


COST = Measure(
    lambda model: model.cost, lambda _, __, figures: int(figures.cost[0]), lambda p: p.cost_scale
)
TIME = Measure(
    lambda model: model.time, lambda _, __, figures: int(figures.time[0]), lambda p: p.time_scale
)


def total_of(criterion: str) -> Measure:
    return Measure(
        lambda model: model.total(criterion),
        lambda _, __, figures: int(figures.further[criterion][0]),
        lambda problem: problem.scales[criterion],
    )


def units_under(rule: Rule) -> Measure:
    """The units of the offers that a rule limits."""

    def weights(problem: Problem) -> list[list[int]]:
        return [
            [
                problem.unit_scale.per_step(part.scale).steps(1)
                * (rule.concerns(part.name, o.supplier) and rule.quantity_limit(o) is not None)
                for o in part.codes
            ]
            for part in problem.components
        ]

    def total(problem: Problem, quantities: Iterable[Sequence[Any]]) -> Any:
        terms = zip(chain(*weights(problem)), chain(*quantities), strict=True)
        return sum(weight * x for weight, x in terms if weight)

    return Measure(
        lambda model: total(model.problem, (part.code_quantity for part in model.parts)),
        lambda problem, plan, _: int(total(problem, (own.tolist() for own in plan))),
        lambda problem: problem.unit_scale,
    )


class Least(NamedTuple):
    value: Decimal
    plan: Quantities
    proven: bool


def find_plan(problem: Problem, watch: Watch) -> Quantities | None:
    """None where there is proven to be no plan. Raises StoppedError where that is left open."""
    tables = tables_for_highs(problem)
    if _plainly_infeasible(problem, tables):
        return None
    if figures_if_allowed(problem, plan := greedy_plan(tables)):
        return plan
    if known := _by_branch_and_price(problem, watch):
        return _cheapest(known)
    if not _separates(problem, COST):
        search = _search(problem, COST, watch, first_solution=True)
        found = search.estimate(0)
        return _none_if_proven(search) if found is None else found.solution
    if problem.instance.rules.order.max_cost is None:
        return _joined(problem, lambda part: find_plan(part, watch))
    cheapest = _least_by_component(problem, COST, watch)
    if cheapest is not None and figures_if_allowed(problem, cheapest[0]):
        return cheapest[0]
    if cheapest is not None and not cheapest[1]:
        raise StoppedError(watch.stop_reason or "size_limit")
    return None


def least(problem: Problem, measure: Measure, watch: Watch) -> Least | None:
    """As `find_plan`. A search that is stopped gives its best plan, if it has one, unproven."""
    if problem.instance.rules.order.max_cost is None and _separates(problem, measure):
        if (best := _least_by_component(problem, measure, watch)) is None:
            return None
        figures = figures_if_allowed(problem, best[0])
        assert figures is not None, "the components do not interact"
        return Least(measure.scale(problem).exact(measure.value(problem, best[0], figures)), *best)
    guess: Quantities | None = greedy_plan(tables_for_highs(problem))
    if (known := _by_branch_and_price(problem, watch)) and not (guess := _cheapest(known)):
        return None
    search = _search(problem, measure, watch, first_solution=False)
    proven = search.provable
    try:
        if (search.prove(0) if proven else search.estimate(0)) is None:
            _none_if_proven(search)
            return None
    except StoppedError:
        # Not offered sooner: from a start, HiGHS spends no effort on finding better plans.
        if guess:
            search.offer(guess)
        if not search.found:
            raise
        proven = False
    (found,) = search.found.values()
    return Least(measure.scale(problem).exact(int(found.values[0])), found.solution, proven)


def _plainly_infeasible(problem: Problem, tables: Sequence[OfferTable]) -> bool:
    """Whether the largest orders fall short, or the best price per good unit is over the budget."""
    if not all(meets_demand(table, largest_orders(table)) for table in tables):
        return True
    if (budget := problem.instance.rules.order.max_cost) is None:
        return False
    least_cost = 0.0
    for table in (table for table in tables if table.required > 0):
        mean = np.repeat(table.mean, np.diff(table.first))
        usable = (table.most > 0) & (mean > 0)
        rates = table.unit_cost + np.minimum(table.fixed_cost, 0) / table.least
        least_cost += table.required * (rates[usable] / mean[usable]).min()
    least_cost *= 1 - float(max(rule.largest_discount for rule in problem.instance.rules.each))
    return least_cost * (1 - _ROUNDING) > problem.cost_scale.steps(budget)


def _by_branch_and_price(problem: Problem, watch: Watch) -> SearchState | None:
    """For a large tied order: findings with a plan, or with a proof that there is none."""
    if len(problem.instance.offers) <= _SMALL_ORDER:
        return None
    known = SearchState(problem)
    if not known.links.ties_components or unsupported(BRANCH_AND_PRICE, known.rules):
        return None
    known.outcomes.append(BRANCH_AND_PRICE.run(known, _ANY_PLAN, watch))
    return known if len(known.front()) or known.prove_no_plan() else None


def _cheapest(known: SearchState) -> Quantities | None:
    return known.plans[0].quantities(0) if known.plans else None


def _separates(problem: Problem, measure: Measure) -> bool:
    """Whether several components are tied by nothing but `max_cost`."""
    rules = problem.instance.rules.each
    if len(problem.components) == 1 or any(isinstance(r, LinkingRule) for r in rules):
        return False
    if measure is TIME:
        return problem.parallel
    return measure is COST and (problem.parallel or problem.instance.rules.order.max_time is None)


def _joined(problem: Problem, solve: Callable[[Problem], Quantities | None]) -> Quantities | None:
    plan = []
    for index in range(len(problem.components)):
        if (own := solve(component_alone(problem, index, {}))) is None:
            return None
        plan += own
    return plan


def _least_by_component(
    problem: Problem, measure: Measure, watch: Watch
) -> tuple[Quantities, bool] | None:
    """The components' best plans together, and whether all are proven best."""
    proofs = []

    def solve(part: Problem) -> Quantities | None:
        best = least(part, measure, watch)
        proofs.append(best is None or best.proven)
        return None if best is None else best.plan

    plan = _joined(problem, solve)
    return None if plan is None else (plan, all(proofs))


def _search(problem: Problem, measure: Measure, watch: Watch, first_solution: bool) -> PlanSearch:
    model = PlanModel(problem, tables_for_highs(problem), watch)
    return PlanSearch(
        model,
        [measure.expression(model)],
        lambda plan, figures: (measure.value(problem, plan, figures),),
        watch,
        _FIRST_SOLUTION if first_solution else OPTIONS,
    )


def _none_if_proven(search: PlanSearch) -> Quantities | None:
    if not search.rows_provable:
        raise StoppedError("size_limit")
    return None
