"""Terms of an offer that are written out in a title, a note, a remark or a comment."""

import re
from collections.abc import Container, Sequence
from datetime import date

from sourcefront._core.names import folded
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.dates import possible_dates
from sourcefront._sourcing.files.grids.grid import column_letter
from sourcefront._sourcing.files.grids.units import is_currency, unit_of, words
from sourcefront._sourcing.files.tables.numbers import rough_value
from sourcefront._sourcing.files.tables.table import Row, TextTable

PERIOD = re.compile(r"(\d{1,3})(?: ?[^\W\d]\D*)?")
_DAYS_IN = {"working days": 1.4, "weeks": 7, "months": 31}
QUOTED_ON = (
    r"(?:(?:quote|quotation|offer|bid|price|document|issue) )?dated?"
    r"|date (?:of )?(?:quoted?|quotation|offer|bid|issued?)|(?:quoted|issued|submitted) (?:on|at)"
)
CHARGES = (
    r"duty|duties|tariffs?|tax|taxes|vat|gst|hst|mwst|zoll|customs|levy|surcharges?|fees?|charges?"
    r"|tooling|nre|set ?up|handling|insurance|freight|fracht|shipping|carriage|postage|deposit"
    r"|premium|mark ?up|adder|landed|commission|reeling|installation|delivery|transport|logistics"
    r"|brokerage|excise|cartage|haulage|packing|dumping|uplift|escalation|p p|s h"
    r"|\w*(?:kosten|zuschlag|gebühr)"
)
_AMOUNT = r"(?:[$€£¥] ?\d|\d ?(?:[$€£%]|usd\b|eur\b|gbp\b))"
# A price that cannot be ordered at, or is for other goods than a rival's.
_NOT_FIRM = r"budgetary|indicative|non-? ?binding|ballpark"
_NOT_NEW = r"refurbished|reconditioned|remanufactured|second-? ?hand|pre-?owned"
RESERVATION = re.compile(rf"{_NOT_FIRM}|{_NOT_NEW}|estimated?|used")
# As a note would say it: "plus $50 setup", "min. order 500", "5% discount", "freight extra".
_TERM_IN_TEXT = re.compile(
    rf"\b(?:{CHARGES}|discount|rebate)\b[^.;\d]{{0,20}}[\d.,]*{_AMOUNT}"
    rf"|{_AMOUNT}[\d.,]* (?:\w+ ){{0,2}}(?:{CHARGES}|discount|rebate|off|extra)\b"
    r"|(?:\+|\bplus|\badd) ?[$€£¥] ?\d"
    rf"|\b(?:{CHARGES}) (?:is |are )?(?:extra|not included|excluded)"
    rf"|\b(?:plus|excl\w*\.?) (?:{CHARGES})"
    r"|\b(?:moq|(?:min|max)(?:imum)?\.? (?:order|qty|quantity|buy)(?: \w+){0,2})\W{0,3}\d"
    r"|\bonly \d[\d,]* (?:\w+ )?(?:available|in stock|left)|\bper (?:100+|1,000|box|pack|case)\b"
    r"|\b(?:min|max)(?:imum)?\W{1,3}\d[\d,]* ?(?:pcs|pieces|units|ea)\b"
    r"|\b(?:multiples|lots|packs|boxes|cases|cartons|reels) of \d"
    rf"|(?:^|\b(?:prices?|pricing|quote|offer) (?:is |are )?)"
    rf"(?:{_NOT_FIRM}|not firm|(?:an )?estimate)(?: only)?(?:$|[.,;])"
    rf"|\b(?:{_NOT_FIRM}) (?:pric|quot|offer|estimate)"
    rf"|(?<!no )(?<!not )(?<!or )\b(?:{_NOT_NEW})\b"
    r"|\blate (?:bid|quote|offer)\b|\b(?:bid|quote|offer) (?:was )?(?:received )?late\b"
    r"|(?<!be )\b(?:withdrawn|cancell?ed|expired|disqualified|discontinued|do not (?:use|order|buy)"
    r"|non-? ?responsive|no longer (?:valid|available)|(?:bid|quote|offer) (?:\w+ )?rejected"
    r"|rejected (?:bid|quote|offer)s?)\b",
    re.IGNORECASE,
)
_DATE = r"(\d[\d./-]+\d|\w+ \w+,? \d{4})"
_END_IN_TEXT = re.compile(
    rf"\b(?:valid (?:until|till|to|thru|through)|expires(?: on)?):? {_DATE}", re.IGNORECASE
)
_PERIOD_IN_TEXT = re.compile(r"\bvalid(?:ity)?(?: for)?:? (\d+ (?:\w+ )?\w+)", re.IGNORECASE)
_DATE_IN_TEXT = re.compile(rf"\b(?:{QUOTED_ON}):? {_DATE}", re.IGNORECASE)
_CURRENCY_IN_TEXT = re.compile(r"\b(?:price[ds]?|quoted?) (?:is |are )?in (\S+)", re.IGNORECASE)
# A line of a quotation that is for the whole order. Not a tax, which every rival's order bears.
_CHARGE_LINE = re.compile(
    r"(?:freight|shipping|carriage|postage|handling|set-?up|tooling|nre|duty|discount|surcharge"
    r"|small order)(?: (?:and|&) \w+)?(?: (?:charge|cost|fee)s?)?:?",
    re.IGNORECASE,
)


def doubt_notes(table: TextTable, suppliers: Sequence[str], as_of: date) -> None:
    """A term in a note holds for the suppliers that it names, or for the rows below, or all.

    A comment on a cell holds for its row, and one above the rows for all.
    """
    quoted_on = _date_in_titles(table)
    for number, cells in table.titles_and_notes:
        text = " ".join(filter(None, cells))
        if term := term_in_text(text, quoted_on, as_of):
            named = {name for name in suppliers if len(name) > 2 and name in text}
            pairs = zip(table.rows, table.texts("supplier"), strict=True)
            own = [row for row, name in pairs if (name in named if named else row.number > number)]
            rows = {row: {folded(term)} for row in (own if own or named else table.rows)}
            cause = f"row {number} says {shown(text)}, which looks like a term and is not read"
            table.doubt(rows, None, cause, "note")
    numbered = {row.number: [row] for row in table.rows if table.grid.comments}
    positions = set(map(table.sheet_position, range(len(table.headings))))
    for (number, position), text in table.grid.comments.items():
        if position in positions and (term := term_in_text(" ".join(text.split()), "", as_of)):
            own = table.rows if number <= table.header_row else numbered.get(number, [])
            cause = f"the comment on cell {column_letter(position)}{number} says {shown(text)}, "
            cause += "which looks like a term and is not read"
            table.doubt({row: {folded(term)} for row in own}, None, cause, "note")


def doubt_charge_lines(table: TextTable, needed: Container[str]) -> None:
    """A row such as "Freight, 50" would be bought as a component, or be left out as none."""
    component, supplier = (table.columns[key].position for key in table.layout.keys)
    names = set(filter(_CHARGE_LINE.fullmatch, set(table.cells(component))))
    charged = [r for r in table.rows if r[component] in names and r[component] not in needed]
    lines = [(row.number, list(row), row[supplier]) for row in charged]
    # Below a table with no column of suppliers, all the rows are one supplier's.
    if not table.heading("supplier"):
        lines += [(number, cells, table.name) for number, cells in table.titles_and_notes]
    for number, cells, name in lines:
        label = next(filter(_CHARGE_LINE.fullmatch, cells), "")
        amounts = (rough_value(cell) for cell in reversed(cells) if not unit_of(words(cell)).time)
        if label and (amount := next(filter(None, amounts), 0)):
            own = (row for row in table.rows if row[supplier] == name and row not in charged)
            cause = f"row {number} has {shown(label)}, which looks like a term of the whole order. "
            cause += "Move it to the supplier's fixed_cost or rebates in a rules file"
            table.doubt({row: {amount} for row in own}, None, cause, "note")


def has_lapsed(quoted_on: str, period: str, as_of: date, heading: str = "") -> bool:
    """Whether a period such as "30 days" is over. With no unit, it is in days."""
    found = PERIOD.fullmatch(period)
    if not found or not quoted_on:
        return False
    days = int(found[1]) * _DAYS_IN.get(unit_of(words(f"{period} {heading}")).time, 1)
    return any((as_of - day).days > days for day in possible_dates([quoted_on])[quoted_on])


def _date_in_titles(table: TextTable) -> str:
    texts = (" ".join(filter(None, cells)) for _, cells in table.titles_and_notes)
    return next((found[1] for text in texts if (found := _DATE_IN_TEXT.match(text))), "")


def quote_dates(table: TextTable) -> dict[Row, str]:
    """The day from which each row's period of validity runs, as it is written."""
    dated = (at for at, name in table.unread() if re.fullmatch(QUOTED_ON, " ".join(words(name))))
    cells = next(map(table.cells, dated), table.texts("valid_from"))
    in_titles = _date_in_titles(table)
    return {row: cell or in_titles for row, cell in zip(table.rows, cells, strict=True)}


def term_in_text(text: str, quoted_on: str, as_of: date) -> str:
    if found := _TERM_IN_TEXT.search(text):
        return found[0]
    if (period := _PERIOD_IN_TEXT.search(text)) and has_lapsed(quoted_on, period[1], as_of):
        return f"{period[0]} from {quoted_on}"
    end = _END_IN_TEXT.search(text)
    return end[0] if end and any(day < as_of for day in possible_dates([end[1]])[end[1]]) else ""


def names_currency(table: TextTable, remark: str) -> bool:
    """As in "prices in GBP", where no column gives each row's currency."""
    found = _CURRENCY_IN_TEXT.search(remark)
    return bool(found and not table.heading("currency") and any(map(is_currency, words(found[1]))))
