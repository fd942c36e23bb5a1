"""What a sweep varies: the budgets, and which factor of the yield is uncertain."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem

MAX_BUDGETS = 1000
PAPER_GAMMAS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
UNCERTAIN = ("both", "production", "transport")


def checked_gammas(instance: Instance, gammas: Iterable[float]) -> tuple[float, ...]:
    """Rising, and each once."""
    if isinstance(gammas, str | bytes) or not isinstance(gammas, Iterable):
        raise InputError(f"gammas is {gammas!r}, but must be a list of numbers, such as [0, 1, 2].")
    given = list(islice(gammas, MAX_BUDGETS + 1))
    if not 1 <= len(given) <= MAX_BUDGETS:
        raise InputError(f"A sweep takes from 1 to {MAX_BUDGETS:,} budgets.")
    return tuple(sorted({abs(Problem(instance, gamma).gamma) for gamma in given}))


def with_uncertain(instance: Instance, uncertain: str) -> Instance:
    """The instance with the other factor's deviations at zero, and so without covariance."""
    if uncertain not in UNCERTAIN:
        raise InputError(f"uncertain is {uncertain!r}; choose from {', '.join(UNCERTAIN)}.")
    if uncertain == "both":
        return instance
    offers = tuple(
        replace(offer, transport_sd=0.0)
        if uncertain == "production"
        else replace(offer, production_sd=0.0)
        for offer in instance.offers
    )
    # Each keeps the shape of its losses.
    offers = tuple(
        replace(new, tail_sd=min(old.tail_sd * new.delivery_sd / old.delivery_sd, 1))
        if old.tail_sd and old.delivery_sd
        else new
        for old, new in zip(instance.offers, offers, strict=True)
    )
    return replace(instance, offers=offers)
