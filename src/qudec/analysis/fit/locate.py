"""Decide, without a model, whether the large sizes change order and roughly where."""

import math
from itertools import combinations

import numpy as np

from qudec.analysis.counts import Counts, NoThreshold
from qudec.analysis.fit.pairs import CLEAR, Pair

MOST_VALUES_OF_P = 1000
FEWEST_EVENTS = 5  # below this, a binomial count is far from normal
_MOST_COMPARED = 12  # sizes


def locate_crossing(counts: Counts) -> Pair:
    """The large sizes that cross most clearly. Raises NoThreshold if they show no threshold."""
    if not len(counts):
        raise NoThreshold("too few points", "No point has any shots at a p above 0.")
    if len(counts.sizes) == 1:
        raise NoThreshold("one size", "A crossing needs two sizes, and its drift a third.")
    if not counts.failures.any():
        raise NoThreshold(
            "no failures", "No shot failed. Raise p or the number of shots.", "higher"
        )
    curves = [curve for curve in counts.curves() if len(curve) >= 2]
    if any(len(curve) > MOST_VALUES_OF_P for curve in curves):
        raise NoThreshold(
            "too many points", f"A size has over {MOST_VALUES_OF_P} values of p. Round them."
        )
    pairs = _comparable_pairs(curves)
    crossings = [pair for pair in pairs if pair.crosses]
    if not crossings and not any(min(len(pair.small), len(pair.large)) >= 3 for pair in pairs):
        raise NoThreshold(
            "too few points", "Two sizes need three values of p each, over a common range."
        )
    if not crossings:
        raise _diagnose(curves, pairs)
    _require_large_sizes_to_cross(pairs, crossings)
    return _clearest(crossings)


def clearest_crossing(counts: Counts) -> Pair:
    """As `locate_crossing`, for counts that have a crossing, whether or not it settles."""
    pairs = _comparable_pairs([curve for curve in counts.curves() if len(curve) >= 2])
    return _clearest([pair for pair in pairs if pair.crosses])


def _clearest(crossings: list[Pair]) -> Pair:
    return max(crossings, key=lambda pair: (pair.sizes[1], _are_near(pair), pair.weaker))


def too_coarse(crossing: Pair) -> NoThreshold:
    """The refusal that gives a bracket, and the values of p to add inside it."""
    low, high = crossing.bracket
    digits = max(3, 2 + math.ceil(math.log10(high / (high - low))))
    wanted = ", ".join(f"{p:.{digits}g}" for p in np.geomspace(low, high, 7)[1:-1])
    return NoThreshold(
        "too few points",
        f"{_named(crossing)} change order between p = {low:g} and {high:g}, but a fit needs "
        f"three values of p a size near there. Add p = {wanted}.",
        "between",
        (low, high),
    )


def _comparable_pairs(curves: list[Counts]) -> list[Pair]:
    """Odd and even sizes can differ at every p, so they meet only if the largest stands alone."""
    if len(curves) > _MOST_COMPARED:
        curves = [
            *curves[: -_MOST_COMPARED // 2 : len(curves) // 4],
            *curves[-_MOST_COMPARED // 2 :],
        ]
    alone = len(curves) > 1 and len(_like_the_largest(curves)) == 1
    return [
        pair
        for small, large in combinations(curves, 2)
        if (large.size[0] - small.size[0]) % 2 == 0 or (alone and large is curves[-1])
        if (pair := Pair.compare(small, large))
    ]


def _like_the_largest(curves: list[Counts]) -> list[Counts]:
    return [curve for curve in curves if (curves[-1].size[0] - curve.size[0]) % 2 == 0]


def _are_near(pair: Pair) -> bool:
    return pair.sizes[1] <= 2.1 * pair.sizes[0]


def _named(pair: Pair) -> str:
    return "L = {:g} and {:g}".format(*pair.sizes)


def _require_large_sizes_to_cross(pairs: list[Pair], crossings: list[Pair]) -> None:
    """Refuse if the two largest sizes keep one order, right to the end of their range."""
    top = max(pairs, key=lambda pair: pair.sizes[::-1])
    smaller = f"Smaller sizes cross near p = {crossings[-1].p:.3g}, but of {_named(top)} the larger"
    if top.above > CLEAR and top.cut == 0 and top.z[0] > 2:
        note = f"{smaller} fails more throughout. Try p below {top.grid[0]:g}."
        raise NoThreshold("no crossing in the window", note, "lower")
    if top.below > CLEAR and top.cut == len(top.z) and top.z[-1] < -2:
        note = f"{smaller} fails less throughout. Try p above {top.grid[-1]:g}."
        raise NoThreshold("no crossing in the window", note, "higher")


def _diagnose(curves: list[Counts], pairs: list[Pair]) -> NoThreshold:
    largest = curves[-1]
    rates = largest.rate
    noise = 2 * CLEAR * math.sqrt(0.25 / largest.shots.min())
    if rates.min() > 0.4 and np.ptp(rates) < max(noise, 0.02):
        return NoThreshold(
            "saturated", "The largest size's curve is high and flat. Lower p.", "lower"
        )
    if np.ptp(rates) > noise and rates[0] > rates[-1] + noise:
        return NoThreshold("no crossing", "The rate falls as p rises: are these successes?")
    clear = [pair for pair in pairs if max(pair.below, pair.above) > CLEAR]
    if not clear and np.median(largest.failures) < FEWEST_EVENTS:
        return NoThreshold("too few failures", "Most counts are tiny. Add shots.", "higher")
    if not clear:
        return NoThreshold(
            "no crossing",
            "The sizes do not change order beyond noise. Add shots or sizes.",
            "wider",
        )
    top = max(clear, key=lambda pair: pair.sizes[::-1])
    if top.above > top.below:
        advice = f"Larger sizes never do clearly better. Try p below {top.grid[0]:g}."
        return NoThreshold("no crossing in the window", advice, "lower")
    if all(_still_rises(curve) for curve in (top.small, top.large)):
        advice = f"Larger sizes never do clearly worse. Try p above {top.grid[-1]:g}."
        return NoThreshold("no crossing in the window", advice, "higher")
    return _merged(top)


def _still_rises(curve: Counts) -> bool:
    """Whether the last point is the highest, within noise, and short of any plateau."""
    rate, variance = curve.rate, curve.smoothed_rate / curve.shots
    noise = np.sqrt(variance + variance[-1])
    is_flat = rate[-1] > 0.45 and len(rate) > 2 and rate[-1] - rate[-3] < noise[-3]
    return bool((rate - rate[-1] <= CLEAR * noise).all() and not is_flat)


def _merged(top: Pair) -> NoThreshold:
    """The larger size does better until both curves saturate or fall again."""
    note = "Larger sizes never have a clearly higher rate."
    last = int(np.flatnonzero(top.z <= max(top.z.min(), -2))[-1])
    rate = top.large.rate
    if last + 1 < len(rate) and rate[last] < rate[last + 1] / 2 and rate[last + 1] > 0.45:
        low, high = float(top.grid[last]), float(top.grid[last + 1])
        note += f" Any crossing hides in the leap from p = {low:g} to {high:g}: add values there."
        return NoThreshold("no crossing", note, "between", (low, high))
    return NoThreshold("no crossing", note)
