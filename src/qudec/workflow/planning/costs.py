"""Rough CPU seconds per shot, timed once and kept, so that every run cuts the same jobs."""

import time
from functools import cache

from qudec.sampling.method import Method
from qudec.sampling.rare_failures.tuning import likely_shots
from qudec.sampling.store.revisions import method_label
from qudec.sampling.store.shards import Point
from qudec.workflow.jobs.tasks import Sweep
from qudec.workflow.paths import COSTS
from qudec.workflow.records import read_notes, write_json

TIMED_SHOTS = 16  # one shot may take several times as long as the next
LEAST_SECONDS = 1e-8  # a coarse clock may show no time at all

_TYPICAL_SHARE = 0.85  # of the hashing bound: where to time a sweep whose window is not known
_FEWEST_TIMED_DETECTORS = 64
_LEAST_DETECTOR_SECONDS = 3e-7  # of a shot that fails
_SET_UP_SHARE = 10  # a set-up may take this many times a timing's budget


def typical_rate(sweep: Sweep) -> float:
    if sweep.rates:
        return sweep.rates[len(sweep.rates) // 2]
    size, dimension = sweep.sizes[0], sweep.dimension
    noise = sweep.method.source.outline(size, dimension).noise
    if noise and (bound := noise.hashing_bound(dimension)):
        return round(_TYPICAL_SHARE * bound, 3)
    return sweep.method.scale(size, dimension).likely


def time_point(sweep: Sweep, size: int, p: float, budget: float) -> tuple[float, float]:
    """CPU seconds to set a point up, and of one shot or one run of splitting."""
    if not sweep.is_splitting:
        return _time_shot(sweep, size, p, budget)
    # The shots of splitting fail, and so cost what they do at the threshold.
    method, dimension = sweep.method, sweep.dimension
    if not method.source.is_known_by_content:  # a user may have no model near the threshold
        p = method.scale(size, dimension).likely
    detectors, shot = method.detectors(size, dimension), _time_shot(sweep, size, p, budget)[1]
    return 0.0, likely_shots(detectors) * max(shot, _LEAST_DETECTOR_SECONDS * (detectors + 10))


def _time_shot(sweep: Sweep, size: int, p: float, budget: float) -> tuple[float, float]:
    """CPU seconds to set a point up, and of one shot.

    A size that would overrun the budget is scaled up from a smaller one.
    """
    method, dimension, half = sweep.method, sweep.dimension, size // 2
    is_large = method.detectors(size, dimension) >= 4 * _FEWEST_TIMED_DETECTORS
    if is_large and half > 2 and _allows(sweep, half):  # size 2 corrects nothing, so is no guide
        growth = method.detectors(size, dimension) / max(method.detectors(half, dimension), 1)
        # An exact decoder's time follows its memory, which outgrows the detectors.
        memory = method.memory_bytes(size, dimension) / max(method.memory_bytes(half, dimension), 1)
        set_up, shot = _time_shot(sweep, half, p, budget)
        set_up, shot = set_up * growth, shot * max(growth, memory)
        if TIMED_SHOTS * shot > budget or set_up > _SET_UP_SHARE * budget:
            return set_up, shot
    p = method.source.nearest_p(size, dimension, p)
    return _measure(method, Point(dimension, size, p, sweep.seed), budget)


def _allows(sweep: Sweep, size: int) -> bool:
    """As `Method.allows`, but without building a large model only to ask."""
    method, dimension = sweep.method, sweep.dimension
    if size in sweep.sizes or not method.source.has_size(size):
        return size in sweep.sizes
    if method.source.is_toric_code_capacity:
        return method.allows(size, dimension)
    try:
        method.check_experiment(size, dimension)
    except ValueError:
        return False
    return method.detectors(size, dimension) > 500 or method.allows(size, dimension)


@cache
def _measure(method: Method, point: Point, budget: float) -> tuple[float, float]:
    def seconds(shots: int) -> float:
        began = time.process_time()
        method.tally(point, range(shots))
        return max(time.process_time() - began, LEAST_SECONDS)

    set_up = seconds(0)
    shots = 1 if seconds(1) > 10 * budget else TIMED_SHOTS
    while (spent := seconds(shots)) < budget / 16:
        shots *= 4
    return set_up, spent / shots


class Costs:
    """The timings of this directory's earlier runs, and new ones where those are lacking."""

    BUDGET = 0.01  # seconds a timing: the run waits for all of them

    def __init__(self) -> None:
        self._seconds: dict[str, float] = read_notes(COSTS)

    def of(self, sweep: Sweep, size: int) -> float:
        """The seconds of one shot, or of one run of splitting."""
        rate = typical_rate(sweep) if sweep.rates else "auto"
        kind = "splitting" if sweep.is_splitting else f"p={rate}"
        key = f"{method_label(sweep.method)} d={sweep.dimension} L={size} {kind}"
        if key not in self._seconds:
            _, self._seconds[key] = time_point(sweep, size, typical_rate(sweep), self.BUDGET)
        return self._seconds[key]

    def save(self) -> None:
        write_json(COSTS, self._seconds)
