"""Values with their 95% intervals: from counts or a table's row, and in words."""

import math
from typing import Any

from qudec.support.intervals import Interval


def two_sigma(events: float, shots: float) -> Interval:
    """A binomial rate with Wilson's interval at 2σ, which keeps a width at 0 and at 1.

    >>> [round(x, 4) for x in two_sigma(0, 96)]
    [0.0, 0.0, 0.04]
    """
    rate = events / shots
    centre = (events + 2) / (shots + 4)
    half = 2 * math.sqrt(events * (1 - rate) + 1) / (shots + 4)
    return Interval(rate, max(0.0, min(rate, centre - half)), min(1.0, max(rate, centre + half)))


def interval_of(row: Any, column: str) -> Interval:
    """The value in a row's column, between the row's `low` and `high`."""
    return Interval(float(row[column]), float(row["low"]), float(row["high"]))


def share_of(interval: Interval, whole: float) -> Interval:
    """The same interval in units of an exact number."""
    return Interval(*(x / whole for x in interval))


def percents(interval: Interval) -> list[str]:
    """A probability and its ends in percent, to three figures and so that the ends differ.

    >>> percents(Interval(0.0843, 0.0842, 0.0844)), percents(Interval(0.001, 0, 1))
    (['8.43', '8.42', '8.44'], ['0.100', '0.000', '100.000'])
    """
    scales = (interval.value, 100 * (interval.high - interval.low))
    digits = min(6, max([2, *(-math.floor(math.log10(x)) for x in scales if x > 0)]))
    return [f"{100 * x:z.{digits}f}".replace("-", "−") for x in interval]
