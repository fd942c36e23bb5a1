"""Which orders of a delivery history are finished."""

import re
from typing import Literal

from sourcefront._files.tables.cells import Cells
from sourcefront._files.tables.table import shown

State = Literal["completed", "rejected", "open", "cancelled"]

_WORDS: dict[State, str] = {
    "completed": "complete completed closed received delivered fulfilled accepted done",
    "rejected": "rejected",
    "open": "open pending approved ordered confirmed new draft shipped intransit onhold "
    "backordered partial partiallyreceived",
    "cancelled": "cancelled canceled void",
}
_STATE_OF = {word: state for state, words in _WORDS.items() for word in words.split()}


def order_states(cells: Cells) -> list[State | None]:
    """None where a fault is recorded. With no status, an empty `received` means open."""
    texts = cells.texts("status")
    if not any(texts):
        return ["completed" if text else "open" for text in cells.texts("received")]
    states = {text: _STATE_OF.get(re.sub(r"[\W_]", "", text.casefold())) for text in set(texts)}
    unknown: dict[str, list[int]] = {}
    for index, text in enumerate(texts):
        if states[text] is None:
            unknown.setdefault(text, []).append(index)
    for text, (first, *rest) in unknown.items():
        more = f" (and {len(rest):,} more)" if rest else ""
        what = f"{shown(text)}{more} is no known status" if text else f"the cell is empty{more}"
        cells.fault(first, "status", f"{what}. Write complete, rejected, open or cancelled")
    return [states[text] for text in texts]
