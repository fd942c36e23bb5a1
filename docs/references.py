"""Writes the generated parts of commands.md and python.md: `python docs/references.py`."""

import inspect
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

import sourcefront as sf
from sourcefront._cli.commands import COMMAND_GROUPS, sourcefront

MARK = "<!-- What follows is written by docs/references.py. -->"
# A name is listed where the longest of these is a part of its module's name.
SECTIONS = {
    "Instances, plans and their files": (
        "_sourcing.files",
        "_sourcing.model",
        "_sourcing.generator",
    ),
    "Solving, risk and reports": ("_sourcing", "_sourcing.files.histories", "_core.watch"),
    "Robust counterparts": ("_toolkit.robust",),
    "Fronts of any model": ("_toolkit",),
    "Benchmarks": ("_toolkit.benchmark", "_sourcing.benchmark", "_sourcing.paper"),
    "Errors and warnings": ("_core.errors",),
}


def commands() -> Iterator[str]:
    tables = {own.name: _options(own) for group in COMMAND_GROUPS.values() for own in group}
    uses = Counter(row for rows in tables.values() for row in rows)
    shared = [row for row, count in uses.items() if count >= 3]
    for_quotes = [row for row in tables["export"] if row in shared]
    for title, group in COMMAND_GROUPS.items():
        yield f"## {title}"
        for command in group:
            context = click.Context(command, click.Context(sourcefront), command.name)
            rows, usage = tables[command.name], command.collect_usage_pieces(context)
            yield f"### {command.name}"
            yield f"    sourcefront {command.name} {' '.join(usage)}"
            yield inspect.cleandoc(command.help).replace("\b\n", "")
            if own := [row for row in rows if row not in shared]:
                yield _table(own)
            common = [row for row in rows if row in shared]
            if reads_quotes := set(for_quotes) <= set(rows):
                common = [row for row in common if row not in for_quotes]
            also = ["[those for a quote table](#options-for-a-quote-table)"] if reads_quotes else []
            also += [f"`{flag.split()[0]}`" for flag, _ in common]
            if also:
                yield f"[Shared options](#shared-options): {', '.join(also)}."
    yield "## Options for a quote table"
    yield _table(for_quotes)
    yield "## Shared options"
    yield _table([row for row in shared if row not in for_quotes])


def _options(command: click.Command) -> list[tuple[str, str]]:
    context = click.Context(command)
    options = (each for each in command.params if isinstance(each, click.Option))
    records = (each.get_help_record(context) for each in options)
    return [own for own in records if own and not own[0].startswith("--format [text|csv|json]")]


def _table(rows: list[tuple[str, str]]) -> str:
    cells = ([f"`{flag}`", " ".join(meaning.split())] for flag, meaning in rows)
    lines = (" | ".join(cell.replace("|", "\\|") for cell in row) for row in cells)
    return "\n".join(["| Option | Meaning |", "|---|---|", *(f"| {line} |" for line in lines)])


def python_names() -> Iterator[str]:
    titles = {part: title for title, parts in SECTIONS.items() for part in parts}
    listed = {title: [] for title in SECTIONS}
    for name in sorted(sf.__all__, key=str.lower):
        module = getattr(sf, name).__module__
        title = titles[max((part for part in titles if part in module), key=len)]
        listed[title] += _entries(name, getattr(sf, name))
    for title, entries in listed.items():
        yield f"## {title}"
        yield "\n".join(entries)


def _entries(name: str, thing: object) -> Iterator[str]:
    text = inspect.getdoc(thing)
    summary = " ".join(text.split("\n\n")[0].split())
    attributes = re.search(r"^Attributes:\n((?: {4}.*\n?)+)", text, re.M)
    if attributes:
        names = ", ".join(re.findall(r"^ {4}(\w[\w, ]*):", attributes[1], re.M))
        summary += f" It has `{names}`."
    is_exception = inspect.isclass(thing) and issubclass(thing, Exception)
    is_made_by_users = "\nArgs:" in text or not (attributes or is_exception)
    yield f"- **`{name}`**{_parameters(thing) if is_made_by_users else ''}: {summary}"
    for member, value in vars(thing).items() if inspect.isclass(thing) else ():
        inherited = any(hasattr(base, member) for base in thing.__bases__)
        if not (member.startswith("_") or inherited) and inspect.isroutine(value):
            method = getattr(thing, member)
            if callable(method):
                yield f"  {next(_entries(member, method))}"


def _parameters(thing: object) -> str:
    signature = inspect.signature(thing.__init__ if inspect.isclass(thing) else thing)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    if any(each.name.startswith("_") for each in parameters):
        return ""
    return f"`{inspect.Signature(parameters)}`".replace("'", '"').replace("<factory>", "{}")


def pages() -> Iterator[tuple[Path, str]]:
    for name, parts in (("commands.md", commands()), ("python.md", python_names())):
        path = Path(__file__).with_name(name)
        introduction = path.read_text("utf-8").partition(MARK)[0]
        yield path, introduction + "\n\n".join([MARK, *parts]) + "\n"


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, "utf-8")
