"""What the schedule needs to know of a problem, with a forecast of a complete front's effort."""

import math
from dataclasses import dataclass

import numpy as np

from sourcefront._sourcing.methods.decompose.method import METHOD as DECOMPOSE
from sourcefront._sourcing.methods.decompose.supplier_sets import MAX_SETS, SupplierSets, restricted
from sourcefront._sourcing.methods.lower_bounds import Limits
from sourcefront._sourcing.methods.protocol import unsupported
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.methods.three_objectives.enumeration import order_count
from sourcefront._sourcing.model.offer_tables import OfferTable, kernels_honour, largest_orders
from sourcefront._sourcing.model.rules.base import LinkingRule

_LEAST_SIZE = 0.05
# In steps, between the rates of a component's offers.
_PLAIN_SPREAD = 13
_MAX_FINENESS = 40


@dataclass(frozen=True)
class Features:
    offers: int
    objectives: int
    parallel: bool
    # Whether time goes with the quantities, so that a front has very many points.
    production_times: bool
    # Whether the kernels can keep to every rule within a component.
    kernels_suffice: bool
    # Whether any rule ties components together, and whether one limits units or spend.
    tied: bool
    limits_amounts: bool
    # Whether a rule can take something off the cost, so that leaving it out is no relaxation.
    lowers_cost: bool
    limits_objectives: bool
    few_supplier_sets: bool
    # Whether `decompose` honours every rule, and the sets of suppliers are few enough for it.
    decomposes: bool
    # Of a complete front, in units of about a generated component of four suppliers and a demand
    # of 260: over all sets of suppliers, and without any rule across components.
    effort: float
    effort_apart: float
    # With three objectives: how many orders the components have, all told.
    orders: float

    @classmethod
    def of(cls, known: SearchState) -> "Features":
        problem, links, rules = known.problem, known.links, known.rules
        sets, apart = SupplierSets.of(problem), _effort_apart(known.tables, problem.parallel)
        return cls(
            offers=len(problem.instance.offers),
            objectives=len(problem.objectives),
            parallel=problem.parallel,
            production_times=any(table.production_time.any() for table in known.tables),
            kernels_suffice=all(kernels_honour(r) or isinstance(r, LinkingRule) for r in rules),
            tied=links.ties_components,
            limits_amounts=links.limits_amounts,
            lowers_cost=bool((links.cost < 0).any()),
            limits_objectives=known.limits != Limits(),
            few_supplier_sets=not sets.too_many,
            decomposes=not (sets.too_many or unsupported(DECOMPOSE, rules)),
            effort=_effort_over(sets, known) if links.ties_components else apart,
            effort_apart=apart,
            orders=sum(map(order_count, known.tables)) if len(problem.objectives) > 2 else math.inf,
        )


def _effort_over(sets: SupplierSets, known: SearchState) -> float:
    if sets.too_many:
        return math.inf
    listed = list(sets)
    if len(listed) > 1 and len(listed) * len(known.tables) > 5 * MAX_SETS:
        return math.inf
    narrowed = (restricted(known.tables, chosen) for chosen in listed)
    return sum(_effort_apart(own or [], known.problem.parallel) for own in narrowed)


def _effort_apart(tables: list[OfferTable], parallel: bool) -> float:
    return sum(_effort(table, parallel) for table in tables)


def _effort(table: OfferTable, parallel: bool) -> float:
    """The search grows with demand and steeply with suppliers, where time trades against cost."""
    offers = np.count_nonzero(largest_orders(table))
    if offers < 2 or not table.production_time.any():
        return _LEAST_SIZE * max(offers / 4, 1) ** 3
    size = max(table.required / table.pack.min() / 260, _LEAST_SIZE)
    search = size * max(size, 1) ** 0.2 * max(offers / 4, 1) ** 4.3 / 2
    return float(search + (2 * size if parallel else size * _fineness(table) / 2))


def _fineness(table: OfferTable) -> float:
    """Rates with more decimals leave fewer sums tied, and so make a longer front."""
    rates = table.unit_cost.tolist(), table.production_time.tolist()
    spread = min((max(own) - min(own)) / (math.gcd(*own) or 1) for own in rates)
    return float(min(max(spread / _PLAIN_SPREAD, 1), _MAX_FINENESS))
