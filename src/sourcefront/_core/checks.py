"""Checks on arguments that several layers share."""

from numbers import Integral

from sourcefront._core.errors import InputError


def check_count(name: str, value: object, least: int, most: int | None = None) -> None:
    """Refuse a value that is given, but is no whole number in range."""
    if value is None:
        return
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more.")
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {value!r}, but must be at most {most:,}.")
