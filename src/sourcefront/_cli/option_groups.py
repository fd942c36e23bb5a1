"""Options that several commands take together."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from typing import Any

import click

# It returns its exit code, or None for success.
Command = Callable[..., int | None]
Decorator = Callable[[Command], Command]


def with_options(command: Command, options: Sequence[Decorator]) -> Command:
    """They are listed in the help in this order."""
    for option in reversed(options):
        command = option(command)
    return command


def option_group(kind: type[Any], parameter: str, options: Sequence[Decorator]) -> Decorator:
    """Adds options that the command receives as one dataclass, in its `parameter`."""

    def add(command: Command) -> Command:
        @wraps(command)
        def with_group(**values: Any) -> int | None:
            group = kind(**{field.name: values.pop(field.name) for field in fields(kind)})
            return command(**values, **{parameter: group})

        return with_options(with_group, options)

    return add


def nsga2_options(command: Command) -> Command:
    options = [
        click.option(
            "--preset", type=click.Choice(["default", "paper"]), help="nsga2's operators."
        ),
        click.option("--population", type=int, metavar="N", help="For nsga2.  [default: 250]"),
        click.option("--generations", type=int, metavar="N", help="For nsga2.  [default: 300]"),
        click.option("--crossover-rate", type=float, metavar="CR", help="For nsga2, from 0 to 1."),
        click.option("--mutation-rate", type=float, metavar="MR", help="For nsga2, from 0 to 1."),
    ]
    return with_options(command, options)
