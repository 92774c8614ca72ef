"""The range of p in which to look for a crossing, before any shot is decoded."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from qudec.sampling.model_sources import SMALL_P, ModelSource

_SMALL_SIZE = 5


class Scale(NamedTuple):
    """`likely` is within a factor of about three of the crossing; `noisiest` is far above it."""

    likely: float
    noisiest: float


@cache
def error_scale(source: ModelSource, size: int, dimension: int) -> Scale:
    """From how fast detection events multiply as p grows, at `size` or a smaller one."""
    uniform = 1 - 1 / dimension
    fallback = Scale(uniform / 5, uniform)
    if source.is_toric_code_capacity:
        return fallback
    if source.has_size(_SMALL_SIZE):
        size = min(size, _SMALL_SIZE)

    def disorder(p: float) -> float:
        """0 without noise, linear in a small p, and infinite when the detectors are uniform."""
        model = source.setting(size, dimension, p).model
        events = float(np.delete(model.lit_shares(), model.herald_detectors).mean())
        return -math.log(max(1 - events / uniform, 1e-9))

    slope = (disorder(2 * SMALL_P) - disorder(SMALL_P)) / SMALL_P
    if not slope > 0:
        return fallback
    noise = source.outline(size, dimension).noise
    noisiest = min(noise.noisiest_p(dimension) if noise else uniform, float(f"{4 / slope:.2g}"))
    return Scale(min(float(f"{0.4 / slope:.2g}"), noisiest / 2), noisiest)
