"""From nested dictionaries, as in a rules file, to rules that are checked against the offers."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.names import likely_meant
from sourcefront._core.wording import some_names
from sourcefront._sourcing.model.rules.base import (
    EVERY_COMPONENT,
    Offered,
    Rule,
    suppliers_of,
)
from sourcefront._sourcing.model.rules.ruleset import (
    Rules,
    RuleTable,
    confined,
    given,
    known_kinds,
)
from sourcefront._sourcing.model.rules.values import heading, nearest


def parse_rules(written: object, offered: Offered, named: Offered | None = None) -> Rules:
    """`offered` gives each component's suppliers. One InputError lists every fault.

    `named` also has the offers that were left out of the order, which a rule may still name. Any
    other supplier has left the quotes, unless it looks misspelt. `Rules` were checked for that.
    """
    kinds, is_checked = known_kinds(), isinstance(written, Rules)
    if isinstance(written, Rules):
        kinds, written = (*dict.fromkeys([*kinds, *map(type, written.each)]),), written.document()
    parser, named = _RulesParser(kinds), named or offered
    rules = Rules(tuple(parser.rules(written, named)))
    known = suppliers_of(named)
    places = parser.suppliers | {name: r.heading for r in rules.each for name in r.named_suppliers}
    gone = {name: place for name, place in places.items() if name not in known and not is_checked}
    if faults := [*parser.faults, *_misspellings(gone, known), *_faults_among(rules, named)]:
        raise InputError(*faults)
    if gone:
        warnings.warn(
            f"The rules name {some_names(list(gone))}, with no offer in the quotes. A limit on "
            "such a supplier holds anyway, and a need for it cannot be met.",
            InputWarning,
            stacklevel=2,
        )
    return confined(rules, offered)


def _misspellings(places: Mapping[str, str], known: Collection[str]) -> list[str]:
    return [
        f"{place}: there is no supplier {name!r}; the nearest is {meant!r}. If it is another, "
        "and has left the quotes, take it out or give it a row with the price 'no bid'."
        for name, place in places.items()
        if (meant := likely_meant(name, known))
    ]


class _RulesParser:
    def __init__(self, kinds: Sequence[type[Rule]]) -> None:
        self._kinds = kinds
        self.faults: list[str] = []
        # Each supplier with a table of its own, and where that is.
        self.suppliers: dict[str, str] = {}

    def rules(self, document: object, offered: Offered) -> Iterator[Rule]:
        sections = dict.fromkeys(kind.section for kind in self._kinds)
        written = self._known(document, sections, "The rules", "section")
        names = {"components": [EVERY_COMPONENT, *offered]}
        for section in sections:
            tables = written.get(section, {})
            if section == "order":
                tables = {"": tables}
            else:
                tables = self._known(tables, names.get(section), f"[{section}]", section[:-1])
            if section == "suppliers" and tables.pop(EVERY_COMPONENT, None) is not None:
                self.faults.append(
                    f"[suppliers]: {EVERY_COMPONENT!r} stands only for every component, so give "
                    "each supplier a table of its own."
                )
            if section == "suppliers":
                self.suppliers = dict.fromkeys(tables, "[suppliers]")
            kinds = [kind for kind in self._kinds if kind.section == section]
            for name, table in tables.items():
                read = self._values(table, kinds, heading(section, name))
                self.faults += _idle_qualifiers(read, table, kinds, heading(section, name))
                held = (kind for kind in kinds if kind.key in read or kind.is_definition)
                yield from (kind.in_table(name, read) for kind in held)

    def _values(self, table: object, kinds: Sequence[type[Rule]], place: str) -> dict[str, Any]:
        readers: dict[str, Callable[[Any], Any]] = {kind.key: kind.read for kind in kinds}
        readers.update(pair for kind in kinds for pair in kind.qualifiers)
        read = {}
        for key, value in self._known(table, readers, place, "key").items():
            try:
                read[key] = readers[key](value)
            except ValueError as error:
                shown = value if isinstance(value, Decimal) else _shown(value)
                self.faults.append(f"{place}: {key} is {shown}, but must be {error}.")
        return read

    def _known(
        self, table: object, names: Collection[str] | None, place: str, noun: str
    ) -> dict[str, Any]:
        """The entries that have one of the names. With None, any name will do."""
        if not isinstance(table, Mapping):
            self.faults.append(f"{place} must be a table of keys, not {table!r}.")
            return {}
        if names is None:
            return {str(name): value for name, value in table.items()}
        valid = set(names)
        self.faults += [
            f"{place}: there is no {noun} {name!r}; {self._hint(name, noun, names)}."
            for name in table
            if name not in valid
        ]
        return {name: value for name, value in table.items() if name in valid}

    def _hint(self, name: object, noun: str, known: Collection[str]) -> str:
        homes = [heading(kind.section, "NAME") for kind in self._kinds if kind.key == name]
        if homes and noun in ("key", "section"):
            return f"it belongs under {' or '.join(homes)}"
        return f"the nearest is {nearest(name, known)!r}"


def _idle_qualifiers(
    read: Iterable[str], table: Collection[str], kinds: Sequence[type[Rule]], place: str
) -> list[str]:
    """A fault for the first key that only qualifies rules which the table does not have."""
    for key in read:
        readers = [kind for kind in kinds if key in dict(kind.qualifiers)]
        if readers and not any(kind.key in table or kind.is_definition for kind in readers):
            keys = ", ".join(kind.key for kind in readers)
            if len(readers) == 1:
                return [f"{place}: {key} bears only on the {keys} of this table; add that."]
            return [f"{place} sets no limit; add one of {keys}."]
    return []


def _shown(value: object) -> str:
    """A rules file's numbers are read as decimals, which should not show as such."""
    return re.sub(r"Decimal\('([^']*)'\)", r"\1", repr(value))


def _faults_among(rules: Rules, offered: Offered) -> Iterator[str]:
    tables: dict[str, list[Rule]] = {}
    for rule in rules.each:
        tables.setdefault(rule.heading, []).append(rule)
    for place, own in tables.items():
        inherits = own[0].section == "components"
        beside = rules.of_component(own[0].name).each if inherits else own
        keys = given(RuleTable(tuple(beside)))
        faults = [fault for rule in own for fault in rule.unknown_names(offered)]
        faults += [fault for rule in beside for fault in rule.contradictions(keys)]
        yield from (f"{place}: {fault}" for fault in dict.fromkeys(faults))
