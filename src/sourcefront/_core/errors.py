"""The exceptions that sourcefront raises on purpose."""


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
