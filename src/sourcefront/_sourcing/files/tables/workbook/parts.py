"""What the sheets of a workbook share: their names, strings and number formats."""

import posixpath
from functools import cached_property
from typing import NamedTuple

from sourcefront._core.errors import InputError
from sourcefront._core.limits import Tally
from sourcefront._sourcing.files.grids.number_formats import (
    NumberFormat,
    number_formats,
    struck_styles,
)
from sourcefront._sourcing.files.tables.workbook.archive import Attributes, ZipPackage
from sourcefront._sourcing.files.tables.workbook_text import cell_text

TRUE = ("1", "true")


class SheetEntry(NamedTuple):
    name: str
    part: str
    hidden: bool


class WorkbookParts:
    def __init__(self, source: str, content: bytes, tally: Tally | None = None) -> None:
        """With `tally`, the limits hold for all the sheets together, and else for each."""
        self.archive = ZipPackage(source, content, tally)
        main = self._related("", "officeDocument")
        self._main = next(iter(main.values()), "xl/workbook.xml")
        found = []
        if self._main.endswith(".xml"):
            found = self.archive.elements(self._main, "sheet", "workbookPr", "calcPr")
        parts = self._related(self._main, "worksheet")
        self.sheets = [
            SheetEntry(
                cell_text(at.get("name", "")), parts[at["id"]], "idden" in at.get("state", "")
            )
            for tag, at in found
            if tag == "sheet" and at.get("id") in parts
        ]
        if not self.sheets:
            raise InputError(
                f"{source} is a zip archive, but no .xlsx workbook. "
                "Save the table as .xlsx, or as CSV."
            )
        if len({sheet.part for sheet in self.sheets}) < len(self.sheets):
            self.archive.damaged("two sheets share their cells")
        self.starts_in_1904 = any(at.get("date1904") in TRUE for _, at in found)
        # Programs that cannot calculate ask for this, and save 0 as each formula's value.
        self.uncalculated = any(at.get("fullCalcOnLoad") in TRUE for _, at in found)
        for sheet in self.sheets:
            self.archive.check_sheet_size(sheet.part, tally or Tally(source))

    @cached_property
    def strings(self) -> list[str]:
        strings = Strings()
        for part in list(self._related(self._main, "sharedStrings").values())[:1]:
            self.archive.parse(part, strings)
        return strings.found

    @cached_property
    def formats(self) -> dict[str, NumberFormat]:
        return number_formats(self._styles, self.starts_in_1904)

    @cached_property
    def struck(self) -> set[str]:
        return struck_styles(self._styles)

    @cached_property
    def _styles(self) -> list[tuple[str, Attributes]]:
        part = next(iter(self._related(self._main, "styles").values()), "")
        return self.archive.elements(part, "numFmt", "font", "strike", "cellXfs", "xf", "dxfs")

    def _related(self, part: str, kind: str) -> dict[str, str]:
        folder, name = posixpath.split(part)
        links = self.archive.elements(posixpath.join(folder, f"_rels/{name}.rels"), "Relationship")
        return {
            at.get("Id", ""): posixpath.normpath(
                posixpath.join("/", folder, at.get("Target", ""))
            ).lstrip("/")
            for _, at in links
            if at.get("Type", "").endswith(f"/{kind}")
        }


class Strings:
    """Gathers shared or inline strings, each from its runs and without its phonetic guide."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self._runs: list[str] = []
        self._in_guide = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "rPh":
            self._in_guide = True

    def end(self, tag: str, text: str) -> None:
        if tag == "t" and not self._in_guide:
            self._runs.append(text)
        elif tag == "rPh":
            self._in_guide = False
        elif tag in ("si", "is"):
            self.found.append(cell_text("".join(self._runs)).strip())
            self._runs.clear()
