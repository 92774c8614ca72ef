"""Splits a generator that spans several edges, such as a Y error, into edges of other faults.

A split is sound if edges that stand alone add up to the whole generator, observables included.
A colour code fails that test.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from qudec.models.faults import Faults
from qudec.models.graphlike.reduction import NotGraphlikeError, Rows, general_decoder
from qudec.support.algebra.forest import components
from qudec.support.algebra.modular_matrix import sparse_mod

MOST_TRIES = 256  # choices among parallel edges, for one generator
MOST_DETECTORS, MOST_STEPS = 16, 2000  # of one search for edges within a graph

Terms = tuple[tuple[int, int], ...]  # (target, coefficient), in order of target


def split_rows(model: Faults, rows: Rows) -> Rows:
    """Replace each row that fires more than two detectors, or refuse its fault."""
    counts = rows.detector_counts(model.num_detectors).tolist()
    if max(counts, default=0) <= 2:
        return rows
    entries = list(zip(rows.matrix.indices.tolist(), rows.matrix.data.tolist(), strict=True))
    starts = rows.matrix.indptr.tolist()
    terms = [tuple(entries[starts[row] : starts[row + 1]]) for row in range(len(counts))]
    edges = _Edges(model, dict(zip(terms, counts, strict=True)))

    in_triangle = rows.opens_triangle | np.roll(rows.opens_triangle, 1)
    sources: list[int] = []
    found: list[Terms] = []
    opens: list[bool] = []
    for row in np.argsort(rows.faults, kind="stable").tolist():
        if in_triangle[row]:
            parts, opening = [terms[row]], [bool(rows.opens_triangle[row])]
        elif split := edges.split(terms[row], counts[row]):
            parts, opening = _in_triangles(split, model.num_detectors)
        else:
            raise _no_graph(model, rows.faults[row], terms[row][: counts[row]])
        sources += [row] * len(parts)
        found += parts
        opens += opening
    flat = np.array([(row, *term) for row, part in enumerate(found) for term in part]).T
    shape = (len(found), rows.matrix.shape[1])
    matrix = sparse_mod(flat[0], flat[1], flat[2], shape, model.dimension)
    return Rows(matrix, rows.faults[sources], np.array(opens), rows.pivots[sources])


def _in_triangles(parts: list[Terms], num_detectors: int) -> tuple[list[Terms], list[bool]]:
    """Put two edges that end on the same detector side by side, and mark the first."""
    if len(parts) == 1:
        return parts, [False]
    heads = {part: part[1][0] for part in parts if part[1:] and part[1][0] < num_detectors}
    parts = sorted(parts, key=lambda part: (heads.get(part, -1), part))
    opens = [False] * len(parts)
    for index, (first, second) in enumerate(pairwise(parts)):
        opens[index] = first in heads and heads[first] == heads.get(second) and not opens[index - 1]
    return parts, opens


class _Edges:
    """The model's edges, and the graph that each detector belongs to."""

    def __init__(self, model: Faults, counts: dict[Terms, int]) -> None:
        self.d, self.num_detectors = model.dimension, model.num_detectors
        self.steps_left = 0
        self.by_detectors: dict[tuple[int, ...], list[Terms]] = defaultdict(list)
        for row, count in counts.items():
            if count <= 2:
                self.by_detectors[tuple(target for target, _ in row[:count])].append(row)
        # A Y error in a corner fires one check of each graph, and must not join the two.
        joining = [
            (row[0][0], row[1][0])
            for row, count in counts.items()
            if count == 2 and (model.parts is not None or not self._is_corner(row))
        ]
        tails, heads = np.array(joining, dtype=np.int64).reshape(-1, 2).T
        self.graph = components(model.num_detectors, tails, heads).tolist()

    def _is_corner(self, row: Terms) -> bool:
        """Whether an edge is the sum of the only boundary edges of its two detectors."""
        ends = [row[:1], row[1:2]]
        return all(len(self._multiples(end)) == 1 for end in ends) and bool(
            self._sum_of_edges(row, ends)
        )

    def split(self, row: Terms, count: int) -> list[Terms] | None:
        """An edge in each graph if there are such edges, and else the fewest that add up."""
        groups = defaultdict(list)
        for term in row[:count]:
            groups[self.graph[term[0]]].append(term)
        if count <= 2 and len(groups) == 1:
            return [row]
        if parts := self._sum_of_edges(row, [tuple(group) for group in groups.values()]):
            return parts
        self.steps_left = MOST_STEPS * (count <= MOST_DETECTORS)
        # More edges are no way out if fewer miss the observables: those fewer would be chosen.
        for most in range(1, count + 1):
            if sums := list(self._sums(row, most)):
                sound = (p for p in sums if not self._less(row, p) and all(map(self._is_sole, p)))
                return next(sound, None)
        return None

    def _is_sole(self, edge: Terms) -> bool:
        """Whether no other edge has the same ends, so that they fix its observables."""
        return len(self._multiples(tuple(t for t in edge if t[0] < self.num_detectors))) == 1

    def _sums(self, row: Terms, most: int) -> Iterator[list[Terms]]:
        """The ways to fire a row's detectors with up to `most` known edges among them."""
        events = [term for term in row if term[0] < self.num_detectors]
        self.steps_left -= 1
        if not events:
            yield []
        elif len(events) <= 2 * most and self.steps_left >= 0:
            for ends in [*((events[0], other) for other in events[:0:-1]), (events[0],)]:
                for edge in self._multiples(ends):
                    for others in self._sums(self._less(row, [edge]), most - 1):
                        yield [edge, *others]

    def _less(self, row: Terms, parts: Sequence[Terms]) -> Terms:
        rest = dict(row)
        for target, value in (term for part in parts for term in part):
            rest[target] = (rest.get(target, 0) - value) % self.d
        return tuple(sorted(term for term in rest.items() if term[1]))

    def _sum_of_edges(self, row: Terms, groups: list[Terms]) -> list[Terms] | None:
        """Multiples of known edges, one on each group of detectors, that add up to the row."""
        choices = [self._multiples(group) for group in groups]
        for _, parts in zip(range(MOST_TRIES), product(*choices), strict=False):
            if not self._less(row, parts):
                return list(parts)
        return None

    def _multiples(self, group: Terms) -> list[Terms]:
        # A reduced edge leads with 1; one that does not gives a sum that is turned down.
        factor = group[0][1]
        edges = self.by_detectors.get(tuple(target for target, _ in group), [])
        return [tuple((target, value * factor % self.d) for target, value in e) for e in edges]


def _no_graph(model: Faults, fault: int, detectors: Terms) -> NotGraphlikeError:
    names = " ".join(f"D{target}" for target, _ in detectors[:8]) + " …" * (len(detectors) > 8)
    return NotGraphlikeError(
        model.place(fault),
        f"this model is no graph. One value fires {len(detectors)} detectors ({names}), and is "
        "no sum of edges that other faults have, as a Y error is. A colour code or an LDPC code "
        f"needs {general_decoder(model.dimension)}.",
    )
