"""How far the crossing moved between the smaller sizes and the largest."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, logit

from qudec.analysis.counts import Counts
from qudec.analysis.model import Floats, Mask, ScalingModel
from qudec.analysis.priors import mixes_parities

_STEP = 1e-4  # in ln p, for a derivative
_EPSILON = 1e-12
_AS_GOOD, _BETTER = 2, 4  # in χ²
_MOST_SPAN = 5  # a drift at far smaller sizes says little about the largest
_CERTAIN = 3  # standard errors


class Move(NamedTuple):
    """The largest sizes cross at p = `later`, and the sizes before them at `earlier`.

    `z` is the change in standard errors, and `end` is where the crossings end if they approach it
    as 1/L. If four or more sizes follow one slow drift, and show it more clearly, both are that
    drift's. `is_slow` says that it is beyond doubt, and fits better than one that fades fast.
    """

    earlier: float
    later: float
    z: float
    end: float
    is_slow: bool = False


class _Drift(NamedTuple):
    z: float
    end: float  # ln(p / threshold)
    chi2: float
    dof: int


def last_move(counts: Counts, model: ScalingModel) -> Move | None:
    """None for two sizes. The model gives each curve's shape, but not its height."""
    if len(counts.sizes) < 3:
        return None
    height, error, slope = np.transpose([_line(curve, model) for curve in counts.curves()])
    sizes = np.array(counts.sizes)
    smaller, larger = _bands(sizes)
    # A crossing is linear in the heights, so the error of a change allows for the shared size.
    before, after = (_weights(np.isin(sizes, b), error, slope) for b in (smaller, larger))
    change = after - before
    growth = math.sqrt(larger[-1] / smaller[0])

    def p(log_ratio: float) -> float:
        return model.threshold * math.exp(np.clip(log_ratio, -9, 9))

    move = Move(
        earlier=p(float(before @ height)),
        later=p(float(after @ height)),
        z=float(change @ height / max(float(np.linalg.norm(change * error)), _EPSILON)),
        end=p(float((after + change / (growth - 1)) @ height)),
    )
    recent = _MOST_SPAN * sizes >= sizes[-1]
    if recent.sum() < 4:
        return move
    sizes, height, error, slope = (each[recent] for each in (sizes, height, error, slope))
    # A power of L in the rates makes the heights follow ln L.
    slow, fast = (_drift(term, sizes, height, error, slope) for term in (np.log(sizes), sizes**-2))
    fits = slow.dof > 0 and chdtrc(slow.dof, slow.chi2) > 0.02 and slow.chi2 < fast.chi2 + _AS_GOOD
    if not fits or abs(slow.z) < abs(move.z):
        return move
    is_slow = abs(slow.z) > _CERTAIN and slow.chi2 < fast.chi2 - _BETTER
    return move._replace(z=slow.z, end=p(slow.end), is_slow=is_slow)


def _drift(term: Floats, sizes: Floats, height: Floats, error: Floats, slope: Floats) -> _Drift:
    """Fit lines that meet in one point, but for a multiple of `term` in their heights."""
    terms = [term / np.ptp(term), slope, np.ones(len(sizes))]
    terms += [sizes % 2] * mixes_parities(sizes.tolist())
    design, scaled = np.column_stack(terms) / error[:, None], height / error
    inverse = np.linalg.pinv(design)
    return _Drift(
        z=float(inverse[0] @ scaled / np.linalg.norm(inverse[0])),
        end=float(-inverse[1] @ scaled),
        chi2=float(np.sum((design @ inverse @ scaled - scaled) ** 2)),
        dof=len(sizes) - len(terms),
    )


def _bands(sizes: Floats) -> tuple[Floats, Floats]:
    """Two runs of sizes that share one. Each spans about a factor of two, if the sizes allow."""
    alike = sizes[(sizes[-1] - sizes) % 2 == 0]
    sizes = alike if len(alike) > 2 else sizes
    least = max(sizes[-1] / 2.1, 0.95 * math.sqrt(sizes[0] * sizes[-1]))
    middle = int(np.clip(np.searchsorted(sizes, least), 1, len(sizes) - 2))
    first = min(int(np.searchsorted(sizes, sizes[middle] / 2.5)), middle - 1)
    return sizes[first : middle + 1], sizes[middle:]


def _line(curve: Counts, model: ScalingModel) -> tuple[float, float, float]:
    """The logit of one size's rate at the threshold, its standard error, and its slope in ln p."""
    size, seen = curve.size[0], curve.smoothed_rate
    fitted = np.clip(model.failure_rate(size, curve.p), seen / 2, (1 + seen) / 2)
    information = float(curve.shots @ (fitted * (1 - fitted)))
    excess = curve.shots @ (curve.rate - fitted) / information
    near = model.failure_rate(size, model.threshold * np.exp([0, _STEP]))
    here, further = logit(np.clip(near, _EPSILON, 1 - _EPSILON))
    return here + excess, information**-0.5, (further - here) / _STEP


def _weights(band: Mask, error: Floats, slope: Floats) -> Floats:
    """Times the heights, these give the ln(p / threshold) at which the band's lines are closest."""
    weight = band / error**2
    steeper = slope - np.average(slope, weights=weight)
    return np.asarray(-weight * steeper / max(float(weight @ steeper**2), _EPSILON))
