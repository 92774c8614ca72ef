"""The torus in the terms of the general kernels, whose short messages serve at large d."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.propagation._sparse_beliefs import SparseBeliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors
from qudec.decoders.belief_cluster.torus._general_kernel import GeneralKernel
from qudec.models.codes.toric import ToricCode


def general_kernel(code: ToricCode, priors: NDArray[np.float32], sweeps: int) -> GeneralKernel:
    """`priors` has one row for all edges, or one for each. Only each row's peak is kept."""
    usual, graph = priors.argmax(axis=1), torus_graph(code)
    is_other = np.arange(code.dimension) != usual[:, None]
    ratios = priors.mean(axis=1, where=is_other, dtype=float) / priors.max(axis=1)
    factors = Factors.of_graph(graph, np.resize(ratios, code.num_edges))
    beliefs = SparseBeliefs(factors, exact_zeros=True)
    return GeneralKernel(code.size, graph, beliefs, np.resize(usual, code.num_edges), sweeps)


def torus_graph(code: ToricCode) -> Graph:
    """It has the code's own edges, in their order, and no observables.

    The black squares of a checkerboard are numbered first, and then the white. Sweeps in that
    order fail less often than sweeps along the rows. They go back and forth, so each after the
    first has news for only one colour, and costs half as much.
    """
    colours = np.indices((code.size, code.size)).sum(axis=0) % 2
    nodes = np.argsort(colours, axis=None, kind="stable").argsort().reshape(colours.shape)
    return Graph(
        code.dimension,
        boundary=code.num_plaquettes,
        tails=np.append(nodes, nodes),
        heads=np.append(np.roll(nodes, -1, axis=1), np.roll(nodes, -1, axis=0)),
        labels=np.zeros(code.num_edges, int),
        effects=csr_matrix(np.zeros((1, 0), np.int64)),
        is_spoke=np.zeros(code.num_edges, bool),
        units=np.ones(code.num_plaquettes, int),
    )
