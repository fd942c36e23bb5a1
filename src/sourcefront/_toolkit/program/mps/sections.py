"""From the text of an MPS file to its rows and columns.

HiGHS's reader cannot serve, since it drops every N row but the first.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown

# From this size on, solvers take a number as infinite.
_INFINITE = 1e20
_SENSES = {"MIN": "min", "MINIMIZE": "min", "MAX": "max", "MAXIMIZE": "max"}
_SENSES |= {"MINIMISE": "min", "MAXIMISE": "max"}
_HEADINGS_WITH_WORDS = ("NAME", "OBJSENSE", "OBJNAME", "QCMATRIX", "QSECTION", "CSECTION")
_VALUED_BOUNDS = ("UP", "LO", "FX", "LI", "UI")
_BARE_BOUNDS = ("FR", "MI", "PL", "BV")
# The columns of the fixed format's six fields, which may hold spaces.
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
# An LP file starts with its sense or a comment, and a VLP file with comments and its size.
_OTHER_FORMATS = {
    "LP": re.compile(r"\s*(?:(?:min|max)(?:imi[sz]e|imum)?\b|\\|/[*/])", re.I),
    "VLP": re.compile(r"(?:c\b.*\n|\r?\n)*p\s+vlp\b"),
}


@dataclass
class MpsRow:
    """`kind` is N, L, G or E. `weight` is what Gurobi and CPLEX write beside an objective."""

    kind: str
    weight: float = 1.0
    terms: dict[str, float] = field(default_factory=dict)
    right_side: float = 0.0
    range: float | None = None


@dataclass
class MpsColumn:
    """A bound is None until the file gives it."""

    is_integer: bool
    lower: float | None = None
    upper: float | None = None


@dataclass
class MpsFile:
    sense: str = "min"
    rows: dict[str, MpsRow] = field(default_factory=dict)
    columns: dict[str, MpsColumn] = field(default_factory=dict)


class _LineError(Exception):
    pass


def parse_mps(source: str, text: str) -> MpsFile:
    """In the free format, or failing that in the fixed one."""
    for name, start in _OTHER_FORMATS.items():
        if start.match(text):
            raise InputError(
                f"{source} is in the {name} format, which is not supported. Save the model as MPS, "
                "with an N row for each objective."
            )
    try:
        return _Parser(str.split).parse(source, text)
    except InputError as error:
        try:
            return _Parser(_fixed_fields).parse(source, text)
        except InputError:
            raise error from None


def _fixed_fields(line: str) -> list[str]:
    fields = [line[start:end].strip() for start, end in _FIELDS]
    if "".join("".join(fields).split()) != "".join(line.split()):
        raise _LineError("it has text between the fields")
    return list(filter(None, fields))


class _Parser:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self._split, self._file = split, MpsFile()
        self._in_integers = False
        self._vectors: dict[str, str] = {}
        self._sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._name,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "COLUMNS": self._column,
            "RHS": self._right_side,
            "RANGES": self._range,
            "BOUNDS": self._bound,
        }

    def parse(self, source: str, text: str) -> MpsFile:
        section = ""
        for number, line in enumerate(text.splitlines(), start=1):
            words = line.split()
            if not words or line.startswith("*"):
                continue
            first = words[0].upper()
            try:
                if first == "ENDATA" and len(words) == 1:
                    return self._file
                if self._starts_section(line, first, len(words), section):
                    section = self._checked_section(first, section)
                    if section.startswith("OBJSENS") and words[1:]:
                        self._sense(words[1:])
                else:
                    self._sections[section](self._split(line))
            except _LineError as error:
                raise InputError(f"{source}, line {number}: {error}.") from None
        raise InputError(f"{source} has no ENDATA, so it is cut short or is no MPS file.")

    def _starts_section(self, line: str, first: str, words: int, section: str) -> bool:
        """Some writers indent their headings, and some not their data, so the words must tell.

        A line of data has several words, but for a sense and a name that stands by itself.
        """
        if not section:
            return True
        if section.startswith("OBJSENS") and first in _SENSES:
            return False
        # Until the rows begin, no word can be the name of a row or a column.
        in_preamble = section in ("NAME", "OBJSENSE", "OBJSENS")
        if first.startswith("OBJSENS") and words == 2 and line.split()[1].upper() in _SENSES:
            return True
        if words == 1:
            return first in self._sections or not (line[0].isspace() and in_preamble)
        return (in_preamble or not line[0].isspace()) and first in _HEADINGS_WITH_WORDS

    def _checked_section(self, name: str, previous: str) -> str:
        if name in self._sections:
            return name
        if not previous:
            raise _LineError(f"an MPS file starts with NAME or ROWS, not with {shown(name)}")
        raise _LineError(
            f"the section {shown(name)} is not supported. A model must be linear, with only "
            "ROWS, COLUMNS, RHS, RANGES and BOUNDS"
        )

    def _name(self, fields: list[str]) -> None:
        """Passing over more than a name could drop a sense or a choice of objective."""
        if len(fields) > 1 or fields[0].upper() in (*_SENSES, "OBJNAME"):
            raise _LineError(f"{shown(' '.join(fields))} is in no section")

    def _sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in _SENSES:
            raise _LineError(f"OBJSENSE is MIN or MAX, not {shown(' '.join(fields))}")
        self._file.sense = _SENSES[fields[0].upper()]

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        weighted = kind == "N" and len(fields) == 6
        if kind not in ("N", "L", "G", "E") or not (len(fields) == 2 or weighted):
            raise _LineError("a row is N, L, G or E, and then its name")
        if fields[1] in self._file.rows:
            raise _LineError(f"there are two rows {shown(fields[1])}")
        self._file.rows[fields[1]] = MpsRow(kind, _number(fields[3]) if weighted else 1.0)

    def _column(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1].strip("'\"").upper() == "MARKER":
            marker = fields[2].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise _LineError(f"the marker {shown(marker)} is not supported")
            self._in_integers = marker == "INTORG"
            return
        name = fields[0]
        if name not in self._file.columns:
            self._file.columns[name] = MpsColumn(self._in_integers)
        for row, value in self._entries(fields[1:]):
            if math.isinf(value):
                raise _LineError(f"a coefficient of {shown(name)} is infinite")
            if name in row.terms:
                raise _LineError(f"{shown(name)} has two coefficients in one row; keep one")
            row.terms[name] = value

    def _right_side(self, fields: list[str]) -> None:
        for row, value in self._entries(self._without_vector("RHS", fields, len(fields) % 2)):
            if math.isinf(value) and (row.kind, value > 0) not in (("L", True), ("G", False)):
                raise _LineError("no solution can meet this infinite right side")
            row.right_side = value

    def _range(self, fields: list[str]) -> None:
        for row, value in self._entries(self._without_vector("RANGES", fields, len(fields) % 2)):
            row.range = value

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind not in _VALUED_BOUNDS + _BARE_BOUNDS:
            known = ", ".join(_VALUED_BOUNDS + _BARE_BOUNDS)
            raise _LineError(f"the bound {shown(kind)} is not supported; those that are: {known}")
        valued = kind in _VALUED_BOUNDS
        if not 1 + valued <= len(rest) <= 3:
            raise _LineError(f"{kind} takes a column{' and a value' * valued}")
        named = len(rest) == 3 or (len(rest) == 2 and not valued and rest[1] in self._file.columns)
        name, *given = self._without_vector("BOUNDS", rest, named)
        if (column := self._file.columns.get(name)) is None:
            raise _LineError(f"there is no column {shown(name)} in COLUMNS")
        value = _number(given[0]) if valued else 0.0
        lower = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0}
        upper = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf, "BV": 1}
        column.lower, column.upper = lower.get(kind, column.lower), upper.get(kind, column.upper)
        if column.lower == math.inf or column.upper == -math.inf:
            raise _LineError(f"no value of {shown(name)} can meet this infinite bound")
        column.is_integer |= kind in ("LI", "UI", "BV")

    def _without_vector(self, section: str, fields: list[str], named: int) -> list[str]:
        if named and self._vectors.setdefault(section, fields[0]) != fields[0]:
            raise _LineError(f"{shown(fields[0])} is a second set of {section}; keep one")
        return fields[named:]

    def _entries(self, fields: list[str]) -> list[tuple[MpsRow, float]]:
        if not fields or len(fields) % 2:
            raise _LineError("after its first name, a line has pairs of a row and a number")
        if unknown := [name for name in fields[::2] if name not in self._file.rows]:
            raise _LineError(f"there is no row {shown(unknown[0])} in ROWS")
        rows = (self._file.rows[name] for name in fields[::2])
        return list(zip(rows, map(_number, fields[1::2]), strict=True))


def _number(text: str) -> float:
    try:
        # Fortran writes 1D3.
        value = float(text.replace("D", "E").replace("d", "e"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise _LineError(f"{shown(text)} is not a number")
    return value if abs(value) < _INFINITE else math.copysign(math.inf, value)
