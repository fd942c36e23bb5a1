"""Packs, fixed costs, breaks, criteria and rules for a generated table. Every range is made up.

Each feature draws from a sequence of its own, so that asking for one changes no other's draws.
"""

import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import TypeVar

from sourcefront._sourcing.model.breaks import in_packs
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.plans import Orders

_Value = TypeVar("_Value")

_PACK_SIZES = (2, 4, 5, 6, 10, 12)
# With the worst yield, the max_orders exceed the demand by 6.6%.
_MOST_LOST_TO_PACKS = Fraction(5, 100)
_OFFER_FIXED_COSTS = range(20, 121)
_SUPPLIER_FIXED_COSTS_PER_COMPONENT = range(10, 41)
_DISCOUNT_PERCENTS = range(2, 7)
_CO2_PERCENTS_OF_PRICE = range(50, 151)
_QUALITIES = range(70, 100)
_CENT = Decimal("0.01")


def drawn(values: Sequence[_Value], rng: random.Random) -> _Value:
    # Python promises the same sequence in every version only for random().
    return values[int(rng.random() * len(values))]


def with_packs(offers: Sequence[Offer], scale: Fraction, seed: int) -> Iterator[Offer]:
    rng = random.Random(f"packs {seed}")
    sizes = [size * max(1, round(scale)) for size in _PACK_SIZES]
    for offer in offers:
        most = int(offer.max_order or 0)
        fitting = [size for size in sizes if most % size <= most * _MOST_LOST_TO_PACKS]
        yield replace(offer, pack_size=drawn(fitting or [1], rng))


def with_fixed_costs(offers: Sequence[Offer], scale: Fraction, seed: int) -> Iterator[Offer]:
    rng = random.Random(f"fixed costs {seed}")
    for offer in offers:
        yield replace(offer, fixed_cost=_amount(drawn(_OFFER_FIXED_COSTS, rng) * scale))


def with_breaks(offers: Sequence[Offer], rows: int, seed: int) -> Iterator[Offer]:
    """Breaks divide an offer's quantities evenly. One with too few of them gets fewer rows."""
    rng = random.Random(f"breaks {seed}")
    for offer in offers:
        yield offer
        quantities, price = _quantities(offer), offer.unit_price
        count = min(rows, len(quantities))
        for step in range(1, count):
            price = (price * (100 - drawn(_DISCOUNT_PERCENTS, rng)) / 100).quantize(_CENT)
            least = quantities[len(quantities) * step // count]
            yield replace(offer, min_order=least, unit_price=price)


def with_criteria(instance: Instance, seed: int, objectives: Iterable[str] | None) -> Instance:
    """An offer's breaks share their values. Its co2 is of the size of its component's prices."""
    rng, offers = random.Random(f"criteria {seed}"), []
    for _, component in groupby(instance.offers, key=lambda row: row.component):
        rows = list(component)
        for _, own in groupby(rows, key=lambda row: row.supplier):
            co2 = rows[0].unit_price * drawn(_CO2_PERCENTS_OF_PRICE, rng) / 100
            values = ("co2", Decimal(f"{co2:.3g}")), ("quality", Decimal(drawn(_QUALITIES, rng)))
            offers += [replace(row, criteria=values) for row in own]
    rules = {**instance.rules.document(), "criteria": {"co2": {}, "quality": {}}}
    return Instance(offers, instance.demand, rules, objectives=objectives)


def drawn_supplier_costs(
    suppliers: int, components: int, scale: Fraction, seed: int
) -> list[Decimal]:
    rng = random.Random(f"supplier fixed costs {seed}")
    return [
        _amount(drawn(_SUPPLIER_FIXED_COSTS_PER_COMPONENT, rng) * components * scale)
        for _ in range(suppliers)
    ]


def tight_capacity(plan: Orders) -> int:
    """Enough for an even plan. A cheap or a fast one favours some suppliers, and so needs more."""
    totals: Counter[str] = Counter()
    for (_, supplier), quantity in plan.items():
        totals[supplier] += int(quantity)
    return max(totals.values())


def even_plan(offers: Sequence[Sequence[Offer]], demand: float, at_once: int) -> Orders:
    """Covers each demand at full Γ with `at_once` of its usable offers, which take turns."""
    plan = {}
    for index, own in enumerate(offers):
        chosen = [own[(index * at_once + step) % len(own)] for step in range(at_once)]
        for offer, quantity in zip(chosen, _even_orders(chosen, demand), strict=True):
            plan[offer.component, offer.supplier] = quantity
    return plan


def _even_orders(offers: Sequence[Offer], demand: float) -> list[int]:
    allowed = [_quantities(offer) for offer in offers]
    yields = [offer.yield_mean - offer.yield_sd for offer in offers]

    def orders(level: int) -> list[int]:
        return [own[min(bisect_left(own, level), len(own) - 1)] for own in allowed]

    def units(level: int) -> float:
        return sum(share * order for share, order in zip(yields, orders(level), strict=True))

    return orders(bisect_left(range(max(own[-1] for own in allowed)), demand, key=units))


def _quantities(offer: Offer) -> range:
    pack = int(offer.pack_size)
    return range(in_packs(int(offer.min_order), pack), int(offer.max_order or 0) + 1, pack)


def _amount(value: Fraction) -> Decimal:
    return Decimal(max(1, round(value)))
