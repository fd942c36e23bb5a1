"""JSON files that name their format and version, and end in a checksum of the rest."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sourcefront._core.atomic import FilePath, OutputKind, file_start, write_text
from sourcefront._core.errors import InputError
from sourcefront._version import __version__

START_LENGTH = 400
MAX_RESULT_MEGABYTES = 2000

_T = TypeVar("_T")


@dataclass(frozen=True)
class VersionedFormat:
    """`made_by` and `remedy` are advice: for a file of another kind, and for a damaged one."""

    noun: str
    version: int
    made_by: str
    remedy: str

    @property
    def name(self) -> str:
        return f"sourcefront-{self.noun}"

    @property
    def output(self) -> OutputKind:
        return OutputKind(self.noun, lambda file: self.starts(file_start(file)))

    def starts(self, content: bytes) -> bool:
        # Without its zero bytes, UTF-16 reads as ASCII.
        start = content[:START_LENGTH].replace(b"\0", b"")
        return re.match(rf'\W*\{{\s*"format":\s*"{self.name}"'.encode(), start) is not None

    def write(self, path: FilePath, members: dict[str, Any]) -> None:
        heading = {"format": self.name, "version": self.version, "written_by": __version__}
        content = compact_json(heading | members)
        write_text(path, f'{content[:-1]},"sha256":"{checksum(content)}"}}\n', self.output)

    def parse(self, path: str, content: bytes, build: Callable[[dict[str, Any]], _T]) -> _T:
        document = self._document(path, content)
        version = document.get("version")
        if type(version) is int and version > self.version:
            raise InputError(
                f"{path} is a {self.noun} of format version {version}, but this sourcefront reads "
                f"up to version {self.version}. Upgrade sourcefront."
            )
        try:
            if document.pop("sha256", None) != checksum(compact_json(document)):
                raise ValueError("its checksum does not match")
            return build(document)
        except KeyError as error:
            reason = f"{error} is missing"
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            reason = str(error).splitlines()[0].rstrip(".")
        raise InputError(f"{path} is damaged or was edited: {reason}. {self.remedy}")

    def _document(self, path: str, content: bytes) -> dict[str, Any]:
        try:
            document = json.loads(content)
        except (ValueError, RecursionError):
            if self.name.encode() in content[:100]:
                raise InputError(f"{path} is damaged or cut short. {self.remedy}") from None
            document = None
        if not isinstance(document, dict) or document.get("format") != self.name:
            raise InputError(f"{path} is not a stored {self.noun}. Make one with: {self.made_by}")
        return document


def check_result_name(path: FilePath) -> None:
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".html"):
        raise InputError(
            f"{path}: a stored result is JSON, so name it .json. For a table of the points, "
            "print them with --format csv."
        )


def compact_json(document: dict[str, Any]) -> str:
    return json.dumps(document, separators=(",", ":"))


def checksum(content: str) -> str:
    """Shows the edits that re-evaluation cannot, such as of the status."""
    return hashlib.sha256(content.encode()).hexdigest()
