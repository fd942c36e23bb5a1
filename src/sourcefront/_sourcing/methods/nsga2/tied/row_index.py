"""The linking rows, indexed by row, by variable and by offer, for the kernels."""

from typing import NamedTuple

import numpy as np

from sourcefront._core.arrays import Floats, Ints, Records, records
from sourcefront._sourcing.methods.offer_arrays import OfferArrays
from sourcefront._sourcing.model.rules.linking import LinkingRows, Nonzeros

# Offers that share a row cannot all be held to its slack, or none could make way for another.
_SHARED_ROW_CHANCE = 0.6


class RowIndex(NamedTuple):
    """`first` and `end` give a record's range in the next array.

    rows → row_terms: a row's variables. Its `unit` is its mean coefficient on a unit ordered, and
    its `size` what a violation is measured against. It `counts` if it has no offers in it.

    variables → variable_terms: a variable's rows. One that is not `binary` stays at the end of its
    range that costs most, which `limit` already allows for. A binary one `earns` if it costs less
    than nothing, or loosens a row for a variable that does.

    offers → links: the rows that an offer is in, each with the `chance` that it binds the offer in
    a refit. From a link's `first`, `break_terms` has the coefficients of the offer's breaks.
    Its `weight` is the largest. `indicators` lists each offer's, from its `first_indicator`.
    """

    rows: Records
    row_terms: Records
    variables: Records
    variable_terms: Records
    offers: Records
    links: Records
    break_terms: Records
    indicators: Ints

    @classmethod
    def of(cls, linking: LinkingRows, arrays: OfferArrays) -> "RowIndex":
        terms, binary = linking.variables, linking.upper == 1
        rows, variables = len(linking.limit), len(binary)
        limit = linking.limit.copy()
        resting = np.where(binary | (linking.cost < 0), 0, linking.upper)
        np.subtract.at(limit, terms.row, terms.value * resting[terms.column])
        earns, gainful = linking.cost < 0, np.zeros(rows, dtype=bool)
        gainful[terms.row[earns[terms.column] & (terms.value > 0)]] = True
        earns[terms.column[gainful[terms.row] & (terms.value < 0)]] = True
        offer, links, break_terms = _links(linking, arrays)
        by_variable = np.argsort(terms.column, kind="stable")
        by_offer = np.argsort(linking.indicators.column, kind="stable")
        own = _ranges(linking.indicators.column[by_offer], len(arrays.mean))
        return cls(
            records(
                **_ranges(terms.row, rows),
                limit=limit,
                unit=_means(linking.units, rows),
                size=_sizes(linking, arrays, limit, offer, links),
                counts=~np.isin(np.arange(rows), links["row"]),
            ),
            records(variable=terms.column, coefficient=terms.value),
            records(
                **_ranges(terms.column[by_variable], variables),
                cost=linking.cost,
                binary=binary,
                earns=earns & binary,
                indicates=np.isin(np.arange(variables), linking.indicators.row),
            ),
            records(row=terms.row[by_variable], coefficient=terms.value[by_variable]),
            records(
                **_ranges(offer, len(arrays.mean)),
                first_indicator=own["first"],
                end_indicator=own["end"],
            ),
            links,
            break_terms,
            linking.indicators.row[by_offer],
        )


def _ranges(owners: Ints, count: int) -> dict[str, Ints]:
    starts = np.searchsorted(owners, np.arange(count + 1))
    return {"first": starts[:-1], "end": starts[1:]}


def _means(entries: Nonzeros, rows: int) -> Floats:
    totals = np.bincount(entries.row, np.abs(entries.value), rows)
    means: Floats = np.maximum(totals / np.maximum(np.bincount(entries.row, minlength=rows), 1), 1)
    return means


def _components(arrays: OfferArrays, offers: Ints) -> Ints:
    return np.searchsorted(arrays.start, offers, side="right") - 1


def _links(linking: LinkingRows, arrays: OfferArrays) -> tuple[Ints, Records, Records]:
    """Each link's offer, the links, and their breaks' coefficients."""
    rows, kinds = max(len(linking.limit), 1), (linking.units, linking.used)
    keys = [arrays.offer_of[entries.column] * rows + entries.row for entries in kinds]
    pairs = np.unique(np.concatenate(keys))
    offer, row = np.divmod(pairs, rows)
    first_break = np.searchsorted(arrays.offer_of, np.arange(len(arrays.mean) + 1))
    first = np.cumsum([0, *np.diff(first_break)[offer]])
    coefficients = np.zeros((2, first[-1]), dtype=np.int64)
    for own, entries, key in zip(coefficients, kinds, keys, strict=True):
        link = np.searchsorted(pairs, key)
        np.add.at(own, first[link] + entries.column - first_break[offer[link]], entries.value)
    weight = np.maximum.reduceat(np.abs(coefficients).max(axis=0), first[:-1]).astype(float)
    _, sharing, counts = np.unique(
        _components(arrays, offer) * rows + row, return_inverse=True, return_counts=True
    )
    heaviest = np.ones(len(counts))
    np.maximum.at(heaviest, sharing, weight)
    links = records(
        row=row,
        weight=weight,
        first=first[:-1],
        chance=np.where(counts[sharing] > 1, _SHARED_ROW_CHANCE * weight / heaviest[sharing], 1.0),
        can_lower=np.minimum.reduceat(coefficients.min(axis=0), first[:-1]) < 0,
    )
    return offer, links, records(per_unit=coefficients[0], per_use=coefficients[1])


def _sizes(
    linking: LinkingRows, arrays: OfferArrays, limit: Ints, offer: Ints, links: Records
) -> Floats:
    """The right-hand side with every variable at 1, or where that is 0, that of an even split."""
    terms, component = linking.variables, _components(arrays, offer)
    binary = linking.upper[terms.column] == 1
    side = np.abs(limit - np.bincount(terms.row, terms.value * binary, len(limit)))
    even = arrays.required[component] / np.diff(arrays.start)[component]
    typical = np.bincount(links["row"], links["weight"] * even, len(limit))
    sizes: Floats = np.where(side > 0, side, typical)
    return sizes.clip(min=1.0)
