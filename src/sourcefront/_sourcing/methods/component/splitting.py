"""The kernel that chooses where to split a box."""

from sourcefront._core.arrays import Ints
from sourcefront._core.kernels import subkernel
from sourcefront._sourcing.methods.component.quantities import break_of
from sourcefront._sourcing.methods.component.state import Rates, Relaxation
from sourcefront._sourcing.model.tables import OfferTable

_TRACE = 1e-6


@subkernel
def choose_split(
    table: OfferTable, low: Ints, high: Ints, rates: Rates, lp: Relaxation, solved: int
) -> tuple[int, int]:
    """An offer, and the largest quantity of its lower half.

    First comes a choice that the relaxations blur: which break, or whether to order at all. Then
    the widest side. Sides with the same yield and rates as another come last, since moving units
    between them changes no bound.
    """
    in_use = 0
    for offer in range(len(low)):
        in_use += lp.solution[0, offer] > _TRACE
    chosen, best = 0, -1.0
    for offer in range(len(low)):
        if low[offer] == high[offer]:
            continue
        largest, smallest = 0.0, float(high[offer])
        for row in range(solved):
            if lp.solution[row, offer] > _TRACE:
                largest = max(largest, lp.solution[row, offer])
                smallest = min(smallest, lp.solution[row, offer])
        if largest > 0 and rates.step[offer] == 0:
            return offer, max(table.least[break_of(table, offer, high[offer])] - 1, low[offer])
        if low[offer] == 0 and (
            smallest < rates.least[offer] - 1
            or rates.twin[offer] >= 0
            or (largest > 0 and (table.min_share > 0 or in_use > table.max_suppliers))
            or (largest == 0 and in_use < table.min_suppliers)
        ):
            return offer, 0
        score = float(high[offer] - low[offer])
        for other in range(len(low)):
            if (
                table.mean[other] == table.mean[offer]
                and rates.cost[other] == rates.cost[offer]
                and rates.time[other] == rates.time[offer]
                and other != offer
                and low[other] < high[other]
            ):
                score = 1 - 1 / (score + 1)
                break
        if score > best:
            chosen, best = offer, score
    return chosen, (low[chosen] + high[chosen]) >> 1
