"""`p: auto`: choose the values of p to sample, from a short pilot simulation."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from qudec.sampling.window.pilot import (
    BATCH,
    ROUNDS,
    Countable,
    Line,
    Pilot,
    PilotCrossing,
    intersect,
)

POINTS_PER_SIZE = 11

HALF_WIDTH = 0.9  # logits either side of the crossing: about as far as a quadratic reaches
_PEAK_SHOTS = 96
_BROAD_RATES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9)


@dataclass(frozen=True)
class Window:
    """The values of p to sample at each size, `POINTS_PER_SIZE` of them, in rising order.

    `status` is "ok", or "no crossing", and then the values span the whole curve. `seconds` is
    the CPU time that the pilot took.
    """

    rates: dict[int, tuple[float, ...]]
    status: str
    seconds: float


def find_window(method: Countable, dimension: int, sizes: Iterable[int], seed: int) -> Window:
    """Find where the curves of `sizes` cross. The same arguments give the same values of p."""
    wanted = sorted(set(sizes))
    if not wanted:
        raise ValueError("a window needs at least one size")
    start = time.process_time()
    pilot = Pilot(method, dimension, seed, method.scale(wanted[0], dimension))
    rates, status = _search(pilot, wanted)
    return Window(rates, status, time.process_time() - start)


def pilot_shots(sizes: Iterable[int], detectors: int) -> dict[int, int]:
    """The pilot's budget: shots at each size of its ladder, which climbs to the largest size.

    `detectors` are those of the largest size.

    >>> pilot_shots([16, 32, 64], detectors=64**2)
    {8: 320, 16: 1600, 32: 1600, 64: 800}
    """
    ladder = _ladder(sorted(set(sizes)))
    unit = 2 * ROUNDS * BATCH
    # Studies of large lattices afford few shots, so the pilot must too.
    top = max(1, min(5, 5 * 128 // math.isqrt(max(detectors, 1))))
    units = [top, 2 * top, min(4 * top, 10), *[2] * len(ladder)]
    return {size: unit * units[len(ladder) - 1 - rung] for rung, size in enumerate(ladder)}


def pilot_budget(method: Countable, dimension: int, sizes: Sequence[int]) -> dict[int, int]:
    """The pilot's shots by size. A size that the method lacks gives way to the study's nearest."""
    budget: dict[int, int] = {}
    for size, shots in pilot_shots(sizes, method.detectors(sizes[-1], dimension)).items():
        if size in sizes or method.allows(size, dimension):
            budget[size] = shots
        elif size > sizes[0]:
            budget.setdefault(max(own for own in sizes if own < size), shots)
    if len(budget) == 1:
        budget = {sizes[0]: budget[sizes[-1]]} | budget
    return budget


def _ladder(sizes: Sequence[int]) -> list[int]:
    """Sizes about a factor of two apart, the study's own where they fit."""
    ladder = [sizes[-1]]
    while True:
        own = [size for size in sizes if ladder[0] / 3 <= size <= ladder[0] / 1.5]
        below = own[0] if own else ladder[0] // 2
        if below < (7 if len(ladder) >= 3 else 3):
            return ladder
        ladder.insert(0, below)


def _search(pilot: Pilot, sizes: Sequence[int]) -> tuple[dict[int, tuple[float, ...]], str]:
    lines: list[Line] = []
    noisiest = pilot.scale.noisiest
    # Short of uniform noise, a low peak would not show that there is no crossing.
    peak = 0.0 if noisiest == 1 - 1 / pilot.dimension else 1.0
    for size, shots in pilot_budget(pilot.method, pilot.dimension, sizes).items():
        if peak < 0.9:
            peak = pilot.peak(size, _PEAK_SHOTS)
        # Above a threshold the rate climbs to saturation as the lattice grows.
        if peak < 0.55 and size >= min(16, sizes[-1]):
            return dict.fromkeys(sizes, _BROAD_RATES), "no crossing"
        lines.append(pilot.measure(size, shots, lines))
    if len(sizes) == 1 and not any(
        pilot.method.allows(sizes[0] + more, pilot.dimension) for more in (-2, -1, 1, 2)
    ):  # a code without sizes
        return dict.fromkeys(sizes, _spanning(lines, noisiest)), "no crossing"
    crossing = intersect(lines)
    if abs(crossing.height) > 4 or crossing.position > math.log(noisiest):
        return dict.fromkeys(sizes, _spanning(lines, noisiest)), "no crossing"
    return _around(crossing, sizes), "ok"


def _around(crossing: PilotCrossing, sizes: Sequence[int]) -> dict[int, tuple[float, ...]]:
    """Windows of equal width in the scaling variable, all on the largest size's grid of p."""
    side = POINTS_PER_SIZE // 2
    centre = math.exp(crossing.position)
    room = _room(centre)

    def half_width(size: int) -> float:
        return centre * (HALF_WIDTH / crossing.slope_at(size) + crossing.position_error)

    step, unit = _round_step(min(half_width(sizes[-1]), room) / side)
    middle = round(Decimal(centre) / unit) * unit
    rates = {}
    for size in sizes:
        stretch = 1.0
        if size != sizes[-1]:
            stretch = max(1.0, min(half_width(size), room) / side / float(step))
        rates[size] = tuple(
            float(middle + round(index * stretch) * step) for index in range(-side, side + 1)
        )
    return rates


def rates_around(centre: float, half_width: float) -> list[float]:
    """The window of one size, with a half-width given as a share of the centre.

    Its values are multiples of a round step, so a centre that moves a little keeps most of them.

    >>> rates_around(0.1612, 0.06)[::5]
    [0.152, 0.162, 0.172]
    """
    side = POINTS_PER_SIZE // 2
    step, _ = _round_step(min(centre * half_width, _room(centre)) / side)
    middle = round(Decimal(centre) / step)
    values = (float((middle + index) * step) for index in range(-side, side + 1))
    return [p for p in values if 0 < p < 1]


def _room(centre: float) -> float:
    return 0.75 * min(centre, 1 - centre)


def _round_step(step: float) -> tuple[Decimal, Decimal]:
    """The nearest round step, and the unit of its last digit."""
    power = Decimal(10) ** math.floor(math.log10(step))
    choices = [Decimal(digits) * power for digits in ("1", "1.5", "2", "2.5", "3", "4", "5", "6")]
    choices += [8 * power, 10 * power]
    nearest = min(choices, key=lambda choice: abs(math.log(float(choice) / step)))
    return nearest, power if nearest % power == 0 else power / 2


def _spanning(lines: Sequence[Line], noisiest: float) -> tuple[float, ...]:
    """Values in geometric progression over the rise of every size's curve."""
    low = min(line.position - (3 + line.height) / line.slope for line in lines)
    high = max(line.position + (3 - line.height) / line.slope for line in lines)
    high = min(high, math.log(noisiest))
    step = max(high - low, 1.2) / (POINTS_PER_SIZE - 1)  # wide enough to survive the rounding
    return tuple(
        float(f"{math.exp(high - index * step):.2g}") for index in reversed(range(POINTS_PER_SIZE))
    )
