"""A random order in the shape of a bill of materials. Every range and distribution is made up.

Demands and prices are heavy-tailed, each component has a few of many suppliers, and suppliers have
fixed costs, minimum spends and capacities. The rules are drawn around one plan, so they leave one.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sourcefront._sourcing.generator.commercial_terms import drawn
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer

_OFFERS = (2, 2, 3, 3, 3, 4, 4, 5, 6, 8)
_FIXED_COSTS = (50, 100, 250, 500, 1000)
_MIN_SPENDS = (0, 100, 250, 500, 1000, 2500)


def bill_of_materials(
    components: int, suppliers: int, seed: int, max_suppliers: int | None
) -> Instance:
    rng = random.Random(f"bom {seed}")
    # A few distributors quote for much, and many specialists for little.
    popularity = {f"S{number}": 1 / (number + 4) for number in range(1, suppliers + 1)}
    demand, quotes = {}, {}
    for name in (f"P{number}" for number in range(1, components + 1)):
        price = _lognormal(rng, 2.5, 2.0)
        demand[name] = max(1, round(_lognormal(rng, 1500 / price**0.6, 1.2)))
        # Sorting by these keys draws without replacement (Efraimidis and Spirakis, 2006).
        ranked = sorted(popularity, key=lambda own: math.log(1 - rng.random()) / popularity[own])
        quotes[name] = {
            supplier: list(_breaks(rng, name, supplier, demand[name], price, stocked=place > 0))
            for place, supplier in enumerate(ranked[::-1][: drawn(_OFFERS, rng)])
        }
    offers = [row for own in quotes.values() for rows in own.values() for row in rows]
    units, spend = _covering_plan(quotes, demand)
    limit = max_suppliers or min(suppliers, math.ceil(1.3 * len(units)))
    typical = sum(demand.values()) / limit
    of_suppliers = {}
    for supplier in dict.fromkeys(offer.supplier for offer in offers):
        keys: dict[str, Any] = {"fixed_cost": drawn(_FIXED_COSTS, rng)}
        if least := int(min(drawn(_MIN_SPENDS, rng), spend.get(supplier, math.inf))):
            keys["min_spend"] = least
        if rng.random() < 0.45:
            keys["capacity"] = max(units[supplier], round(_lognormal(rng, typical, 0.7)))
        of_suppliers[supplier] = keys
    return Instance(offers, demand, {"order": {"max_suppliers": limit}, "suppliers": of_suppliers})


def _lognormal(rng: random.Random, median: float, sigma: float) -> float:
    """By Box and Muller, since Python promises the same sequence only for random()."""
    radius = math.sqrt(-2 * math.log(1 - rng.random()))
    return median * math.exp(sigma * min(radius, 3) * math.cos(2 * math.pi * rng.random()))


def _breaks(
    rng: random.Random, component: str, supplier: str, demand: int, price: float, stocked: bool
) -> Iterator[Offer]:
    """With `stocked`, the offer may have too little stock to cover demand."""
    pack = drawn([size for size in (1, 1, 10, 100, 500, 2500) if size <= max(demand, 1)], rng)
    least, price = pack * drawn((1, 1, 2, 5), rng), price * _lognormal(rng, 1, 0.15)
    stock = None
    if stocked and rng.random() < 0.2:
        stock = max(least, round(demand * (0.3 + rng.random())) // pack * pack)
    first = Offer(
        component=component,
        supplier=supplier,
        unit_price=Decimal(0),
        max_order=stock,
        pack_size=pack,
        transport_time=Decimal(drawn(range(1, 67), rng)),
        production_reliability=drawn(range(955, 996), rng) / 1000,
        transport_reliability=drawn(range(970, 1000), rng) / 1000,
        production_sd=drawn(range(2, 31), rng) / 1000,
        transport_sd=drawn(range(1, 21), rng) / 1000,
    )
    for _ in range(drawn(range(1, 7), rng)):
        if stock is None or least <= stock:
            shown = max(Decimal(f"{price:.4g}"), Decimal("0.0001"))
            yield replace(first, min_order=least, unit_price=round(shown, 4))
        least, price = least * drawn((2, 4, 5, 10), rng), price * (0.85 + 0.12 * rng.random())


def _covering_plan(
    quotes: dict[str, dict[str, list[Offer]]],
    demand: dict[str, int],
) -> tuple[Counter[str], dict[str, Decimal]]:
    """Each supplier's units and spend in a greedy set cover by offers with no limit on stock."""
    able = {
        c: [s for s, rows in own.items() if rows[0].max_order is None] for c, own in quotes.items()
    }
    units: Counter[str] = Counter()
    spend: dict[str, Decimal] = {}
    while able:
        supplier = Counter(name for own in able.values() for name in own).most_common(1)[0][0]
        for component in [name for name, own in able.items() if supplier in own]:
            rows = quotes[component][supplier]
            needed = demand[component] / (rows[0].yield_mean - rows[0].yield_sd)
            pack = int(rows[0].pack_size)
            quantity = max(math.ceil(needed / pack) * pack, int(rows[0].min_order))
            price = [row.unit_price for row in rows if row.min_order <= quantity][-1]
            units[supplier] += quantity
            spend[supplier] = spend.get(supplier, Decimal(0)) + price * quantity
            del able[component]
    return units, spend
