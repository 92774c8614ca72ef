"""A short simulation that follows the rise of the failure rate up a ladder of sizes.

Near its rise, each size's curve is close to a line: the logit of rate / saturation against
ln p. The pilot measures one line a size, each where the smaller sizes predict the crossing,
and intersects the lines. Nothing in it depends on the clock or on which decoder runs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qudec.sampling.window.scale import Scale

# No run has this many shards, so the pilot's errors are independent of those that are fitted.
PILOT_SHARD = 2**62
ROUNDS = 5
BATCH = 16  # vectorised decoders work on this many shots at once

_PROBE_OFFSET = 1.1  # logits either side of the expected crossing
_STEEPENING = (0.6, 0.15)  # prior mean and spread of d ln(slope) / d ln L
_CROSSING_HEIGHT = (0.0, 1.5)  # prior mean and spread of the logit at which curves cross
_SIZES_COMPARED = 3


class Countable(Protocol):
    """What the pilot needs of a `Method`."""

    def allows(self, size: int, dimension: int) -> bool: ...

    def detectors(self, size: int, dimension: int) -> int: ...

    def scale(self, size: int, dimension: int) -> Scale: ...

    def saturation(self, size: int, dimension: int) -> float: ...

    def count(
        self, *, size: int, dimension: int, p: float, seed: int, shots: int, shard: int
    ) -> int: ...


@dataclass(frozen=True)
class Line:
    """One size's curve: it reaches the logit `height` at ln p = `position`."""

    size: int
    height: float
    position: float
    slope: float
    position_error: float
    log_slope_error: float


@dataclass(frozen=True)
class PilotCrossing:
    """Where the lines meet, and how steep they are: `slope` at `size`, growing as L^steepening."""

    position: float
    position_error: float
    height: float
    size: int
    slope: float
    steepening: float

    def slope_at(self, size: int) -> float:
        return float(self.slope * (size / self.size) ** self.steepening)


@dataclass(frozen=True)
class Pilot:
    """The pilot of one method at one dimension."""

    method: Countable
    dimension: int
    seed: int
    scale: Scale

    def peak(self, size: int, shots: int) -> float:
        """The rate at the noisiest p, as a share of saturation."""
        events = self._count(size, self.scale.noisiest, shots, PILOT_SHARD + ROUNDS)
        return events / shots / self.method.saturation(size, self.dimension)

    def measure(self, size: int, shots: int, smaller: Sequence[Line]) -> Line:
        """Measure one size's line. Each round aims by the posterior of the rounds before."""
        height, position, position_spread, slope, slope_spread = self._expect(size, smaller)
        steps = np.linspace(-4, 4, 641)[:, None]
        slope_steps = np.linspace(-3, 3, 25)[None, :]
        positions = position + position_spread * steps
        log_slopes = math.log(slope) + slope_spread * slope_steps
        log_posterior = -(steps**2 + slope_steps**2) / 2
        saturation = self.method.saturation(size, self.dimension)
        each = shots // (2 * ROUNDS)
        for round_ in range(ROUNDS):
            for side in (-1, 1):
                p = min(math.exp(position + side * _PROBE_OFFSET / slope), self.scale.noisiest)
                p = float(f"{p:.5g}")  # last-bit differences between machines must not reseed
                events = self._count(size, p, each, PILOT_SHARD + round_)
                logit = height + np.exp(log_slopes) * (math.log(p) - positions)
                # Stopping short of 0 and 1 keeps a probe far out in a tail from ruling the fit.
                rate = saturation * (0.5 + 0.49 * np.tanh(logit / 2))
                log_posterior += events * np.log(rate) + (each - events) * np.log1p(-rate)
            weights = np.exp(log_posterior - log_posterior.max())
            weights /= weights.sum()
            position = float((weights * positions).sum())
            slope = math.exp((weights * log_slopes).sum())
        position_error = math.sqrt((weights * (positions - position) ** 2).sum())
        slope_error = math.sqrt((weights * (log_slopes - math.log(slope)) ** 2).sum())
        return Line(size, height, position, slope, position_error, max(slope_error, 0.05))

    def _expect(
        self, size: int, smaller: Sequence[Line]
    ) -> tuple[float, float, float, float, float]:
        """The height to aim at; the position there and its spread; the slope and its log's."""
        if not smaller:
            return 0.0, math.log(self.scale.likely), 1.0, 5.0, 0.6
        crossing = intersect(smaller)
        last = smaller[-1]
        height = min(max(crossing.height, -1.5), 1.5)
        position = last.position + (height - last.height) / last.slope
        return height, position, 1.5 / last.slope, crossing.slope_at(size), 0.3

    def _count(self, size: int, p: float, shots: int, shard: int) -> int:
        return self.method.count(
            size=size, dimension=self.dimension, p=p, seed=self.seed, shots=shots, shard=shard
        )


def intersect(lines: Sequence[Line]) -> PilotCrossing:
    """Estimate the crossing of the largest sizes' lines, given in order of size."""
    lines = lines[-_SIZES_COMPARED:]
    last = lines[-1]
    log_sizes = np.log([line.size / last.size for line in lines])
    (log_slope, steepening), _ = _regress(
        [(0.0, 1.0), *((1.0, log_size) for log_size in log_sizes)],
        [_STEEPENING[0], *(math.log(line.slope) for line in lines)],
        [_STEEPENING[1], *(line.log_slope_error for line in lines)],
    )
    steepening = max(steepening, 0.2)
    slopes = np.exp(log_slope + steepening * log_sizes)
    rows, values, errors = [(1.0, 0.0)], [_CROSSING_HEIGHT[0]], [_CROSSING_HEIGHT[1]]
    for line, slope in zip(lines, slopes, strict=True):
        rows.append((1.0, -slope))
        values.append(line.height - slope * line.position)
        # Small sizes miss the crossing of large ones by more than their noise.
        errors.append(math.hypot(slope * line.position_error, 0.03 * last.size / line.size))
    (height, position), (_, position_error) = _regress(rows, values, errors)
    return PilotCrossing(
        position, position_error, height, last.size, math.exp(log_slope), steepening
    )


def _regress(
    rows: Sequence[tuple[float, float]], values: Sequence[float], errors: Sequence[float]
) -> tuple[list[float], list[float]]:
    """Weighted least squares: the coefficients and their standard errors."""
    design = np.array(rows) / np.array(errors)[:, None]
    covariance = np.linalg.inv(design.T @ design)
    coefficients = covariance @ design.T @ (np.array(values) / np.array(errors))
    return coefficients.tolist(), np.sqrt(np.diag(covariance)).tolist()
