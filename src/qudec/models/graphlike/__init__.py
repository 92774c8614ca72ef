"""A model cut into edges and triangles, for decoders that work on a graph."""

from qudec.models.graphlike.decomposition import Decomposition, decompose

__all__ = ["Decomposition", "decompose"]
