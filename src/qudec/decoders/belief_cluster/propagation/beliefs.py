"""Chooses the kernel of belief propagation that suits a model."""

from dataclasses import dataclass

import numpy as np

from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster.propagation import _dense_beliefs, _wide_beliefs
from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation._qubit_beliefs import QubitBeliefs
from qudec.decoders.belief_cluster.propagation._sparse_beliefs import SparseBeliefs
from qudec.decoders.belief_cluster.propagation._table_beliefs import TableBeliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors, QubitFactors
from qudec.decoders.belief_cluster.propagation.table_factors import TableFactors
from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.support.algebra.ragged import Integers
from qudec.support.native.vectors import INSTRUCTION_SETS, instruction_set


@dataclass(frozen=True, eq=False)
class Propagation:
    """The tables that all threads share. At d = 2 the pieces must be edges that flip."""

    factors: Factors | QubitFactors | TableFactors
    num_values: int  # in the messages of one shot

    @classmethod
    def of(cls, pieces: Decomposition, judged: tuple[Integers, Integers]) -> "Propagation":
        """`judged` has the piece of each edge that clusters grow on, and its tail's member."""
        values = int(pieces.sizes.sum()) * pieces.dimension
        if pieces.dimension == 2:
            return cls(QubitFactors.of(pieces, judged[0]), values)
        if pieces.tables:
            return cls(TableFactors.of(pieces, judged[0]), values)
        return cls(Factors.of(pieces, judged), values)

    def new_kernel(self) -> Beliefs:
        vectors = instruction_set()
        if isinstance(self.factors, QubitFactors):
            return QubitBeliefs(self.factors, vectors)
        if isinstance(self.factors, TableFactors):
            return TableBeliefs(self.factors, vectors)
        if self.factors.dimension > tuning.MAX_DENSE_DIMENSION:
            return SparseBeliefs(self.factors)
        is_wide = (
            INSTRUCTION_SETS[vectors] == "avx512" and self.num_values <= tuning.MOST_WIDE_VALUES
        )
        if is_wide:
            return _wide_beliefs.DenseBeliefs(self.factors, vectors)
        return _dense_beliefs.DenseBeliefs(self.factors, vectors)


def default_sweeps(pieces: Decomposition) -> int:
    """Where detectors have few neighbours, sweeps are cheap and beliefs need more of them."""
    lengths, touched = np.diff(pieces.fault_starts), pieces.detectors[pieces.detectors != ABSENT]
    paired = pieces.tables.pairs.size if pieces.tables else 0
    messages = max(len(touched) + lengths[lengths > 1].sum() + paired, 1)
    sweeps = tuning.MESSAGES_PER_DETECTOR * np.count_nonzero(np.bincount(touched)) // messages
    return int(np.clip(sweeps, *tuning.DEFAULT_SWEEPS))
