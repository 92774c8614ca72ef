"""A measured value with its interval."""

import math
from typing import NamedTuple, Self


class ErrorBar(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of_rate(cls, events: float, shots: float) -> Self:
        """A binomial rate with Wilson's interval at 2σ, which keeps a width at 0 and at 1.

        >>> [round(x, 4) for x in ErrorBar.of_rate(0, 96)]
        [0.0, 0.0, 0.04]
        """
        rate = events / shots
        centre = (events + 2) / (shots + 4)
        half = 2 * math.sqrt(events * (1 - rate) + 1) / (shots + 4)
        return cls(rate, max(0.0, min(rate, centre - half)), min(1.0, max(rate, centre + half)))

    def over(self, divisor: float) -> "ErrorBar":
        """The same estimate in units of an exact number."""
        return ErrorBar(self.value / divisor, self.low / divisor, self.high / divisor)


def percent_digits(estimate: ErrorBar) -> int:
    """Decimals for a probability in percent: three figures, and an interval whose ends differ.

    >>> percent_digits(ErrorBar(0.0843, 0.0842, 0.0844)), percent_digits(ErrorBar(0.001, 0, 1))
    (2, 3)
    """
    scales = (estimate.value, 100 * (estimate.high - estimate.low))
    return min(6, max([2, *(-math.floor(math.log10(x)) for x in scales if x > 0)]))
