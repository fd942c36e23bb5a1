"""The options that choose one plan of a result."""

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import click

from sourcefront._cli.option_groups import option_group
from sourcefront._core.errors import InputError

if TYPE_CHECKING:
    from sourcefront._sourcing.model.plans import Plan
    from sourcefront._sourcing.model.result import Result


@dataclass(frozen=True)
class PlanChoice:
    point: int | None
    max_cost: str | None
    max_time: str | None
    weights: str | None

    def __post_init__(self) -> None:
        if sum(choice is not None for choice in astuple(self)) > 1:
            raise InputError("Choose by only one of --point, --max-cost, --max-time and --weights.")
        # Totals are printed with commas, so one is easily pasted with them.
        for option, limit in (("--max-cost", self.max_cost), ("--max-time", self.max_time)):
            if "," in (limit or ""):
                advice = "write it with a decimal point, and no thousands separators"
                raise InputError(f"{option} {limit}: {advice}.")

    def plan_of(self, result: "Result") -> "Plan":
        return result.pick(
            point=self.point, max_cost=self.max_cost, max_time=self.max_time, weights=self._pair()
        )

    def _pair(self) -> tuple[float, float] | None:
        if self.weights is None:
            return None
        try:
            on_cost, on_time = map(float, self.weights.split(","))
        except ValueError:
            raise InputError(f"--weights {self.weights}: give two numbers, such as 2,1.") from None
        return on_cost, on_time


choice_options = option_group(
    PlanChoice,
    "choice",
    [
        click.option("--point", type=int, metavar="N", help="The point with this number."),
        click.option("--max-cost", metavar="C", help="The fastest plan that costs at most C."),
        click.option("--max-time", metavar="T", help="The cheapest plan that takes at most T."),
        click.option(
            "--weights", metavar="WC,WT", help="The best plan for these weights on cost and time."
        ),
    ],
)
