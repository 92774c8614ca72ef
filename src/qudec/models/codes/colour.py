"""The triangular colour code on the hexagonal (6.6.6) lattice."""

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT, MAX_SIZE, Code, Operators

# From a face to its corners, going round it. They lie on the two sublattices in turn.
_CORNERS = np.array([(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)])
_SIGNS = np.array([-1, 1, -1, 1, -1, 1])


class ColourCode(Code):
    """(3L² + 1)/4 qudits that hold one logical qudit, for odd L and any d.

    Each face has an X check and a Z check. A qudit's power is 1 in X checks; in Z checks it is +1
    on one sublattice and −1 on the other.

    Args:
        size: L, the distance: odd, and at least 3.
        dimension: d, the number of levels of a qudit, from 2 to 32767.

    >>> ColourCode(size=3, dimension=5).z_checks.shape
    (3, 7)
    """

    name = "colour"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.has_size(self.size):
            raise ValueError(
                f"The colour code's size must be odd and at least 3; got {self.size}. "
                f"Use {self.size + 1}."
            )

    @classmethod
    def has_size(cls, size: int) -> bool:
        return 3 <= size <= MAX_SIZE and size % 2 == 1

    @property
    def num_qudits(self) -> int:
        return (3 * self.size**2 + 1) // 4

    @property
    def num_z_checks(self) -> int:
        return self.num_qudits // 2

    @property
    def z_checks(self) -> Operators:
        return self._operators(self._faces(), _SIGNS)

    @property
    def x_checks(self) -> Operators:
        return self._operators(self._faces())

    @property
    def z_logicals(self) -> Operators:
        return self._operators(np.arange(self.size), (-1) ** np.arange(self.size))

    @property
    def x_logicals(self) -> Operators:
        return self._operators(np.arange(self.size))

    def _faces(self) -> NDArray[np.int64]:
        """Each face's six qudits, which are numbered row by row. The first row is a side."""
        side = 3 * (self.size - 1) // 2
        y, x = np.mgrid[-1 : side + 2, -1 : side + 2]
        inside = (x >= 0) & (y >= 0) & (x + y <= side)
        is_face = inside & ((x - y) % 3 == 1)
        qudits = np.full(x.shape, ABSENT)
        qudits[inside & ~is_face] = np.arange(self.num_qudits)
        rows, columns = np.nonzero(is_face)
        return np.asarray(qudits[rows[:, None] + _CORNERS[:, 1], columns[:, None] + _CORNERS[:, 0]])
