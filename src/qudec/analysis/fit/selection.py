"""Choose the sizes and the values of p that the scaling formula can describe."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from qudec.analysis.counts import Counts
from qudec.analysis.fit import solver
from qudec.analysis.fit.pairs import Pair
from qudec.analysis.fit.posterior import Posterior
from qudec.analysis.fit.solver import Frame
from qudec.analysis.fit.trial import Trial
from qudec.analysis.model import Floats, Mask

# Distances from the crossing, in logits of the rate as a share of its saturation.
REACH = 1.4
_NARROWER = (0.9, 0.55)
_WIDER = (2.0, 3.0)
_WIDEST = 4.5  # only for steep curves: over a short step of p they are nearly straight
_SHORT_STEP = 0.3  # in ln p
_PLENTY = 6  # sizes: with this many, the fit can afford to be choosy
_TINY = 6  # up to this size, a lattice may follow no scaling law at all
MOST_SIZES = 24


class Selection(NamedTuple):
    """`is_coarse` if the window had to widen; `set_aside` had points enough, but went unused."""

    trial: Trial
    is_coarse: bool
    set_aside: tuple[int, ...]


def select(counts: Counts, crossing: Pair, drift_scale: float) -> Selection | None:
    """The most sizes, then the widest window, that fit.

    If nothing fits, the choice with the least χ²/dof. None if too few points lie near.
    """
    plateau = _plateau(counts)
    smallest = counts.sizes[:-MOST_SIZES]
    counts = counts.where(~np.isin(counts.size, smallest))
    observed = np.concatenate([_climb(curve, crossing, plateau) for curve in counts.curves()])
    if not (reach := _reach(counts, observed)):
        return None
    near = _within(counts, observed <= reach)
    steepest = max(np.ptp(curve.logit) / np.ptp(np.log(curve.p)) for curve in near.curves())
    if steepest == 0:
        return None
    frame = Frame(crossing.p, float(1 / steepest), crossing.rate)
    # Choosing by the fitted line keeps each point's own noise from deciding whether it counts.
    # Saturated points stay out even if that rough fit has made the curves too shallow.
    rough = Trial.fit(near, frame, plateau)
    distance = np.clip(_line(rough, counts), observed / 1.5, observed + 0.5)
    if not (reach := _reach(counts, distance)):
        return None
    usable = _within(counts, distance <= reach).sizes
    is_other = np.isin(counts.size, Posterior.of(rough, drift_scale).other_family)
    kept = np.where(is_other, np.inf, distance)
    if len((own := _within(counts, kept <= reach)).sizes) > 2 and can_fit(own):
        distance = kept
    trial = _first_that_fits(counts, distance, reach, frame, plateau)
    set_aside = (*smallest, *(size for size in usable if size not in trial.counts.sizes))
    return Selection(trial, reach > REACH, tuple(map(int, set_aside)))


def _first_that_fits(
    counts: Counts, distance: Floats, reach: float, frame: Frame, plateau: float
) -> Trial:
    trials = []
    windows = [distance <= limit for limit in (reach, *_NARROWER)]
    if reach > REACH:  # small sizes need not go as far out as the steepest curve must
        nearest = windows[0] & _three_nearest(counts, distance)
        windows = [windows[0], *(nearest | (distance <= limit) for limit in (REACH, _NARROWER[-1]))]
    for sizes in _size_choices(_within(counts, distance <= reach).sizes):
        for window in windows:
            chosen = _within(counts, window & np.isin(counts.size, sizes))
            if chosen.sizes == sizes and can_fit(chosen):
                trials.append(Trial.fit(chosen, frame, plateau))
                if trials[-1].p_value > (0.1 if len(sizes) >= _PLENTY else 0.02):
                    return trials[-1]
    return min(trials, key=lambda trial: trial.chi2_dof)


def _three_nearest(counts: Counts, distance: Floats) -> Mask:
    ranks = [distance[counts.size == size].argsort().argsort() for size in counts.sizes]
    return np.concatenate(ranks) < 3


def can_fit(counts: Counts) -> bool:
    """Whether there are two sizes, and a point to spare for χ²."""
    return len(counts.sizes) >= 2 and _spare_points(counts) > 0


def _spare_points(counts: Counts) -> int:
    """Points less the paper's parameters: a third size brings in D, and a fourth μ."""
    return len(counts) - 3 - min(len(counts.sizes), 4)


def _size_choices(sizes: list[float]) -> Iterator[list[float]]:
    """All sizes, or the large ones of many; then ever fewer.

    Some drift passes through any three sizes, so a fourth stays to check it, unless it is tiny.
    """
    if len(large := [size for size in sizes if 2.5 * size >= sizes[-1]]) >= _PLENTY:
        sizes = large
    yield sizes
    for count in range(len(sizes) - 1, 2, -1):
        if count > 3 or sizes[-4] <= _TINY:
            yield sizes[-count:]


def _within(counts: Counts, near: Mask) -> Counts:
    """Drop sizes with under three near points: they would pin the threshold, unchecked by χ²."""
    sizes, lengths = np.unique(counts.size[near], return_counts=True)
    return counts.where(near & np.isin(counts.size, sizes[lengths >= 3]))


def _reach(counts: Counts, distance: Floats) -> float | None:
    """`REACH`; more where a coarse grid of p leaves too few points, or loses the largest size."""
    choices = {reach: _within(counts, distance <= reach) for reach in (REACH, *_WIDER, _WIDEST)}

    def merit(reach: float) -> tuple[int, float, bool]:
        near = choices[reach]
        return min(len(near.sizes), 3), near.sizes[-1], _spare_points(near) >= 3

    def best(*reaches: float) -> float | None:
        return max((reach for reach in reaches if can_fit(choices[reach])), key=merit, default=None)

    usual = best(REACH, *_WIDER)
    steepest = counts.where((counts.size == counts.sizes[-1]) & (distance <= _WIDEST))
    if usual == REACH or np.diff(np.log(steepest.p)).max(initial=0) > _SHORT_STEP:
        return usual
    return best(*_WIDER, _WIDEST)


def _plateau(counts: Counts) -> float:
    """The rate at which the curves level off; 1 if none is seen to."""
    for curve in reversed(counts.curves()):
        rate, top = curve.rate, curve.rate.max()
        flat = int(np.argmax(rate >= 0.95 * top - np.sqrt(1 / curve.shots)))
        rising = int(np.argmax(rate >= 0.6 * top))
        level = float(np.average(rate[flat:], weights=curve.shots[flat:]))
        tail, rise = curve.p[-1] - curve.p[flat], curve.p[flat] - curve.p[rising]
        if level > max(0.45, 0.9 * top) and rising > 0 and tail > 0.7 * rise:
            return level
    return 1.0


def _climb(curve: Counts, crossing: Pair, plateau: float) -> Floats:
    """The furthest, in logits, that a curve strays from the crossing on the way to each point.

    A curve that rises and falls again, as percolation's can, thus loses its far side.
    """
    top = plateau if crossing.rate < 0.9 * plateau else 1.0
    away = logit(np.minimum(curve.smoothed_rate / top, 1 - 1e-9)) - logit(crossing.rate / top)
    cut = int(np.searchsorted(curve.p, crossing.p))
    left, right = np.minimum.accumulate(away[:cut][::-1]), np.maximum.accumulate(away[cut:])
    return np.asarray(np.abs(np.concatenate([left[::-1], right])))


def _line(trial: Trial, counts: Counts) -> Floats:
    """How far the fit's linear term puts each point from the crossing."""
    theta, frame = trial.solved.theta[1], trial.problem.frame
    stretch = (counts.size / trial.counts.sizes[-1]) ** min(np.exp(-theta[solver.LOG_NU]), 3)
    away = np.log(counts.p / frame.origin) / frame.width
    return np.asarray(np.abs(theta[solver.B] * away * stretch))
