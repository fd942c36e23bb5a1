"""From a plan, wherever it is held, to its assessment."""

from collections.abc import Mapping

from sourcefront._sourcing.files.grids.sources import TableInput
from sourcefront._sourcing.files.plans import read_plan
from sourcefront._sourcing.files.quotes.quote_table import read_quotes
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.plans import Orders
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.assessment import Assessment, assess_plan


def verify(
    instance: Instance | TableInput,
    plan: Orders | TableInput,
    *,
    gamma: float = 1.0,
    deviation: float = 1.0,
    simulate: int | None = None,
    distribution: str = "both",
    seed: int = 0,
    compare_seconds: float = 0,
    due: float | None = None,
) -> Assessment:
    """Check any plan against the offers and rules, and optionally simulate its deliveries.

    Args:
        instance: The offers, demands and rules, as from `read_quotes`, or a table for it to read.
        plan: {(component, supplier): quantity}, as from `Result.pick`, or a file or a DataFrame
            for `read_plan` to read. Offers left out are 0.
        gamma: How many of a component's orders may fall short at once in the worst case.
        deviation: By how many standard deviations each of those falls short.
        simulate: A number of random scenarios, up to 10⁹, from which to find the service level:
            the probability that every demand is met. `gamma` and `deviation` play no part in it.
        distribution: Of the simulated yields: "normal"; "beta", which stays within 0 and 1; or
            "both", where each service level is the lower of the two.
        seed: Of the scenarios.
        compare_seconds: How long to search the front for a plan that beats this one; 0 skips that.
        due: A time, to find the probability of keeping it, given each `transport_time_sd`. It
            implies `simulate=100_000`, unless that is given.

    Returns:
        An `Assessment`. An infeasible plan is no error: see its `feasible` and `violations`.

    Raises:
        InputError: The plan names an unknown offer or a quantity that is no whole number, an
            argument is out of range, or the table has no deviations for `simulate` or `due`.
    """
    if not isinstance(instance, Instance):
        instance = read_quotes(instance)
    if not isinstance(plan, Mapping):
        plan = read_plan(plan, instance)
    problem = Problem(instance, gamma, deviation)
    return assess_plan(problem, plan, simulate, distribution, seed, compare_seconds, due)
