"""The tables of one stage: its lines, by line and by detector, and their costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.relay.tuning import SURE_LINES, TYPICAL_COST
from qudec.models.faults import LEAST_CHANCE
from qudec.models.lines import Lines
from qudec.models.varying import Varying
from qudec.support.algebra.modular_matrix import Matrix, inverses
from qudec.support.algebra.ragged import Floats, Integers

WEIGHT_UNIT = 2.0**-20  # of a weight, as a natural logarithm of odds
WEIGHT_STEP = 2.0**-6
MOST_EXACT_COST, MOST_COST = 1000, 1500  # costs above the first are compressed below the second
MOST_MESSAGE, MOST_MESSAGES = 2000, 20_000  # one, and all of a line's together
VECTOR_BYTES = 64


@dataclass(frozen=True, eq=False)
class RelayTables:
    """Only lines that fire a detector.

    If the model has tables, or faults that vary between shots, weights and costs are by value too.
    """

    dimension: int
    detectors: Matrix  # a row for each line
    observables: Matrix  # likewise
    by_detector: Matrix
    weights: Integers  # the log odds against one non-zero value, by which solutions are compared
    costs: Integers  # the same in the messages' units
    keys: NDArray[np.uint16]  # from which each leg draws a line's memory
    lines: Integers  # where each stands among all the lines
    is_decoded: NDArray[np.bool_]  # by detector
    most_exact_weight: int  # the cost of a heavier value is squeezed
    sure_gap: int  # in the units of the weights
    typical: float  # the median line's weight, as a natural logarithm
    varying: Varying | None

    @classmethod
    def of(cls, lines: Lines, d: int, is_decoded: NDArray[np.bool_]) -> "RelayTables":
        count, q = len(is_decoded), lines.probabilities
        kept = np.flatnonzero(np.diff(lines.matrix[:, :count].indptr))
        matrix, q = lines.matrix[kept], np.clip(q[kept], LEAST_CHANCE, 1)
        weights = least = np.log(1 - q + q / d) - np.log(q / d)
        varying = lines.varying and lines.varying.moved(kept, np.arange(len(kept)))
        if lines.table_odds is not None:
            weights = _value_weights(np.exp(-weights)[:, None] + lines.table_odds[kept])
            # A line that only heralded faults have says nothing of the typical weight.
            least = weights[(q > LEAST_CHANCE) | lines.table_odds[kept].any(axis=1), 1:].min(axis=1)
        typical = max(float(np.median(least)) if len(least) else 1, 1)
        return cls(
            d,
            matrix[:, :count],
            matrix[:, count:],
            csr_matrix(matrix[:, :count].T),
            *_in_units(weights, typical),
            np.random.PCG64(0).random_raw(len(kept)).astype(np.uint16),
            kept,
            is_decoded,
            round(typical * MOST_EXACT_COST / TYPICAL_COST / WEIGHT_UNIT),
            round(SURE_LINES * typical / WEIGHT_UNIT),
            typical,
            varying,
        )

    @property
    def most_message(self) -> int:
        """The bound on one message under which no posterior overflows 16 bits."""
        return min(
            MOST_MESSAGE, MOST_MESSAGES // int(np.diff(self.detectors.indptr).max(initial=1))
        )

    @property
    def costs_by_step(self) -> Integers:
        """The cost of each multiple of WEIGHT_STEP, for weights that vary between shots."""
        return _in_units(np.arange(0, 1 - np.log(LEAST_CHANCE), WEIGHT_STEP), self.typical)[1]

    @property
    def inverses(self) -> Integers:
        return inverses(np.arange(self.dimension), self.dimension)

    @property
    def memory_bytes(self) -> int:
        """The scratch memory of one thread."""
        vectors = self.detectors.nnz + (2 + 2 * self.weights.ndim) * len(self.weights)
        return VECTOR_BYTES * (self.dimension - 1) * vectors


def _value_weights(odds: Floats) -> Floats:
    weights = -np.log(np.clip(odds, LEAST_CHANCE, 1))
    weights[:, 0] = 0
    return weights


def _in_units(weights: Floats, typical: float) -> tuple[Integers, Integers]:
    """The weights as integers, and the 16-bit costs. Large costs are compressed, in order."""
    costs = TYPICAL_COST * weights / typical
    room = (MOST_COST - MOST_EXACT_COST) * MOST_EXACT_COST
    costs = np.where(costs > MOST_EXACT_COST, MOST_COST - room / np.maximum(costs, 1), costs)
    whole = np.rint(weights / WEIGHT_UNIT), np.maximum(np.rint(costs), 1)
    return whole[0].astype(np.int64), whole[1].astype(np.int64)
