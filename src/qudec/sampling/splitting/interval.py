"""The mean of some runs, with its interval, and whether that can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qudec.sampling.splitting.splitter import Run
from qudec.support.intervals import rate_interval


class _Caution(NamedTuple):
    """What a point needs if its median run has fewer `lineages`, and fails from `faults` up."""

    lineages: float
    faults: int
    runs: int
    next_run: float  # the top allows for one more run that lies so many means above the mean
    unseen_run: float = 0  # and on top of all else for one of so many means, among `runs` or more


LEAST_RUNS = 4
# The more faults a failure needs, the more room there is for a lighter one that most runs miss.
# Runs that miss it agree well, and have more lineages than those that find it.
_CAUTIONS = (
    _Caution(math.inf, 0, runs=LEAST_RUNS, next_run=1),
    _Caution(200, 3, runs=16, next_run=4),
    _Caution(50, 5, runs=32, next_run=1, unseen_run=16),
    # Runs that rest on few lineages have rare, huge values, which a small sample seldom holds.
    _Caution(10, 0, runs=16, next_run=1),
    _Caution(3, 0, runs=128, next_run=1),
)
_UNKNOWN_LINEAGES = 128  # of a run in the first stored format, which had so many chains
_MOST_SCREENED_LINEAGES = 128  # that count: a screen adds common failures more than rare ones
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

    cautions = _cautions(runs)
    needed = max(caution.runs for caution in cautions)
    shares = np.array(rates) / mean
    low, high = 0.0, 1.0
    if count > 1:
        error = float(shares.std(ddof=1)) / math.sqrt(count)
        reach = float(stdtrit(count - 1, 0.975)) * error
        # The rule of three: runs may agree exactly, yet all lack a rare shot that does not fail.
        lineages = sum(run.lineages or _UNKNOWN_LINEAGES for run in runs)
        low = mean * math.exp(-max(reach, 3 / lineages))
        high = mean * math.exp(reach * (1 + 2 * error * math.sqrt(min(count, _SKEWED_RUNS))))
        high = max(high, mean * (1 + max(caution.next_run for caution in cautions) / count))
        high += mean * sum(each.unseen_run / max(count, each.runs) for each in cautions)
    if all(run.rate == 1 for run in runs) and direct:
        low = rate_interval(direct, direct).low
    status, note = _verdict(count, count / float(np.mean(shares**2)), needed)
    return RareFailureRate(
        min(mean, 1.0), min(low, 1.0), min(high, 1.0), status, note, fewest, rates
    )


def _cautions(runs: Sequence[Run]) -> list[_Caution]:
    """Those that hold for the median run. Direct sampling hides no lighter failure."""
    known = [run.lineages for run in runs if run.lineages is not None]
    lineages = float(np.median(known or [_UNKNOWN_LINEAGES]))
    if any(run.is_screened for run in runs):
        lineages = min(lineages, _MOST_SCREENED_LINEAGES)
    faults = np.median([0 if run.direct_shots else run.fewest_faults or 0 for run in runs])
    return [each for each in _CAUTIONS if lineages < each.lineages and faults >= each.faults]


def _verdict(count: int, effective: float, needed: int) -> tuple[str, str]:
    if count >= LEAST_RUNS and effective < min(ENOUGH_EFFECTIVE_RUNS, 0.75 * count):
        return "uneven runs", (
            f"About {effective:.0f} of the {count} runs carry the mean, so the rate may lie above "
            f"the interval. Raise runs to {max(4 * count, needed)}."
        )
    if count < needed:
        why = "A few runs may all miss a rare kind of failure here. " * (needed > LEAST_RUNS)
        return "too few runs", f"{why}An interval needs {needed} runs or more. Raise runs."
    return "ok", ""
