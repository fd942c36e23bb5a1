"""The columns of one kind of table, and the headings that name them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from sourcefront._sourcing.files.grids.units import Unit, is_currency, is_unit_word, unit_of, words

MAX_HEADING = 120

_BRACKET = re.compile(r"[(\[{\uff08]")


class Fit(IntEnum):
    """How surely a heading names its column, the surest first."""

    CHOSEN = 0
    OWN_NAME = 1
    COMMON_NAME = 2
    SECOND_NAME = 3
    LOOSE_NAME = 4


class Match(NamedTuple):
    column: str
    fit: Fit
    unit: Unit


@dataclass(frozen=True)
class Layout:
    """`common`, `second` and `loose` list other headings for a column, with commas between them.

    The last two count only where the table has no better one, and a loose one gets a warning.
    `json_member` holds the rows in a JSON object, and `sheet` names the sheet that we write.
    """

    kind: str
    names: tuple[str, ...]
    numbers: tuple[str, ...]
    required: tuple[str, ...]
    json_member: str
    sheet: str
    common: Mapping[str, str] = field(default_factory=dict)
    loose: Mapping[str, str] = field(default_factory=dict)
    # Where every number is required, an unknown heading cannot be a misspelt option.
    warns_of_unknown: bool = True
    second: Mapping[str, str] = field(default_factory=dict)
    # Columns that are known by their cells, since their names begin those of others.
    by_content: tuple[str, ...] = ()
    # Such a layout is taken only for a file that no other fits.
    fallback: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.names, *self.numbers)

    @property
    def keys(self) -> tuple[str, ...]:
        """The names that say what a row is about."""
        return tuple(name for name in self.names if name in self.required)

    def column(self, name: str) -> str | None:
        """The column that an option names, in any case and spacing."""
        if own := [column for column in self.by_content if words(column) == words(name)]:
            return own[0]
        column, fit = self._known.get("".join(words(name)), (None, Fit.LOOSE_NAME))
        return column if fit < Fit.LOOSE_NAME else None

    def match(self, heading: str) -> Match | None:
        """The column that a heading names, and the unit that follows the name."""
        if len(heading) > MAX_HEADING:
            return None
        before, *after = _BRACKET.split(heading, maxsplit=1)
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
                fit = Fit.LOOSE_NAME if qualifies else found[1]
                return Match(found[0], fit, unit_of(rest + aside))
        return None

    def _starts_with_name(self, name: list[str], aside: list[str]) -> bool:
        starts = [aside + name, *((name + aside)[: end + 1] for end in range(len(name + aside)))]
        return bool(name) and any("".join(start) in self._known for start in starts)

    @cached_property
    def _known(self) -> dict[str, tuple[str, Fit]]:
        own = {column: column for column in self.columns if column not in self.by_content}
        tiers = zip(reversed(Fit), (self.loose, self.second, self.common, own), strict=False)
        return {
            "".join(words(heading)): (column, fit)
            for fit, headings in tiers
            for column, listed in headings.items()
            for heading in listed.split(",")
        }
