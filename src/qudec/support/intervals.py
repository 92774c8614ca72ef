"""95% intervals for a rate, and for the ratio of two decoders' failures on the same shots."""

import math
from typing import NamedTuple

_Z = 1.959964
_LOG_RANGE = 40.0  # past any ratio of counts up to 1e15
_BISECTIONS = 60


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def rate_interval(failures: int, shots: int) -> Interval:
    """Wilson's interval. Without shots all three are NaN.

    >>> [round(end, 4) for end in rate_interval(10, 100)]
    [0.1, 0.0552, 0.1744]
    """
    if not shots:
        return Interval(math.nan, math.nan, math.nan)
    middle = (failures + _Z**2 / 2) / (shots + _Z**2)
    half = _Z * math.sqrt(failures * (1 - failures / shots) + _Z**2 / 4) / (shots + _Z**2)
    low, high = middle - half if failures else 0.0, middle + half if failures < shots else 1.0
    return Interval(failures / shots, low, high)


def paired_ratio(failures: int, baseline: int, both: int) -> Interval:
    """failures / baseline, where `both` shots are among either count.

    The interval holds the ratios that the score test for paired proportions accepts. Shots on
    which the two agree add no noise, so it is far narrower than one for independent samples.

    >>> [round(end, 3) for end in paired_ratio(336, 362, both=295)]
    [0.928, 0.874, 0.984]
    """
    if not failures and not baseline:
        return Interval(math.nan, math.nan, math.nan)
    only, other = failures - both, baseline - both

    def score(ratio: float) -> float:
        """Its variance is that of the likeliest counts that have this ratio."""
        if ratio > 1:  # the formula is symmetric, and keeps its digits below 1
            return -_score(baseline, failures, other, only, 1 / ratio)
        return _score(failures, baseline, only, other, ratio)

    def ratio_at(level: float) -> float:
        low, high = -_LOG_RANGE, _LOG_RANGE
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if score(math.exp(middle)) > level else (low, middle)
        return math.exp(low)

    return Interval(
        failures / baseline if baseline else math.inf,
        ratio_at(_Z) if failures else 0.0,
        ratio_at(-_Z) if baseline else math.inf,
    )


def _score(first: int, second: int, only_first: int, only_second: int, ratio: float) -> float:
    """For a ratio of at most 1."""
    gap = first - ratio**2 * second
    root = math.sqrt(gap**2 + 4 * ratio**2 * only_first * only_second)
    lift = 4 * ratio**2 * only_first * only_second / (root + gap) if gap > 0 else root - gap
    likeliest = (lift + 2 * ratio**2 * only_first) / (2 * ratio * (ratio + 1))
    discordant = (1 + ratio) * likeliest + (1 - ratio) * (first + only_second)
    difference = first - ratio * second
    return difference / math.sqrt(ratio * discordant) if difference else 0.0
