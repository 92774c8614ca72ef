"""The weights of a sweep that vary between shots. Each is linear in one of a shot's priors."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.support.algebra.ragged import Floats, Integers


@dataclass(frozen=True)
class Linear:
    """base + slope × the number at this `index` of a shot's priors."""

    base: float
    slope: float
    index: int

    def __sub__(self, other: "Linear") -> "Linear":
        return Linear(self.base - other.base, self.slope - other.slope, self.index)


class VaryingWeights(NamedTuple):
    """Where those weights stand in an array of steps, counted in doubles, and their terms."""

    places: Integers
    bases: Floats
    slopes: Floats
    indices: Integers

    def of_shots(self, chances: Floats) -> Floats:
        """Shape (shots, places), from the priors of some shots."""
        given = chances.reshape(len(chances), -1)[:, self.indices]
        return np.ascontiguousarray(np.maximum(self.bases + self.slopes * given, 0))


def packed(
    steps: list[tuple[Any, ...]], dtype: np.dtype[Any]
) -> tuple[NDArray[Any], VaryingWeights]:
    """The `steps`, whose weights come first, as an array that has 0 for each Linear; and those."""
    found = {
        row * dtype.itemsize // 8 + field: weight
        for row, step in enumerate(steps)
        for field, weight in enumerate(step[:4])
        if isinstance(weight, Linear)
    }
    if found:
        steps = [tuple(0 if isinstance(each, Linear) else each for each in step) for step in steps]
    terms = np.array([(each.base, each.slope, each.index) for each in found.values()])
    bases, slopes, indices = terms.reshape(-1, 3).T
    weights = VaryingWeights(np.array(list(found), np.int64), bases, slopes, indices.astype(int))
    return np.array(steps, dtype=dtype), weights
