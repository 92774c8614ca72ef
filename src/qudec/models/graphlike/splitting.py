"""Splits a generator that spans several edges, such as a Y error, into edges of other faults.

The edges must lie in separate graphs, as the X and Z checks of a surface code do. A colour code
fails that test, though its faults may be sums of edges.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from qudec.models.graphlike.reduction import Rows
from qudec.models.model import ErrorModel
from qudec.support.forest import components
from qudec.support.modular_matrix import sparse_mod

MOST_TRIES = 256  # choices among parallel edges, for one generator

Terms = tuple[tuple[int, int], ...]  # (target, coefficient), in order of target


def split_rows(model: ErrorModel, rows: Rows) -> Rows:
    """Replace each row that lights more than two detectors, or refuse its fault."""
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
    for row in range(len(counts)):
        parts = [terms[row]] if in_triangle[row] else edges.split(terms[row], counts[row])
        if parts is None:
            wide = np.flatnonzero(np.array(counts) > 2).tolist()
            unsplit = (r for r in wide if not edges.split(terms[r], counts[r]))
            first = min(unsplit, key=rows.faults.item, default=row)
            raise _no_graph(model, rows.faults[first], terms[first][: counts[first]])
        sources += [row] * len(parts)
        found += parts
    flat = np.array([(row, *term) for row, part in enumerate(found) for term in part]).T
    shape = (len(found), rows.matrix.shape[1])
    matrix = sparse_mod(flat[0], flat[1], flat[2], shape, model.dimension)
    return Rows(matrix, rows.faults[sources], rows.opens_triangle[sources])


class _Edges:
    """The model's edges, and the graph that each detector belongs to."""

    def __init__(self, model: ErrorModel, counts: dict[Terms, int]) -> None:
        self.d = model.dimension
        self.by_detectors: dict[tuple[int, ...], list[Terms]] = defaultdict(list)
        for row, count in counts.items():
            if count <= 2:
                self.by_detectors[tuple(target for target, _ in row[:count])].append(row)
        # A Y error in a corner lights one check of each graph, and must not join the two.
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
        groups = defaultdict(list)
        for term in row[:count]:
            groups[self.graph[term[0]]].append(term)
        if count <= 2 and len(groups) == 1:
            return [row]
        return self._sum_of_edges(row, [tuple(group) for group in groups.values()])

    def _sum_of_edges(self, row: Terms, groups: list[Terms]) -> list[Terms] | None:
        """Multiples of known edges, one on each group of detectors, that add up to the row."""
        choices = [self._multiples(group) for group in groups]
        for _, parts in zip(range(MOST_TRIES), product(*choices), strict=False):
            rest = dict(row)
            for target, value in (term for part in parts for term in part):
                rest[target] = (rest.get(target, 0) - value) % self.d
            if not any(rest.values()):
                return list(parts)
        return None

    def _multiples(self, group: Terms) -> list[Terms]:
        # A reduced edge leads with 1; one that does not gives a sum that is turned down.
        factor = group[0][1]
        edges = self.by_detectors.get(tuple(target for target, _ in group), [])
        return [tuple((target, value * factor % self.d) for target, value in e) for e in edges]


def _no_graph(model: ErrorModel, fault: int, detectors: Terms) -> ValueError:
    names = " ".join(f"D{target}" for target, _ in detectors[:8]) + " …" * (len(detectors) > 8)
    return ValueError(
        f"{model.place(fault)}: this model is no graph. One value lights {len(detectors)} "
        f"detectors ({names}), and is no sum of edges in separate graphs, as a Y error is. "
        "Decompose it with ^, as stim's decompose_errors=True does. A colour code needs another "
        "decoder."
    )
