"""belief-cluster on any model that decomposes into edges and triangles."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster._kernel import GraphlikeKernel, GrowthStage
from qudec.decoders.belief_cluster.clustering._growth import FixedWeights, ValueWeights
from qudec.decoders.belief_cluster.clustering.graphs import (
    detector_components,
    integer_weights,
    prior_weights,
    star_graph,
    watched_pieces,
)
from qudec.decoders.belief_cluster.doubt import sure_gap
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest
from qudec.decoders.belief_cluster.predecoder._shot_weights import ShotWeights
from qudec.decoders.belief_cluster.predecoder.edges import IndependentEdges
from qudec.decoders.belief_cluster.predecoder.stages import Predecoder
from qudec.decoders.belief_cluster.predecoder.table_edges import independent_table_edges
from qudec.decoders.belief_cluster.propagation.beliefs import Propagation, default_sweeps
from qudec.decoders.guessing import PLAIN, FirstGuess, Use
from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.models.graphlike import Decomposition, decompose
from qudec.models.graphlike.qubit_flips import as_flips, merged_by_effect
from qudec.support.errors import UnexplainedShotError
from qudec.support.native.vectors import instruction_set


class GraphlikeDecoder(FirstGuess):
    """`graph` has the edges that bear on an observable. `whole_graph` adds the rest to those."""

    lost_share = tuning.LOST_SHARE

    def __init__(
        self, model: Faults, sweeps: int | None, shortcut: bool, effort: float, use: Use = PLAIN
    ) -> None:
        super().__init__(model, effort, use)
        pieces = pieces_to_decode(self.centred)
        watched = watched_pieces(pieces)
        others = np.delete(np.arange(len(pieces.detectors)), watched)
        if use.columns.faults and pieces.varying:
            self.compare_priors(pieces.varying, np.exp(-prior_weights(pieces).max(axis=1)))
        if use.commits:
            self.other_graph, piece, _ = star_graph(pieces, others)
            self.other_weights = integer_weights(prior_weights(pieces).min(axis=1)[piece])
        graph, piece, member = star_graph(pieces, watched)
        # Short loops through a window's future edge change nothing that it commits.
        self.graph = replace(graph, avoided=model.future_edge)
        if effort:  # the trellis needs a guess for every detector
            self.whole_graph, piece, member = star_graph(pieces, np.append(watched, others))
        self.beliefs = Propagation.of(pieces, (piece, member))
        self.sweeps = sweeps or default_sweeps(pieces)
        is_dense = model.dimension <= tuning.MAX_DENSE_DIMENSION

        independent = independent_table_edges if pieces.tables else IndependentEdges.of
        self.edges = edges = independent(pieces, watched) if len(watched) else None
        self.predecoder = Predecoder.of(edges) if edges and shortcut else None
        self.short_beliefs = None
        if self.predecoder and self.predecoder.has_room and is_dense:
            each = np.arange(len(self.predecoder.weights))
            self.short_beliefs = Propagation.of(self.predecoder.edges, (each, np.zeros_like(each)))

        component = detector_components(pieces)
        open_components = component[pieces.detectors[pieces.sizes == 1, 0]]
        heralds = model.heralds[(model.heralds != ABSENT) & (model.probabilities > 0)]
        closed = np.setdiff1d(np.flatnonzero(~np.isin(component, open_components)), heralds)
        rows = np.unique(component[closed], return_inverse=True)[1]
        shape = (rows.max(initial=-1) + 1, model.num_detectors)
        self._conserved = csr_matrix((pieces.scales[closed], (rows, closed)), shape)
        self.set_up_trellis()

    @cached_property
    def sure_gap(self) -> float:
        """From this gap on, a shot is spared the last stage."""
        if not self.edges:
            return np.inf
        return sure_gap(self.edges, self.effort or 1, self.model.future_edge)

    def new_kernel(self) -> GraphlikeKernel:
        stages = self._predecoder_stages() | self._belief_stages()
        if not self.use.commits:
            return GraphlikeKernel(stages)
        rest = GrowthStage(self.other_graph, FixedWeights(self.other_weights), most_events=0)
        return GraphlikeKernel(stages, rest)

    def _most_events(self, share: float) -> int:
        """A number of detection events: this share of those that random detectors would show."""
        return int(share * (self.model.num_detectors * (1 - 1 / self.model.dimension)))

    def _belief_stages(self) -> dict[str, GrowthStage]:
        beliefs, count = self.beliefs.new_kernel(), self.model.num_detectors
        trellis = self.new_trellis()
        stage = partial(GrowthStage, weights=beliefs, most_events=count, sweeps=self.sweeps)
        if trellis:
            return {
                "full beliefs": stage(self.graph, sure_gap=self.sure_gap),
                "trellis": stage(self.whole_graph, trellis=trellis),
            }
        stages = {}
        if self.predecoder and not self.predecoder.has_room and self.sure_gap:
            # The gap test passes few shots of so small a code, so the beliefs judge themselves.
            stages["short beliefs"] = stage(
                self.graph,
                most_events=self._most_events(tuning.MOST_LIT_FOR_SHORT_BELIEFS),
                sweeps=tuning.SHORT_SWEEPS,
                sure_gap=self.sure_gap,
            )
        return stages | {"full beliefs": stage(self.graph)}

    def _predecoder_stages(self) -> dict[str, GrowthStage]:
        if not self.edges:
            return {}
        tables, varying = self.predecoder, self.edges.pieces.varying
        own = ShotWeights(varying, self.edges.all_weights) if varying else None
        gap_test = GapTest(tables.gap_test, instruction_set(), own) if tables else None
        stage = partial(GrowthStage, self.edges.graph, gap_test=gap_test, shot_weights=own)
        stages = {}
        if own:  # erasures may explain any number of detection events
            stages["priors"] = stage(own, self.model.num_detectors)
        elif tables:
            priors = (ValueWeights if tables.weights.ndim == 2 else FixedWeights)(tables.weights)
            stages["priors"] = stage(priors, self._most_events(tuning.MOST_LIT_FOR_PRIORS))
        if self.short_beliefs:
            most_events = self._most_events(tuning.MOST_LIT_FOR_SHORT_BELIEFS)
            beliefs = self.short_beliefs.new_kernel()
            stages["short beliefs"] = stage(beliefs, most_events, sweeps=tuning.SHORT_SWEEPS)
        return stages

    def require_explained(self, rows: NDArray[Any]) -> None:
        """Charge is conserved among detectors that no fault joins to a boundary."""
        super().require_explained(rows)
        if not len(self._conserved.data):
            return
        d, step = self.model.dimension, 1 + tuning.SLICE_VALUES // self.model.num_detectors
        for first in range(0, len(rows), step):
            charges = self._conserved @ rows[first : first + step].T.astype(np.int64) % d
            for shot, row in np.argwhere(charges.T)[:1]:
                one, *others = self._conserved[row].indices
                cause = f"D{one} is not 0, and no fault with a probability above 0 touches it"
                if others:
                    cause = (
                        f"the {len(others) + 1} detectors that faults join to D{one} have total "
                        f"charge {charges[row, shot]} mod {d}, and no boundary"
                    )
                cause += ". Check that the shots come from this model."
                raise UnexplainedShotError(int(first + shot), cause)


def pieces_to_decode(model: Faults) -> Decomposition:
    pieces = decompose(model)
    return merged_by_effect(as_flips(pieces)) if model.dimension == 2 else pieces
