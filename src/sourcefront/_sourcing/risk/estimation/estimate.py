"""Yields, disruption probabilities and lead times from past deliveries."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sourcefront._core.arrays import Floats, Ints
from sourcefront._sourcing.risk.estimation.deliveries import (
    Delivery,
    Key,
    Recorded,
    is_lost_whole,
    orders_of,
)
from sourcefront._sourcing.risk.estimation.disruption_rates import disruption_rates
from sourcefront._sourcing.risk.estimation.lower_tails import tail_factors
from sourcefront._sourcing.risk.estimation.shrinkage import (
    PRIOR_DELIVERIES,
    Moments,
    shrunk_moments,
)
from sourcefront._toolkit.robust.moments import product_moments

Basis = Literal["deliveries", "supplier", "overall", "quoted"]
# The mean and deviation of the production share, those of the transport share, and the correlation.
_Yield = tuple[float, float, float, float, float]

FACTORS = (("production_reliability", "production_sd"), ("transport_reliability", "transport_sd"))
_TIMES = ("transport_time", "transport_time_sd")
ESTIMATED = (*FACTORS[0], *FACTORS[1], "correlation", *_TIMES, "disruption_probability", "tail_sd")

# What a history of a few perfect deliveries is weighed against.
USUAL_RELIABILITY, USUAL_SD = 0.95, 0.05
# Likewise for lead times, as a share of their mean.
_USUAL_TIME_SD = 0.25
_PLACES = 4
_FOLDS = 5
_ALL_RECORDED = Recorded()


@dataclass(frozen=True)
class OfferEstimate:
    """`basis` is the nearest evidence. Of the `deliveries`, `timed_deliveries` have both dates.

    Of the `supplier_orders`, `lost_orders` were lost whole. The yields are those of the others.
    """

    component: str
    supplier: str
    deliveries: int
    supplier_deliveries: int
    timed_deliveries: int
    basis: Basis
    production_reliability: float
    production_sd: float
    transport_reliability: float
    transport_sd: float
    correlation: float
    transport_time: float | None
    transport_time_sd: float | None = None
    disruption_probability: float | None = None
    supplier_orders: int = 0
    lost_orders: int = 0
    tail_sd: float | None = None


def estimate_offers(
    deliveries: Sequence[Delivery], wanted: Sequence[Key], recorded: Recorded = _ALL_RECORDED
) -> list[OfferEstimate]:
    """An estimate for each wanted offer. Deliveries of other offers count for their suppliers.

    A share that is not recorded is given as certain.
    """
    keys = dict.fromkeys([*wanted, *(delivery.offer for delivery in deliveries)])
    number_of = {key: number for number, key in enumerate(keys)}
    names = {name: n for n, name in enumerate(dict.fromkeys(name for _, name in keys))}
    suppliers = np.array([names[name] for _, name in keys])

    def offers(lines: Iterable[Delivery]) -> Ints:
        return np.array([number_of[line.offer] for line in lines], dtype=np.int64)

    orders = orders_of(deliveries)
    lost = np.array(list(map(is_lost_whole, orders)))
    placed_with = suppliers[offers(order[0] for order in orders)]
    placed, failed = (
        np.bincount(own, minlength=len(names)) for own in (placed_with, placed_with[lost])
    )
    rates = disruption_rates(failed, placed).clip(1e-5, 1 - 1e-5).round(5).tolist()
    others = [line for order, gone in zip(orders, lost, strict=True) if not gone for line in order]
    units = np.array([line[1:4] for line in others], float).reshape(-1, 3).T
    owners, shares = offers(others), np.array([line.good_share for line in others])
    yields = _yields(_moments(units, owners, suppliers), recorded)
    residuals = _held_out_residuals(units, shares, owners, suppliers, recorded)
    factors = tail_factors(residuals, suppliers[owners], len(names))[suppliers]
    tails = np.minimum(_good_share(yields)[1] * factors, 1).round(_PLACES).tolist()
    dated = [line for line in deliveries if line.days is not None]
    times = _lead_times(np.array([line.days for line in dated], float), offers(dated), suppliers)
    counts, timed = (Counter(line.offer for line in own) for own in (deliveries, dated))
    by_supplier = Counter(delivery.offer[1] for delivery in deliveries)
    estimates = []
    for key in wanted:
        number, supplier = number_of[key], names[key[1]]
        basis: Basis = (
            "deliveries" if counts[key] else "supplier" if placed[supplier] else "overall"
        )
        evidence = key[0], key[1], counts[key], by_supplier[key[1]], timed[key], basis
        estimates.append(
            OfferEstimate(
                *evidence,
                *yields[number],
                *times[number],
                disruption_probability=rates[supplier] if recorded.whole_losses else None,
                supplier_orders=int(placed[supplier]),
                lost_orders=int(failed[supplier]),
                tail_sd=tails[number] if recorded.shortages or recorded.rejections else None,
            )
        )
    return estimates


def unknown_columns(recorded: Recorded, timed: bool) -> tuple[str, ...]:
    """Those of `ESTIMATED` that a history cannot show."""
    shown = {
        FACTORS[0]: recorded.rejections,
        FACTORS[1]: recorded.shortages,
        ("correlation",): recorded.rejections and recorded.shortages,
        _TIMES: timed,
        ("disruption_probability",): recorded.whole_losses,
        ("tail_sd",): recorded.rejections or recorded.shortages,
    }
    return tuple(column for columns, known in shown.items() if not known for column in columns)


def _yields(moments: Floats, recorded: Recorded) -> list[_Yield]:
    found = []
    for own in moments.T.tolist():
        ex, sx, ey, sy, correlation = _rounded(*own)
        ex, sx = (ex, sx) if recorded.rejections else (1.0, 0.0)
        ey, sy = (ey, sy) if recorded.shortages else (1.0, 0.0)
        found.append((ex, sx, ey, sy, correlation if sx and sy else 0.0))
    return found


def _good_share(yields: list[_Yield]) -> Floats:
    """Rows of its mean and its deviation."""
    return np.array([product_moments(*own) for own in yields]).T


def _held_out_residuals(
    units: Floats, shares: Floats, offers: Ints, suppliers: Ints, recorded: Recorded
) -> Floats:
    """Each good share, standardised by estimates that have not seen it (cross-validation).

    A heavy loss widens its own offer's deviation, and would look milder than the next one will.
    """
    # Dealt out by size, so that the order of the history's rows does not matter.
    folds = np.lexsort((*units, shares, offers)).argsort() % _FOLDS
    residuals = np.zeros(len(shares))
    for fold in np.unique(folds):
        held = folds == fold
        moments = _moments(units[:, ~held], offers[~held], suppliers, with_error=False)
        mean, sd = _good_share(_yields(moments, recorded))[:, offers[held]]
        residuals[held] = (shares[held] - mean) / np.maximum(sd, 1e-9)
    return residuals


def _moments(units: Floats, offers: Ints, suppliers: Ints, with_error: bool = True) -> Floats:
    """Rows of the production share's mean and variance, the transport's, and their covariance."""
    ordered, received, rejected = units
    # Where nothing arrived, nothing is known of its quality.
    arrived = received > 0
    transport = np.minimum(received, ordered) / ordered
    production = 1 - rejected[arrived] / received[arrived]
    rows = []
    for shares, owners in ((production, offers[arrived]), (transport, offers)):
        twice = np.array([shares, shares])
        found = shrunk_moments(twice, owners, suppliers, USUAL_RELIABILITY, USUAL_SD**2)
        error = found.sampling + found.unknown_mean + _variance_error(shares, owners, found)
        rows += [found.mean, found.covariance + error * with_error]
    pairs = np.array([production, transport[arrived]])
    covariance = shrunk_moments(pairs, offers[arrived], suppliers, USUAL_RELIABILITY, 0).covariance
    # The deliveries of nothing add to the transport's variance, but not to the covariance.
    paired, every = (
        np.bincount(owners, minlength=len(suppliers)) + PRIOR_DELIVERIES
        for owners in (offers[arrived], offers)
    )
    return np.array([*rows, covariance * paired / every])


def _variance_error(shares: Floats, offers: Ints, found: Moments) -> Floats:
    """One standard error of each variance, from the kurtosis of all the offers' deliveries.

    A service level rests on the far tail of the offers that a solver picks, which are those whose
    bad deliveries happen to be missing from the history.
    """
    standardised = (shares - found.mean[offers]) ** 2 / np.maximum(found.covariance[offers], 1e-12)
    kurtosis = len(shares) * (standardised**2).sum() / max(standardised.sum() ** 2, 1e-12)
    errors: Floats = found.covariance * np.sqrt((max(kurtosis, 3) - 1) / found.freedom).clip(0, 1)
    return errors


def _lead_times(
    days: Floats, offers: Ints, suppliers: Ints
) -> list[tuple[float | None, float | None]]:
    """Each offer's mean, and the deviation of its next delivery, with the error of the estimates.

    Longer times vary more, so deviations are compared between offers as shares of their means.
    """
    if len(days) == 0:
        return [(None, None)] * len(suppliers)
    found = shrunk_moments(np.array([days, days]), offers, suppliers, days.mean(), 0, 1e-9)
    means = np.maximum(found.mean, 1e-9)
    ratios = days / means[offers]
    relative = shrunk_moments(np.array([ratios, ratios]), offers, suppliers, 1, _USUAL_TIME_SD**2)
    error = relative.sampling + _variance_error(ratios, offers, relative)
    sds = np.sqrt((relative.covariance + error) * means**2 + found.unknown_mean)
    pairs = zip(means.round(1).tolist(), sds.round(2).tolist(), strict=True)
    return [(mean, sd if mean else 0.0) for mean, sd in pairs]


def _rounded(
    production: float, production_var: float, transport: float, transport_var: float, cov: float
) -> _Yield:
    (ex, sx), (ey, sy) = _factor(production, production_var), _factor(transport, transport_var)
    # Any lower, and the mean yield would be negative.
    least = max(-1.0, math.ceil(-ex * ey / (sx * sy) * 100 + 1e-9) / 100)
    return ex, sx, ey, sy, min(max(round(cov / (sx * sy), 2), least), 1.0) + 0.0


def _factor(mean: float, variance: float) -> tuple[float, float]:
    """Rounding must not make a share certain, and its variance is at most mean·(1 − mean)."""
    step = 10.0**-_PLACES
    mean = round(min(max(mean, step), 1 - step), _PLACES)
    return mean, round(math.sqrt(min(max(variance, step**2), mean * (1 - mean))), _PLACES)
