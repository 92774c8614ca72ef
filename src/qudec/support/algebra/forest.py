"""Spanning forests, and values that are carried along them from the roots."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from qudec.support.algebra.ragged import Integers


def components(count: int, tails: Integers, heads: Integers) -> Integers:
    """The number of each node's connected component."""
    return np.asarray(connected_components(_adjacency(count, tails, heads), directed=False)[1])


class Forest(NamedTuple):
    """Breadth-first trees. A root is its own parent, and the other nodes are `children`."""

    component: Integers
    parent: Integers
    children: Integers
    edges: Integers  # by child: the edge to its parent

    @classmethod
    def spanning(cls, count: int, tails: Integers, heads: Integers) -> "Forest":
        component = components(count, tails, heads)
        roots = np.unique(component, return_index=True)[1]
        # One search from an extra node reaches every component.
        joined = _adjacency(
            count + 1, np.append(tails, np.full(len(roots), count)), np.append(heads, roots)
        )
        parent = breadth_first_order(joined, count, directed=False)[1][:count].astype(np.int64)
        parent[roots] = roots
        child_of_edge = np.where(parent[heads] == tails, heads, tails)
        in_tree = np.flatnonzero((parent[heads] == tails) | (parent[tails] == heads))
        children, first = np.unique(child_of_edge[in_tree], return_index=True)
        return cls(component, parent, children, in_tree[first])

    def accumulate(
        self, steps: Integers, combine: Callable[[Integers, Integers], Integers]
    ) -> Integers:
        """Combine each node's step with all its ancestors'. A root's step must change nothing."""
        above = self.parent
        while (above != above[above]).any():
            steps, above = combine(steps, steps[above]), above[above]
        return steps


def _adjacency(count: int, tails: Integers, heads: Integers) -> "csr_matrix[np.float64]":
    return csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(count, count))
