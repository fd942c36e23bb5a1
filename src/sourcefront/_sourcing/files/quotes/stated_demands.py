"""Each component's demand, from the quote table or from a file of demands."""

from collections.abc import Sequence
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.demands import Demands
from sourcefront._sourcing.files.tables.joined import JoinedCells
from sourcefront._sourcing.model.offer import Offer


def table_demands(cells: JoinedCells, offered: set[str], default: Decimal | None) -> Demands:
    """A component with neither a demand nor an offer is most likely the title of a section."""
    components, texts, values = (
        cells.texts("component"),
        cells.texts("demand"),
        cells.numbers("demand"),
    )
    first_row: dict[str, int] = {}
    stated_in: dict[str, int] = {}
    for index, name in enumerate(components):
        if not name:
            continue
        first_row.setdefault(name, index)
        if not texts[index]:
            continue
        first = stated_in.setdefault(name, index)
        if values[first] is values[index]:
            continue
        if None not in (values[first], values[index]) and values[first] != values[index]:
            reason = (
                f"{shown(texts[index])} conflicts with {shown(texts[first])} in "
                f"{cells.row_name(first, index)}. Give {shown(name)} one demand"
            )
            cells.fault(index, "demand", reason)
    unstated = [name for name in first_row if name not in stated_in]
    if default is None and "demand" not in cells:
        cells.require(
            "demand", "Add it, or use --demand N or --column demand=HEADING, or --demands FILE"
        )
    elif default is None:
        if titles := [first_row[name] for name in unstated if name not in offered]:
            remark = f"{shown(components[titles[0]])} has no demand and no offer, and is left out"
            cells.note(titles, "component", remark)
        for name in filter(offered.__contains__, unstated):
            reason = f"{shown(name)} has no demand. Give it in one of its rows, or use --demand N"
            cells.fault(first_row[name], "demand", reason)
    elif stated_in and not unstated:
        cells.table_note(f"--demand {default} is not used, since the table gives every demand")
    demands = {
        name: values[stated_in[name]] if name in stated_in else default for name in first_row
    }
    units = {name: demand for name, demand in demands.items() if demand is not None}
    given_in = {name: (stated_in.get(name, row), "demand") for name, row in first_row.items()}
    return Demands(cells, units, given_in)


def note_fractions(demands: Demands, offers: Sequence[Offer]) -> None:
    """With a yield below 1, a whole order delivers a fraction, and no demand is rounded."""
    fractional = {name: units for name, units in demands.units.items() if units % 1}
    certain = {o.component for o in offers if o.component in fractional and o.yield_mean == 1}
    if names := [name for name in fractional if name in certain]:
        units, (_, column) = fractional[names[0]], demands.given_in[names[0]]
        remark = (
            f"{shown(names[0])} needs {units.normalize():f}, which is rounded up to "
            f"{units // 1 + 1:f}, since orders are whole units. If a part of one can be bought, "
            "use a smaller unit"
        )
        demands.cells.note([demands.given_in[name][0] for name in names], column, remark)
