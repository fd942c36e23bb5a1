"""A folder with one workbook for each supplier of an award, and with none of an earlier award."""

import io
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from sourcefront._core.atomic import FilePath, check_output, replacing
from sourcefront._core.document import Section
from sourcefront._core.errors import InputError
from sourcefront._sourcing.files.grids.sources import folder_entries
from sourcefront._sourcing.files.grids.workbook_writing import workbook_bytes
from sourcefront._sourcing.files.grids.workbooks import own_title
from sourcefront._sourcing.model.plans import Plan
from sourcefront._sourcing.model.result import Result, chosen_index, front_of
from sourcefront._sourcing.report.orders import plan_charges
from sourcefront._sourcing.report.totals import FigureUnits
from sourcefront._sourcing.report.workbook.renderer import Sheet, render_workbook
from sourcefront._sourcing.report.workbook.supplier_order import supplier_orders

_TITLE = "Order"
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]|^[.~]')
_WINDOWS_DEVICE = re.compile(r"^(?:con|prn|aux|nul|com\d|lpt\d)(?= *(?:\.|$))", re.IGNORECASE)
# In bytes, of which a file system allows 255.
_LONGEST_NAME = 120


def write_orders(result: Result, folder: FilePath, *, plan: Plan | None = None) -> dict[str, Path]:
    """Write a workbook for each supplier, with its own orders and nothing else, fit to send.

    Args:
        result: A result of `solve`.
        folder: It is made if need be. The workbooks of an earlier award in it are replaced or
            removed, and other files are left alone.
        plan: From the result's `pick`. By default it is the compromise.

    Returns:
        {supplier: its file}. A file has the supplier's name, as far as a file can.

    Raises:
        InputError: The folder cannot be written, holds an earlier order that was edited or renamed,
            or holds another file under a supplier's name. Nothing is changed then.
        NoPlanError: The result has no plans.
    """
    if not isinstance(result, Result):
        raise InputError("Expected a Result, and then a folder.")
    front, index = front_of(result), chosen_index(result, plan)
    units = FigureUnits.of(result.instance)
    orders = supplier_orders(result.instance, front.lines(index), plan_charges(front, index), units)
    folder = Path(folder)
    files = {supplier: folder / name for supplier, name in _file_names(orders).items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stale = set(_earlier_orders(folder, files.values())) - set(files.values())
        # No file changes until every one is ready.
        with ExitStack() as drafts:
            for supplier, file in files.items():
                draft = drafts.enter_context(replacing(file))
                draft.write_bytes(_workbook(orders[supplier], file))
            for file in stale:
                file.unlink()
    except OSError as error:
        reason = "it is a file; give a folder" if folder.is_file() else error.strerror or error
        raise InputError(f"Cannot write to {folder}: {reason}.") from error
    return files


def _workbook(order: Section, file: Path) -> bytes:
    """The archive's comment is the file's name. No spreadsheet keeps a comment when it saves."""
    content = io.BytesIO(workbook_bytes(render_workbook(_TITLE, [Sheet(_TITLE, [order])])))
    with ZipFile(content, "a") as archive:
        archive.comment = _comparable(file.name).encode()
    return content.getvalue()


def _is_untouched(file: Path) -> bool:
    with suppress(BadZipFile), ZipFile(file) as archive:
        return archive.comment == _comparable(file.name).encode()
    return False


def _earlier_orders(folder: Path, wanted: Iterable[Path]) -> list[Path]:
    """Those that can go. The user's own work is never removed, and never left to mislead."""
    names, earlier, faults = {_comparable(file.name) for file in wanted}, [], []
    for file in folder_entries(folder):
        is_workbook = file.suffix.lower() == ".xlsx" and file.is_file()
        is_order = is_workbook and own_title(file.read_bytes()) == _TITLE
        if is_order and _is_untouched(file):
            check_output(file)
            earlier.append(file)
        elif is_order:
            faults.append(f"{file} is an order of an earlier award, and was edited or renamed.")
        elif _comparable(file.name) in names:
            faults.append(f"Writing {file} would replace a file that is no earlier order.")
    if faults:
        raise InputError(*(f"{fault} Move it, or choose another folder." for fault in faults))
    return earlier


def _file_names(suppliers: Collection[str]) -> dict[str, str]:
    """Valid and distinct on any system. A name that needs no change is not taken by another."""
    stems = {supplier: _stem(supplier) for supplier in suppliers}
    own = {_comparable(f"{stem}.xlsx") for stem in stems.values()}
    names, taken = dict.fromkeys(suppliers, ""), set[str]()
    for supplier in sorted(suppliers, key=lambda supplier: stems[supplier] != supplier):
        name = f"{stems[supplier]}.xlsx"
        if _comparable(name) in taken:
            numbered = (f"{stems[supplier]} ({number}).xlsx" for number in count(2))
            name = next(each for each in numbered if _comparable(each) not in taken | own)
        names[supplier] = name
        taken.add(_comparable(name))
    return names


def _stem(supplier: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in supplier).strip()
    stem = _WINDOWS_DEVICE.sub(r"\g<0>_", _FORBIDDEN.sub("_", printable))
    return stem.encode()[:_LONGEST_NAME].decode(errors="ignore").rstrip(". ") or "_"


def _comparable(name: str) -> str:
    """Equal for names that Windows or macOS takes for the same."""
    return unicodedata.normalize("NFD", name).casefold()
