"""Quotes that can be read in only one way, but that may win or lose the award by a slip."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.wording import is_estimate, is_summary
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import Offer

# A slip of the decimal mark makes a factor of 10, less the honest spread of prices.
_FAR_BELOW = 5
# A break for ten times the quantity can honestly be several times cheaper.
_VOLUME, _FAR_BELOW_AT_VOLUME = 10, 20
# Smaller differences in price are too common to be put down to a pack.
_LEAST_PACK_RATIO = 1.8
# Below this, it takes more: divided by their packs, all of a component's prices agree closely.
_CLEAR_PACK_RATIO, _CLOSE = 4, 1.25
_FREIGHT_RATIO_IF_SAID_PER_UNIT = 10
_LISTED = 10
_PER_UNIT = {"unit", "units", "each", "ea", "pc", "pcs", "piece"}


def note_doubts(cells: JoinedCells, instance: Instance) -> None:
    """`cells` has a row for each of the instance's offers. One that cannot win raises no doubt."""
    offers, rivals = instance.offers, defaultdict[str, list[int]](list)
    able = [index for index, offer in enumerate(offers) if offer.max_order != 0 != offer.stock]
    if instance.rules:
        barred = {name: instance.rules.of_component(name).exclude or () for name in instance.demand}
        able = [n for n in able if offers[n].supplier not in barred[offers[n].component]]
    components = cells.texts("component")
    for index in able:
        rivals[components[index]].append(index)
    _note_estimates(cells, offers, able)
    _note_prices(cells, offers, list(rivals.values()))
    if "transport_cost" in cells:
        _note_freight(cells, offers, [n for n in able if instance.demand[components[n]] > 1])


def _note_estimates(cells: JoinedCells, offers: Sequence[Offer], able: list[int]) -> None:
    first = {offers[index].supplier: index for index in reversed(able)}
    indices = sorted(
        index
        for name, index in first.items()
        # In a column of suppliers, the reader of totals has its own warning for a summary.
        if is_estimate(name) or (is_summary(name) and not cells.heading(index, "supplier"))
    )
    if indices:
        name = offers[indices[0]].supplier
        kind = "an estimate" if is_estimate(name) else "a summary"
        others = ", ".join(shown(offers[index].supplier) for index in indices[1:_LISTED])
        remark = (
            f"{shown(name)} can win the award, but looks like {kind} and no bidder. If so, "
            'delete it, or list it in the rules under [components."*"] exclude'
        ) + f". Likewise {others}" * bool(others)
        cells.note(indices, "supplier", remark)


def _note_prices(cells: JoinedCells, offers: Sequence[Offer], components: list[list[int]]) -> None:
    exact, lots = [offer.unit_price for offer in offers], cells.texts("price_per")
    prices = list(map({price: float(price) for price in set(exact)}.__getitem__, exact))
    free: list[int] = []
    packs: list[tuple[int, int]] = []
    low: list[tuple[int, int]] = []
    for own in components:
        quoted = list(map(prices.__getitem__, own))
        if max(quoted) < _LEAST_PACK_RATIO * min(quoted):
            continue
        ranked = sorted(own, key=prices.__getitem__)
        free += [index for index in ranked if not prices[index]] if not prices[ranked[0]] else ()
        priced = [index for index in ranked if prices[index]]
        if not priced or prices[priced[-1]] < _LEAST_PACK_RATIO * prices[priced[0]]:
            continue
        cheapest = priced[0]
        dear = [
            n
            for n in priced
            if lots[n] in ("", "1") and _is_for_a_pack(offers[n], offers[cheapest])
        ]
        each = [prices[index] / offers[index].pack_size for index in priced]
        if max(each) > _CLOSE * min(each):
            dear = [n for n in dear if prices[n] >= _CLEAR_PACK_RATIO * prices[cheapest]]
        packs += [(index, cheapest) for index in dear]
        others = [
            n for n in priced if offers[n].supplier != offers[cheapest].supplier and n not in dear
        ]
        if others and _is_far_below(offers[cheapest], [offers[index] for index in others]):
            low.append((cheapest, others[0]))
    if free:
        offer = offers[min(free)]
        remark = (
            f"{shown(offer.supplier)} asks 0 for {shown(offer.component)}, and so wins it. If that "
            "means no bid, leave the cell empty"
        )
        cells.note(sorted(free), "unit_price", remark)
    if packs:
        size = offers[packs[0][0]].pack_size
        advice = f"If it is for the pack, give {size} in a column price_per"
        remark = f"{_comparison(offers, *packs[0])}, and sells packs of {size}. {advice}"
        cells.note([index for index, _ in packs], "unit_price", remark)
    if low:
        advice = "Check their decimal marks, units and currencies, and any price_per"
        remark = f"{_comparison(offers, *low[0])}, so the first is far below its rivals. {advice}"
        cells.note([index for index, _ in low], "unit_price", remark)


def _comparison(offers: Sequence[Offer], index: int, rival: int) -> str:
    one, other = offers[index], offers[rival]
    return (
        f"{shown(one.supplier)} asks {one.unit_price:f} a unit for {shown(one.component)} where "
        f"{shown(other.supplier)} asks {other.unit_price:f}"
    )


def _is_for_a_pack(offer: Offer, cheapest: Offer) -> bool:
    """Whether the two prices come much closer when each is taken to be for its pack."""
    if offer.pack_size <= cheapest.pack_size:
        return False
    ratio = float(offer.unit_price / cheapest.unit_price)
    divided = (ratio * own / offer.pack_size for own in (1, cheapest.pack_size))
    return (
        ratio >= _LEAST_PACK_RATIO and min(abs(math.log(r)) for r in divided) < math.log(ratio) / 2
    )


def _is_far_below(offer: Offer, rivals: list[Offer]) -> bool:
    """`rivals` are by rising price. Where they are as far apart themselves, nothing stands out."""
    least, rival_least = (max(each.min_order, each.pack_size) for each in (offer, rivals[0]))
    ratio = rivals[0].unit_price / offer.unit_price
    middle = rivals[len(rivals) // 2].unit_price + rivals[(len(rivals) - 1) // 2].unit_price
    spread = middle / 2 / rivals[0].unit_price
    far = _FAR_BELOW_AT_VOLUME if least >= _VOLUME * rival_least else _FAR_BELOW
    return ratio >= far and ratio >= spread


def _note_freight(cells: JoinedCells, offers: Sequence[Offer], able: list[int]) -> None:
    if indices := sorted(_shipment_rows(cells, offers, able)):
        offer, heading = offers[indices[0]], cells.heading(indices[0], "transport_cost")
        remark = (
            f"{offer.transport_cost:f} is charged for every unit, beside a price of "
            f"{offer.unit_price:f}. If it is paid once, use --column fixed_cost={shown(heading)}"
        )
        cells.note(indices, "transport_cost", remark)


def _shipment_rows(cells: JoinedCells, offers: Sequence[Offer], able: list[int]) -> Iterator[int]:
    """Freight above the price, or a large one that is the same for parts of any price."""
    texts = cells.texts("transport_cost")
    large = [
        n for n in able if texts[n] and 0 < offers[n].unit_price <= 4 * offers[n].transport_cost
    ]
    alike: dict[tuple[str, str], set[object]] = {}
    for index in large:
        alike.setdefault((offers[index].supplier, texts[index]), set()).add(
            offers[index].unit_price
        )
    rates = (
        Counter(supplier for supplier, _ in {(offers[n].supplier, texts[n]) for n in able})
        if large
        else Counter()
    )
    for index in large:
        offer, heading = offers[index], cells.heading(index, "transport_cost")
        if heading == "transport_cost" or _PER_UNIT.intersection(words(heading)):
            doubtful = offer.transport_cost > _FREIGHT_RATIO_IF_SAID_PER_UNIT * offer.unit_price
        else:
            flat = rates[offer.supplier] == 1 and len(alike[offer.supplier, texts[index]]) > 1
            doubtful = flat or offer.transport_cost > offer.unit_price
        if doubtful:
            yield index
