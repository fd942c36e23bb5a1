"""The methods that can be asked for by name. Each is imported only when it is used."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._sourcing.methods.shared.method import Method


class Registered(NamedTuple):
    """`folder` holds a module `method`, whose METHOD this is."""

    folder: str
    summary: str


AUTO = "auto"
METHODS = {
    "decompose": Registered("decompose", "is exact where components are independent"),
    "branch-and-price": Registered("branch_and_price", "proves a gap under any rules"),
    "milp": Registered("milp", "is exact, and slow"),
    "nsga2": Registered("nsga2", "is a heuristic"),
}
# These work towards a gap, and so get the defaults and the limits of `auto`.
SCHEDULED = (AUTO, "decompose", "branch-and-price")
CHOICES = (AUTO, *METHODS)


def check_method(name: object) -> None:
    if name not in CHOICES:
        raise InputError(f"There is no method {name!r}; choose from {', '.join(CHOICES)}.")


def method_named(name: str) -> "Method":
    method: Method = import_module(f"{__package__}.{METHODS[name].folder}.method").METHOD
    return method
