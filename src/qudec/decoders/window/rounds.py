"""Reads each detector's round from its coordinates."""

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Floats, Integers, owners

_SAME_TIME = 1e-12  # times this close, relative to the largest, differ only by rounding


def detector_rounds(model: Faults) -> Integers:
    """Each distinct time is a round, and they count from 0. A herald has none, and gets ABSENT.

    >>> from qudec import ErrorModel
    >>> detector_rounds(ErrorModel.from_text("detector(4, 2.5) D0\\ndetector(4, 0.1) D1")).tolist()
    [1, 0]
    """
    checks = np.setdiff1d(np.arange(model.num_detectors), model.herald_detectors)
    if model.coordinates is None or np.isnan(model.coordinates[checks]).all():
        raise ValueError(
            "window takes the rounds from the detectors' last coordinate, and this model's "
            "detectors have no coordinates. Give them some, as in DETECTOR(x, y, t), or remove "
            "window."
        )
    places = model.coordinates[checks]
    times = np.full(model.num_detectors, np.nan)
    times[checks] = places[:, _time_axis(places)]
    if (is_unplaced := np.isnan(times[checks])).any():
        guesses = _last_coordinates(places)[is_unplaced]
        times[checks[is_unplaced]] = _among_neighbours(model, times, checks[is_unplaced], guesses)
    distinct, rank = np.unique(times[checks], return_inverse=True)
    is_later = np.diff(distinct) > _SAME_TIME * np.abs(distinct).max()
    rounds = np.full(model.num_detectors, ABSENT)
    rounds[checks] = np.append(0, is_later.cumsum())[rank]
    return rounds


def _time_axis(places: Floats) -> int:
    """The last that most detectors have, unless it is a note such as sinter's fourth coordinate.

    Then the third is the time, which shows in that it rises, or else has more values.
    """

    def likeness_to_time(axis: int) -> tuple[bool, int]:
        values = places[~np.isnan(places[:, axis]), axis]
        count = len(np.unique(values))
        return count > 2 and bool((np.diff(values) >= 0).all()), count

    last = int(np.bincount(np.isfinite(places).sum(axis=1))[1:].argmax())
    return max(last, min(last, 2), key=likeness_to_time)


def _last_coordinates(places: Floats) -> Floats:
    """A detector without any takes that of the one before it."""
    rows, counts = np.arange(len(places)), np.isfinite(places).sum(axis=1)
    rows = np.maximum.accumulate(np.where(counts, rows, (counts > 0).argmax()))
    return np.asarray(places[rows, counts[rows] - 1])


def _among_neighbours(model: Faults, times: Floats, detectors: Integers, guesses: Floats) -> Floats:
    """Keep the guessed times of these detectors between those that share a generator with them."""
    generators = owners(model.generator_starts)
    seen = np.append(times, np.full(model.num_observables, np.nan))
    bounds = []
    for extreme in (np.fmin, np.fmax):
        by_generator = np.full(len(model.generator_starts), np.nan)
        extreme.at(by_generator, generators, seen[model.targets])
        by_target = np.full(len(seen), np.nan)
        extreme.at(by_target, model.targets, by_generator[generators])
        bounds.append(by_target[detectors])
    return np.asarray(np.fmin(np.fmax(guesses, bounds[0]), bounds[1]))
