"""belief-cluster on any model that can be cut into edges and triangles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.belief_cluster._kernel import GraphlikeKernel, Stage
from qudec.decoders.belief_cluster.clustering._growth import FixedWeights
from qudec.decoders.belief_cluster.clustering.graphs import (
    MOST_GAP_OBSERVABLES,
    detector_components,
    star_graph,
    watched_pieces,
)
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest
from qudec.decoders.belief_cluster.predecoder.stages import GLANCE_SWEEPS, Glance, Shortcut
from qudec.decoders.belief_cluster.propagation._dense_beliefs import DenseBeliefs
from qudec.decoders.belief_cluster.propagation._sparse_beliefs import SparseBeliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors
from qudec.decoders.threads import KernelPool
from qudec.models.graphlike import Decomposition, decompose
from qudec.models.graphlike.qubit_errors import without_triangles
from qudec.models.graphlike.rejoining import rejoined
from qudec.models.model import ErrorModel
from qudec.support.vectors import instruction_set

MAX_DENSE_DIMENSION = 32
DEFAULT_SWEEPS = (6, 20)  # the least and the most
MESSAGES_A_DETECTOR = 100  # over all sweeps, within those bounds
# Past these shares of lit detectors a stage seldom settles a shot.
MOST_LIT_ALONE = 1 / 8
MOST_LIT_AT_A_GLANCE = 1 / 4  # times 1 − 1/d, the share that random detectors have
FIRST_WORK = (
    1 << 28
)  # Tanner edges · d² · shots in a first slice: a short one would leave lanes idle
SLICE_VALUES = 1 << 17  # charges are summed in slices that stay in the cache


class GraphlikeDecoder:
    """The tables of one model, which all threads share."""

    def __init__(self, model: ErrorModel, sweeps: int | None, shortcut: bool) -> None:
        self.model = model
        pieces = pieces_to_decode(model)
        watched = watched_pieces(pieces)
        self.factors = Factors.of(pieces)
        self.sweeps = sweeps or _default_sweeps(self.factors)
        self.graph, piece, member = star_graph(pieces, watched)
        self.tail_tanner_edges = self.factors.tanner_edge_of[piece, member]
        self.shortcut = Shortcut.of(pieces, watched) if shortcut else None
        self.glance = None
        if self.shortcut and model.dimension <= MAX_DENSE_DIMENSION:
            self.glance = Glance.of(pieces, watched, self.shortcut)
        self.offset = pieces.offset if pieces.offset.any() else None

        component = detector_components(pieces)
        open_components = component[pieces.detectors[pieces.sizes == 1, 0]]
        closed = np.flatnonzero(~np.isin(component, open_components))
        rows = np.unique(component[closed], return_inverse=True)[1]
        shape = (rows.max(initial=-1) + 1, model.num_detectors)
        self._conserved = csr_matrix((pieces.scales[closed], (rows, closed)), shape)
        self._kernels: KernelPool[GraphlikeKernel] = KernelPool()

    def new_kernel(self) -> GraphlikeKernel:
        count, alone, glance = self.model.num_detectors, None, None
        if self.shortcut:
            priors, gap_test = FixedWeights(self.shortcut.weights), GapTest(self.shortcut.gap_test)
            alone = Stage(self.shortcut.graph, priors, gap_test, int(MOST_LIT_ALONE * count))
        if self.model.dimension > MAX_DENSE_DIMENSION:
            sparse = SparseBeliefs(self.factors, self.tail_tanner_edges, self.sweeps)
            return GraphlikeKernel(alone, None, Stage(self.graph, sparse, None, count))
        vectors = instruction_set()
        dense = DenseBeliefs(self.factors, self.tail_tanner_edges, self.sweeps, vectors)
        if tables := self.glance:
            brief = DenseBeliefs(
                tables.factors, tables.tail_tanner_edges, GLANCE_SWEEPS, vectors, dense
            )
            most_lit = int(MOST_LIT_AT_A_GLANCE * (count - count / self.model.dimension))
            glance = Stage(self.graph, brief, GapTest(tables.gap_test, tables.scales), most_lit)
        return GraphlikeKernel(alone, glance, Stage(self.graph, dense, None, count))

    def predict(
        self, detectors: ArrayLike, threads: int, with_gaps: bool
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        model = self.model
        if with_gaps and model.num_observables > MOST_GAP_OBSERVABLES:
            raise ValueError(
                f"Gaps are found for at most {MOST_GAP_OBSERVABLES} observables; this model has "
                f"{model.num_observables}. Keep only those that you post-select for."
            )
        batch = np.asarray(detectors)
        # The threads check the values as they read them; what they cannot read is checked here.
        readable = batch.dtype.kind in "iub" and batch.dtype.isnative and batch.dtype != np.int8
        if not readable or batch.shape[1:] != (model.num_detectors,) or self.offset is not None:
            batch = model.checked_detectors(batch)
        if self.offset is not None:
            batch ^= self.offset[: model.num_detectors].astype(np.int16)
        predictions = np.empty((len(batch), model.num_observables), dtype=np.int32)
        gaps = np.empty(len(batch) if with_gaps else 0)

        def predict_slice(kernel: GraphlikeKernel, shots: slice) -> None:
            if with_gaps:
                kernel.prepare_gaps()
            rows = np.require(batch[shots], requirements=["C", "A"])
            if not kernel.predict_into(
                rows, predictions[shots], gaps[shots] if with_gaps else None
            ):
                model.checked_detectors(rows)
            self._require_neutral(rows, shots.start)

        first_shots = 32 + FIRST_WORK // (
            (len(self.factors.tanner_edges) + 1) * min(model.dimension, 64) ** 2
        )
        self._kernels.run(self.new_kernel, predict_slice, len(batch), threads, first_shots)
        if self.offset is not None:
            predictions ^= self.offset[model.num_detectors :].astype(np.int32)
        return predictions, gaps

    def _require_neutral(self, batch: NDArray[Any], first_shot: int) -> None:
        """Charge is conserved among detectors that no fault joins to a boundary."""
        if not self._conserved.nnz:
            return
        d, step = self.model.dimension, 1 + SLICE_VALUES // self.model.num_detectors
        for first in range(0, len(batch), step):
            charges = self._conserved @ batch[first : first + step].T.astype(np.int64) % d
            for shot, row in np.argwhere(charges.T)[:1]:
                one, *others = self._conserved[row].indices
                cause = f"D{one} is lit, and no fault with a probability above 0 touches it"
                if others:
                    cause = (
                        f"the {len(others) + 1} detectors that faults join to D{one} have total "
                        f"charge {charges[row, shot]} mod {d}, and no boundary"
                    )
                raise ValueError(
                    f"No fault explains shot {first_shot + first + shot}: {cause}. Check that the "
                    "shots come from this model."
                )


def pieces_to_decode(model: ErrorModel) -> Decomposition:
    pieces = decompose(rejoined(model))
    has_qubit_triangles = model.dimension == 2 and (pieces.sizes == 3).any()
    return without_triangles(pieces) if has_qubit_triangles else pieces


def _default_sweeps(factors: Factors) -> int:
    """Where detectors have few neighbours, sweeps are cheap and beliefs need more of them."""
    messages = len(factors.tanner_edges) + len(factors.fault_pieces)
    detectors = np.count_nonzero(np.diff(factors.tanner_starts))
    return int(np.clip(MESSAGES_A_DETECTOR * detectors // max(messages, 1), *DEFAULT_SWEEPS))
