"""The result of a graphlike decomposition. A *piece* is one of its edges or triangles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT
from qudec.models.varying import Varying
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import Floats, Integers, equal_rows, starts_of, taken_rows


@dataclass(frozen=True, eq=False)
class EdgeTables:
    """The chance of each value of each edge, which is the charge that it puts on its tail.

    The faults of edge e alone add up to a value drawn from own[e]. Those of the two edges pairs[i]
    add up to two values, drawn from the d × d table tables[table_of[i]].
    """

    own: Floats
    pairs: Integers
    tables: Floats
    table_of: Integers

    @classmethod
    def independent(cls, own: Floats) -> Self:
        none, d = np.zeros((0, 2), dtype=np.int64), own.shape[1]
        return cls(own, none, np.zeros((0, d, d)), none[:, 0])

    @cached_property
    def shared(self) -> Floats:
        """What each pair adds to each of its edges: shape (pairs, 2, d)."""
        return np.stack([self.tables.sum(axis=2), self.tables.sum(axis=1)], axis=1)[self.table_of]

    @cached_property
    def marginals(self) -> Floats:
        """Of each edge under all its faults. Every term is positive, so small ones stay precise."""
        edges, shared = self.pairs.ravel(), self.shared.reshape(-1, self.own.shape[1])
        order = np.argsort(edges, kind="stable")
        turn = np.arange(len(edges)) - np.searchsorted(edges[order], edges[order])
        marginals = self.own.copy()
        for hits in np.split(order[np.argsort(turn, kind="stable")], np.cumsum(np.bincount(turn))):
            before, added = marginals[edges[hits]], shared[hits].T
            marginals[edges[hits]] = sum(
                np.roll(before, value, axis=1) * chance[:, None]
                for value, chance in enumerate(added)
            )
        return marginals


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Edges and triangles in order of their detectors, and the faults that hit them.

    A row of `detectors` is (u, ABSENT, ABSENT) for an edge to the boundary, (u, v, ABSENT) for an
    edge, and (u, v, w) for a triangle. Charges x on u, and y on a triangle's v, add
    x·effects[labels[0]] + y·effects[labels[1]] to the observables. Label 0 is a row of zeros.

    A detector's charge is its value less its `offset`, times its `scale`; the offset comes from
    qubit faults that are likelier than not. Fault f has the probability q = probabilities[f] and
    the pieces fault_pieces[fault_starts[f] : fault_starts[f + 1]]. If `flips`, d is 2 and a fault
    flips all of its edges together, with probability q/2. Otherwise its pieces' charges are
    taken as independent.

    Faults whose chances vary between shots are not among those, but in `varying`. Above d = 2, if
    any of the others has a table, there are only edges, and all those faults are in `tables`.
    """

    dimension: int
    num_detectors: int
    detectors: Integers
    labels: Integers
    effects: Matrix
    scales: Integers
    offset: Integers  # by target
    probabilities: Floats
    fault_starts: Integers
    fault_pieces: Integers
    flips: bool
    tables: EdgeTables | None = None
    varying: Varying | None = None

    @cached_property
    def sizes(self) -> Integers:
        """The detectors of each piece: 1, 2 or 3."""
        return np.asarray((self.detectors != ABSENT).sum(axis=1))

    def with_faults(self, probabilities: Floats, starts: Integers, pieces: Integers) -> Self:
        """The same pieces under other faults. Those that have the same pieces are merged."""
        probabilities, starts, pieces = merged_faults(probabilities, starts, pieces)
        return replace(self, probabilities=probabilities, fault_starts=starts, fault_pieces=pieces)

    def sides(self) -> tuple[Self, Integers]:
        """The distinct edges, a triangle as three sides, under no fixed fault; and each piece's.

        The second has three columns. An edge is its own first side, and lacks the others.
        """
        (u, v, w), (at_u, at_v) = self.detectors.T, self.labels.T
        three = w != ABSENT
        # The side from u to v has the effects of u less those of v.
        pairs, pair = np.unique(at_u.astype(np.int64) << 32 | at_v, return_inverse=True)
        differences = self.effects[pairs >> 32] - self.effects[pairs & 0xFFFFFFFF]
        effects = csr_matrix(vstack([self.effects, differences]))
        effects.data %= self.dimension
        effects.eliminate_zeros()
        effects.sort_indices()
        label_of, distinct = equal_rows(effects.indptr, effects.indices, effects.data)

        tails = np.concatenate([u, u[three], v[three]])
        heads = np.concatenate([v, w[three], w[three]])
        labels = label_of[np.concatenate([self.effects.shape[0] + pair, at_u[three], at_v[three]])]
        table, edge = sorted_distinct(np.column_stack([tails, heads, labels]))
        side_of = np.full((len(u), 3), ABSENT)
        side_of[:, 0], side_of[three, 1:] = edge[: len(u)], edge[len(u) :].reshape(2, -1).T
        edges = replace(
            self,
            detectors=np.pad(table[:, :2], ((0, 0), (0, 1)), constant_values=ABSENT),
            labels=np.pad(table[:, 2:], ((0, 0), (0, 1))),
            effects=effects[distinct],
            probabilities=np.zeros(0),
            fault_starts=np.zeros(1, dtype=np.int64),
            fault_pieces=np.zeros(0, dtype=np.int64),
            tables=None,
            varying=self._varying_sides(side_of),
        )
        return edges, side_of

    def taken(self, pieces: Integers) -> Self:
        """Only these pieces. The fixed faults keep their old numbers, and need replacing."""
        varying = self.varying and self.varying.moved(pieces, np.arange(len(pieces)))
        return replace(
            self, detectors=self.detectors[pieces], labels=self.labels[pieces], varying=varying
        )

    def _varying_sides(self, side_of: Integers) -> Varying | None:
        """A triangle is mostly hit on all three corners, which takes two of its sides."""
        if not self.varying:
            return None
        scales = np.where(self.sizes[self.varying.places] == 3, self.dimension / 2, 1)
        scaled = replace(self.varying, chances=self.varying.chances * scales[:, None])
        piece, side = np.nonzero(side_of != ABSENT)
        return scaled.moved(piece, side_of[piece, side])


def sorted_distinct(table: Integers) -> tuple[Integers, Integers]:
    """The distinct rows in order, and where each row went."""
    numbers, firsts = equal_rows(table.shape[1] * np.arange(len(table) + 1), table.ravel())
    order = np.lexsort(table[firsts].T[::-1])
    return table[firsts[order]], np.argsort(order)[numbers]


def listed_faults(
    probabilities: Floats, faults: Integers, pieces: Integers, flips: bool
) -> tuple[Floats, Integers, Integers]:
    """From pairs of a fault and a piece to each fault's sorted pieces. Two flips cancel."""
    pairs, repeats = np.unique(faults.astype(np.int64) << 32 | pieces, return_counts=True)
    pairs = pairs[repeats % 2 == 1] if flips else pairs
    present, faults = np.unique(pairs >> 32, return_inverse=True)
    return probabilities[present], starts_of(faults, len(present)), pairs & 0xFFFFFFFF


def merged_faults(
    probabilities: Floats, starts: Integers, pieces: Integers
) -> tuple[Floats, Integers, Integers]:
    """Merge the faults that have the same sorted pieces, and sort them by their first piece."""
    numbers, firsts = equal_rows(starts, pieces)
    order = np.argsort(pieces[starts[firsts]], kind="stable")
    new_starts, entries = taken_rows(starts, firsts[order])
    return any_fires(probabilities, numbers, len(firsts))[order], new_starts, pieces[entries]


def any_fires(probabilities: Floats, groups: Integers, count: int) -> Floats:
    """1 − Π(1 − qᵢ) for each group, to full precision however small the q are.

    >>> any_fires(np.array([1e-300, 2e-300, 0.5, 1.5]), np.array([0, 0, 1, 1]), 2).tolist()
    [3e-300, 1.25]
    """
    quiet = np.ones(count)
    np.multiply.at(quiet, groups, 1 - probabilities)
    sums = np.bincount(groups, probabilities, count)
    return np.where(sums < 1e-8, sums, 1 - quiet)
