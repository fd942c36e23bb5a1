"""Results under components' names."""

from collections.abc import Mapping
from typing import Any, TypeVar

Value = TypeVar("Value")

_KEYS_SHOWN = 3


class ByName(dict[str, Value]):
    """Takes a component in place of its name. `kind` says which components are listed."""

    def __init__(self, values: Mapping[str, Value], kind: str = "key") -> None:
        super().__init__(values)
        self._kind = kind

    def __getitem__(self, key: object) -> Value:
        return super().__getitem__(_name(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(_name(key))

    def get(self, key: object, default: Any = None) -> Any:
        return super().get(_name(key), default)

    def __missing__(self, name: str) -> Value:
        members = [key for key in self if key.startswith(f"{name}[")]
        fault = "is indexed" if members else f"is no {self._kind}"
        keys = ", ".join(map(repr, (members or list(self))[:_KEYS_SHOWN]))
        raise KeyError(f"{name} {fault}" + (f"; use a key such as {keys}." if keys else "."))


def _name(key: Any) -> Any:
    return key.name if hasattr(key, "ctype") else key
