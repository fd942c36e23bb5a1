"""Rules files, read and written."""

import os
import re
import tomllib
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from sourcefront._core.atomic import FilePath, OutputKind, file_start, write_text
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.text import decoded, located, read_bytes
from sourcefront._sourcing.files.toml_errors import explained
from sourcefront._sourcing.model.criteria import COST_AND_TIME
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.rules import Rules
from sourcefront._sourcing.model.rules.base import Offered, Section
from sourcefront._sourcing.model.rules.values import heading, toml_value, units

MAX_RULES_MEGABYTES = 50

_FIRST_LINE = "# Written by sourcefront, which may replace this file unless this line is deleted.\n"
RULES_OUTPUT = OutputKind(
    "rules file written by sourcefront",
    lambda file: file_start(file).startswith(_FIRST_LINE.strip().encode()),
)


GivenRules = FilePath | Rules | Mapping[str, Any] | None
Tables = Mapping[str, Mapping[str, Any]]


class WrittenRules(NamedTuple):
    """Rules that wait for the offers, though the reader must know the columns that they name."""

    content: object
    path: FilePath | None = None

    @classmethod
    def of(cls, given: GivenRules) -> "WrittenRules":
        if not isinstance(given, str | os.PathLike) or not given:
            return cls(given)
        document = _document(given)
        if not any(document.values()) and set(document) <= set(get_args(Section)):
            warnings.warn(f"{given} holds no rules, so none apply.", InputWarning, stacklevel=4)
        return cls(document, given)

    def tables(self, section: str) -> Tables:
        """Whatever is malformed is left for `parsed` to name."""
        document = self.content.document() if isinstance(self.content, Rules) else self.content
        tables = document.get(section) if isinstance(document, Mapping) else None
        every = tables.items() if isinstance(tables, Mapping) else ()
        return {str(name): own for name, own in every if isinstance(own, Mapping)}

    def criteria(self, objectives: Iterable[str]) -> Tables:
        named: Tables = {name: {} for name in objectives if name not in COST_AND_TIME}
        return {**named, **self.tables("criteria")}

    def parsed(self, offered: Offered, named: Offered | None, has_fractions: bool) -> Rules:
        """The first two are those of `parse_rules`. Every fault names the file."""
        from sourcefront._sourcing.model.rules.parse import parse_rules

        try:
            rules = parse_rules(self.content, offered, named)
            odd = [rule for rule in rules.each if rule.read is units and rule.value % 1]
            if odd and not has_fractions:
                raise InputError(*(f"{own} must be a whole number, as orders are." for own in odd))
            return rules
        except InputError as error:
            if self.path is None:
                raise
            raise InputError(*(f"{self.path}: {fault}" for fault in error.problems)) from None


def write_rules(instance: Instance, path: FilePath) -> None:
    """Write an instance's rules as a TOML file, which `read_quotes` takes as `rules`.

    Args:
        instance: Whose rules to write. With none, the file is empty.
        path: The file. An earlier one from this function is replaced, whole or not at all.

    Raises:
        InputError: The file cannot be written, or holds a table or the user's own rules.
    """
    document = instance.rules.document()
    tables = {"[order]": document["order"]} if "order" in document else {}
    for section in (name for name in document if name != "order"):
        tables |= {heading(section, name): keys for name, keys in document[section].items()}
    blocks = (
        "".join([f"{title}\n", *(f"{key} = {toml_value(value)}\n" for key, value in keys.items())])
        for title, keys in tables.items()
    )
    write_text(path, "\n".join([_FIRST_LINE, *blocks]) if tables else "", RULES_OUTPUT)


def _document(path: FilePath) -> dict[str, Any]:
    content = read_bytes(located(path, ".toml"), MAX_RULES_MEGABYTES, "the rules file")
    text, _ = decoded(str(path), content, "Save the rules as TOML")
    text = re.sub(r"\r\n?", "\n", text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {explained(text, str(error))}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{path} holds a number or a list too large to be a rule.") from None
