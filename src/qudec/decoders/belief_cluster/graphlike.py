"""belief-cluster on any model that decomposes into edges and triangles."""

from functools import partial
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster._kernel import GraphlikeKernel, Stage
from qudec.decoders.belief_cluster.clustering._growth import FixedWeights, ValueWeights
from qudec.decoders.belief_cluster.clustering._second_opinion import SecondOpinion
from qudec.decoders.belief_cluster.clustering.graphs import (
    MOST_GAP_OBSERVABLES,
    detector_components,
    prior_weights,
    star_graph,
    watched_pieces,
    weight_of,
)
from qudec.decoders.belief_cluster.erasure._erased import ErasedWeights
from qudec.decoders.belief_cluster.erasure.tables import Erased
from qudec.decoders.belief_cluster.panel._panel import Panel
from qudec.decoders.belief_cluster.panel.need import needs_panel
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest
from qudec.decoders.belief_cluster.predecoder.stages import Predecoder
from qudec.decoders.belief_cluster.propagation._conditional import ConditionalWeights
from qudec.decoders.belief_cluster.propagation.beliefs import Propagation, default_sweeps
from qudec.decoders.belief_cluster.propagation.factors import LEAST_EXACT_ODDS
from qudec.decoders.belief_cluster.single_faults._check import SingleFaultCheck
from qudec.decoders.belief_cluster.single_faults.search import SingleFaults
from qudec.decoders.heralds import require_binary_heralds
from qudec.decoders.threads import KernelPool
from qudec.models.graphlike import Decomposition, decompose
from qudec.models.graphlike.qubit_flips import as_flips, merged_by_effect
from qudec.models.model import ErrorModel
from qudec.support.errors import UnexplainedShotError
from qudec.support.vectors import instruction_set

FIRST_WORK = 1 << 28  # products in the beliefs of a first slice: a short one would leave lanes idle
SLICE_VALUES = 1 << 17  # charges are summed in slices that stay in the cache


class GraphlikeDecoder:
    """The tables of one model, which all threads share."""

    def __init__(self, model: ErrorModel, sweeps: int | None, shortcut: bool) -> None:
        self.model = model
        pieces = pieces_to_decode(model)
        watched = watched_pieces(pieces)
        self.graph, piece, member = star_graph(pieces, watched)
        self.beliefs = Propagation.of(pieces, (piece, member))
        self.sweeps = sweeps or default_sweeps(pieces)
        self.priors = prior_weights(pieces, piece)
        self.predecoder = Predecoder.of(pieces, watched) if shortcut else None
        self.erased = Erased.of(pieces, piece)
        self.short_beliefs = None
        is_dense = model.dimension <= tuning.MAX_DENSE_DIMENSION
        if self.predecoder and self.predecoder.has_room and is_dense:
            edges = np.arange(len(self.predecoder.weights))
            judged = (edges, np.zeros_like(edges))
            self.short_beliefs = Propagation.of(self.predecoder.edges, judged)
        self.adapts_sweeps = sweeps is None and is_dense
        self.has_tables = pieces.tables is not None
        self.has_panel = self.adapts_sweeps and needs_panel(pieces)
        self.single_faults = SingleFaults(pieces) if model.dimension == 2 else None
        self.offset = pieces.offset if pieces.offset.any() else None

        component = detector_components(pieces)
        open_components = component[pieces.detectors[pieces.sizes == 1, 0]]
        self._heralds = pieces.erasures.heralds if pieces.erasures else component[:0]
        closed = np.setdiff1d(np.flatnonzero(~np.isin(component, open_components)), self._heralds)
        rows = np.unique(component[closed], return_inverse=True)[1]
        shape = (rows.max(initial=-1) + 1, model.num_detectors)
        self._conserved = csr_matrix((pieces.scales[closed], (rows, closed)), shape)
        self._kernels: KernelPool[GraphlikeKernel] = KernelPool()

    def new_kernel(self) -> GraphlikeKernel:
        stages = self._predecoder_stages() | self._belief_stages()
        check = SingleFaultCheck(self.single_faults) if self.single_faults else None
        return GraphlikeKernel(stages, check)

    def _most_lit(self, share: float) -> int:
        """That share of what random detectors would show."""
        return int(share * (self.model.num_detectors * (1 - 1 / self.model.dimension)))

    def _belief_stages(self) -> dict[str, Stage]:
        beliefs, priors = self.beliefs.new_kernel(), None if self.has_tables else self.priors
        # Beliefs know only the order of very small odds, and then the priors' own weights decide.
        is_exact = self.priors.max(initial=0) < -weight_of(LEAST_EXACT_ODDS)
        margin = weight_of(tuning.SECOND_OPINION_ODDS) if is_exact else 0
        second = SecondOpinion(self.graph, ConditionalWeights(beliefs, priors), margin)
        stage = partial(Stage, self.graph, beliefs)
        stages, reviewed = {}, partial(stage, second_opinion=second)
        if self.has_panel:
            margin = weight_of(tuning.PANEL_ODDS) if is_exact else 0
            panel = Panel(self.graph, beliefs, priors, tuning.PANEL_MIDDLE_SWEEPS, margin)
            reviewed = partial(stage, panel=panel)
        if self.adapts_sweeps:
            few = tuning.MOST_LIT_FOR_LONG_BELIEFS
            # Short beliefs leave few shots that would stop early, and a panel is quick.
            stages["early stop"] = stage(
                few if self.has_panel and self.short_beliefs else tuning.MOST_LIT_FOR_EARLY_STOP,
                sweeps=self.sweeps // 3,
                converged_weight=weight_of(tuning.CONVERGED_ODDS),
                second_opinion=None if is_exact else second,
            )
            stages["long beliefs"] = reviewed(few, sweeps=tuning.LONG_SWEEPS)
        if self.has_panel:
            most_lit = max(self._most_lit(tuning.MOST_LIT_FOR_PANEL), tuning.LEAST_ROOM_OF_PANEL)
            stages["panel"] = reviewed(most_lit, sweeps=round(tuning.PANEL_SWEEPS * self.sweeps))
        count = self.model.num_detectors
        return stages | {"full beliefs": stage(count, sweeps=self.sweeps, second_opinion=second)}

    def _predecoder_stages(self) -> dict[str, Stage]:
        if self.erased and (self.erased.odds == 1).all():
            on_erasures = ErasedWeights(self.erased, self.priors)
            return {"erasures": Stage(self.graph, on_erasures, self.model.num_detectors)}
        if not (tables := self.predecoder):
            return {}
        stage = partial(Stage, tables.graph, gap_test=GapTest(tables.gap_test, instruction_set()))
        priors = (ValueWeights if tables.weights.ndim == 2 else FixedWeights)(tables.weights)
        stages = {"priors": stage(priors, self._most_lit(tuning.MOST_LIT_FOR_PRIORS))}
        if self.short_beliefs:
            most_lit = self._most_lit(tuning.MOST_LIT_FOR_SHORT_BELIEFS)
            beliefs = self.short_beliefs.new_kernel()
            stages["short beliefs"] = stage(beliefs, most_lit, sweeps=tuning.SHORT_SWEEPS)
        return stages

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

        abandoned = Event()

        def predict_slice(kernel: GraphlikeKernel, shots: slice) -> None:
            kernel.abandoned = abandoned
            if with_gaps:
                kernel.prepare_gaps()
            rows = np.require(batch[shots], requirements=["C", "A"])
            if not kernel.predict_into(
                rows, predictions[shots], gaps[shots] if with_gaps else None
            ):
                model.checked_detectors(rows)
            self._require_neutral(rows, shots.start)
            if model.dimension > 2:
                require_binary_heralds(rows, self._heralds, shots.start)

        first_shots = 32 + FIRST_WORK // (self.beliefs.num_values * min(model.dimension, 64) + 1)
        self._kernels.run(
            self.new_kernel, predict_slice, len(batch), threads, first_shots, abandoned
        )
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
                cause += ". Check that the shots come from this model."
                raise UnexplainedShotError(int(first_shot + first + shot), cause)


def pieces_to_decode(model: ErrorModel) -> Decomposition:
    pieces = decompose(model)
    return merged_by_effect(as_flips(pieces)) if model.dimension == 2 else pieces
