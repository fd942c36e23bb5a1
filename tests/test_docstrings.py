"""help() is enough: each public docstring explains every argument and attribute."""

import inspect
import re

import pytest

import sourcefront as sf


def public_callables():
    for name in sf.__all__:
        thing = getattr(sf, name)
        yield pytest.param(thing, id=name)
        for member in vars(thing) if inspect.isclass(thing) else ():
            method = getattr(thing, member, None)
            # An override of a library's method, such as Pyomo's construct, is documented there.
            inherited = any(hasattr(base, member) for base in thing.__bases__)
            if callable(method) and not member.startswith("_") and not inherited:
                yield pytest.param(method, id=f"{name}.{member}")


@pytest.mark.parametrize("thing", list(public_callables()))
def test_a_docstring_names_each_argument(thing):
    function = thing.__init__ if inspect.isclass(thing) else thing
    parameters = inspect.signature(function).parameters if inspect.isroutine(function) else {}
    names = [name for name in parameters if name != "self" and not name.startswith("_")]
    if inspect.isclass(thing) and "__init__" not in vars(thing):
        names = []
    text = thing.__doc__ or ""
    # A dataclass with no docstring is given its signature as one.
    assert text
    assert not text.startswith(f"{thing.__name__}(")
    explained = r"`[^`\s]*\b{0}\b[^`\s]*`|^\s*(\w+, )*\*?{0}(, \w+)*:"
    assert [name for name in names if not re.search(explained.format(name), text, re.M)] == []
