"""Units of measure, which are never converted: a price per box is no rival to one per piece."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import unit_of, words
from sourcefront._sourcing.files.tables.qualifiers import unit_positions
from sourcefront._sourcing.files.tables.table import BY_ITSELF, Row, TextTable

_COUNT = re.compile(
    r"(?:dozen|doz|dz|gross|pair|pr|hundred|thousand|k|10+ ?(?:pc|piece|ea|unit)?)s?\.?",
    re.IGNORECASE,
)
_PIECES = re.compile("piece|pair|set|kit|box|carton|case|pack|bag|reel|roll|sheet|drum|pallet")
_SAME_MEASURE = {
    spelling: group.split()[0]
    for group in (
        "piece no nr each unit stück st pce item",
        "kg kilo kilogram kilogramme",
        "lb pound",
        "m meter metre mtr",
        "l liter litre ltr",
        "ft foot feet lf lft",
        "box bx boxe",
    )
    for spelling in group.split()
}


def doubt_measures(tables: Sequence[TextTable], needed_in: Mapping[str, str]) -> None:
    """A box is a fine unit, as long as all of a component's offers, and its demand, are for one."""
    said = {table: list(_measures(table)) for table in tables}
    every = {measure for own in said.values() for *_, measure in own}
    in_heading = any(own and own[0][1] == t.columns["unit_price"][0] for t, own in said.items())
    spelt: dict[str, dict[str, str]] = {
        name: {measure_of(text): text} for name, text in needed_in.items() if measure_of(text)
    }
    for table, own in said.items():
        for row, position, measure in own:
            is_cell = position != table.columns["unit_price"].position
            of_component = spelt.setdefault(row[table.columns["component"].position], {})
            of_component.setdefault(measure, row[position] if is_cell else measure)
    counted = set(filter(_COUNT.fullmatch, set(needed_in.values())))
    is_mixed = len(every | set(map(measure_of, set(needed_in.values()))) - {""}) > 1
    if not (is_mixed or in_heading or counted):
        return
    for table, own in said.items():
        component = table.columns["component"].position
        for row, position, measure in own:
            needed = measure_of(needed_in.get(row[component], ""))
            others = [shown(text) for key, text in spelt[row[component]].items() if key != measure]
            cause = f"is in {shown(measure)}, but a rival or the demand is in "
            cause += f"{' or '.join(others) or 'pieces'}. Give all in one unit"
            readings = BY_ITSELF if needed and measure != needed else {measure}
            table.doubt({row: readings}, position, cause, "units")
        # A row that names no unit is taken to be in its rivals', or for one piece.
        bare = set(table.rows) - {row for row, *_ in own}
        if every:
            readings = {None, *(["piece"] if in_heading else every)}
            table.doubt(dict.fromkeys(bare, readings), None, "", "units")
        # A demand in dozens or pairs is not one in pieces, which a price with no unit is for.
        for row in table.rows if counted else ():
            if row in bare and (unit := needed_in.get(row[component], "")) in counted:
                cause = f"is needed in {shown(unit)}, but its price names no unit"
                table.doubt([row], component, f"{cause}. Give all in one unit", "units")


def divisible(
    tables: Sequence[TextTable], demands: Mapping[str, Decimal], needed_in: Mapping[str, str]
) -> dict[str, Decimal]:
    """The demands that have decimals, unless their unit counts pieces."""
    fractional = {name: units for name, units in demands.items() if units % 1}
    units = [(name, measure_of(needed_in.get(name, ""))) for name in fractional]
    for table in tables if fractional else ():
        component = table.columns["component"].position
        units += [(row[component], measure) for row, _, measure in _measures(table)]
    counted = {name for name, measure in units if _PIECES.fullmatch(measure)}
    return {name: demand for name, demand in fractional.items() if name not in counted}


def measure_of(text: str) -> str:
    """Alike for the spellings of one unit of measure. Empty for none, or a bare number."""
    if not any(map(str.isalpha, text)):
        return ""
    unit = unit_of(said := words(text.replace("(s)", "")))
    # As a unit of measure, "ft" is not the forint.
    others = [*unit.others, *(word for word in said if word == "ft")]
    stems = (word.removesuffix("s") for word in (unit.scale, unit.time, *others))
    return " ".join(_SAME_MEASURE.get(w, w) for w in stems if w not in ("", "1")) or "piece"


def _measures(table: TextTable) -> Iterator[tuple[Row, int, str]]:
    """A price for a stated number of units is converted, whatever they are packed in."""
    price, positions = table.columns["unit_price"], unit_positions(table, "unit_price", "")
    per = re.search(r"(?:\bper\b|/) ?([^\W\d]+)", table.headings[price.position], re.IGNORECASE)
    if not positions and not (per and price.unit.others):
        return
    position = positions[0] if positions else price.position
    texts = table.cells(position) if positions else [per[1] if per else ""] * len(table.rows)
    measures = {text: measure_of(text) for text in set(texts)}
    for row, text, lot in zip(table.rows, texts, table.texts("price_per"), strict=True):
        if measures[text] and lot in ("", "1"):
            yield row, position, measures[text]
