"""The columns of one kind of table, and the headings that name them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import Unit, is_currency, is_unit_word, unit_of, words
from sourcefront._sourcing.model.columns import PRICE_PER, Column

MAX_HEADING = 120
# By difflib's ratio. A slip of one letter in "freight" is near; "weight" and "county" are not.
NEAR = 0.84
_BRACKET = re.compile(r"[(\[{\uff08]")
# Odoo exports a reference to another record as, say, partner_id/name.
_RELATED_FIELD = re.compile(r"/(?:\.?id|name|display[ _]name|external id)$", re.IGNORECASE)
_PER = re.compile(r"(?:per|/)[ _(]*$", re.IGNORECASE)
_COUNT = r"[1-9]\d{0,2}(?:[,.' ]\d{3})+|[1-9]\d*k?"
# "Price 100+", "Price @ 1k", "Qty 100 price", "Price (100-499 pcs)", or "100+" alone.
_BREAK = re.compile(
    rf"(?P<before>\D*?)[ _(]*(?P<mark>@|>=?|≥|\b(?:at|from|ab|qty|quantity)\b)?[ _.]*"
    rf"(?P<least>{_COUNT})(?P<span> ?\+| ?(?:-|–|to) ?[\d,.]+k?| ?(?:pcs|units|pieces|off)\b)?"
    r"(?P<after>\D*)",
    re.IGNORECASE,
)


class Fit(IntEnum):
    """How surely a heading names its column, the surest first."""

    CHOSEN = 0
    OWN_NAME = 1
    COMMON_NAME = 2
    SECOND_NAME = 3
    LOOSE_NAME = 4
    NUMBERED = 5


class Match(NamedTuple):
    """A heading that is `NUMBERED` has a `number`: that of its break, or its least quantity.

    It `is_marked` if it is surely a quantity, as in "Price 100+".
    """

    column: str
    fit: Fit
    unit: Unit
    number: int = 0
    is_marked: bool = False


@dataclass(frozen=True, eq=False)
class Layout:
    """`json_member` holds the rows in a JSON object, and `sheet` names the sheet that we write.

    A `fallback` is taken only for a file that no other layout fits. `dialects` lists, by a heading
    that gives an export away, the headings that it uses in a sense of its own; "" is no column.
    """

    kind: str
    fields: tuple[Column, ...]
    required: tuple[str, ...]
    json_member: str
    sheet: str
    fallback: bool = False
    dialects: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {column.name: column for column in self.fields}

    @cached_property
    def numbers(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.fields if column.is_number)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The names that say what a row is about."""
        return tuple(name for name in self.required if name not in self.numbers)

    def column(self, name: str) -> str | None:
        """The column that an option names, in any case and spacing."""
        if own := [column for column in self.columns if words(column) == words(name)]:
            return own[0]
        column, fit = self._known.get("".join(words(name)), (None, Fit.LOOSE_NAME))
        return column if fit < Fit.LOOSE_NAME else None

    def match(self, heading: str) -> Match | None:
        """The column that a heading names, and the unit that follows the name."""
        if len(heading) > MAX_HEADING:
            return None
        return self._numbered(heading) or self._named(_RELATED_FIELD.sub("", heading))

    def nearly(self, heading: str) -> str | None:
        """The column of which a heading is a misspelling."""
        said = words(_BRACKET.split(heading[:MAX_HEADING])[0])
        name = "".join(word for n, word in enumerate(said) if not (n and is_unit_word(word)))
        sure = [key for key, (_, fit) in self._known.items() if fit < Fit.LOOSE_NAME]
        found = difflib.get_close_matches(name, sure, 1, NEAR) if len(name) > 3 else []
        return self._known[found[0]][0] if found else None

    def _named(self, heading: str) -> Match | None:
        before, *after = _BRACKET.split(heading.replace("#", " no "), maxsplit=1)
        name, aside = words(before), words("".join(after))
        if self._starts_with_name(name[1:], aside) and is_currency(name[0]):
            name, aside = name[1:], [name[0], *aside]
        # The brackets of "Cost (transport)" hold a part of the name.
        for whole in (name + aside, aside + name) if aside else ():
            if found := self._known.get("".join(whole)):
                return Match(*found, Unit())
        for end in range(len(name), 0, -1):
            rest = name[end:]
            found = self._known.get("".join(name[:end]))
            if found and (rest[:1] == ["per"] or all(map(is_unit_word, rest))):
                # "Price unit" and "Price per" more often say what the price is for.
                qualifies = rest in (["unit"], ["per"]) and "/" not in before
                # The name "Delivery days" has its unit within it.
                within = [word for word in name[:end] if word in ("days", "weeks")]
                unit = unit_of(within + rest + aside)
                return Match(found[0], Fit.LOOSE_NAME if qualifies else found[1], unit)
        return None

    def _numbered(self, heading: str) -> Match | None:
        found = _BREAK.fullmatch(heading)
        # "Price per 100" is that of a lot.
        if not found or "min_order" not in self.columns or _PER.search(found["before"]):
            return None
        marked = bool(found["mark"] or found["span"])
        rest = f"{found['before']} {found['after']}".strip(" _()")
        if (found["mark"] or "").lower() in ("qty", "quantity") and not rest and not found["span"]:
            rest, marked = "quantity", False
        named = self._named(rest or "price" * heading.endswith("+"))
        column = named.column if named else "min_order" * (rest.lower() in ("break", "tier"))
        if column not in ("unit_price", "min_order", "demand"):
            return None
        number = int(re.sub(r"\D", "", found["least"].lower().replace("k", "000")))
        column = "unit_price" if column == "unit_price" else "min_order"
        unit = named.unit if named else Unit()
        return (
            None if unit.others or unit.time else Match(column, Fit.NUMBERED, unit, number, marked)
        )

    def _starts_with_name(self, name: list[str], aside: list[str]) -> bool:
        starts = [aside + name, *((name + aside)[: end + 1] for end in range(len(name + aside)))]
        return bool(name) and any("".join(start) in self._known for start in starts)

    @cached_property
    def _known(self) -> dict[str, tuple[str, Fit]]:
        # "Price per" begins the headings of prices too, so that column is known by its cells.
        tiers = (
            (Fit.LOOSE_NAME, {own.name: own.loose for own in self.fields}),
            (Fit.SECOND_NAME, {own.name: own.second for own in self.fields}),
            (Fit.COMMON_NAME, {own.name: own.headings for own in self.fields}),
            (Fit.OWN_NAME, {name: name for name in self.columns if name != PRICE_PER.name}),
        )
        return {
            letters(heading): (column, fit)
            for fit, headings in tiers
            for column, listed in headings.items()
            for heading in filter(None, listed.split(","))
        }


def letters(heading: str) -> str:
    """Equal for headings that differ only in case or spacing."""
    return re.sub(r"[\s_.\-\u200b\ufeff]+", "", unicodedata.normalize("NFKC", heading).casefold())


def nearest(name: str, known: Iterable[str], likeness: float = 0.7) -> str:
    """The known name most like this one; empty if none is as alike as asked, from 0 to 1."""
    by_letters = {letters(candidate): candidate for candidate in known}
    found = difflib.get_close_matches(letters(name[:MAX_HEADING]), by_letters, 1, likeness)
    return by_letters[found[0]] if found else ""


def nearest_hint(name: str, headings: Iterable[str]) -> str:
    """The end of a message about a heading that is not there."""
    near = nearest(name, filter(None, headings), 0.4)
    return f"; the nearest is {shown(near)}" if near else ""
