"""The Jinja templates, in which everything that is filled in is escaped."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from sourcefront._version import __version__


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals["version"] = __version__
    return environment
