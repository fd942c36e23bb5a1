"""The exceptions that sourcefront raises on purpose, and the check of a count."""

from numbers import Integral

# Opens the end of a message that the command line leaves off.
PYTHON_HINT = " (in Python, "


class SourcefrontError(Exception):
    """The base of every error whose message is meant for the user."""


class InputError(SourcefrontError, ValueError):
    """Bad input, or input past a limit. `problems` lists each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ModelError(InputError):
    """A Pyomo model holds something that cannot be made robust or solved."""


class NoPlanError(SourcefrontError, LookupError):
    """A result has no plan that meets the request."""


class SolverError(SourcefrontError, RuntimeError):
    """The solver failed, or time ran out before any plan was found."""


class InputWarning(UserWarning):
    """Input was read, but perhaps not as its author meant it."""


def check_count(name: str, value: object, least: int, most: int | None = None) -> None:
    """Refuse a value that is given, but is no whole number in range."""
    if value is None:
        return
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more.")
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {value!r}, but must be at most {most:,}.")
