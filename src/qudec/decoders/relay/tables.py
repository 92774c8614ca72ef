"""The tables of one stage: its lines, by line and by detector, and their costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.relay.tuning import TYPICAL_COST
from qudec.models.lines import Lines
from qudec.support.modular_matrix import Matrix, inverses
from qudec.support.ragged import Integers

WEIGHT_UNIT = 2.0**-20  # of a natural logarithm
MOST_EXACT_COST, MOST_COST = 1000, 1500
MOST_MESSAGE, MOST_MESSAGES = 2000, 20_000  # one, and all of a line's together
VECTOR_BYTES = 64


@dataclass(frozen=True, eq=False)
class Tables:
    """Only lines that light a detector. At d = 2 one that is likelier than not is in `offset`."""

    dimension: int
    detectors: Matrix  # a row for each line
    observables: Matrix  # likewise
    by_detector: Matrix
    weights: Integers  # the log odds against one non-zero value, by which solutions are compared
    costs: Integers  # the same in the messages' units
    keys: NDArray[np.uint16]  # from which each leg draws a line's memory
    lines: Integers  # where each stands among all the lines
    is_decoded: NDArray[np.bool_]  # by detector
    usual: Integers  # by each of all the lines: the value that is taken as the rule
    offset: Integers  # by target: what those values add up to

    @classmethod
    def of(cls, lines: Lines, d: int, is_decoded: NDArray[np.bool_]) -> "Tables":
        count, q = len(is_decoded), lines.probabilities
        usual = ((d == 2) & (q > 1)).astype(np.int64)
        kept = np.flatnonzero(np.diff(lines.matrix[:, :count].indptr))
        matrix, q = lines.matrix[kept], np.clip(np.where(usual, 2 - q, q)[kept], 1e-304, 1)
        weights = np.log(1 - q + q / d) - np.log(q / d)
        costs = TYPICAL_COST * weights / max(float(np.median(weights)) if len(q) else 1, 1)
        # Costs that are too large for the messages are squeezed into their range, in order.
        room = (MOST_COST - MOST_EXACT_COST) * MOST_EXACT_COST
        costs = np.where(costs > MOST_EXACT_COST, MOST_COST - room / np.maximum(costs, 1), costs)
        return cls(
            d,
            matrix[:, :count],
            matrix[:, count:],
            csr_matrix(matrix[:, :count].T),
            np.rint(weights / WEIGHT_UNIT).astype(np.int64),
            np.maximum(np.rint(costs), 1).astype(np.int64),
            np.random.PCG64(0).random_raw(len(kept)).astype(np.uint16),
            kept,
            is_decoded,
            usual,
            np.asarray(lines.matrix.T @ usual) % d,
        )

    @property
    def most_message(self) -> int:
        """So that no posterior overflows."""
        return min(
            MOST_MESSAGE, MOST_MESSAGES // int(np.diff(self.detectors.indptr).max(initial=1))
        )

    @property
    def inverses(self) -> Integers:
        return inverses(np.arange(self.dimension), self.dimension)

    @property
    def memory_bytes(self) -> int:
        """Of one thread."""
        vectors = self.detectors.nnz + 4 * len(self.weights)
        return VECTOR_BYTES * (self.dimension - 1) * vectors
