"""The price breaks of one order code, as ranges of quantities."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from sourcefront._sourcing.model.offer import Offer

_ENDLESS = 2**62

# A row, and the least and most that is ordered under it, in whole packs; most 0 for nothing.
Break = tuple[Offer, int, int]


def order_limit(rows: Sequence[Offer]) -> int | None:
    """The largest order that the rows take, or None if there is no limit."""
    if len(rows) == 1 and rows[0].max_order is None and rows[0].stock is None:
        return None
    ends = [end for _, least, end in spans(rows) if least < end]
    return None if _ENDLESS in ends else max(ends, default=1) - 1


def spans(rows: Sequence[Offer]) -> Iterator[tuple[Offer, int, int]]:
    """For rows by rising min_order: each one's least order, and one more than its largest."""
    for row, below_next in zip_longest(rows, (higher.min_order - 1 for higher in rows[1:])):
        limits = [n for n in (row.max_order, row.stock, below_next) if n is not None]
        end = min(limits) // row.pack_size * row.pack_size + 1 if limits else _ENDLESS
        yield row, in_packs(max(row.min_order, 1), row.pack_size), end


def in_packs(quantity: int, pack: int) -> int:
    """Rounded up to whole packs."""
    return -(-quantity // pack) * pack
