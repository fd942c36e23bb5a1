"""Medians, rank tests and signal-to-noise ratios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

_MAX_ORDERS = 5000


@dataclass(frozen=True)
class Quartiles:
    """The median and the quartiles. Each is None where an undefined value decides it."""

    median: float | None
    lower: float | None
    upper: float | None

    @classmethod
    def of(cls, values: Sequence[float]) -> "Quartiles":
        return cls(*(defined(quantile(values, share)) for share in (0.5, 0.25, 0.75)))


def defined(value: float) -> float | None:
    return value if math.isfinite(value) else None


def quantile(values: Sequence[float], share: float) -> float:
    """Interpolated linearly. Unlike numpy's, it allows infinite values."""
    if not values:
        return math.nan
    place, ordered = share * (len(values) - 1), sorted(values)
    below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
    return below if below == above or math.isinf(below) else below + place % 1 * (above - below)


def rank_sum_test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """Mann–Whitney: the share of pairs in which `first` is lower, and the two-sided p-value."""
    from scipy.stats import PermutationMethod, mannwhitneyu

    size, distinct = len(first) + len(second), len({*first, *second})
    if distinct == 1:
        return 0.5, 1.0
    # With ties scipy would approximate, and in small samples that overstates significance.
    countable = math.comb(size, len(first)) <= _MAX_ORDERS and min(len(first), len(second)) > 1
    method = PermutationMethod(_MAX_ORDERS) if countable and distinct < size else "auto"
    test = mannwhitneyu(second, first, method=method)
    return float(test.statistic) / (len(first) * len(second)), float(test.pvalue)


def signed_rank_test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """Wilcoxon, on paired values: the share in which `first` is lower, and the p-value."""
    from scipy.stats import wilcoxon

    leads = [other - one for one, other in zip(first, second, strict=True) if one != other]
    if not leads:
        return 0.5, 1.0
    wins = sum(lead > 0 for lead in leads) + (len(first) - len(leads)) / 2
    return wins / len(first), float(wilcoxon(leads).pvalue)


def friedman_test(blocks: Sequence[Sequence[float]]) -> tuple[list[float], float]:
    """Each column's mean rank within the rows, with 1 for the lowest, and the p-value."""
    from scipy.stats import binomtest, friedmanchisquare, rankdata

    ranks = rankdata(blocks, axis=1)
    decided = ranks[ranks.min(axis=1) < ranks.max(axis=1)]
    if not len(decided):
        p_value = 1.0
    elif ranks.shape[1] == 2:
        # For two, Friedman's test is the sign test.
        p_value = binomtest(int((decided[:, 0] == 1).sum()), len(decided)).pvalue
    else:
        p_value = friedmanchisquare(*ranks.T).pvalue
    return ranks.mean(axis=0).tolist(), float(p_value)


def critical_difference(algorithms: int, instances: int, significance: float) -> float:
    """Nemenyi's: the least difference of two mean ranks that is significant (Demšar, 2006)."""
    from scipy.stats import studentized_range

    critical_value = studentized_range.ppf(1 - significance, algorithms, math.inf)
    return float(critical_value) * math.sqrt(algorithms * (algorithms + 1) / (12 * instances))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them all stays within α."""
    adjusted, largest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = largest = min(1.0, max(largest, (len(p_values) - rank) * p_values[index]))
    return adjusted


def signal_to_noise(values: Sequence[float], larger_is_better: bool) -> float:
    """Taguchi's ratio in decibels: −10·log₁₀ of the mean of 1/y², or of y²."""
    if larger_is_better and 0 in values:
        return -math.inf
    loss = fmean(value ** (-2 if larger_is_better else 2) for value in values)
    return 10 * math.log10(1 / loss) if loss else math.inf
