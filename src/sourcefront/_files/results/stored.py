"""The stored result: one JSON file that holds its own instance, and is re-evaluated when opened.

A file of any earlier version must always open. So a new member needs a default that means what
its absence meant, and `version` rises only where an older reader would be misled by ignoring it.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from sourcefront._errors import InputError
from sourcefront._files.atomic import FilePath, write_text
from sourcefront._files.results.document import result_document, result_from_document
from sourcefront._files.text import decode, read_bytes, source_name
from sourcefront._sourcing.result import Result
from sourcefront._version import __version__

FORMAT = "sourcefront-result"
VERSION = 2
MAX_RESULT_MEGABYTES = 2000


def save_result(result: Result, path: FilePath) -> None:
    """Store a result as JSON, with its instance, its settings and every point's plan.

    Args:
        result: What `solve` returned.
        path: The file, which is replaced whole or not at all.

    Raises:
        InputError: The name is that of a table or a page, or the file cannot be written.
    """
    if not isinstance(result, Result):
        raise InputError(f"Expected a Result and then a path, not {type(result).__name__} first.")
    check_result_name(path)
    members = {"format": FORMAT, "version": VERSION, "written_by": __version__}
    content = _compact(members | result_document(result))
    write_text(path, f'{content[:-1]},"sha256":"{_digest(content)}"}}\n')


def check_result_name(path: FilePath) -> None:
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".html"):
        raise InputError(
            f"{path}: a stored result is JSON, so name it .json. For a table of the points, "
            "print them with --format csv."
        )


def load_result(path: FilePath) -> Result:
    """Open a result that `save_result` or `solve --out` stored, in this or an earlier version.

    Args:
        path: The file, or "-" for standard input. The quote table is not needed.

    Returns:
        The result, after every plan has been evaluated again from the stored instance.

    Raises:
        InputError: The file is no stored result, is damaged or edited, or has a newer format.
    """
    return parse_result(source_name(path), read_bytes(path, MAX_RESULT_MEGABYTES))


def parse_result(path: str, content: bytes) -> Result:
    document = _document(path, content)
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{path} is a result of format version {version}, but this sourcefront reads up to "
            f"version {VERSION}. Upgrade sourcefront."
        )
    try:
        if document.pop("sha256", None) != _digest(_compact(document)):
            raise ValueError("its checksum does not match")
        return result_from_document(document)
    except KeyError as error:
        reason = f"{error} is missing"
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        reason = str(error).splitlines()[0].rstrip(".")
    raise InputError(f"{path} is damaged or was edited: {reason}. Solve the table again.")


def _document(path: str, content: bytes) -> dict[str, Any]:
    try:
        document = json.loads(decode(path, content)[0])
    except (ValueError, RecursionError):
        if FORMAT.encode() in content[:100]:
            raise InputError(f"{path} is damaged or cut short. Solve the table again.") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{path} is not a stored result. Make one with: sourcefront solve TABLE --out RESULT"
        )
    return document


def _compact(document: dict[str, Any]) -> str:
    return json.dumps(document, separators=(",", ":"))


def _digest(content: str) -> str:
    """Shows the edits that re-evaluation cannot, such as of the status."""
    return hashlib.sha256(content.encode()).hexdigest()
