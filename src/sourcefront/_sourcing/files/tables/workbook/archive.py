"""A workbook's zip archive, and the XML in it, within the limits."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import NoReturn, Protocol
from xml.parsers import expat

from sourcefront._core.errors import InputError
from sourcefront._core.limits import (
    MAX_CELLS,
    MAX_NESTING,
    MAX_ROWS,
    MAX_UNPACKED_MEGABYTES,
    MAX_WORKBOOK_PARTS,
    MEGABYTE,
    Tally,
    check_limit,
)

Attributes = dict[str, str]

_CHUNK = 1 << 16
_DIRECTORY_ENTRY = b"PK\x01\x02"
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Listener(Protocol):
    """Tags come without their prefix. `text` is what stands directly before the end tag."""

    def start(self, tag: str, attributes: Attributes) -> None: ...

    def end(self, tag: str, text: str) -> None: ...


class ZipPackage:
    def __init__(self, source: str, content: bytes, tally: Tally | None) -> None:
        self.source = source
        check_limit(source, content.count(_DIRECTORY_ENTRY), MAX_WORKBOOK_PARTS, "parts")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _ZIP_ERRORS as error:
            self.damaged(error)
        self._parts = {
            part.filename.replace("\\", "/").casefold(): part for part in self._zip.infolist()
        }
        # zipfile unpacks no more than a part declares, so the declared sizes can be trusted.
        unpacked = sum(part.file_size for part in self._parts.values())
        (tally or Tally(source)).add(
            unpacked, MAX_UNPACKED_MEGABYTES, "MB when it is unpacked", MEGABYTE
        )

    def __contains__(self, part: str) -> bool:
        return part.casefold() in self._parts

    def damaged(self, cause: object) -> NoReturn:
        raise InputError(
            f"{self.source} is a damaged workbook ({cause}). Open it, and save it again as .xlsx."
        ) from None

    def check_sheet_size(self, part: str, tally: Tally) -> None:
        """Count tags without parsing them, which is some fifty times as fast."""
        for chunk in self._chunks(part):
            tally.add(chunk.count(b"<row") or chunk.count(b":row "), MAX_ROWS, "rows")
            tally.add(chunk.count(b"<c") or chunk.count(b":c "), MAX_CELLS, "cells")

    def parse(self, part: str, listener: Listener, done: Callable[[], bool] = bool) -> None:
        """Tell the listener of each element, until the part ends or `done` says so."""
        pieces: list[str] = []
        depth = 0

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > MAX_NESTING:
                self.damaged(f"its XML is nested deeper than the limit of {MAX_NESTING} levels")
            pieces.clear()
            listener.start(tag.rpartition(":")[2], attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            listener.end(tag.rpartition(":")[2], "".join(pieces))
            pieces.clear()

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = pieces.append
        # No workbook has one, and its entities could expand past any limit.
        parser.StartDoctypeDeclHandler = lambda *_: self.damaged("it has a document type")
        try:
            for chunk in self._chunks(part):
                parser.Parse(chunk)
                if done():
                    return
            parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError, ArithmeticError) as error:
            self.damaged(f"{part}: {error}")

    def elements(self, part: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The elements with these tags, in order; none if the part is absent."""
        collector = _Collector(tags)
        if part in self:
            self.parse(part, collector)
        return collector.found

    def _chunks(self, part: str) -> Iterator[bytes]:
        if part not in self:
            self.damaged(f"{part} is missing")
        entry = self._parts[part.casefold()]
        # The other methods unpack a chunk whole, whatever size it declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            self.damaged("it is packed in an unusual way")
        try:
            with self._zip.open(entry) as file:
                while chunk := file.read(_CHUNK):
                    yield chunk
        except _ZIP_ERRORS as error:
            self.damaged(error)


class _Collector:
    def __init__(self, tags: tuple[str, ...]) -> None:
        self._tags = tags
        self.found: list[tuple[str, Attributes]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in self._tags:
            self.found.append((tag, {k.rpartition(":")[2]: v for k, v in attributes.items()}))

    def end(self, tag: str, text: str) -> None:
        pass
