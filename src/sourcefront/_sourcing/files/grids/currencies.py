"""Currencies' codes, names and local signs, from the Unicode CLDR as Babel ships it."""

from functools import cache
from locale import windows_locale

# ISO 4217's code for no currency, which here stands for one that could not be told.
UNKNOWN = "XXX"
# Python's table puts Singapore in India, and lacks Hong Kong's English.
_LOCALES = windows_locale | {0x4809: "en_SG", 0x3C09: "en_HK"}


@cache
def iso_codes() -> frozenset[str]:
    """Those in use somewhere."""
    from babel.core import get_global

    histories = get_global("territory_currencies").values()
    current = {code for own in histories for code, _, end, tender in own if tender and not end}
    return frozenset({*current, UNKNOWN})


def code_of_name(name: str) -> str:
    """For an English name such as "Indian rupees". Empty for any other text."""
    return _codes_by_name().get(name.casefold().removesuffix("s"), "")


def local_currencies(tag: str) -> dict[str, str]:
    """The currencies that a workbook's locale has had, with their signs there, the latest first.

    The tag is a Windows number in hexadecimal, such as 1009, or a name such as en-CA.
    """
    from babel import Locale, UnknownLocaleError
    from babel.core import get_global

    try:
        name = _LOCALES.get(int(tag, 16) & 0xFFFF, "")
    except ValueError:
        name = tag.replace("-", "_")
    territory = name.partition("@")[0].rpartition("_")[2].upper()
    history = get_global("territory_currencies").get(territory, ())
    try:
        signs = dict(Locale.parse(name).currency_symbols)
    except (ValueError, UnknownLocaleError):
        signs = {}
    latest = sorted(history, key=lambda entry: (entry[2] or (9999,), entry[1] or ()), reverse=True)
    return {code: signs.get(code, code) for code, _, _, tender in latest if tender}


@cache
def _codes_by_name() -> dict[str, str]:
    from babel import Locale

    names = Locale("en").currencies
    return {names[code].casefold(): code for code in iso_codes() if code in names}
