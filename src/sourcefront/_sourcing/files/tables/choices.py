"""What the user says about a table where the file itself leaves doubt."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import Unit, unit_of, words
from sourcefront._sourcing.files.tables.layout import (
    MAX_HEADING,
    Fit,
    Layout,
    Match,
    letters,
    nearest,
    nearest_hint,
)
from sourcefront._sourcing.model.columns import accepted_kinds

EVERY_SHEET = "*"
Headings = Mapping[str, str | Sequence[str]]


class ReadingChoices:
    """--column, --ignore, --accept, --sheet and --decimal-mark, for the tables of one command.

    With several `layouts`, one for each file, a choice applies to the files that it fits, and
    `check_used` refuses one that fitted none.
    """

    def __init__(
        self,
        layouts: Sequence[Layout],
        columns: Headings | None = None,
        sheet: str | Sequence[str] | None = None,
        decimal_mark: str | None = None,
        ignore: Iterable[str] | None = None,
        accept: Iterable[str] | None = None,
    ) -> None:
        if decimal_mark not in (None, ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not {decimal_mark!r}.")
        if not isinstance(sheet, str | list | tuple | None):
            raise InputError(f"Give the sheet by its name, not as {sheet!r}.")
        if not isinstance(columns, Mapping | None):
            raise InputError("Give columns as a dictionary, such as {'unit_price': 'Net EUR'}.")
        self.shared = len(layouts) > 1
        self.decimal_mark = decimal_mark
        self.sheets = listed(sheet)
        self.headings = _headings(layouts, columns or {})
        self.ignore = {letters(heading): heading for heading in listed(ignore)}
        self.accept = accepted_kinds(accept)
        self.used_headings: set[tuple[str, str]] = set()
        self.used_sheets: set[str] = set()
        self.seen_headings: dict[str, str] = {}
        # The search for the header asks about the same cells under each delimiter and layout.
        self.match = cache(self._match)

    def unused(self) -> list[str]:
        """A fault for each choice that fitted no table."""
        headings = [
            (f"--column {column}: no table that has this column", heading)
            for column, own in self.headings.items()
            for heading in own
            if (column, heading) not in self.used_headings
        ]
        unseen = self.ignore.keys() - self.seen_headings.keys()
        headings += [("--ignore: no table", self.ignore[key]) for key in sorted(unseen)]
        seen = self.seen_headings.values()
        return [
            f"{subject} has the heading {shown(heading)}{nearest_hint(heading, seen)}."
            for subject, heading in headings
        ] + [
            f"--sheet: no workbook has its table on a sheet {shown(sheet)}."
            for sheet in self.sheets
            if sheet not in self.used_sheets
        ]

    def check_used(self) -> None:
        if faults := self.unused():
            raise InputError(*faults)

    def _match(self, layout: Layout, heading: str) -> Match | None:
        if not (key := letters(heading[: MAX_HEADING + 1])):
            return None
        for column, own in self.headings.items():
            firsts = {letters(part) for chosen in own for part in (chosen, chosen.split("+")[0])}
            if column in layout.columns and key in firsts:
                return Match(column, Fit.CHOSEN, _unit_within(heading))
        return None if key in self.ignore else layout.match(heading)


def option(name: str, value: str) -> str:
    """As it can be pasted. Double quotes serve every shell, where nothing in them is special."""
    quoted = shlex.quote(value)
    is_plain = not set(value) & set('"$`\\!')
    return f'--{name} "{value}"' if quoted != value and is_plain else f"--{name} {quoted}"


def as_keyword(pasted: str) -> str:
    """The keyword argument that does what an option does."""
    flag, value = shlex.split(pasted)
    name = {"--column": "columns", "--status": "statuses"}.get(flag, flag[2:].replace("-", "_"))
    if name in ("ignore", "accept"):
        return f"{name}={[value]!r}"
    key, equals, rest = value.partition("=")
    return f"{name}={ ({key: rest} if equals else value)!r}"


def listed(given: object) -> list[str]:
    """One value, several or none, as a list."""
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [str(given)]


def _headings(layouts: Sequence[Layout], columns: Headings) -> dict[str, list[str]]:
    headings: dict[str, list[str]] = {}
    taken: dict[str, str] = {}
    for name, given in columns.items():
        column = next(filter(None, (layout.column(str(name)) for layout in layouts)), None)
        if column is None:
            known = list(dict.fromkeys(each for layout in layouts for each in layout.columns))
            near = nearest(str(name), known)
            hint = f"the nearest is {near}" if near else f"they are {', '.join(known)}"
            raise InputError(f"--column {name}: there is no such column; {hint}.")
        for heading in listed(given) or [""]:
            if not letters(heading):
                raise InputError(f"--column {name}: give the heading that the file has for it.")
            if taken.setdefault(letters(heading), column) != column:
                raise InputError(f"--column {name}: this heading is given twice; keep one.")
            headings.setdefault(column, []).append(heading)
    return headings


def _unit_within(heading: str) -> Unit:
    """Any word of a chosen heading may be its unit, but a lone letter is more likely a label."""
    said = [word for word in words(heading[:MAX_HEADING]) if len(word) > 1 or not word.isalpha()]
    unit = unit_of(said)
    return Unit(unit.currency, unit.time, unit.percent, unit.scale)
