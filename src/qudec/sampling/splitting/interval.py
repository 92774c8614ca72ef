"""The mean of some runs, with its interval, and whether that can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qudec.sampling.splitting.splitter import Run
from qudec.support.intervals import rate_interval

LEAST_RUNS = 4
# Runs that rest on few lineages have rare, huge values, which a small sample seldom holds.
RUNS_BY_LINEAGES = (3, 128), (10, 16)  # below so many in a typical run, the least runs
# The more faults a failure needs, the more room there is for a weak spot that most runs miss.
DEEP_FAULTS, DEEP_LINEAGES, DEEP_RUNS = 5, 50, 32
_UNSEEN_RUN = 16  # a deep point's interval allows for one more run of so many times the mean
ENOUGH_EFFECTIVE_RUNS = 6.0  # or, of fewer than eight runs, three quarters
_SKEWED_RUNS = 16  # past so many, the allowance for skew fades with the error


@dataclass(frozen=True)
class RareFailureRate:
    """A failure rate per shot, with a 95% interval that holds where the `status` is "ok".

    Otherwise the status is "too few runs", "uneven runs" or "no failures", and the `note` says
    what to do. `fewest_faults` is the least number of faults that were seen to make the decoder
    fail, and `rates` holds each run's estimate.
    """

    rate: float
    low: float
    high: float
    status: str
    note: str
    fewest_faults: int | None
    rates: tuple[float, ...] = field(repr=False)

    @property
    def runs(self) -> int:
        return len(self.rates)


def combined(runs: Sequence[Run]) -> RareFailureRate:
    """Student's interval for the logarithm of the mean, drawn out at the top.

    Runs are skewed to the right, so a sample that lacks the large ones has a low mean and a small
    spread at once. The top therefore reaches further, by twice the runs' relative spread.

    >>> result = combined([Run(rate, 3, 0) for rate in (1e-9, 2e-9, 1.5e-9, 30e-9)])
    >>> result.status, result.fewest_faults
    ('uneven runs', 3)
    """
    from scipy.special import stdtrit  # slow to import, and the jobs do without it

    rates, count = tuple(run.rate for run in runs), len(runs)
    fewest = min((run.fewest_faults for run in runs if run.fewest_faults is not None), default=None)
    direct = sum(run.direct_shots for run in runs)
    mean = math.fsum(rates) / count
    if not mean:
        high = rate_interval(0, direct).high if direct else 1.0
        note = "No shot failed, even at raised noise. The upper end is that of direct sampling."
        if not direct:
            note = "No run reached this noise with a failure, or the rate is below 1e-308."
        return RareFailureRate(0.0, 0.0, high, "no failures", note, fewest, rates)

    lineages, faults = _typical(runs)
    is_deep = faults >= DEEP_FAULTS and lineages < DEEP_LINEAGES
    needed = next((least for few, least in RUNS_BY_LINEAGES if lineages < few), LEAST_RUNS)
    needed = max(needed, DEEP_RUNS * is_deep)
    shares = np.array(rates) / mean
    low, high = 0.0, 1.0
    if count > 1:
        error = float(shares.std(ddof=1)) / math.sqrt(count)
        reach = float(stdtrit(count - 1, 0.975)) * error
        low = mean * math.exp(-reach)
        high = mean * math.exp(reach * (1 + 2 * error * math.sqrt(min(count, _SKEWED_RUNS))))
        high = max(high, mean * (1 + 1 / count))  # the next run might be twice the mean
        high += mean * is_deep * _UNSEEN_RUN / max(count, DEEP_RUNS)
    if all(run.rate == 1 for run in runs) and direct:
        low = rate_interval(direct, direct).low
    status, note = _verdict(count, count / float(np.mean(shares**2)), needed)
    return RareFailureRate(
        min(mean, 1.0), min(low, 1.0), min(high, 1.0), status, note, fewest, rates
    )


def _typical(runs: Sequence[Run]) -> tuple[float, float]:
    """The median lineages and fewest faults. Runs of the first stored format have no say."""
    known = [(run.lineages, run.fewest_faults or 0) for run in runs if run.lineages is not None]
    lineages, faults = np.median(known, axis=0) if known else (math.inf, 0)
    return float(lineages), float(faults)


def _verdict(count: int, effective: float, needed: int) -> tuple[str, str]:
    if count >= LEAST_RUNS and effective < min(ENOUGH_EFFECTIVE_RUNS, 0.75 * count):
        return "uneven runs", (
            f"About {effective:.0f} of the {count} runs carry the mean, so the rate may lie above "
            f"the interval. Raise runs to {max(4 * count, needed)}."
        )
    if count < needed:
        why = "Each run here rests on only a few failures. " * (needed > LEAST_RUNS)
        return "too few runs", f"{why}An interval needs {needed} runs or more. Raise runs."
    return "ok", ""
