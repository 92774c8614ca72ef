"""The paper's claims about thresholds, each measured from a run's tables."""

from itertools import combinations, pairwise

import numpy as np

from qudec.models.hashing import hashing_threshold
from qudec.paper.claims.rules import (
    Judgement,
    Relation,
    Ruling,
    agrees,
    is_about,
    offset,
    order,
    show,
    stays_below,
    tally,
)
from qudec.paper.selection import NO_STEP, as_in_paper, by_depth
from qudec.plots.common.intervals import share_of, two_sigma
from qudec.plots.common.selection import CrossingRow, Results, fitted
from qudec.support.intervals import Interval

HIGH_DIMENSION = 1000  # from here on, d stands for the paper's "limit of high d"
EXPONENT_RESOLUTION = 0.25


def qubit_threshold(results: Results, value: float) -> Judgement:
    crossing = as_in_paper(results, "hdrg").get(2)
    if crossing is None or not crossing.ok:
        return _no_fit(crossing, "hdrg at d = 2")
    verdict = agrees(crossing.threshold, value, tolerance=0.0005, resolution=0.004)
    return Judgement(verdict, show(crossing.threshold, unit="%"), _source(crossing))


def qubit_exponent(results: Results, name: str, value: float, error: float) -> Judgement:
    crossing = as_in_paper(results, "hdrg").get(2)
    if crossing is None or not crossing.ok:
        return _no_fit(crossing, "hdrg at d = 2")
    estimate = crossing.exponent(name)
    if estimate is None:
        return Judgement(Ruling.UNDECIDED, "not determined by the data", _source(crossing))
    verdict = agrees(estimate, value, 2 * error, EXPONENT_RESOLUTION)
    return Judgement(verdict, show(estimate), _source(crossing))


def trend(results: Results, decoder: str, rising: bool) -> Judgement:
    thresholds = fitted(as_in_paper(results, decoder))
    if len(thresholds) < 3:
        return Judgement.lacking(f"{decoder} thresholds at three dimensions")
    ascending = [thresholds[d] for d in sorted(thresholds, reverse=not rising)]
    verdict = stays_below([order(*pair) for pair in combinations(ascending, 2)])
    steps = [order(*pair) for pair in pairwise(ascending)]
    ends = (f"{thresholds[d].value:.2%} at d = {d}" for d in (min(thresholds), max(thresholds)))
    note = (
        f"Of {len(steps)} steps in d, {steps.count(Relation.BELOW)} are resolved in the claimed "
        f"direction and {steps.count(Relation.ABOVE)} against it."
    )
    return Judgement(verdict, " to ".join(ends), note)


def plateau(results: Results, decoder: str, value: float) -> Judgement:
    return _high_dimension(as_in_paper(results, decoder), decoder, value)


def enhanced_plateau(results: Results, value: float) -> Judgement:
    deepest = by_depth(results, "enhanced-hdrg").get((2, 1), {})
    return _high_dimension(deepest, "enhanced-hdrg of depth [2, 1]", value)


def under_percolation(results: Results) -> Judgement:
    hdrg, percolation = (fitted(as_in_paper(results, name)) for name in ("hdrg", "percolation"))
    shared = sorted(hdrg.keys() & percolation.keys())
    if not shared:
        return Judgement.lacking("hdrg and percolation thresholds at one d")
    orders = [order(hdrg[d], percolation[d]) for d in shared]
    top = shared[-1]
    note = f"At d = {top}: {show(hdrg[top], unit='%')} against {show(percolation[top], unit='%')}."
    return Judgement(stays_below(orders), f"dimensions: {tally(orders)}", note)


def no_qubit_percolation(results: Results) -> Judgement:
    """A failed fit alone proves nothing: look where the charges are densest."""
    crossing = as_in_paper(results, "percolation").get(2)
    if crossing is not None and crossing.ok:
        return Judgement(Ruling.DIFFERS, show(crossing.threshold, unit="%"), _source(crossing))
    need = "percolation at d = 2 on two sizes, at a shared p between 0.4 and 0.6"
    if crossing is None:
        return Judgement.lacking(need)
    small, large = (
        crossing.points[(crossing.points["L"] == size) & crossing.points["p"].between(0.4, 0.6)]
        for size in (crossing.sizes[0], crossing.sizes[-1])
    )
    shared = small.merge(large, on="p", suffixes=("_small", "_large"))
    if shared.empty:
        return Judgement.lacking(need)
    densest = shared.iloc[int(np.argmin(np.abs(shared["p"] - 0.5)))]
    on_small, on_large = (
        two_sigma(densest[f"failures_{end}"], densest[f"shots_{end}"]) for end in ("small", "large")
    )
    verdict = stays_below([order(on_large, on_small)])
    if verdict is Ruling.UNDECIDED and on_large.high < 0.05:
        verdict = Ruling.REPRODUCED  # too rare at both sizes to fall any further
    measured = (
        f"no crossing; at p = {densest['p']:g}, {on_small.value:.1%} of shots percolate at "
        f"L = {crossing.sizes[0]} and {on_large.value:.1%} at L = {crossing.sizes[-1]}"
    )
    return Judgement(verdict, measured, _source(crossing))


def initialization_hurts(results: Results, d: int) -> Judgement:
    plain, enhanced = _steps(results).get(d, (None, []))
    if plain is None:
        return Judgement.lacking(f"hdrg and enhanced-hdrg thresholds at d = {d}")
    orders = [order(step, plain) for step in enhanced]
    values = ", ".join(f"{step.value:.2%}" for step in enhanced)
    measured = f"{plain.value:.2%} without; by depth {values}"
    return Judgement(stays_below(orders), measured, f"Depths: {tally(orders)}.")


def initialization_helps(results: Results) -> Judgement:
    orders = {
        d: {order(step, plain) for step in enhanced}
        for d, (plain, enhanced) in _steps(results).items()
        if d > 3
    }
    if not orders:
        return Judgement.lacking("hdrg and enhanced-hdrg thresholds at one d above 3")
    helped = [d for d in orders if Relation.ABOVE in orders[d]]
    if {Relation.BELOW} in orders.values():
        verdict = Ruling.DIFFERS
    else:
        verdict = Ruling.REPRODUCED if len(helped) == len(orders) else Ruling.UNDECIDED
    note = f"Dimensions compared: {', '.join(map(str, orders))}."
    return Judgement(verdict, f"higher at {len(helped)} of {len(orders)} dimensions", note)


def sdrg_share(results: Results, value: float) -> Judgement:
    crossings = {d: c for d, c in as_in_paper(results, "sdrg").items() if c.ok and d <= 19}
    if len(crossings) < 3:
        return Judgement.lacking("sdrg thresholds at three dimensions up to 19")
    shares = np.array([share_of(c.threshold, hashing_threshold(d)) for d, c in crossings.items()])
    # Finite-size errors push every d the same way, so averaging must not shrink the interval.
    mean = Interval(*shares.mean(axis=0))
    note = (
        f"Mean of {len(shares)} dimensions, which range from {shares[:, 0].min():.3f} to "
        f"{shares[:, 0].max():.3f}; sizes up to {max(c.sizes[-1] for c in crossings.values())}."
    )
    return Judgement(is_about(mean, value), show(mean, digits=3), note + offset(mean, value))


def qubit_hashing_bound(_: Results, value: float) -> Judgement:
    exact = hashing_threshold(2)
    verdict = agrees(Interval(exact, exact, exact), value, tolerance=5e-7, resolution=0)
    return Judgement(verdict, f"{exact:.5%}", "Solved numerically; needs no simulation.")


def _high_dimension(crossings: dict[int, CrossingRow], method: str, value: float) -> Judgement:
    high = [crossing for d, crossing in crossings.items() if d >= HIGH_DIMENSION]
    crossing = max(high, key=lambda c: (c.ok, c.d), default=None)
    if crossing is None or not crossing.ok:
        return _no_fit(crossing, f"{method} at a d of {HIGH_DIMENSION} or more")
    measured = f"{show(crossing.threshold, unit='%')} at d = {crossing.d}"
    note = _source(crossing) + offset(crossing.threshold, value)
    return Judgement(is_about(crossing.threshold, value), measured, note)


def _steps(results: Results) -> dict[int, tuple[Interval, list[Interval]]]:
    """For each d that has both: the plain threshold, and those after the paper's four steps."""
    depths = by_depth(results, "enhanced-hdrg")
    steps = [fitted(depths[depth]) for depth in depths if NO_STEP < depth <= (2, 1)]
    return {
        d: (plain, enhanced)
        for d, plain in fitted(as_in_paper(results, "hdrg")).items()
        if (enhanced := [step[d] for step in steps if d in step])
    }


def _no_fit(crossing: CrossingRow | None, need: str) -> Judgement:
    if crossing is None:
        return Judgement.lacking(f"a threshold of {need}")
    return Judgement(
        Ruling.UNDECIDED, note=f"No fit: {crossing.row['status']}. {_source(crossing)}"
    )


def _source(crossing: CrossingRow) -> str:
    sizes = crossing.fit.ranges if crossing.fit else crossing.sizes
    source = f"Study {crossing.study}, L = {min(sizes)} to {max(sizes)}."
    source += crossing.poor * " The fit is poor, and its interval widened."
    return source + crossing.is_unsettled * " The crossing may not have settled."
