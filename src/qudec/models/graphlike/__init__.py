"""The graphlike decomposition: a model as edges and triangles, for decoders that need a graph."""

from qudec.models.graphlike.decomposition import decompose
from qudec.models.graphlike.pieces import Decomposition
from qudec.models.graphlike.reduction import NotGraphlikeError

__all__ = ["Decomposition", "NotGraphlikeError", "decompose"]
