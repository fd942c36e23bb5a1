"""The rows of a quote table that are price breaks of one offer, and what they share."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise

from sourcefront._core.wording import shown
from sourcefront._sourcing.files.tables.joined import JoinedCells

Values = list[Decimal | None]


class PriceBreaks:
    """Rows by offer and order code, lowest min_order first. A repeated one is a fault."""

    def __init__(self, cells: JoinedCells, minimums: Values) -> None:
        self._cells = cells
        self._least = [1 if least is None else int(least) for least in minimums]
        keys = list(zip(cells.texts("component"), cells.texts("supplier"), strict=True))
        rows: dict[tuple[str, str], list[int]] = {}
        for index, key in enumerate(keys if len(set(keys)) < len(keys) else ()):
            if all(key):
                rows.setdefault(key, []).append(index)
        self._offers = [
            sorted(own, key=self._least.__getitem__) for own in rows.values() if len(own) > 1
        ]
        codes, ladders = cells.texts("order_code"), dict[tuple[int, str], list[int]]()
        for number, own in enumerate(self._offers):
            for index in own:
                ladders.setdefault((number, codes[index]), []).append(index)
        self._ladders = list(ladders.values())
        self._steps = [step for ladder in self._ladders for step in pairwise(ladder)]
        texts = cells.texts("min_order")
        for lower, higher in self._steps:
            readable = all(minimums[i] is not None or not texts[i] for i in (lower, higher))
            if readable and self._least[lower] == self._least[higher]:
                self._fault_repeat(lower, higher)

    def repeating_below(self, column: str) -> dict[int, int]:
        """For each empty cell of a higher break, the row below it. Lower breaks come first."""
        texts = self._cells.texts(column)
        return {higher: lower for lower, higher in self._steps if not texts[higher]}

    def repeated(self, texts: list[str]) -> list[str]:
        """With each empty text of a higher break taken from the break below."""
        texts = list(texts)
        for lower, higher in self._steps:
            texts[higher] = texts[higher] or texts[lower]
        return texts

    def sharing(self, column: str, values: Values) -> dict[int, int]:
        """For each empty cell of a yield or a stock, the row that gives it. Others must agree."""
        texts, sources = self._cells.texts(column), {}
        shared = "stock" if column == "stock" else "yield"
        for ladder in self._ladders if column == "stock" else self._offers:
            source = next((index for index in ladder if texts[index]), ladder[0])
            for index in (other for other in ladder if other != source):
                if not texts[index]:
                    sources[index] = source
                elif (
                    None not in (values[index], values[source]) and values[index] != values[source]
                ):
                    reason = (
                        f"{shown(texts[index])} conflicts with {shown(texts[source])} in "
                        f"{self._cells.row_name(source, index)}. An offer's price breaks share one "
                        f"{shared}, so give it once"
                    )
                    self._cells.fault(index, column, reason)
        return sources

    def note_unusable(self, columns: Mapping[str, Values]) -> None:
        """Warn of rows whose limits, or the next break, admit no whole pack."""
        ends = {lower: self._least[higher] - 1 for lower, higher in self._steps}
        unusable = []
        for index, (pack, most) in enumerate(
            zip(columns["pack_size"], columns["max_order"], strict=True)
        ):
            if pack is None or pack == 1 or most == 0:
                continue
            smallest = -(-max(self._least[index], 1) // int(pack)) * int(pack)
            if any(end is not None and end < smallest for end in (most, ends.get(index))):
                unusable.append(index)
        remark = "no whole number of packs lies within the row's limits, so it can take no order"
        self._cells.note(unusable, "pack_size", remark)

    def _fault_repeat(self, earlier: int, index: int) -> None:
        component, supplier = (self._cells.texts(name)[index] for name in ("component", "supplier"))
        reason = (
            f"{shown(supplier)} already quotes for {shown(component)} in "
            f"{self._cells.row_name(earlier, index)}. Keep one of the repeated rows, or give each "
            "price break its own min_order. Rows may also differ in order_code, and --where "
            "COLUMN=VALUE keeps only some"
        )
        self._cells.fault(index, "supplier", reason)
