"""An explanation in words, for the terminal, the page and the workbook, and as CSV and JSON."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from sourcefront._core.wording import columns, counted, name_text, paragraph, sections
from sourcefront._sourcing.explain.explain import Explanation
from sourcefront._sourcing.explain.prices import PriceToWin
from sourcefront._sourcing.explain.rule_costs import RuleCost
from sourcefront._sourcing.files.grids.writing import table_text
from sourcefront._sourcing.model.decimals import MAX_PLACES
from sourcefront._sourcing.model.result import Result, front_of
from sourcefront._sourcing.report.units import FigureUnits

_NAMES_SHOWN = 10
# A rule that may save more than this share of the cost is listed, unless there are many such.
_SLIGHT = 0.001
_TIER = re.compile(r"\{ from_spend = (\S+), rate = (\S+) \}")


class ExplanationWords:
    """`listed` has the rules that change the cost, or that may change it much."""

    def __init__(self, result: Result, explanation: Explanation, units: FigureUnits) -> None:
        self.explanation, self._result, self._units = explanation, result, units
        # Fractions of a cent mean nothing beside a gap.
        is_exact = explanation.cost == explanation.cost_bound
        self._places = max(2, front_of(result).problem.cost_scale.places * is_exact)
        slight = _SLIGHT * explanation.cost
        unmoved = [own for own in explanation.rules if own.saving == 0]
        doubtful = [own for own in unmoved if _most(own) > slight]
        hidden = (
            unmoved
            if len(doubtful) > _NAMES_SHOWN
            else [own for own in unmoved if own not in doubtful]
        )
        self.listed = [own for own in explanation.rules if own not in hidden]
        self.has_ranges = not all(own.exact for own in self.listed)

    def money(self, amount: float) -> str:
        return self._units.money(amount, self._places)

    def introduction(self) -> str:
        found, money = self.explanation, self.money
        time = self._units.duration(found.time)
        which = f"plan that is no slower than plan {found.point:,} (time {time})"
        if found.cost == found.cost_bound:
            text = f"The cheapest {which} costs {money(found.cost)}."
        else:
            bound = f"none costs less than {money(found.cost_bound)}" if found.cost_bound else ""
            bound = bound or "a cheaper one may exist"
            text = f"The best {which} that was found costs {money(found.cost)}; {bound}."
        if self.listed:
            text += " Each saving is for dropping that rule alone, so they do not add up."
        if self._result.service:
            text += " The protection chosen for the service level is held as it is."
        return text

    def rule_row(self, own: RuleCost) -> tuple[str, str, str, str]:
        """Its key, its value, the saving and the range."""
        saving = "no plan" if own.exact else "none found"
        if own.saving is not None and (own.saving or own.exact):
            saving = self.money(own.saving)
        value = own.text.partition(f" {own.rule.rpartition('.')[2]} = ")[2]
        value = _TIER.sub(r"\2 from \1", value)
        proven = "exact" if own.exact else _range_text(self._outward(own.saving_range), self.money)
        return name_text(own.rule), name_text(value), saving, proven

    def conclusion(self) -> str:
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
                f"No saving was found for {which}; for each it is at most {self.money(most)}."
            )
        elif rest:
            sentences.append(f"{which} would save nothing if dropped.")
        if any(own.saving and own.saving < 0 for own in self.listed):
            sentences.append("A saving below 0 is what a rule gains.")
        if found.stopped_by:
            cause = "Time ran out" if found.stopped_by == "time_limit" else "It was interrupted"
            sentences.append(f"{cause} before every solve was done, so some ranges are wide.")
        return " ".join(sentences)

    def offer_row(self, own: PriceToWin) -> tuple[str, str, str, str, str]:
        """The component, the quote, the price to win, the change and the range."""
        price, change = "none" if own.exact else "none found", ""
        if own.price_to_win is not None:
            price = self._price(own.price_to_win)
            change = f"{own.price_to_win / own.unit_price - 1:+.1%}"
        proven = "exact" if own.exact else _range_text(own.price_range, self._price)
        return own.component, self._price(own.unit_price), price, change, proven

    def _outward(
        self, ends: tuple[float | None, float | None]
    ) -> tuple[float | None, float | None]:
        step = Decimal(1).scaleb(-self._places)
        low, high = (
            None if end is None else float(Decimal(str(end)).quantize(step, way))
            for end, way in zip(ends, (ROUND_FLOOR, ROUND_CEILING), strict=True)
        )
        return low, high

    def _price(self, price: float) -> str:
        needed = len(f"{price:.{MAX_PLACES}f}".rstrip("0").partition(".")[2])
        return self._units.money(price, max(2, needed))


def explanation_text(result: Result, explanation: Explanation) -> str:
    words = ExplanationWords(result, explanation, FigureUnits.of(result.instance))
    width = 3 + words.has_ranges
    headings = ("Rule", "Value", "Saving without it", "Proven range")
    rows = [row[:width] for row in (headings, *map(words.rule_row, words.listed))]
    return sections(
        paragraph(words.introduction()),
        columns("<<>>"[:width], rows) if words.listed else "",
        paragraph(words.conclusion()),
        *(_offer_sections(words, explanation.supplier) if explanation.supplier else ()),
    )


def explanation_csv(explanation: Explanation) -> str:
    """The lost offers where a supplier was asked about, and otherwise the rules."""
    if explanation.supplier is None:
        rules = ((own.rule, own.saving, *own.saving_range) for own in explanation.rules)
        return table_text(("rule", "saving", "least", "most"), rules, "csv")
    offers = (
        (o.component, o.unit_price, o.price_to_win, *o.price_range) for o in explanation.offers
    )
    return table_text(("component", "unit_price", "price_to_win", "least", "most"), offers, "csv")


def explanation_json(explanation: Explanation) -> str:
    return json.dumps(asdict(explanation)) + "\n"


def _offer_sections(words: ExplanationWords, supplier: str) -> list[str]:
    won, offers = words.explanation.won, words.explanation.offers
    names = ", ".join(won[:_NAMES_SHOWN]) + f" and {len(won) - _NAMES_SHOWN:,} more" * (
        len(won) > _NAMES_SHOWN
    )
    opening = name_text(
        f"{supplier} wins {len(won):,} of its {counted(len(won) + len(offers), 'offer')}"
        f"{f': {names}' if won else ''}."
    )
    if not offers:
        return [paragraph(opening)]
    width = 4 + (not all(own.exact for own in offers))
    headings = ("Component", "Quoted", "Price to win", "Change", "Proven range")
    parts = [
        paragraph(
            f"{opening} A lost one would have won an order at this price for its first break, "
            "with its other breaks scaled alike and every other price as it is. A plain none means "
            "that no price would do:"
        ),
        columns(
            "<>>>>"[:width], [row[:width] for row in (headings, *map(words.offer_row, offers))]
        ),
    ]
    if any((own.price_range[1] or 0) > own.unit_price for own in offers):
        parts.append(
            paragraph(
                "A range that passes the quoted price means that a higher price is not ruled out. "
                "Under a rule on spend, an offer can lose for being too cheap."
            )
        )
    return parts


def _most(own: RuleCost) -> float:
    return math.inf if own.saving_range[1] is None else own.saving_range[1]


def _range_text(ends: tuple[float | None, float | None], text: Callable[[float], str]) -> str:
    low, high = ends
    if low is None:
        return "not known" if high is None else f"at most {text(high)}"
    return f"at least {text(low)}" if high is None else f"{text(low)} to {text(high)}"
