"""Chooses the vector instructions, at run time. All choices give the same corrections."""

import os

import numpy as np
from numpy.typing import NDArray

from qudec.support.checks import unknown_name
from qudec.support.native._lanes import widest_supported

INSTRUCTION_SETS = ("portable", "avx2", "avx512")  # in the order of the kernels' own numbers
LEAST_PROBABILITY = 1e-30


def instruction_set() -> int:
    """The widest set that the processor has, up to the one that QUDEC_VECTORS names."""
    limit = os.environ.get("QUDEC_VECTORS") or INSTRUCTION_SETS[-1]
    if limit not in INSTRUCTION_SETS:
        raise unknown_name("QUDEC_VECTORS setting", limit, INSTRUCTION_SETS)
    return min(INSTRUCTION_SETS.index(limit), widest_supported())


def single_precision(probabilities: NDArray[np.float64]) -> NDArray[np.float32]:
    """Probabilities as the kernels take them: none so small that a product could vanish."""
    return np.maximum(probabilities, LEAST_PROBABILITY).astype(np.float32, order="C")
