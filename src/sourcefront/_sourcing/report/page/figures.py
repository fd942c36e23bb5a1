"""The totals that a page shows, on one scale for all its results, and the pairs that it charts."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from sourcefront._core.wording import name_text
from sourcefront._sourcing.model.criteria import COST_AND_TIME, PAID
from sourcefront._sourcing.model.decimals import MAX_QUANTITY_PLACES, Scale
from sourcefront._sourcing.report.content.assumptions import axis_title
from sourcefront._sourcing.report.content.reported_result import ReportedResult, shared_objectives
from sourcefront._sourcing.report.totals import totals

_LIMITS = {"cost": "budget", "time": "deadline"}
_LARGEST_EXACT_NUMBER = 2**53
_QUANTITY = Scale(MAX_QUANTITY_PLACES)


def whole_number(value: int) -> int | str:
    """As text where a number in JavaScript would lose digits."""
    return value if abs(value) < _LARGEST_EXACT_NUMBER else str(value)


class PageFigures:
    """For results that have plans. A criterion's name is the user's text, so it gets an id."""

    quantity_places = _QUANTITY.places

    def __init__(self, results: Sequence[ReportedResult]) -> None:
        self._results, self._objectives = results, shared_objectives(results)
        places = dict.fromkeys(COST_AND_TIME, 0)
        for own in results:
            for name, scale in own.problem.scales.items():
                least = own.cost_places if name in ("cost", PAID) else scale.places
                places[name] = max(places.get(name, 0), least)
        if PAID in places:
            places[PAID] = places["cost"]
        self.scales = {name: Scale(own) for name, own in places.items()}
        self.ids = {
            name: name if name in (*COST_AND_TIME, PAID) else f"criterion-{number}"
            for number, name in enumerate(places)
        }

    def steps(self, name: str, amount: Decimal) -> int | str:
        return whole_number(self.scales[name].steps(amount))

    def quantity(self, units: Decimal | float) -> int | str:
        return whole_number(_QUANTITY.steps(Decimal(str(units))))

    def totals(self) -> list[dict[str, object]]:
        """Those of any result, with what is paid next to the cost, and then the objectives."""
        first = dict.fromkeys(["cost", PAID, *self._objectives, *self.scales])
        names = [name for name in first if name in self.scales]
        return list(map(self._words, names))

    def objectives(self) -> list[dict[str, object]]:
        return list(map(self._words, self._objectives))

    def _words(self, name: str) -> dict[str, object]:
        text = name_text(name)
        return {
            "id": self.ids[name],
            "name": text,
            "title": text.title() if name in (*COST_AND_TIME, PAID) else text,
            "axis": axis_title(self._results, name),
            "limit": _LIMITS.get(name, f"limit on {text}"),
            "field": _LIMITS.get(name, f"{self.ids[name]}-limit"),
        }

    def of_result(self, reported: ReportedResult) -> Iterator[dict[str, object]]:
        """Each of its totals, with what the script needs to write and to read one."""
        units, bases = reported.units, {own.name: own.per for own in reported.problem.criteria}
        money = {"least": 2, "currency": units.sign, "code": units.currency}
        labels: dict[str, dict[str, object]] = {
            "cost": money,
            PAID: money,
            "time": {"unit": units.time},
        }
        for total in totals(reported.front, units):
            decimals = {"places": self.scales[total.key].places, "shown": total.places}
            basis = {"per": bases.get(total.key)}
            yield self._words(total.key) | decimals | basis | labels.get(total.key, {})

    def pairs(self) -> list[dict[str, object]]:
        """The ids across, upwards, and of the colour if any. The chart opens with the first."""
        pairs: list[dict[str, object]] = []
        for pair in combinations(self._objectives, 2):
            colour = [name for name in self._objectives if name not in pair][:1]
            across, upwards = map(name_text, pair)
            title = f"{across.title() if pair[0] in COST_AND_TIME else across} against {upwards}"
            pairs.append({"title": title, "ids": [self.ids[name] for name in (*pair, *colour)]})
        if len(self._results) > 1 and all(own.uncertain for own in self._results):
            place = len(pairs) if any(own.plans > 1 for own in self._results) else 0
            pairs.insert(place, {"title": "Cost against service level", "ids": ["cost", "level"]})
        return pairs
