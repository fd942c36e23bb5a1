"""Whether each objective is minimised or maximised, as users write it."""

from collections.abc import Iterable

from sourcefront._core.errors import InputError

_SENSES = {
    **dict.fromkeys(("min", "minimise", "minimize"), "min"),
    **dict.fromkeys(("max", "maximise", "maximize"), "max"),
}


def checked_senses(given: object, count: int) -> tuple[str, ...]:
    """From words, or Pyomo's senses. One alone stands for every objective."""
    listed = [given] * count if isinstance(given, str) or not isinstance(given, Iterable) else given
    senses = [_SENSES.get(str(getattr(each, "name", each)).strip().lower()) for each in listed]
    if len(senses) != count or None in senses:
        raise InputError(
            f"The senses are {given!r}; give min or max for each of the {count} objectives."
        )
    return tuple(filter(None, senses))
