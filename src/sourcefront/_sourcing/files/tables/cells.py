"""A table's columns, read as names and numbers."""

from decimal import Decimal

from sourcefront._sourcing.files.tables.names import check_names
from sourcefront._sourcing.files.tables.number_columns import NumberColumns
from sourcefront._sourcing.files.tables.table import TextTable
from sourcefront._sourcing.files.tables.text_columns import TextColumns


class Cells(TextColumns):
    """What the reader of each kind of table works on."""

    def __init__(
        self, table: TextTable, decimal_mark: str | None, keeps_unknown: bool = False
    ) -> None:
        super().__init__(table, keeps_unknown)
        self.number_columns = NumberColumns(self, decimal_mark)

    def numbers(self, column: str) -> list[Decimal | None]:
        """None for an empty cell, and for one whose fault is recorded."""
        return self.number_columns.values(column)

    def check_similar_names(self, column: str) -> None:
        check_names(self, column, self.table.grid.typed)
