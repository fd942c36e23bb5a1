"""Rows that every plan meets, and the relaxation does not: a tier half reached earns half.

Beside its big M, a trace of a tier's binary earns the whole rebate. So each order counts
towards a tier only as far as that binary allows, as in the disaggregated formulation of Goossens,
Maas, Spieksma and van de Klundert (2007). With s for an offer's spend, and S for what it takes to
cover the demand, a variable holds the spend that misses the tier:

    missed ≥ min(s, S) - S·reached

That spend earns nothing, and does not count towards the threshold. Rows slow the master down, so a
supplier's small offers share them, and dear ones get none.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints, range_members
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.offer_tables import UNLIMITED
from sourcefront._sourcing.model.rules.base import WHOLE_SHARE
from sourcefront._sourcing.model.rules.linking import NO_TERMS, LinkingRows, Nonzeros, Row, TierRows

# Missed spend is counted in this many parts of S, which keeps its coefficients whole.
_PARTS = 100
# So many offers have rows of their own.
_LARGE_OFFERS = 100
# Offers within these factors of their component's best price tend to win or lose together.
_CHEAP, _DEAR = 1.05, 1.15


class _Amount(NamedTuple):
    """What an order in each break comes to."""

    unit: Ints
    fixed: Ints

    @classmethod
    def in_rows(cls, links: LinkingRows, rows: Sequence[int], breaks: int) -> "_Amount":
        """For rows that share no break, and subtract the amount."""
        amounts = np.zeros((2, breaks), dtype=np.int64)
        for amount, (row, place, value) in zip(amounts, (links.units, links.used), strict=True):
            own = np.isin(row, rows)
            amount[place[own]] = -value[own]
        return cls(*amounts)

    def at(self, quantity: Ints) -> Ints:
        return self.unit * quantity + self.fixed


def with_tier_rows(arrays: OfferArrays, links: LinkingRows) -> tuple[OfferArrays, LinkingRows]:
    """Breaks are split where their spend reaches S, so that min(s, S) is linear in each."""
    if not links.tiers:
        return arrays, links
    thresholds = [tiers[0].threshold for tiers in links.tiers]
    spend = _Amount.in_rows(links, thresholds, len(arrays.most))
    covering, group = _grouped(arrays, *_covering_spend(arrays, spend))
    cap = covering[arrays.offer_of]
    last = (cap - spend.fixed) // np.maximum(spend.unit, 1) // arrays.pack * arrays.pack
    arrays, source = arrays.split_at(last * (cap > 0))
    links = replace(links, units=_by(source, links.units), used=_by(source, links.used))
    rows: list[Row] = []
    count = len(links.cost)
    for tiers in links.tiers:
        spend = _Amount.in_rows(links, [tiers[0].threshold], len(source))
        offers = np.unique(arrays.offer_of[(spend.unit > 0) & (cap[source] > 0)])
        groups = [offers[group[offers] == own] for own in np.unique(group[offers])]
        missed = count + np.arange(len(tiers) * len(groups)).reshape(len(tiers), -1)
        rows += _rows(arrays, links, tiers, spend, groups, covering, missed)
        count += missed.size
    return arrays, links.extended(rows, np.full(count - len(links.cost), _PARTS))


def _rows(
    arrays: OfferArrays,
    links: LinkingRows,
    tiers: Sequence[TierRows],
    spend: _Amount,
    groups: Sequence[Ints],
    covering: Ints,
    missed: Ints,
) -> Iterator[Row]:
    """One supplier's. `missed` has a variable for each tier and each group of offers."""
    reached, needed = np.hstack([np.array(links.row(t.threshold).variables) for t in tiers])
    breaks = [np.flatnonzero(np.isin(arrays.offer_of, own) & (arrays.most > 0)) for own in groups]
    part = np.array([-(-covering[own].sum() // _PARTS) for own in groups], dtype=np.int64)
    ends, cap = np.array([arrays.least, arrays.most]), covering[arrays.offer_of]
    spent = spend.at(ends)
    for place, (tier, variables) in enumerate(zip(tiers, missed, strict=True)):
        for own, size, variable in zip(breaks, part, variables, strict=True):
            is_above = spent[1, own] > cap[own]
            units = own, np.where(is_above, 0, spend.unit[own])
            used = own, np.where(is_above, cap[own], spend.fixed[own])
            terms = np.array([[reached[place], variable], [-size * _PARTS, -size]])
            yield Row("missed_spend", 0, units, used, tuple(terms))

        rates = _Amount.in_rows(links, [tier.amount], len(arrays.most)).at(ends) / spent.clip(1)
        lost = np.array([rates[:, own].min() for own in breaks]) * part * (1 - 1e-12)
        amount = links.row(tier.amount)
        terms = np.hstack([amount.variables, [variables, lost.astype(np.int64)]])
        yield amount._replace(variables=tuple(terms))

        # Each higher tier needs its further spend on top, so that none counts twice.
        further = np.diff(needed[place:], prepend=0)
        terms = np.hstack([[reached[place:], further], [variables, part]])
        yield links.row(tier.threshold)._replace(variables=tuple(terms))
        if place:
            in_turn = reached[place - 1 : place + 1], np.array([-1, 1])
            yield Row("tiers_in_turn", 0, NO_TERMS, NO_TERMS, in_turn)


def _covering_spend(arrays: OfferArrays, spend: _Amount) -> tuple[Ints, Floats]:
    """For each offer, the least spend on all the demand that it can take, and those good units."""
    component = np.repeat(np.arange(len(arrays.required)), np.diff(arrays.start))
    first = arrays.offer_of.searchsorted(np.arange(len(component)))
    assured = arrays.mean - np.minimum(arrays.gamma, 1)[component] * arrays.deviation
    allowed = (arrays.required * arrays.rules[:, 3] / WHOLE_SHARE)[component]
    units = np.minimum(allowed / assured.clip(1e-9), np.maximum.reduceat(arrays.most, first))
    packs = np.ceil(units[arrays.offer_of] / arrays.pack).astype(np.int64)
    quantity = np.maximum(packs * arrays.pack, arrays.least)
    by_break = np.where(quantity <= arrays.most, spend.at(quantity), UNLIMITED)
    least = np.minimum.reduceat(by_break, first)
    return np.where(least < UNLIMITED, least, 0), units * assured


def _grouped(arrays: OfferArrays, covering: Ints, units: Floats) -> tuple[Ints, Ints]:
    """The covering spend, with 0 for dear offers, and a number that offers in one row share."""
    price = np.where((covering > 0) & (units > 0), covering / units.clip(1e-9), np.inf)
    best = np.minimum.reduceat(price, arrays.start[:-1]).repeat(np.diff(arrays.start))
    covering = covering * (price < _DEAR * best)
    group = (price < _CHEAP * best).astype(np.int64)
    large = np.argsort(-covering, kind="stable")[:_LARGE_OFFERS]
    group[large] = 2 + np.arange(len(large))
    return covering, group


def _by(source: Ints, entries: Nonzeros) -> Nonzeros:
    """The entries for new breaks, each of which is a part of its `source`."""
    first, end = (source.searchsorted(entries.column, side) for side in ("left", "right"))
    entry, column = range_members(first, end)
    return Nonzeros(entries.row[entry], column, entries.value[entry])
