"""The planar code: a patch of the torus's lattice, with four boundaries."""

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT, Code, Operators


class PlanarCode(Code):
    """The unrotated surface code: L² + (L − 1)² qudits that hold one logical qudit.

    Z checks form L rows of L − 1. The first L² qudits lead along the rows, from the left boundary
    to the right one, and the others from each row to the next.

    Args:
        size: L, the distance, from 2 to 8192.
        dimension: d, the number of levels of a qudit, from 2 to 32767.

    >>> PlanarCode(size=3, dimension=5).z_checks.shape
    (6, 13)
    """

    name = "planar"

    @property
    def num_qudits(self) -> int:
        return self.size**2 + (self.size - 1) ** 2

    @property
    def num_z_checks(self) -> int:
        return self.size * (self.size - 1)

    @property
    def z_checks(self) -> Operators:
        along, down = self._edges()
        sides = [along[:, 1:], along[:, :-1], down[1:, 1:-1], down[:-1, 1:-1]]
        return self._operators(np.stack(sides, axis=-1), [1, -1, 1, -1])

    @property
    def x_checks(self) -> Operators:
        along, down = self._edges()
        sides = [along[:-1], along[1:], down[1:-1, 1:], down[1:-1, :-1]]
        return self._operators(np.stack(sides, axis=-1), [1, -1, 1, -1])

    @property
    def z_logicals(self) -> Operators:
        return self._operators(self._edges()[0][:, 0])

    @property
    def x_logicals(self) -> Operators:
        return self._operators(self._edges()[0][0])

    def _edges(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The qudits along the rows, and those between them inside a frame of absent ones."""
        size, qudits = self.size, np.arange(self.num_qudits)
        down = qudits[size**2 :].reshape(size - 1, size - 1)
        return qudits[: size**2].reshape(size, size), np.pad(down, 1, constant_values=ABSENT)
