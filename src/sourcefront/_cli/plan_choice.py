"""The options that choose one plan of a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from sourcefront._cli.option_groups import option_group
from sourcefront._cli.table_options import by_column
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
    limits: dict[str, str]

    def __post_init__(self) -> None:
        if (
            sum(
                choice is not None
                for choice in (self.point, self.max_cost, self.max_time, self.weights)
            )
            > 1
        ):
            raise InputError("Choose by only one of --point, --max-cost, --max-time and --weights.")
        # Totals are printed with commas, so one is easily pasted with them.
        named = {f"--max {name}=": limit for name, limit in self.limits.items()}
        given = {"--max-cost ": self.max_cost, "--max-time ": self.max_time, **named}
        for option, limit in given.items():
            if "," in (limit or ""):
                advice = "write it with a decimal point, and no thousands separators"
                raise InputError(f"{option}{limit}: {advice}.")

    def plan_of(self, result: "Result") -> "Plan":
        return result.pick(
            point=self.point,
            max_cost=self.max_cost,
            max_time=self.max_time,
            weights=self._weights(),
            limits=self.limits,
        )

    def _weights(self) -> list[float] | None:
        if self.weights is None:
            return None
        try:
            return list(map(float, self.weights.split(",")))
        except ValueError:
            raise InputError(
                f"--weights {self.weights}: give a number for each objective, such as 2,1."
            ) from None


choice_options = option_group(
    PlanChoice,
    "choice",
    [
        click.option("--point", type=int, metavar="N", help="The point with this number."),
        click.option("--max-cost", metavar="C", help="The fastest plan that costs at most C."),
        click.option("--max-time", metavar="T", help="The cheapest plan that takes at most T."),
        click.option(
            "--weights",
            metavar="WC,WT",
            help="The best plan for these weights, one for each objective.",
        ),
        click.option(
            "--max",
            "limits",
            multiple=True,
            callback=by_column("co2=5000"),
            metavar="NAME=VALUE",
            help="Choose only among the points within this limit on an objective. May be repeated.",
        ),
    ],
)
