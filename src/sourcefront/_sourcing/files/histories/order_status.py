"""Which orders of a delivery history are finished."""

import re
from collections.abc import Mapping
from typing import Literal

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.cells import Cells

State = Literal["completed", "rejected", "open", "cancelled", "return"]

# As common purchasing systems export them. "To bill" and its like mean that the goods are in.
_WORDS: dict[State, str] = {
    "completed": "complete completed closed received delivered fulfilled accepted done "
    "fullyreceived fullydelivered goodsreceived tobill pendingbill pendingbilling billed "
    "fullybilled invoiced finallyclosed closedforreceiving",
    "rejected": "rejected lost",
    "open": "open pending approved ordered confirmed new draft shipped intransit onhold "
    "backordered partial partiallyreceived partiallydelivered partlyreceived partlydelivered "
    "toreceive toreceiveandbill pendingreceipt pendingbillingpartiallyreceived openorder "
    "pendingapproval toapprove rfq rfqsent sent issued released submitted",
    "cancelled": "cancelled canceled void voided",
    "return": "return returned returns returnorder creditnote creditmemo",
}
_STATE_OF = {word: state for state, words in _WORDS.items() for word in words.split()}
_CHOICES = "complete, rejected, open, cancelled or return"
# Also as accountants write it: 5- and (5).
_NEGATIVE = re.compile(r"[-−–]\s*[\d.,].*|[\d.,' ]+-|\([\d.,' ]+\)")


def status_meanings(statuses: Mapping[str, str] | None) -> dict[str, State]:
    """The known words, and the user's own, each of which is mapped to a known one."""
    meanings = dict(_STATE_OF)
    for word, known in (statuses or {}).items():
        if (state := _STATE_OF.get(_plain(str(known)))) is None:
            raise InputError(f"--status {word}={known}: the meaning must be {_CHOICES}.")
        meanings[_plain(str(word))] = state
    return meanings


def order_states(
    cells: Cells, meanings: Mapping[str, State], sign_of_arrival: str
) -> list[State | None]:
    """None where a fault is recorded. With no status, an empty `sign_of_arrival` means open."""
    returns, texts = _negative_rows(cells), cells.texts("status")
    states: list[State | None]
    if any(texts):
        of_text = {text: meanings.get(_plain(text)) for text in set(texts)}
        states = [of_text[text] for text in texts]
    else:
        states = ["completed" if text else "open" for text in cells.texts(sign_of_arrival)]
    unknown: dict[str, list[int]] = {}
    for index, text in enumerate(texts):
        if index in returns:
            states[index] = "return"
        elif states[index] is None:
            unknown.setdefault(text, []).append(index)
    for text, (first, *rest) in unknown.items():
        more = f" (and {len(rest):,} more)" if rest else ""
        what = f"{shown(text)}{more} is no known status" if text else f"the cell is empty{more}"
        option = f'--status "{text if text.isprintable() else "WORD"}=complete"'
        cells.fault(first, "status", f"{what}. Say what it means, as with {option}: {_CHOICES}")
    return states


def _negative_rows(cells: Cells) -> set[int]:
    """Goods that went back. A negative order of which units were received is a fault instead."""
    negative = {
        text: bool(_NEGATIVE.fullmatch(text) and re.search("[1-9]", text))
        for text in {*cells.texts("ordered"), *cells.texts("received")}
    }
    rows = enumerate(zip(cells.texts("ordered"), cells.texts("received"), strict=True))
    return {
        index
        for index, (ordered, received) in rows
        if negative[received] or (negative[ordered] and not re.search("[1-9]", received))
    }


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
