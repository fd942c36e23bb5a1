"""The stored result: one JSON file that holds its own instance, and is re-evaluated when opened.

A file of any earlier version must always open. So a new member needs a default that means what
its absence meant, and `version` rises only where an older reader would be misled by ignoring it.
"""

from sourcefront._core.atomic import FilePath
from sourcefront._core.errors import InputError
from sourcefront._core.text import read_bytes, source_name
from sourcefront._core.versioned_json import (
    MAX_RESULT_MEGABYTES,
    VersionedFormat,
    check_result_name,
)
from sourcefront._sourcing.files.results.document import result_document, result_from_document
from sourcefront._sourcing.model.result import Result

STORED_RESULT = VersionedFormat(
    "result", 3, "sourcefront solve TABLE --out RESULT", "Solve the table again."
)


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
    STORED_RESULT.write(path, result_document(result))


def load_result(path: FilePath) -> Result:
    """Open a result that `save_result` or `solve --out` stored, in this or an earlier version.

    Args:
        path: The file, or "-" for standard input. The quote table is not needed.

    Returns:
        The result, after every plan has been evaluated again from the stored instance.

    Raises:
        InputError: The file is no stored result, is damaged or edited, or has a newer format.
    """
    return parse_result(
        source_name(path),
        read_bytes(path, MAX_RESULT_MEGABYTES, "the file that `solve --out` wrote"),
    )


def parse_result(path: str, content: bytes) -> Result:
    return STORED_RESULT.parse(path, content, result_from_document)
