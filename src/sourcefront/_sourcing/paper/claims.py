"""The paper's claims, each put to one test on its own tables, on NSGA-II and on exact fronts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.wording import some_names
from sourcefront._sourcing.paper import published
from sourcefront._sourcing.paper.case_study import CaseStudy
from sourcefront._sourcing.studies.sweep.budgets import PAPER_GAMMAS, UNCERTAIN
from sourcefront._sourcing.studies.sweep.rows import OBJECTIVES, SweepRow
from sourcefront._toolkit.fronts.dominance import nondominated
from sourcefront._toolkit.fronts.score import score

_SINGLE = ("production", "transport")
_EXCEPTIONS_NAMED = 3


@dataclass(frozen=True)
class Evidence:
    """`holds` is None where the claim was not tested."""

    holds: bool | None
    figures: str


@dataclass(frozen=True)
class Finding:
    """One of the paper's claims, checked on three sources of figures.

    Each source's evidence has `holds` and `figures`, or is None if the claim is not about it.
    `holds` is None for a claim that was not tested, as NSGA-II's are in the quick form.

    Attributes:
        claim: What the paper says.
        test: How it is checked.
        paper: The evidence of the paper's own tables.
        nsga2: That of our runs of its algorithm.
        exact: That of the exact fronts.
    """

    claim: str
    test: str
    paper: Evidence | None
    nsga2: Evidence | None
    exact: Evidence | None


# A source's rows, by what is uncertain.
Sweeps = Callable[[str], Sequence[SweepRow]]


def findings(study: CaseStudy) -> tuple[Finding, ...]:
    # The paper is judged on all its budgets, however few were run here.
    sources: list[Sweeps] = [published.published_rows]
    sources += [partial(study.rows, source) for source in ("nsga2", "exact")]
    on_prices = (Finding(claim, test, *map(judge, sources)) for claim, test, judge in _PRICE_CLAIMS)
    found = (*on_prices, _runs_agree(study), _on_the_front(study), _best_settings(study))
    if not study.effort.quick:
        return found
    # Small runs say nothing for or against a claim about runs with the paper's settings.
    untested = Evidence(None, "the quick form does not run the paper's settings")
    return tuple(replace(finding, nsga2=untested) for finding in found)


def _prices(rows: Sequence[SweepRow]) -> Floats:
    """Budgets × objectives."""
    return np.array([(row.price_cost, row.price_time) for row in rows], dtype=float)


def _shares(sweeps: Sweeps, uncertain: str = "both") -> Floats:
    """The last prices, as shares of the means at Γ = 0, which the paper gives only once."""
    first = sweeps(uncertain)[0] if sweeps(uncertain)[0].mean_cost else sweeps("both")[0]
    shares: Floats = _prices(sweeps(uncertain))[-1] / np.array([first.mean_cost, first.mean_time])
    return shares


def _price_rise(rows: Sequence[SweepRow], start: float, end: float) -> Floats:
    at = dict(zip((row.gamma for row in rows), _prices(rows), strict=True))
    added: Floats = at[end] - at[start]
    return added


def _at_every_gamma(
    sweeps: Sweeps, count: int, what: str, exceptions: list[str], detail: str
) -> Evidence:
    """For a claim about every Γ. It names the cases against it, and those that were not run."""
    if exceptions:
        named = some_names(exceptions, _EXCEPTIONS_NAMED, "; ")
        return Evidence(False, f"at {len(exceptions)} of {count} {what}: {named}")
    if len(sweeps("both")) < len(PAPER_GAMMAS):
        detail += "; half steps of Γ are not tested"
    return Evidence(True, f"all {count} {what}; {detail}")


def _rises(objective: int, sweeps: Sweeps) -> Evidence:
    steps = [
        (rise, f"{rise:+,.2f} at Γ = {row.gamma:g} ({each})")
        for each in UNCERTAIN
        for row, rise in zip(
            sweeps(each)[1:], np.diff(_prices(sweeps(each))[:, objective]), strict=True
        )
    ]
    exceptions = [text for rise, text in steps if rise <= 0]
    return _at_every_gamma(sweeps, len(steps), "steps", exceptions, f"the least is {min(steps)[1]}")


def _two_cost_more(sweeps: Sweeps) -> Evidence:
    both = _prices(sweeps("both"))[1:]
    alone = np.max([_prices(sweeps(each))[1:] for each in _SINGLE], axis=0)
    exceptions = [
        f"in {OBJECTIVES[objective]} at Γ = {sweeps('both')[step + 1].gamma:g}, "
        f"{both[step, objective]:,.2f} against {alone[step, objective]:,.2f}"
        for step, objective in np.argwhere(both <= alone)
    ]
    last = f"at Γ = 4, {both[-1, 0]:,.0f} against {alone[-1, 0]:,.0f} in cost"
    return _at_every_gamma(sweeps, both.size, "prices", exceptions, last)


def _steady_rate(sweeps: Sweeps) -> Evidence:
    cost, time = ratios = _price_rise(sweeps("both"), 3, 4) / _price_rise(sweeps("both"), 0, 1)
    return Evidence(bool((ratios >= 0.5).all()), f"{cost:.0%} in cost, {time:.0%} in time")


def _rate_as_claimed(sweeps: Sweeps) -> Evidence:
    rates = np.array([_shares(sweeps, each)[0] / 4 for each in UNCERTAIN])
    claimed = np.array([0.075, 0.045, 0.045])
    return Evidence(
        bool((abs(rates / claimed - 1) <= 1 / 3).all()),
        ", ".join(f"{each} {rate:.1%}" for each, rate in zip(UNCERTAIN, rates, strict=True)),
    )


def _cost_outpaces_time(sweeps: Sweeps) -> Evidence:
    cost, time = _shares(sweeps)
    return Evidence(bool(cost > time), f"cost {cost:+.1%}, time {time:+.1%}")


def _transport_flattens(sweeps: Sweeps) -> Evidence:
    cost, time = ratios = _price_rise(sweeps("transport"), 2, 4) / _price_rise(
        sweeps("transport"), 0, 2
    )
    return Evidence(bool((ratios < 1).all()), f"{cost:.0%} in cost, {time:.0%} in time")


_PRICE_CLAIMS: tuple[tuple[str, str, Callable[[Sweeps], Evidence]], ...] = (
    (
        "The price in cost rises with Γ",
        "It rises at every step of Tables 7, 8 and 9",
        partial(_rises, 0),
    ),
    (
        "The price in time rises with Γ",
        "It rises at every step of Tables 7, 8 and 9",
        partial(_rises, 1),
    ),
    (
        "Two uncertainties cost more than either alone",
        "At every Γ above 0, each price in Table 7 is above those in Tables 8 and 9",
        _two_cost_more,
    ),
    (
        "The price grows at a steady rate",
        "In Table 7, the step from Γ = 3 to 4 adds at least half as much as that from 0 to 1",
        _steady_rate,
    ),
    (
        "A unit of Γ adds about 7.5%, or 4–5% with one uncertainty",
        "The mean rise in cost for each unit up to Γ = 4 is within a third of 7.5% and of 4.5%",
        _rate_as_claimed,
    ),
    (
        "Cost rises faster than time",
        "At Γ = 4, the price is a larger share of the mean at Γ = 0",
        _cost_outpaces_time,
    ),
    (
        "With transport alone, the price flattens",
        "In Table 9, the step from Γ = 2 to 4 adds less than that from 0 to 2",
        _transport_flattens,
    ),
)


def _runs_agree(study: CaseStudy) -> Finding:
    def judged(rows: Sequence[SweepRow]) -> Evidence:
        percent = [round(100 * (row.cv_cost or 0), 2) for row in rows]
        return Evidence(max(percent) <= 0.2, f"{min(percent):.2f}% to {max(percent):.2f}%")

    return Finding(
        "Repeated runs agree",
        "In Table 6, the cost's coefficient of variation is at most 0.20%",
        judged(published.published_rows("both")),
        judged(study.rows("nsga2")),
        None,
    )


def _on_the_front(study: CaseStudy) -> Finding:
    listed = len(published.POINTS)
    dominated = np.setdiff1d(range(listed), nondominated(*np.array(published.POINTS).T))
    rows = ", ".join(str(index + 1) for index in dominated)
    scores = score(study.heuristic_front, study.exact_front)
    return Finding(
        "NSGA-II's solutions lie on the Pareto front",
        "No plan is known that dominates a point of Figure 3",
        Evidence(not rows, f"of Table 4's {listed} points, those of rows {rows} are dominated"),
        Evidence(
            scores.error_ratio == 0,
            f"error ratio {scores.error_ratio:.2f}, hypervolume ratio "
            f"{scores.hypervolume_ratio:.2f}, within {scores.epsilon:.1%} of the exact front",
        ),
        None,
    )


def _best_settings(study: CaseStudy) -> Finding:
    best = study.tuning.best or {}
    by = (study.tuning.best_by or "no response").replace("_", " ")
    return Finding(
        "The best settings are 250, 300, 0.4 and 0.4",
        "The Taguchi study chooses that population, generations, crossover and mutation",
        None,
        Evidence(best == published.BEST_LEVELS, f"{', '.join(map(str, best.values()))}, by {by}"),
        None,
    )
