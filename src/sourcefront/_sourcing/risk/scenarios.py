"""Random deliveries. A disruption stops all of a supplier's; yields are otherwise independent."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.offer import Offer

Draws = NDArray[np.float32]
# For each supplier that can fail, the scenarios in which it does.
Disruptions = Mapping[str, Ints]

_DISTRIBUTIONS = {
    "normal": "normal yields",
    "beta": "beta yields",
    "both": "the lower of normal and beta yields",
}
# Beta quantiles are interpolated between these normal scores.
_SCORES = np.linspace(-6.5, 6.5, 1301)
# So that single precision never fails a demand which the other suppliers meet exactly.
_LOST_SHARE = 1 - 2.0**-22
_FIGURES = attrgetter(
    "production_reliability",
    "production_sd",
    "transport_reliability",
    "transport_sd",
    "correlation",
)


def checked_distribution(name: str) -> str:
    if not isinstance(name, str) or name not in _DISTRIBUTIONS:
        raise InputError(f"There is no distribution {name!r}; choose normal, beta or both.")
    return name


def distribution_text(name: str) -> str:
    """Words that can follow "with"."""
    return _DISTRIBUTIONS[checked_distribution(name)]


def distributions_of(name: str, offers: Iterable[Offer]) -> tuple[str, ...]:
    """Those to simulate. A mean and a deviation do not say which is true, so "both" tries each."""
    if checked_distribution(name) != "both":
        return (name,)
    differ = any(offer.production_sd or offer.transport_sd for offer in offers)
    return ("normal", "beta") if differ else ("normal",)


def draw_disruptions(
    chances: Mapping[str, float], count: int, rng: np.random.Generator
) -> Disruptions:
    return {
        supplier: rng.choice(count, rng.binomial(count, chance), replace=False)
        for supplier, chance in chances.items()
    }


class Deliveries:
    """Draws each offer's yield as its departure from `delivery_mean`, exactly 0 if certain.

    `normal` factors are not clipped, since that would move the moments that plans are built on.
    Their product is widened to any `tail_sd`. `beta` factors stay within [0, 1], and are joined by
    a Gaussian copula. `sd` has each offer's standard deviation as it is drawn.
    """

    def __init__(self, offers: Sequence[Offer], distribution: str) -> None:
        self._suppliers = [offer.supplier for offer in offers]
        self.mean: Floats = np.array([offer.delivery_mean for offer in offers])
        self.whole_loss = _column(-self.mean * _LOST_SHARE)
        self._uncertain = [i for i, o in enumerate(offers) if o.production_sd or o.transport_sd]
        figures = np.array([_FIGURES(offers[i]) for i in self._uncertain]).reshape(-1, 5)
        ex, sx, ey, sy, correlation = figures.T
        factor = _normal if distribution == "normal" else _beta
        self._production, self._transport = factor(ex, sx), factor(ey, sy)
        self._ex, self._ey = _column(ex), _column(ey)
        self._lag = _column(np.arccos(correlation))
        self._covariance = _column(correlation * sx * sy)
        own = np.array([offer.delivery_sd for offer in offers])
        tails = [offer.tail_sd if distribution == "normal" else 0 for offer in offers]
        self.sd: Floats = np.maximum(own, tails) * (own > 0)
        widening = (self.sd / np.where(own > 0, own, 1))[self._uncertain]
        self._widening = _column(widening) if (widening > 1).any() else None

    def draw(self, count: int, rng: np.random.Generator, disruptions: Disruptions) -> Draws:
        """An array of offers × scenarios."""
        departures = self._departures(_correlated_scores(self._lag, count, rng))
        for row, supplier in enumerate(self._suppliers):
            if supplier in disruptions:
                departures[row, disruptions[supplier]] = self.whole_loss[row]
        return departures

    def at_scores(self, first: Floats, second: Floats) -> Draws:
        """As `draw`, with every offer at the same pairs of independent standard normal scores."""
        mixed = np.cos(self._lag) * first + np.sin(self._lag) * second
        own = np.broadcast_to(first, mixed.shape)
        return self._departures((own.astype(np.float32), mixed.astype(np.float32)))

    def _departures(self, scores: tuple[Draws, Draws]) -> Draws:
        first, second = self._production(scores[0]), self._transport(scores[1])
        # (Ex + first)·(Ey + second) − μ, without a difference of nearly equal numbers.
        first *= second + self._ey
        second *= self._ex
        first += second
        first -= self._covariance
        if self._widening is not None:
            first *= self._widening
        if len(first) == len(self.mean):
            return first
        departures = np.zeros((len(self.mean), first.shape[1]), dtype=np.float32)
        departures[self._uncertain] = first
        return departures


def _correlated_scores(lag: Draws, count: int, rng: np.random.Generator) -> tuple[Draws, Draws]:
    """Two standard normals with the correlation cos(lag), by Box and Muller's transform.

    On whole arrays it is several times as fast as numpy's own sampler. The radius reaches 6.6.
    """
    bits = rng.bit_generator.random_raw(len(lag) * count).view(np.int32)
    radius, angle = bits.reshape(2, len(lag), count).astype(np.float32)
    radius += 0.5
    radius *= 2.0**-31
    np.log(np.abs(radius, out=radius), out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    angle *= math.pi * 2.0**-31
    first = np.cos(angle)
    first *= radius
    angle -= lag
    radius *= np.cos(angle, out=angle)
    return first, radius


def _column(values: Floats) -> Draws:
    return values.astype(np.float32)[:, None]


def _normal(_means: Floats, sds: Floats) -> Callable[[Draws], Draws]:
    column = _column(sds)
    return lambda scores: scores * column


def _beta(means: Floats, sds: Floats) -> Callable[[Draws], Draws]:
    """From normal scores to departures, with a row for each factor."""
    factors = zip(means.tolist(), sds.tolist(), strict=True)
    quantiles = np.array([_beta_quantiles(*factor) for factor in factors]).reshape(-1, len(_SCORES))
    values = quantiles.astype(np.float32).ravel()
    slopes = np.diff(quantiles, append=quantiles[:, -1:]).astype(np.float32).ravel()
    starts, last = np.arange(len(means))[:, None] * len(_SCORES), len(_SCORES) - 1
    first_score, per_score = float(_SCORES[0]), last / float(_SCORES[-1] - _SCORES[0])

    def departures(scores: Draws) -> Draws:
        place = scores - first_score
        place *= per_score
        below = np.floor(place.clip(0, last, out=place))
        index = below.astype(np.intp)
        index += starts
        place -= below
        place *= slopes.take(index, mode="clip")
        place += values.take(index, mode="clip")
        return place

    return departures


@lru_cache(maxsize=1024)
def _beta_quantiles(mean: float, sd: float) -> Floats:
    """The departure at each score. A share's variance is below mean·(1 − mean)."""
    from scipy.special import betaincinv, ndtr

    widest = mean * (1 - mean)
    variance = min(sd**2, 0.999 * widest)
    # The beta is then normal to within single precision, and its quantiles are slow to find.
    if variance <= 1e-6 * widest**2:
        return _SCORES * math.sqrt(variance)
    size = widest / variance - 1
    # Only a beta that piles up at 0 or 1 bends too sharply for every tenth score to do.
    scores = _SCORES[:: 10 if size * min(mean, 1 - mean) >= 0.25 else 1]
    quantiles = betaincinv(mean * size, (1 - mean) * size, ndtr(scores))
    departures: Floats = np.interp(_SCORES, scores, quantiles - mean)
    return departures
