"""Sums the light explanations of a syndrome that one qubit fault explains."""

from collections import defaultdict
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, hstack

from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.qubit_flips import effect_keys, target_keys
from qudec.support.modular_matrix import Matrix, sparse_mod
from qudec.support.ragged import owners

LEAST_SHARE = 1e-3  # of the single fault's odds: lighter explanations are left out
MOST_STEPS = 50_000  # of one search; past it the beliefs' answer stands
MOST_DEPTH = 12
OVERRULING_ODDS = 1.1  # the sums are not exact, so a near tie goes to the single fault

Targets = frozenset[int]


class SingleFaults:
    """The likeliest fault for each syndrome of one fault, in order of the syndromes' keys."""

    def __init__(self, edges: Decomposition) -> None:
        self._edges, count = edges, edges.num_detectors
        self.target_keys = target_keys(edges)
        on_detectors = np.where(np.arange(len(self.target_keys)) < count, self.target_keys, 0)
        syndromes = effect_keys(edges, on_detectors)
        order = np.argsort(-edges.probabilities, kind="stable")
        self.syndrome_keys, first = np.unique(syndromes[order], return_index=True)
        self._faults = order[first]
        self.effect_keys = effect_keys(edges, self.target_keys)[self._faults]
        self.most_lit = 2 * int(np.diff(edges.fault_starts).max(initial=0))
        self._odds = edges.probabilities / (2 - edges.probabilities)
        self._answers: dict[int, list[int] | None] = {}

    def likeliest_flips(self, place: int) -> list[int] | None:
        """The observables of the likeliest class for that syndrome; None if the search gives up."""
        if place not in self._answers:
            self._answers[place] = self._search(int(self._faults[place]))
        return self._answers[place]

    def _search(self, fault: int) -> list[int] | None:
        count, least = self._edges.num_detectors, LEAST_SHARE * self._odds[fault]
        effect = self._effect(fault)
        by_class: dict[Targets, float] = defaultdict(float)
        # The targets left to explain, the odds so far, the faults ruled out, and the depth.
        waiting = [(frozenset(u for u in effect if u < count), 1.0, frozenset[int](), 0)]
        steps = 0
        while waiting:
            left, odds, barred, depth = waiting.pop()
            lit = [u for u in left if u < count]
            if not lit:
                by_class[left] += odds
                continue
            tried = set(barred)
            for other in self._faults_at(min(lit)):
                steps += 1
                if odds * self._odds[other] < least:
                    break
                if other not in tried:
                    tried.add(other)  # so that each set of faults is met once
                    rest, more = left ^ self._effect(other), odds * self._odds[other]
                    if more * self._shares[list(rest)].prod() >= least:
                        waiting.append((rest, more, frozenset(tried), depth + 1))
            if steps > MOST_STEPS or depth > MOST_DEPTH:
                return None
        own = frozenset(u for u in effect if u >= count)
        by_class[own] = max(by_class[own], self._odds[fault]) * OVERRULING_ODDS
        return [u - count for u in max(by_class, key=by_class.__getitem__)]

    def _effect(self, fault: int) -> Targets:
        starts = self._matrix.indptr
        return frozenset(self._matrix.indices[starts[fault] : starts[fault + 1]].tolist())

    def _faults_at(self, detector: int) -> list[int]:
        """The likeliest first."""
        starts = self._by_target.indptr
        own = self._by_target.indices[starts[detector] : starts[detector + 1]]
        return list(own[np.argsort(-self._odds[own], kind="stable")].tolist())

    @cached_property
    def _matrix(self) -> Matrix:
        """Each fault's targets."""
        edges, hit = self._edges, self._edges.fault_pieces
        edge, member = np.nonzero(edges.detectors != ABSENT)
        shape = (len(edges.detectors), edges.num_detectors)
        ends = sparse_mod(edge, edges.detectors[edge, member], 0 * edge + 1, shape, 2)
        shape = (len(self._odds), len(edges.detectors))
        faults = sparse_mod(owners(edges.fault_starts), hit, 0 * hit + 1, shape, 2)
        both = (faults @ hstack([ends, edges.effects[edges.labels[:, 0]]])).tocoo()
        return sparse_mod(both.row, both.col, both.data, both.shape, 2)

    @cached_property
    def _by_target(self) -> Matrix:
        return csr_matrix(self._matrix.T)

    @cached_property
    def _shares(self) -> np.ndarray:
        """By target. Their product over the lit detectors bounds the odds of any explanation."""
        lit = self._matrix[:, : self._edges.num_detectors]
        each = self._odds ** (1 / np.maximum(np.diff(lit.indptr), 1))
        shares = 1.0 * (np.arange(self._matrix.shape[1]) >= lit.shape[1])
        np.maximum.at(shares, lit.indices, each[owners(lit.indptr)])
        return shares
