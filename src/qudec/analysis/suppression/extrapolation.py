"""The size at which a failure rate reaches a target, with an interval.

A rate falls exponentially with the size only up to a prefactor. The interval therefore comes from
ln rate = a − b·L/2 + c·ln L, where c has a prior, and may change again past the largest size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from qudec.analysis.model import Floats
from qudec.analysis.suppression.decay import Decay, Scan, fit_log_rate

POWER_SPREAD = 1.0  # the standard deviation of the prior of c
LATER_SPREAD = 0.7  # and of its change past the largest size, which no fit can see
FARTHEST = 20  # times the largest size that was run
DRAWS = 2000
_WIDEST = 3  # the ratio of an interval's ends
_GRID = 120


@dataclass(frozen=True, eq=False)
class Projection:
    """The rate of one scan at any size. `line` is its exponential, if one describes the scan."""

    scan: Scan
    line: Decay | None

    def log_rates(self, sizes: Floats, stream: int) -> Floats:
        """The best estimate in row 0, and under it draws from the posterior."""
        mean, root = self._posterior
        normal = _normal(stream)
        draws = (mean + normal[:, :3] @ root.T) @ self._design(sizes).T
        beyond = np.maximum(sizes / self.largest, 1)
        draws += np.outer(LATER_SPREAD * normal[:, 3], np.log(beyond) - (beyond - 1))
        if self.line:
            draws[0] = self.line.intercept - self.line.log_factor * sizes / 2
        return np.asarray(draws)

    @cached_property
    def largest(self) -> float:
        """The largest size that has a failure."""
        return float(self.scan.counts.size[self.scan.counts.failures > 0].max())

    @cached_property
    def _posterior(self) -> tuple[Floats, Floats]:
        design = self._design(self.scan.counts.size)
        fit = fit_log_rate(self.scan, design, np.array([0, 0, POWER_SPREAD**-2]))
        misfit = fit.deviance + (fit.coefficients[2] / POWER_SPREAD) ** 2
        scatter = max(1.0, misfit / max(len(design) - 2, 1))
        # The symmetric root changes little from one p to the next, as the draws should.
        values, vectors = np.linalg.eigh(fit.covariance * scatter)
        return fit.coefficients, vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T

    def _design(self, sizes: Floats) -> Floats:
        scaled = sizes / self.largest
        return np.column_stack([np.ones(len(sizes)), 1 - scaled, np.log(scaled) + 1 - scaled])


class NeededSize(NamedTuple):
    """Sizes as real numbers: the best estimate and draws. Infinite past `FARTHEST`."""

    value: float
    draws: Floats

    def interval(self) -> tuple[float, float]:
        """95% of the draws, and always the best estimate."""
        low, high = np.quantile(self.draws, [0.025, 0.975], method="nearest")
        return min(float(low), self.value), max(float(high), self.value)

    @property
    def is_bounded(self) -> bool:
        """Whether the interval is narrow enough to be worth quoting."""
        low, high = self.interval()
        return high < _WIDEST * low


def size_reaching(target: float, parts: Sequence[Projection], stream: int = 0) -> NeededSize:
    """Where the sum of the rates of the `parts` first falls to the target.

    Calls with one `stream` share their random numbers. Give each d its own: its prefactor errs
    alike at every p, but not as that of another d does.
    """
    smallest = max(part.scan.counts.size[0] for part in parts)
    sizes = np.geomspace(smallest, FARTHEST * max(part.largest for part in parts), _GRID)
    excess = np.logaddexp.reduce([part.log_rates(sizes, stream) for part in parts], axis=0)
    found = first_zero(sizes, excess - math.log(target))
    found = np.maximum(found, smallest)
    # An exponential that only just passes its test lies at the edge of the posterior.
    likely = np.quantile(found[1:], [0.16, 0.84], method="nearest")
    return NeededSize(float(np.clip(found[0], *likely)), found[1:])


def first_zero(x: Floats, values: Floats) -> Floats:
    """For each row, the x at which it first falls to 0: −inf if it starts there, inf if never.

    >>> first_zero(np.array([1.0, 3]), np.array([[1.0, -1], [-1, -2], [2, 1]])).tolist()
    [2.0, -inf, inf]
    """
    is_down = values <= 0
    after = is_down.argmax(axis=1)
    found = np.where(is_down[:, 0], -np.inf, np.inf)
    (rows,) = np.nonzero(after)
    above, below = values[rows, after[rows] - 1], values[rows, after[rows]]
    left, right = x[after[rows] - 1], x[after[rows]]
    found[rows] = left + (right - left) * above / (above - below)
    return found


def whole_size(size: float, run: Floats) -> float:
    """The next whole size, of the parity that was `run` if that was only one.

    >>> whole_size(7.2, np.array([3, 5])), whole_size(7.2, np.array([3, 4]))
    (9, 8)
    """
    if math.isinf(size):
        return math.nan
    whole = math.ceil(size - 1e-9)
    return whole + (whole - int(run[0])) % 2 * (len(set(run % 2)) == 1)


@lru_cache(maxsize=32)
def _normal(stream: int) -> Floats:
    """Row 0 is the centre. The others come in opposite pairs, which steadies the quantiles."""
    half = np.random.default_rng(stream).standard_normal((DRAWS // 2, 4))
    return np.vstack([np.zeros(4), half, -half])
