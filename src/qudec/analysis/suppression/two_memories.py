"""The sum of two memories, one of which fails too rarely for a Λ of its own."""

import numpy as np

from qudec.analysis.counts import Counts
from qudec.analysis.suppression.decay import Scan
from qudec.analysis.suppression.table import FEWEST_FAILURES
from qudec.support.intervals import rate_interval

_WELL_UNDER = 0.5


def summed(frequent: Scan, rare: Scan) -> Scan | None:
    """The rates added at each size that both have, as counts with the error of that sum.

    None unless the rare memory is known to fail less than half as often, wherever the other's rate
    is measured. If it were not, it could be the one that decides at large sizes.
    """
    shared = np.intersect1d(frequent.counts.size, rare.counts.size)
    frequent, rare = (scan.where(np.isin(scan.counts.size, shared)) for scan in (frequent, rare))
    first, second = frequent.counts, rare.counts
    most = np.array(
        [rate_interval(*pair).high for pair in zip(second.failures, second.shots, strict=True)]
    )
    measured = first.failures >= FEWEST_FAILURES
    if measured.sum() < 2 or (most > _WELL_UNDER * first.rate)[measured].any():
        return None
    rate = first.rate + second.rate
    variance = first.rate / first.shots + second.rate / second.shots
    shots = np.divide(rate, variance, out=np.minimum(first.shots, second.shots), where=rate > 0)
    counts = Counts(shared, first.p, shots, np.minimum(rate, 1) * shots)
    return Scan(counts, frequent.rounds, frequent.top, frequent.estimated)
