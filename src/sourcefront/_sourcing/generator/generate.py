"""Random quote tables in the ranges of Table 2 of Che, Chiang and Tsai (2022)."""

import math
import random
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

from sourcefront._core.errors import InputError, check_count
from sourcefront._sourcing.generator import commercial_terms as terms
from sourcefront._sourcing.generator.bills_of_materials import bill_of_materials
from sourcefront._sourcing.model.columns import MAX_QUANTITY
from sourcefront._sourcing.model.decimals import Number, Scale
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer, checked_number

MAX_OFFERS = 500_000
MAX_BREAKS = 20

_PAPER_DEMAND = 260
_PAPER_SUPPLIERS = 4
# Values are drawn to the decimals written here, in this order.
# A bill of materials has 13 rows for each component on average.
_BOM_ROWS_EACH, _MOST_BOM_SUPPLIERS = 15, 2000
_RANGES = {
    "min_order": ("5", "15"),
    "max_order": ("96", "146"),
    "unit_price": ("11.2", "13.6"),
    "transport_cost": ("1.0", "2.8"),
    "production_time": ("0.12", "0.25"),
    "transport_time": ("26.5", "42.7"),
    "production_reliability": ("0.94", "0.99"),
    "transport_reliability": ("0.85", "0.99"),
    "production_sd": ("0.010", "0.049"),
    "transport_sd": ("0.010", "0.049"),
    "correlation": ("0.00", "0.60"),
}


def generate(
    components: int,
    suppliers: int,
    *,
    seed: int,
    demand: Number = 260,
    breaks: int = 1,
    fixed_costs: bool = False,
    packs: bool = False,
    dual_sourcing: bool = False,
    supplier_fixed_costs: bool = False,
    max_suppliers: int | None = None,
    capacities: bool = False,
    shape: str = "paper",
    criteria: bool = False,
    objectives: Iterable[str] | None = None,
) -> Instance:
    """A random instance with components P1, P2, … that each have suppliers S1, S2, ….

    Its values are made up. No option changes a value that the seed gives without it.

    It is feasible at any Γ, at the default deviation: the worst offer possible still yields 0.72
    of its order, and any four max_orders add up to at least 384 ÷ 260 of the demand.

    Args:
        components, suppliers: How many of each.
        seed: The same seed gives the same instance.
        demand: Of each component. Order limits scale with it.
        breaks: The number of price breaks of each offer.
        fixed_costs, packs: Give offers a fixed cost, or a pack size.
        dual_sourcing: Add rules that spread each component over two suppliers or more.
        supplier_fixed_costs, capacities: Add these rules for each supplier.
        max_suppliers: Add this limit on the suppliers of the whole order.
        shape: "bom" gives a bill of materials instead: heavy-tailed demands and prices, 2 to 8 of
            the suppliers for each component, breaks, packs, stock, and suppliers' fixed costs,
            minimum spends, capacities and a limit on their number. Of the options it takes only
            the next two and `max_suppliers`, which can leave it with no plan.
        criteria: Give offers the criteria `co2`, of about the size of their price, and `quality`,
            from 70 to 99.
        objectives: With `criteria`, the instance's objectives, such as ["cost", "time", "co2"].

    Raises:
        InputError: A number is out of range, or the options leave no feasible order.
    """
    counts = (("components", components, 1), ("suppliers", suppliers, 1), ("seed", seed, 0))
    for name, value, least in counts:
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more.")
    check_count("breaks", breaks or 0, least=1, most=MAX_BREAKS)
    if objectives is not None and not criteria:
        raise InputError("To choose the objectives, give criteria=True too.")
    if shape != "paper":
        options = str(demand) != str(_PAPER_DEMAND), breaks != 1, fixed_costs, packs, dual_sourcing
        _check_bom(shape, components, any([*options, supplier_fixed_costs, capacities]))
        check_count("max_suppliers", max_suppliers, least=1)
        check_count("suppliers", suppliers, least=1, most=_MOST_BOM_SUPPLIERS)
        instance = bill_of_materials(components, suppliers, int(seed), max_suppliers)
        return terms.with_criteria(instance, int(seed), objectives) if criteria else instance
    if (rows := components * suppliers * breaks) > MAX_OFFERS:
        noun = "offers" if breaks == 1 else "rows"
        raise InputError(f"That is {rows:,} {noun}; the limit is {MAX_OFFERS:,}.")
    at_once = min(suppliers, _PAPER_SUPPLIERS)
    _check_rules(at_once, dual_sourcing, max_suppliers)
    units, seed = float(checked_number("demand", demand, "The generated table")), int(seed)
    scale = Fraction(units) / _PAPER_DEMAND
    offers = _plain_offers(components, suppliers, seed, units)
    if packs:
        offers = list(terms.with_packs(offers, scale, seed))
    if fixed_costs:
        offers = list(terms.with_fixed_costs(offers, scale, seed))
    of_suppliers: dict[str, dict[str, object]] = {o.supplier: {} for o in offers[:suppliers]}
    if supplier_fixed_costs:
        costs = terms.drawn_supplier_costs(suppliers, components, scale, seed)
        for keys, cost in zip(of_suppliers.values(), costs, strict=True):
            keys["fixed_cost"] = cost
    if capacities:
        usable = min(suppliers, max_suppliers or suppliers)
        groups = [offers[first : first + usable] for first in range(0, len(offers), suppliers)]
        capacity = terms.tight_capacity(terms.even_plan(groups, units, at_once))
        for keys in of_suppliers.values():
            keys["capacity"] = capacity
    rules = {
        "order": {} if max_suppliers is None else {"max_suppliers": max_suppliers},
        "components": {"*": {"min_suppliers": 2}} if dual_sourcing else {},
        "suppliers": {name: keys for name, keys in of_suppliers.items() if keys},
    }
    if breaks > 1:
        offers = list(terms.with_breaks(offers, breaks, seed))
    instance = Instance(offers, units, rules)
    return terms.with_criteria(instance, seed, objectives) if criteria else instance


def _check_bom(shape: str, components: int, has_options: bool) -> None:
    if shape != "bom":
        raise InputError(f"There is no shape {shape!r}; choose paper or bom.")
    if has_options:
        raise InputError("The shape bom draws its own demands, terms and rules; leave those out.")
    check_count("components", components, least=1, most=MAX_OFFERS // _BOM_ROWS_EACH)


def _check_rules(at_once: int, dual_sourcing: bool, max_suppliers: int | None) -> None:
    if dual_sourcing and at_once < 2:
        raise InputError("Dual sourcing needs at least 2 suppliers.")
    check_count("max_suppliers", max_suppliers, least=1)
    if max_suppliers is not None and max_suppliers < at_once:
        raise InputError(
            f"max_suppliers is {max_suppliers}, but must be at least {at_once}: the generated "
            "order limits may need that many suppliers to cover a demand."
        )


def _plain_offers(components: int, suppliers: int, seed: int, units: float) -> list[Offer]:
    min_factor = Fraction(units) / _PAPER_DEMAND
    max_factor = min_factor * _PAPER_SUPPLIERS / min(suppliers, _PAPER_SUPPLIERS)
    if max_factor * int(_RANGES["max_order"][1]) > MAX_QUANTITY:
        raise InputError(
            f"A demand of {units:,.0f} needs orders above the limit of {MAX_QUANTITY:,}."
        )
    choices = {field: _choices(*ends) for field, ends in _RANGES.items()}
    choices["min_order"] = [max(1, round(int(n) * min_factor)) for n in choices["min_order"]]
    choices["max_order"] = [max(1, math.ceil(int(n) * max_factor)) for n in choices["max_order"]]
    rng = random.Random(seed)
    return [
        Offer(component=f"P{component}", supplier=f"S{supplier}", **_draw(choices, rng))
        for component in range(1, components + 1)
        for supplier in range(1, suppliers + 1)
    ]


def _choices(lowest: str, highest: str) -> list[Any]:
    scale = Scale(len(lowest.partition(".")[2]))
    first, last = scale.steps(Decimal(lowest)), scale.steps(Decimal(highest))
    return [scale.exact(steps) for steps in range(first, last + 1)]


def _draw(choices: dict[str, list[Any]], rng: random.Random) -> dict[str, Any]:
    return {field: terms.drawn(values, rng) for field, values in choices.items()}
