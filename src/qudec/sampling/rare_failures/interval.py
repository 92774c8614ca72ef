"""The mean of some runs, with its interval, and whether that can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.splitter import Run
from qudec.support.intervals import rate_interval

_UNKNOWN_LINEAGES = 128  # of a run in the first stored format, which had so many chains


@dataclass(frozen=True)
class RareFailureRate:
    """A failure rate per shot, with a 95% interval that holds where the `status` is "ok".

    Attributes:
        rate, low, high: The mean of the runs, and the ends of the interval.
        status: "ok", "too few runs", "uneven runs" or "no failures".
        note: What to do where the status is not "ok".
        fewest_faults: The fewest faults that were seen to make the decoder fail, or None.
        rates: Each run's estimate.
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
    """Student's interval for the logarithm of the mean, widened at the upper end.

    Runs are skewed to the right, so a sample that lacks the large ones has a low mean and a small
    spread at once. The upper end therefore reaches further, by twice their relative spread.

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
        high = mean * math.exp(reach * (1 + 2 * error * math.sqrt(min(count, tuning.SKEWED_RUNS))))
        high = max(high, mean * (1 + max(caution.next_run for caution in cautions) / count))
        high += mean * sum(each.unseen_run / max(count, each.runs) for each in cautions)
    if all(run.rate == 1 for run in runs) and direct:
        low = rate_interval(direct, direct).low
    status, note = _verdict(count, count / float(np.mean(shares**2)), needed)
    return RareFailureRate(
        min(mean, 1.0), min(low, 1.0), min(high, 1.0), status, note, fewest, rates
    )


def _cautions(runs: Sequence[Run]) -> list[tuning.Caution]:
    """The cautions that apply to the median run. Direct sampling hides no lighter failure."""
    known = [run.lineages for run in runs if run.lineages is not None]
    lineages = float(np.median(known or [_UNKNOWN_LINEAGES]))
    if any(run.is_screened for run in runs):
        lineages = min(lineages, tuning.MOST_SCREENED_LINEAGES)
    faults = np.median([0 if run.direct_shots else run.fewest_faults or 0 for run in runs])
    return [each for each in tuning.CAUTIONS if lineages < each.lineages and faults >= each.faults]


def _verdict(count: int, effective: float, needed: int) -> tuple[str, str]:
    if count >= tuning.LEAST_RUNS and effective < min(tuning.ENOUGH_EFFECTIVE_RUNS, 0.75 * count):
        return "uneven runs", (
            f"About {effective:.0f} of the {count} runs carry the mean, so the rate may lie above "
            f"the interval. Raise runs to {max(4 * count, needed)}."
        )
    if count < needed:
        why = "A few runs may all miss a rare kind of failure here. " * (needed > tuning.LEAST_RUNS)
        return "too few runs", f"{why}An interval needs {needed} runs or more. Raise runs."
    return "ok", ""
