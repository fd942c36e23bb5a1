"""The quote tables and rules files that ship with the package, named as `example:NAME`."""

from pathlib import Path

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError

_PREFIX = "example:"


def located(path: FilePath, suffix: str = ".csv") -> FilePath:
    """The file of an example's name, and any other path as it is."""
    if not str(path).startswith(_PREFIX):
        return path
    package = Path(__file__).parents[1]
    # A wheel holds them in the package, and a checkout beside src/.
    folder = package / "_instances"
    if not folder.is_dir():
        folder = package.parents[1] / "instances"
    examples = {_PREFIX + file.stem: file for file in sorted(folder.glob(f"*{suffix}"))}
    if str(path) not in examples:
        kind = {".toml": "rules file ", ".mop": "model file "}.get(suffix, "")
        raise InputError(f"There is no {kind}{path}; choose from {', '.join(examples)}.")
    return examples[str(path)]
