"""More values of p for a window that missed the crossing."""

import math
from collections.abc import Mapping, Sequence

MOST_EXTENSIONS = 3
ADDED_POINTS = 6

Rates = Mapping[int, Sequence[float]]  # by size


def beyond(rates: Rates, upwards: bool, noisiest: float) -> dict[int, list[float]]:
    """Values past one end of each size's window, which add two thirds to its width in ln p.

    >>> beyond({8: [0.1, 0.12, 0.133]}, upwards=True, noisiest=0.15)
    {8: [0.1373, 0.1417, 0.1463]}
    """
    added = {}
    for size, held in rates.items():
        low, high = min(held), max(held)
        step = 2 / 3 * math.log(high / low) / ADDED_POINTS
        edge, step = (high, step) if upwards else (low, -step)
        values = (edge * math.exp(step * index) for index in range(1, ADDED_POINTS + 1))
        added[size] = _new([p for p in values if p <= noisiest], held)
    return added


def between(rates: Rates, low: float, high: float) -> dict[int, list[float]]:
    """Evenly spaced values inside a bracket, for every size."""
    step = (high - low) / (ADDED_POINTS + 1)
    values = [low + step * index for index in range(1, ADDED_POINTS + 1)]
    return {size: _new(values, held) for size, held in rates.items()}


def _new(values: Sequence[float], held: Sequence[float]) -> list[float]:
    return sorted({float(f"{p:.4g}") for p in values} - set(held))
