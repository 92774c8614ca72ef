"""The reasons to doubt that a crossing has settled, each as a sentence. See docs/fitting.md."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qudec.analysis.fit.posterior import Posterior

SURE = 0.75  # the chance of a move that raises a doubt,
NOTABLE = 0.5  # if it is at least this share of the interval's shorter half
_SCATTER = "The sizes scatter about any smooth drift, and the interval allows for that."
_TINY = 4  # up to this size, the boundaries are most of a lattice
_LEAST_SPAN = 2  # the largest size over the smallest

# A cluster of errors is neutral by chance once in d times. Where d is large, that sets the failure
# rate only on lattices with many clusters, and smaller ones can all agree on a false crossing.
# The counts then look as sound as any. These limits are measured on HDRG, which shows it most.
_LARGE_DIMENSION = 7
_SITES_PER_DIMENSION = 150
_ENOUGH_SITES = 10_000
_USUAL_DIMENSION = 13  # stands in for a d that is not given
_NARROW = 0.015  # half an interval, as a share of its threshold


class Lattice(NamedTuple):
    """What the counts do not tell: d if it is known, and the rounds at the largest size."""

    dimension: float | None = None
    rounds: float = 1


def doubts(posterior: Posterior, sizes: list[float], lattice: Lattice | None) -> Iterator[str]:
    """`sizes` have points near the crossing. A measure, which decodes nothing, has no `lattice`."""
    low, middle, high = map(posterior.threshold, (0.025, 0.5, 0.975))
    notable = NOTABLE * math.log(min(high / middle, middle / low))
    moving = max(posterior.chance_of_move(sign * notable, is_earlier=True) for sign in (1, -1))
    if len(posterior.sizes) < 3:
        yield "Two sizes cannot show a drift: the interval assumes a moderate one."
    elif moving + posterior.chance_of_scatter > SURE:
        yield _still_moving(posterior, low, high) if moving > SURE / 2 else _SCATTER
    elif lattice and sizes[-1] < _LEAST_SPAN * sizes[0]:
        yield "The sizes are too close to show a drift: the largest is under twice the smallest."
    elif lattice and sizes[-3] <= _TINY:
        yield f"The drift rests on L = {sizes[-3]:g}, which is too small to be a guide."
    elif lattice and _is_small(sizes, lattice, (high - low) / (high + low)):
        where = f"At d = {lattice.dimension:g}" if lattice.dimension else "For qudits of large d"
        yield f"{where}, lattices this small can all cross at one p, and larger ones at another."


def _is_small(sizes: list[float], lattice: Lattice, relative_half_width: float) -> bool:
    if lattice.dimension:
        is_exposed = lattice.dimension >= _LARGE_DIMENSION
    else:  # most such tables are of qubits, so only a bold claim is doubted
        is_exposed = len(sizes) == 3 and relative_half_width < _NARROW
    needed = min(_SITES_PER_DIMENSION * (lattice.dimension or _USUAL_DIMENSION), _ENOUGH_SITES)
    return is_exposed and sizes[-1] ** 2 * lattice.rounds < needed


def _still_moving(posterior: Posterior, low: float, high: float) -> str:
    move = posterior.mean_move
    last, end = posterior.threshold() * math.exp(-move), high if move > 0 else low
    digits = max(3, 1 + math.ceil(-math.log10(max(abs(end / last - 1), 1e-9))))
    return (
        f"The crossings still {'rise' if move > 0 else 'fall'}: the largest sizes cross at "
        f"p = {last:#.{digits}g}, and larger ones may reach {end:#.{digits}g}."
    )
