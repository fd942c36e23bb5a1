"""An explanation, as `explain` prints it and as the page and the workbook show it."""

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from sourcefront._core.document import (
    Block,
    Column,
    Document,
    NumberFormat,
    Table,
    formatted,
)
from sourcefront._core.wording import counted, figure, name_text, some_names
from sourcefront._sourcing.explain.explain import Explanation
from sourcefront._sourcing.explain.price_to_win import PriceToWin
from sourcefront._sourcing.explain.rule_costs import RuleCost
from sourcefront._sourcing.model.decimals import MAX_PLACES
from sourcefront._sourcing.model.result import Result
from sourcefront._sourcing.report.totals import FigureUnits

_NAMES_SHOWN, _RULES_NAMED = 10, 5
# A rule that may save more than this share of the cost is listed, unless there are many such.
_SLIGHT = 0.001


def explanation_document(result: Result, explanation: Explanation) -> Document:
    """Its table has the lost offers where suppliers were asked about, and otherwise the rules."""
    units = FigureUnits.of(result.instance)
    rules = RuleCostTable(result, explanation, units)
    blocks, table = rules.blocks(), Table(rules.columns(), explanation.rules)
    if explanation.supplier is not None:
        table = Table(_offer_columns(explanation, units), explanation.offers)
        for supplier in explanation.won:
            blocks += _lost_offers(explanation, supplier, table)
    return Document(blocks, table, explanation)


class RuleCostTable:
    """Lists the rules that change the cost, or that may change it much, and counts the rest."""

    def __init__(self, result: Result, explanation: Explanation, units: FigureUnits) -> None:
        self.explanation, self._result, self._units = explanation, result, units
        slight = _SLIGHT * explanation.cost
        unmoved = [own for own in explanation.rules if own.saving == 0]
        doubtful = [own for own in unmoved if _most(own) > slight]
        hidden = (
            unmoved
            if len(doubtful) > _NAMES_SHOWN
            else [own for own in unmoved if own not in doubtful]
        )
        self.listed = [own for own in explanation.rules if own not in hidden]
        self._money = units.money_format
        self._rules = {rule.dotted_key: rule for rule in result.instance.rules.each}

    def blocks(self) -> list[Block]:
        return [self._introduction(), Table(self.columns(), self.listed), self._conclusion()]

    def columns(self) -> list[Column]:
        rules = self._rules
        ranges = None if all(own.exact for own in self.listed) else "Proven range"
        return [
            Column(None, "rule"),
            Column("Applies to", value=lambda own: rules[own.rule].subject),
            Column("Rule", value=lambda own: rules[own.rule].description),
            Column("Saving without it", format=self._money, value=_saving),
            Column(ranges, format=NumberFormat(str), value=self._range),
            Column(None, "saving"),
            Column(None, "least", value=lambda own: own.saving_range[0]),
            Column(None, "most", value=lambda own: own.saving_range[1]),
        ]

    def _introduction(self) -> str:
        found, money = self.explanation, self._money.text
        limits = " and ".join(
            f"time {self._units.duration(most)}" if name == "time" else f"{name} {figure(most)}"
            for name, most in found.limits.items()
        )
        no_worse = "no slower" if [*found.limits] == ["time"] else "no worse"
        which = f"plan that is {no_worse} than plan {found.point:,} ({limits})"
        if found.cost == found.cost_bound:
            text = f"The cheapest {which} costs {money(found.cost)}."
        else:
            bound = f"none costs less than {money(found.cost_bound)}" if found.cost_bound else ""
            bound = bound or "a cheaper one may exist"
            text = f"The best {which} that was found costs {money(found.cost)}; {bound}."
        if self.listed:
            text += " Each saving is for dropping that rule alone, so they do not add up."
        if unexamined := self._unexamined():
            text += f" Not examined in time, and perhaps dearer than any listed: {unexamined}."
        if self._result.service:
            text += " The protection chosen for the service level is held as it is."
        return text

    def _unexamined(self) -> str:
        """The rules that are not listed, and could head the list. The likeliest come first."""
        dearest = max((own.saving or 0 for own in self.listed), default=0)
        rest = (own for own in self.explanation.rules if own not in self.listed)
        least = max(dearest, _SLIGHT * self.explanation.cost)
        rules = [self._rules[own.rule] for own in rest if _most(own) > least]
        return some_names(
            [f"{own.subject}, {own.description}" for own in rules], _RULES_NAMED, "; "
        )

    def _conclusion(self) -> str:
        found = self.explanation
        if not found.rules:
            return "There are no rules."
        rest = [own for own in found.rules if own not in self.listed]
        which = f"{counted(len(rest), 'other rule' if self.listed else 'rule')}"
        most = max(map(_most, rest), default=0)
        sentences = []
        if most == math.inf:
            sentences.append(f"No saving was found for {which}, but not all were examined.")
        elif most:
            sentences.append(
                f"No saving was found for {which}; for each it is at most {self._money.text(most)}."
            )
        elif rest:
            sentences.append(f"{which} would save nothing if dropped.")
        if any(own.saving and own.saving < 0 for own in self.listed):
            sentences.append("A saving below 0 is what a rule gains.")
        if found.stopped_by:
            cause = "Time ran out" if found.stopped_by == "time_limit" else "It was interrupted"
            sentences.append(f"{cause} before every solve was done, so some ranges are wide.")
        return " ".join(sentences)

    def _range(self, own: RuleCost) -> str:
        """Rounded outwards."""
        step = Decimal("0.01")
        low, high = (
            None if end is None else float(Decimal(str(end)).quantize(step, way))
            for end, way in zip(own.saving_range, (ROUND_FLOOR, ROUND_CEILING), strict=True)
        )
        return "exact" if own.exact else _range_text((low, high), self._money.text)


def _saving(own: RuleCost) -> float | str:
    if own.saving is not None and (own.saving or own.exact):
        return own.saving
    return "no plan" if own.exact else "none found"


def _offer_columns(explanation: Explanation, units: FigureUnits) -> list[Column]:
    def price_text(price: float) -> str:
        return units.price(round(price, MAX_PLACES))

    def winning(own: PriceToWin) -> float | str:
        if own.price_to_win is not None:
            return own.price_to_win
        return "none" if own.exact else "none found"

    def change(own: PriceToWin) -> float | None:
        known = own.price_to_win is not None and own.unit_price
        return (own.price_to_win or 0) / own.unit_price - 1 if known else None

    def proven(own: PriceToWin) -> str:
        return "exact" if own.exact else _range_text(own.price_range, price_text)

    price = NumberFormat(price_text)
    ranges = None if all(own.exact for own in explanation.offers) else "Proven range"
    return [
        Column("Component", "component"),
        Column("Quoted", "unit_price", price),
        Column("Price to win", format=price, value=winning),
        Column("Change", format=formatted("+.1%"), value=change),
        Column(ranges, format=price, value=proven),
        Column(None, "price_to_win"),
        Column(None, "least", value=lambda own: own.price_range[0]),
        Column(None, "most", value=lambda own: own.price_range[1]),
        Column(None, "supplier"),
    ]


def _lost_offers(explanation: Explanation, supplier: str, table: Table) -> Iterator[Block]:
    won = explanation.won[supplier]
    lost = [own for own in explanation.offers if own.supplier == supplier]
    opening = (
        f"{name_text(supplier)} wins {len(won):,} of its "
        f"{counted(len(won) + len(lost), 'offer')}"
        f"{f': {some_names(won, _NAMES_SHOWN)}' if won else ''}."
    )
    if lost:
        opening += (
            " A lost one would have won an order at this price for its first break, with its other "
            "breaks scaled alike and every other price as it is. A plain none means that no price "
            "would do:"
        )
    yield from (opening, Table(table.columns, lost))


def _most(own: RuleCost) -> float:
    return math.inf if own.saving_range[1] is None else own.saving_range[1]


def _range_text(ends: tuple[float | None, float | None], text: Callable[[float], str]) -> str:
    low, high = ends
    if low is None:
        return "not known" if high is None else f"at most {text(high)}"
    return f"at least {text(low)}" if high is None else f"{text(low)} to {text(high)}"
