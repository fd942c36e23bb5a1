"""Keeping only the quotes for what a file of demands lists."""

from collections.abc import Sequence

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.demands import Demands
from sourcefront._sourcing.files.tables.names import plain_name
from sourcefront._sourcing.files.tables.table import Note, TextTable, appearance, letters


def keep_listed(tables: Sequence[TextTable], demands: Demands) -> None:
    """Components are spelt as the demands spell them, and a table's own demands are not read."""
    listed = {appearance(name): name for name in demands.units}
    similar = {letters(plain_name(name)): name for name in demands.units}
    for table in tables:
        table.columns.pop("demand", None)
        table.grid.notes[:] = [note for note in table.grid.notes if note.kind != "loose demand"]
        if "component" not in table.columns:
            continue
        position, unwanted = table.columns["component"].position, set()
        spellings: dict[str, str | None] = {}
        for index, row in enumerate(table.rows):
            if not (name := row[position]):
                continue
            if name not in spellings:
                spellings[name] = listed.get(appearance(name))
                if not spellings[name] and (near := similar.get(letters(plain_name(name)))):
                    _report_near(table, index, near, demands.cells.source)
            if (spelling := spellings[name]) and demands.units[spelling]:
                row[position] = spelling
            else:
                unwanted.add(index)
        table.drop_rows(unwanted)


def _report_near(table: TextTable, index: int, listed: str, source: str) -> None:
    name, place = (
        table.rows[index][table.columns["component"].position],
        table.cell_place(index, "component"),
    )
    remark = f"{shown(name)} is not in {source}, which has {shown(listed)}"
    advice = "Spell them alike if they are one component"
    if appearance(name).casefold() == appearance(listed).casefold():
        table.grid.faults.append((table.row_numbers[index], f"{place}: {remark}. {advice}."))
    else:
        table.grid.notes.append(Note(place, f"{remark}, so it is left out. {advice}", kind="near"))
