"""Describes the interface of whichever sourcefront is installed.

Run as a script in the environment of a release, it prints a record to be cut down to its docs.

Members are listed by the way that a program reaches them, such as `sweep.rows.gamma`, so a private
class can be renamed.
"""

import dataclasses
import functools
import inspect
import json
import re
import typing

import click

import sourcefront as sf
from sourcefront._cli.commands import sourcefront as command_line

# Reachable, but never documented: the parsed form of the rules, and the maker of a spread.
_PRIVATE = re.compile(r"\.rules\.(?!document$)|\.of\b")
_BASES = ("Error", "Warning", "Mapping")


def python_interface(names):
    """Each of the names and its members, with its parameters if it can be called."""
    things = {name: getattr(sf, name) for name in names if hasattr(sf, name)}
    named = tuple(filter(inspect.isclass, things.values()))
    found = {}
    for name, thing in things.items():
        found |= _described(name, thing, named)
    return {path: value for path, value in found.items() if not _PRIVATE.search(path)}


def command_interface():
    """Each command's options by flag, and its arguments by position."""
    found = {}
    for name, command in command_line.commands.items():
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        found |= {f"{name} #{n}": _flag(each) for n, each in enumerate(arguments, start=1)}
        for option in (each for each in command.params if isinstance(each, click.Option)):
            found |= {f"{name} {flag}": _flag(option) for flag in option.opts}
    return found


def _flag(parameter):
    info = parameter.to_info_dict()
    return {
        "required": info["required"],
        "takes": 0 if info.get("is_flag") else info["nargs"],
        "repeats": info["multiple"],
        "default": repr(info["default"]),
        "choices": list(info["type"].get("choices", [])),
    }


def _described(path, thing, inside):
    if not inspect.isclass(thing):
        returned = _hints(thing).get("return")
        return {path: _parameters(thing)} | _members_of_hint(path, returned, inside)
    parameters = _parameters(thing.__init__)
    # A class that takes private parts is made only by the package.
    private = any(name.startswith("_") for name, *_ in parameters)
    return {path: None if private else parameters} | _members(path, thing, inside)


def _parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]


def _members(path, cls, inside):
    """The classes of `inside` are described elsewhere."""
    found, inside = {}, (*inside, cls)
    own = [base for base in reversed(cls.__mro__) if base.__module__.startswith("sourcefront")]
    for base in own:
        if "__init__" in vars(base) and not dataclasses.is_dataclass(base):
            source = inspect.getsource(base.__init__)
            found |= {f"{path}.{name}": None for name in re.findall(r"self\.([a-z]\w*) =", source)}
        for name, member in (vars(base) | _hints(base)).items():
            if name.startswith("_"):
                continue
            where = f"{path}.{name}"
            if isinstance(member, property | functools.cached_property):
                member = _hints(getattr(member, "fget", None) or member.func).get("return")
            elif isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
                found |= _described(where, getattr(cls, name), inside)
                continue
            found |= {where: None} | _members_of_hint(where, member, inside)
    bases = (base.__name__ for base in cls.__mro__[1:])
    return found | {f"{path} is a {name}": None for name in bases if name.endswith(_BASES)}


def _members_of_hint(path, hint, inside):
    found = {}
    for argument in typing.get_args(hint):
        found |= _members_of_hint(path, argument, inside)
    if hint not in inside and inspect.isclass(hint) and hint.__module__.startswith("sourcefront"):
        found |= _members(path, hint, inside)
    return found


def _hints(thing):
    """A name that is imported only for type checking is a public one, or else of no interest."""
    missing = {}
    while True:
        try:
            return typing.get_type_hints(thing, localns=missing)
        except NameError as error:
            missing[error.name] = getattr(sf, error.name, typing.Any)


if __name__ == "__main__":
    lines = [
        f"{json.dumps(name)}: {json.dumps(value)}"
        for name, value in sorted((python_interface(sf.__all__) | command_interface()).items())
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
