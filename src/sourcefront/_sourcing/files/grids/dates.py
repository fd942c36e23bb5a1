"""Dates as they are typed into cells."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

# Not the calendar module's, which follow the locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|[+-][\d:]+)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]+(?P<month>[a-z]{3,})[-/., ]+(?P<year>\d+)"),
    re.compile(r"(?P<month>[a-z]{3,})[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d+)"),
)
# A spreadsheet's count of days, for the years 1982 to 2091.
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,]\d+)?")
_SERIAL_ORIGIN = date(1899, 12, 30)
# Systems write years outside these for "no date".
_YEARS = range(1971, 2100)


class _DateError(ValueError):
    """Why a cell cannot be used, in words that follow its value."""


def _day_first(texts: Iterable[str]) -> bool | None:
    """Whether 01/02/2024 is in February, if the table's other dates agree on that."""
    matches = [match for match in map(_YEAR_LAST.fullmatch, texts) if match]
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    return day_first if day_first != month_first else None


def _parsed(text: str, day_first: bool | None) -> date:
    if match := _SERIAL.fullmatch(text):
        return _SERIAL_ORIGIN + timedelta(int(match[1]))
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, match.groups())
        return _date(year, int(month), int(day))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if day_first is None and first != second:
            raise _DateError("cannot be read, since the dates do not show if day or month is first")
        return _date(match[4], *((second, first) if day_first else (first, second)))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _NAMED)):
        for number, name in enumerate(_MONTHS, start=1):
            if name.startswith(match["month"]):
                return _date(match["year"], number, int(match["day"]))
    raise _DateError("is not a date")


def _date(year: str, month: int, day: int) -> date:
    full = int(year[:5])
    if len(year) == 2:
        full += 2000 if full < 70 else 1900
    if full not in _YEARS:
        raise _DateError("has an unlikely year; for no date leave the cell empty")
    try:
        return date(full, month, day)
    except ValueError:
        raise _DateError("is no day of the calendar") from None


def possible_dates(texts: Iterable[str]) -> dict[str, set[date]]:
    """What each text can mean: two days where day and month cannot be told apart, or none."""
    plain = {text: _TIME.sub("", " ".join(text.casefold().split())) for text in texts}
    day_first = _day_first(plain.values())
    found: dict[str, set[date]] = {text: set() for text in plain}
    for text, dates in found.items():
        for order in (True, False) if day_first is None else (day_first,):
            with suppress(_DateError):
                dates.add(_parsed(plain[text], order))
    return found
