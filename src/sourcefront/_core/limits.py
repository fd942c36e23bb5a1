"""How large a table may be. Each limit is checked before the work that it guards against."""

from collections import Counter

from sourcefront._core.errors import InputError

MEGABYTE = 10**6
MAX_TABLE_MEGABYTES = 50
MAX_UNPACKED_MEGABYTES = 200
# A pipe has no size to ask for, so all of this is read before it can be refused.
MAX_STREAM_MEGABYTES = 200
MAX_WORKBOOK_PARTS = 10_000
# Those of a sheet in Excel.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
# The libraries that open workbooks take far longer over a cell than the parsers of text do.
MAX_WORKBOOK_CELLS = 3_000_000
MAX_NESTING = 64
MAX_FOLDER_FILES = 1000


def check_limit(source: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"{source} has more than the limit of {limit:,} {things}. "
            "Keep only the table, or split it."
        )


class Tally:
    """Holds several files or sheets, taken together, to the limits of one table."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._counts: Counter[str] = Counter()

    def add(self, count: int, limit: int, things: str, unit: int = 1) -> None:
        self._counts[things] += count
        check_limit(self._source, -(-self._counts[things] // unit), limit, things)
