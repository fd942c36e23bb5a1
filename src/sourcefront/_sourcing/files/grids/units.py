"""Currencies and units, as they stand in a heading or beside a number."""

import re
import unicodedata
from dataclasses import dataclass

from sourcefront._sourcing.files.grids.currencies import code_of_name, iso_codes

_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "₫": "VND",
    "฿": "THB",
    "₱": "PHP",
    "us$": "USD",
    "c$": "CAD",
    "ca$": "CAD",
    "a$": "AUD",
    "au$": "AUD",
    "nz$": "NZD",
    "s$": "SGD",
    "hk$": "HKD",
    "nt$": "TWD",
    "r$": "BRL",
    "euro": "EUR",
    "euros": "EUR",
    "rmb": "CNY",
    "元": "CNY TWD",
    "円": "JPY",
    "fr": "CHF",
    "kr": "SEK NOK DKK ISK",
    "zł": "PLN",
    "kč": "CZK",
    "ft": "HUF",
    "rs": "INR PKR LKR NPR",
    "r": "ZAR",
    "rm": "MYR",
    "rp": "IDR",
    "lei": "RON",
    "s/": "PEN",
    "mx$": "MXN",
    "cn¥": "CNY",
    "jp¥": "JPY",
    "лв": "BGN",
    "₴": "UAH",
    "₦": "NGN",
}
# These codes are more often English words.
_NO_CODES = {"ALL", "BOB", "CUP", "MOP", "SOS", "TOP"}
# Common in headings, and no codes. Knowing that spares a plain table the loading of Babel.
_HEADING_WORDS = {
    "MIN",
    "MAX",
    "PER",
    "QTY",
    "PCS",
    "NET",
    "DAY",
    "HRS",
    "EST",
    "STD",
    "DEV",
    "BID",
}
_TIME_WORDS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "days": "d day days tage",
    "weeks": "w wk wks week weeks",
    "months": "month months",
}
_TIMES = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_WORKING = ("working", "business", "work")
_PERCENT = ("%", "percent", "pct")
_PLAIN = re.compile(r"per|in|units?|pcs?|pieces?|ea|each|items?|stk|net|calendar|optional|required")
_SCALE = re.compile(r"10+|0{3}|k|thousands?|hundreds?|millions?|dozens?|cents?|ct|pence|‰|ppm")
_WORD = re.compile(
    r"(?<![^\W\d_])(?:[a-z]{1,2}\$|(?:cn|jp)¥|s/(?! ?[^\W\d]))"
    r"|[^\W\d_]+|\d+|[$€£¥%‰฿\u20a0-\u20bf]"
)
# Not the forint.
_PER_FOOT = re.compile(r"(?:/|\bper\b) ?ft\b")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Unit:
    """`scale` is a word such as "1000" or "cents", and `others` are the words not understood."""

    currency: str = ""
    time: str = ""
    percent: bool = False
    scale: str = ""
    others: tuple[str, ...] = ()


def words(text: str) -> list[str]:
    """In lower case, without punctuation. A currency sign or % is a word."""
    plain = _CAMEL.sub(" ", unicodedata.normalize("NFKC", text)).casefold()
    return _WORD.findall(_PER_FOOT.sub(" per foot", plain))


def is_unit_word(word: str) -> bool:
    known = word in _TIMES or word in _PERCENT or word in _WORKING
    return known or bool(_PLAIN.fullmatch(word) or _SCALE.fullmatch(word) or is_currency(word))


def unit_of(said: list[str]) -> Unit:
    currencies = [word for word in said if is_currency(word)]
    time = next((_TIMES[word] for word in said if word in _TIMES), "")
    return Unit(
        currency=min(currencies, key=lambda word: len(meanings(word)), default=""),
        time=f"working {time}" if time and any(word in _WORKING for word in said) else time,
        percent=any(word in _PERCENT for word in said),
        scale=next(filter(_SCALE.fullmatch, said), ""),
        others=tuple(w for w in said if not is_unit_word(w) or (w in _WORKING and not time)),
    )


def meanings(unit: str) -> frozenset[str]:
    """What a currency or a unit of time can stand for. Two agree if they share a meaning."""
    return frozenset(_SIGNS.get(unit.casefold(), "").split() or [unit.upper()])


def is_currency(word: str) -> bool:
    if word in _SIGNS:
        return True
    code = word.upper()
    is_word = code in _NO_CODES or code in _HEADING_WORDS
    return len(word) == 3 and word.isalpha() and not is_word and code in iso_codes()


def currency_named(text: str) -> str:
    """The sign or code that a cell such as "base.INR" or "US Dollars" gives, or else its text."""
    if spelling := unit_of(words(text)).currency:
        return spelling
    return (code_of_name(text) or text).casefold()
