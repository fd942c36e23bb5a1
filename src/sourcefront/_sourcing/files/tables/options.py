"""What the user says about a table where the file itself leaves doubt."""

from collections.abc import Mapping, Sequence

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import Unit, unit_of, words
from sourcefront._sourcing.files.tables.layout import MAX_HEADING, Fit, Layout, Match
from sourcefront._sourcing.files.tables.table import letters, nearest

EVERY_SHEET = "*"


class ReadingChoices:
    """--column, --sheet and --decimal-mark, for the tables of one command.

    With several `layouts`, one for each file, a choice applies to the files that it fits, and
    `check_used` refuses one that fitted none.
    """

    def __init__(
        self,
        layouts: Sequence[Layout],
        columns: Mapping[str, str] | None = None,
        sheet: str | Sequence[str] | None = None,
        decimal_mark: str | None = None,
    ) -> None:
        if decimal_mark not in (None, ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not {decimal_mark!r}.")
        if not isinstance(sheet, str | list | tuple | None):
            raise InputError(f"Give the sheet by its name, not as {sheet!r}.")
        if not isinstance(columns, Mapping | None):
            raise InputError("Give columns as a dictionary, such as {'unit_price': 'Net EUR'}.")
        self.shared = len(layouts) > 1
        self.decimal_mark = decimal_mark
        self.sheets = [sheet] if isinstance(sheet, str) else list(map(str, sheet or ()))
        self.headings = _headings(layouts, columns or {})
        self.used_columns: set[str] = set()
        self.used_sheets: set[str] = set()

    def match(self, layout: Layout, heading: str) -> Match | None:
        if not heading:
            return None
        for column, chosen in self.headings.items():
            if column in layout.columns and letters(chosen) == letters(heading):
                return Match(column, Fit.CHOSEN, _unit_within(heading))
        return layout.match(heading)

    def check_used(self) -> None:
        faults = [
            f"--column {column}: no table that has this column has the heading {shown(heading)}."
            for column, heading in self.headings.items()
            if column not in self.used_columns
        ] + [
            f"--sheet: no workbook has its table on a sheet {shown(sheet)}."
            for sheet in self.sheets
            if sheet not in self.used_sheets
        ]
        if faults:
            raise InputError(*faults)


def _headings(layouts: Sequence[Layout], columns: Mapping[str, str]) -> dict[str, str]:
    headings: dict[str, str] = {}
    for name, heading in ((str(name), str(heading)) for name, heading in columns.items()):
        column = next(filter(None, (layout.column(name) for layout in layouts)), None)
        if column is None:
            known = list(dict.fromkeys(each for layout in layouts for each in layout.columns))
            near = nearest(name, known, 0.55)
            hint = f"the nearest is {near}" if near else f"they are {', '.join(known)}"
            raise InputError(f"--column {name}: there is no such column; {hint}.")
        if not letters(heading):
            raise InputError(f"--column {name}: give the heading that the file has for it.")
        if column in headings or letters(heading) in map(letters, headings.values()):
            raise InputError(f"--column {name}: this column or heading is given twice; keep one.")
        headings[column] = heading
    return headings


def _unit_within(heading: str) -> Unit:
    """Any word of a chosen heading may be its unit, but a lone letter is more likely a label."""
    said = [word for word in words(heading[:MAX_HEADING]) if len(word) > 1 or not word.isalpha()]
    unit = unit_of(said)
    return Unit(unit.currency, unit.time, unit.percent, unit.scale)
