"""Dates as they are typed into cells."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from sourcefront._core.errors import InputError

# A history's times of day are all different, and its days are not, so each day is parsed once.
_TIME = re.compile(
    r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|[+-][\d:]+)?$"
)
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)\.?")
# A spreadsheet's count of days, for the years 1982 to 2091.
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,]\d+)?")
_SERIAL_ORIGIN = date(1899, 12, 30)
# Systems write years outside these for "no date".
_YEARS = range(1971, 2100)
# dateutil fills what a text lacks from a default, so a whole date is the same under both.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
_MAX_LENGTH = 60


def possible_dates(texts: Iterable[str]) -> dict[str, set[date]]:
    """What each text can mean: two days where day and month cannot be told apart, or none.

    The texts are those of one table, and 01/02/2024 follows the others where they agree.
    """
    plain = {text: _TIME.sub("", " ".join(text.casefold().split())) for text in texts}
    numeric = list(filter(None, map(_YEAR_LAST.fullmatch, set(plain.values()))))
    day_first = any(int(match[1]) > 12 or "." in match[0] for match in numeric)
    month_first = any(int(match[2]) > 12 for match in numeric)
    orders = (True, False) if day_first == month_first else (day_first,)
    days = {
        text: {day for order in orders if (day := _day(text, order))} for text in {*plain.values()}
    }
    return {text: days[own] for text, own in plain.items()}


def given_day(option: str, given: date | str) -> date:
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    [days] = possible_dates([str(given)]).values()
    if len(days) != 1:
        raise InputError(f"{option} {given}: write the date as 2024-12-31.")
    return days.pop()


def _day(text: str, day_first: bool) -> date | None:
    # Most tables have no dates, and the import would be a hundredth of a small solve.
    from dateutil.parser import parse

    if serial := _SERIAL.fullmatch(text):
        return _SERIAL_ORIGIN + timedelta(int(serial[1]))
    numeric = _YEAR_LAST.fullmatch(text)
    # Six digits in a row could be a date in any order.
    if len(text) > _MAX_LENGTH or (text.isdigit() and len(text) != 8):
        return None
    try:
        # With dayfirst, dateutil would also turn 2024-03-06 into June.
        day, again = (
            parse(text, default=default, ignoretz=True, dayfirst=day_first and bool(numeric)).date()
            for default in _DEFAULTS
        )
    except (ValueError, ArithmeticError):
        return None
    # Where the order that was asked for gives no date, it tries the others.
    reordered = numeric and day.day != int(numeric[1 if day_first else 2])
    return day if day == again and day.year in _YEARS and not reordered else None
