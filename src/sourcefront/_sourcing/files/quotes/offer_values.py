"""The numbers of each offer: what price breaks share, and what an empty cell means."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, cast

from sourcefront._core.errors import InputError
from sourcefront._core.wording import shown
from sourcefront._sourcing.files.grids.units import words
from sourcefront._sourcing.files.quotes.void_rows import break_steps
from sourcefront._sourcing.files.tables.cells import Cells, Values
from sourcefront._sourcing.files.tables.choices import option
from sourcefront._sourcing.files.tables.numbers import taken_apart
from sourcefront._sourcing.model.columns import BREAK_TYPES, QUOTE_COLUMNS, Column, Kind, Scope
from sourcefront._sourcing.model.decimals import MAX_PLACES, MAX_QUANTITY_PLACES, places
from sourcefront._sourcing.model.offer import SHARES, Offer

Columns = dict[str, Values]
_TIMES = [name for name, column in QUOTE_COLUMNS.items() if column.kind is Kind.TIME]
# Few yields vary by this much, so beside a percentage it is more likely one itself.
_IMPLAUSIBLE_SD = Decimal("0.2")
_BREAK_TYPES = {
    **dict.fromkeys(("", "allunits", "allunit", "all", "volume", "retroactive"), BREAK_TYPES[0]),
    **dict.fromkeys(("incremental", "graduated", "marginal"), BREAK_TYPES[1]),
}
_SHARERS = {
    Scope.CODE: "An offer's price breaks share one",
    Scope.OFFER: "An offer's codes and price breaks share one",
    Scope.SUPPLIER: "A supplier has one",
}


class OfferValues:
    """`columns` has each row's numbers, with None for a default. `steps` pairs the price breaks."""

    def __init__(
        self, cells: Cells, fills: Mapping[str, Decimal], needs: Mapping[str, Decimal]
    ) -> None:
        """`needs` has the demands that can be met in fractions of a unit."""
        self._cells, self._fills = cells, fills
        self._least_orders = {
            name: Decimal(1).scaleb(-min(places(units), MAX_QUANTITY_PLACES))
            for name, units in needs.items()
        }
        self.columns: Columns = {}
        self.steps: list[tuple[int, int]] = []
        offers = list(zip(*map(cells.texts, Scope.OFFER.value), strict=True))
        self._has_breaks = len(set(offers)) < len(offers)
        self.time_unit = self._time_unit()
        for column in QUOTE_COLUMNS.values():
            if column.is_number and column.scope is not Scope.COMPONENT:
                self.columns[column.name] = self._read(column, fills.get(column.name))
            if column.kind is Kind.QUANTITY:
                self._allow_fractions(column.name)
            if column.name == "min_order" and self._has_breaks:
                self._find_breaks()
        self._check_rows()
        self._doubt_bare_deviations()

    def repeated(self, texts: list[str]) -> list[str]:
        """With each empty text of a higher break taken from the break below."""
        texts = list(texts)
        for lower, higher in self.steps:
            texts[higher] = texts[higher] or texts[lower]
        return texts

    def read_criterion(self, column: Column, name: str, all_are_rivals: bool) -> list[Decimal]:
        """`name` is what --fill calls it."""
        cells, fill = self._cells, self._fills.get(name)
        if column.name not in cells:
            return [Decimal(0)] * cells.size
        values, texts = self._read(column, fill), self.repeated(cells.texts(column.name))
        if fill is None and (empty := [index for index, text in enumerate(texts) if not text]):
            if any(texts) and not all_are_rivals:
                empty = self._beside_rivals(values, empty)
            cause = "would count as 0, where other offers give a value"
            cells.doubt(empty, column.name, cause, "", option("fill", f"{name}=0"))
        return [Decimal(0) if value is None else value for value in values]

    def _beside_rivals(self, values: Values, empty: list[int]) -> list[int]:
        """Those of the empty cells for whose component another supplier gives a value."""
        offers = list(zip(*map(self._cells.texts, Scope.OFFER.value), strict=True))
        giving: dict[str, set[str]] = {}
        for (component, supplier), value in zip(offers, values, strict=True):
            if value is not None:
                giving.setdefault(component, set()).add(supplier)
        return [n for n in empty if giving.get(offers[n][0], set()) - {offers[n][1]}]

    def _read(self, column: Column, fill: Decimal | None) -> Values:
        cells, name = self._cells, column.name
        if name not in cells:
            return [fill] * cells.size
        values, texts = cells.numbers(name), cells.texts(name)
        if column.kind is Kind.TIME and self.time_unit == "days":
            units = zip(values, cells.units(name), strict=True)
            values = [value * 7 if value and unit == "weeks" else value for value, unit in units]
        if column.kind in (Kind.MONEY, Kind.TIME):
            long = {value for value in set(values) if value and places(value) > MAX_PLACES}
            indices = [index for index, value in enumerate(values) if value in long] if long else []
            cells.note(indices, name, f"rounded to {MAX_PLACES} decimals")
        sources = self._sources(column, values)
        gaps = () if all(texts) else enumerate(texts)
        empty = [index for index, text in gaps if not text and index not in sources]
        if fill is None and column.default_wins and empty:
            self._doubt_gaps(column, values, empty)
        for index in empty:
            values[index] = fill
        for index, source in sources.items():
            values[index] = values[source]
        return values

    def _allow_fractions(self, column: str) -> None:
        """Only in a component whose demand has some. Its last decimal then stands in for 1."""
        cells, values, least = self._cells, self.columns[column], self._least_orders
        names, texts = cells.texts("component"), cells.texts(column)
        for index, value in enumerate(values):
            if value and value % 1 and names[index] not in least:
                given = shown(texts[index] or str(value))
                cells.fault(index, column, f"{given} must be a whole number, as the demand is")
        if least and column in ("min_order", "pack_size"):
            values[:] = [
                least.get(name) if value is None else value
                for name, value in zip(names, values, strict=True)
            ]

    def break_types(self) -> list[str]:
        """Each row's, or nothing at all if there is no such column."""
        cells = self._cells
        texts = self.repeated(cells.texts("break_type")) if "break_type" in cells else []
        types = {text: _BREAK_TYPES.get("".join(words(text))) for text in set(texts)}
        for text in (text for text, own in types.items() if own is None):
            reason = f"{shown(text)} is no kind of price break. Write {' or '.join(BREAK_TYPES)}"
            cells.fault(texts.index(text), "break_type", reason)
        return [types[text] or "" for text in texts]

    def _sources(self, column: Column, values: Values) -> dict[int, int]:
        """For each empty cell, the row that gives its value. Rows that share one must agree."""
        cells, texts = self._cells, self._cells.texts(column.name)
        if column.scope is Scope.BREAK:
            return {higher: lower for lower, higher in self.steps if not texts[higher]}
        if column.scope is Scope.ROW or not (self._has_breaks or column.scope is Scope.SUPPLIER):
            return {}
        keys = list(zip(*map(cells.texts, column.scope.value), strict=True))
        advice = f"{_SHARERS[column.scope]} {column.name}, so give it once"
        given = cells.first_given(column.name, keys, values, lambda _: advice)
        return {n: given[key] for n, key in enumerate(keys) if key in given and not texts[n]}

    def _doubt_gaps(self, column: Column, values: Values, empty: list[int]) -> None:
        """A cost is held against its rivals'. A time or a risk bears on the whole plan."""
        cells, default = self._cells, Decimal(column.if_empty)
        given = {n: value for n, value in enumerate(values) if value is not None}
        if column.kind is Kind.MONEY:
            empty = self._beside_rivals(values, empty)
        if given and empty:
            # An empty cost is often meant as none. A time or a risk is offered the rivals' worst.
            worst = max(given.values(), key=lambda value: abs((value or 0) - default))
            fill = option("fill", f"{column.name}={0 if column.kind is Kind.MONEY else worst}")
            cause = f"would count as {default}, which favours it over those that give a value"
            cells.doubt(empty, column.name, cause, "", fill)

    def _find_breaks(self) -> None:
        cells, minimums = self._cells, self.columns["min_order"]
        least = [1 if value is None else float(value) for value in minimums]
        texts, names = cells.texts("min_order"), cells.texts("component")
        self.steps += break_steps(zip(*map(cells.texts, Scope.CODE.value), strict=True), least)
        for lower, higher in self.steps:
            readable = all(minimums[n] is not None or not texts[n] for n in (lower, higher))
            if readable and names[lower] and least[lower] == least[higher]:
                self._fault_repeat(lower, higher)

    def _fault_repeat(self, earlier: int, index: int) -> None:
        cells, table = self._cells, self._cells.owners[index]
        component, supplier = (shown(cells.texts(name)[index]) for name in Scope.OFFER.value)
        reason = (
            f"{supplier} already quotes for {component} in {cells.row_name(earlier, index)}. Keep "
            "one of the rows, or give each price break its own min_order"
        )
        one, other = cells.rows[earlier], cells.rows[index]
        unread = table.unread() if table is cells.owners[earlier] else []
        differing = [(at, heading) for at, heading in unread if heading and one[at] != other[at]]
        for at, heading in sorted(differing, key=lambda own: bool(taken_apart(one[own[0]])))[:1]:
            where = option("where", f"{heading}={one[at]}")
            joined = option("column", f"component={table.heading('component')}+{heading}")
            reason += f". They differ in {shown(heading)}: keep some with {where}, or tell their "
            reason += f"components apart with {joined}"
        cells.fault(index, "supplier", reason)

    def _time_unit(self) -> str | None:
        """Weeks beside days become days. Other units have no one rate, and are a fault."""
        cells = self._cells
        units = {name: cells.units(name) for name in _TIMES if name in cells}
        named = set().union(*units.values()) - {""}
        unit = "days" if named == {"days", "weeks"} else named and cells.one_unit(Kind.TIME)
        for name, own in units.items():
            if other := next((each for each in set(own) if each and "days" not in each), ""):
                texts = cells.texts(name)
                bare = [n for n, each in enumerate(own) if not each and texts[n].strip("0.,")]
                cause = f"has no unit, where others are in {other}. It would be read as {unit}"
                cells.doubt(bare, name, cause, "units")
        return unit or None

    def _check_rows(self) -> None:
        cells, columns = self._cells, self.columns
        minimums, texts = columns["min_order"], cells.texts("min_order")
        for index, most in enumerate(columns["max_order"] if "max_order" in cells else ()):
            if most == 0 and not texts[index]:
                # An offer with only a max_order of 0 is unavailable, and no fault.
                minimums[index] = most
            elif most is not None and (minimums[index] or 0) > most:
                reason = f"{minimums[index]} is above the max_order of {most}. Correct one of them"
                cells.fault(index, "min_order", reason)
        for index, sd in enumerate(columns["transport_time_sd"]):
            if sd and not columns["transport_time"][index]:
                reason = f"{sd} needs a transport_time above 0, which is the mean. Give one"
                cells.fault(index, "transport_time_sd", reason)
        for index, correlation in enumerate(columns["correlation"]):
            if correlation and correlation < 0:
                shares = {name: v for name in SHARES if (v := columns[name][index]) is not None}
                try:
                    Offer(component="-", supplier="-", unit_price=Decimal(0), **cast(Any, shares))
                except InputError:
                    reason = f"{correlation} makes the mean yield negative. Check the deviations"
                    cells.fault(index, "correlation", reason)
        if cells.faultless:
            self._note_unusable()

    def _note_unusable(self) -> None:
        """Warn of rows whose limits, or the next break, admit no whole pack."""
        columns, unusable = self.columns, []
        ends = {lower: columns["min_order"][higher] or 1 for lower, higher in self.steps}
        for index, pack in enumerate(columns["pack_size"]):
            if pack and pack > 1 and (most := columns["max_order"][index]) != 0:
                smallest = math.ceil((columns["min_order"][index] or 1) / pack) * pack
                if smallest > (most or smallest) or smallest >= ends.get(index, math.inf):
                    unusable.append(index)
        remark = "no whole number of packs lies within the row's limits, so it can take no order"
        self._cells.note(unusable, "pack_size", remark)

    def _doubt_bare_deviations(self) -> None:
        cells = self._cells
        for stage in ("production", "transport"):
            mean, column = f"{stage}_reliability", f"{stage}_sd"
            means, texts, indices = cells.texts(mean), cells.texts(column), []
            for index, value in enumerate(self.columns[column]):
                if value and value >= _IMPLAUSIBLE_SD and texts[index]:
                    heading = cells.owners[index].heading
                    is_bare = "%" not in texts[index] + heading(column)
                    if is_bare and "%" in means[index] + heading(mean):
                        indices.append(index)
            cause = "is read as a share, though its reliability is in percent. Write it with a %"
            cells.doubt(indices, column, cause, "percent")
