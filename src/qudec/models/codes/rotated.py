"""The rotated surface code, in stim's coordinates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT, Code, Operators
from qudec.models.codes.schedule import Gates, Layer
from qudec.support.algebra.ragged import Integers

# The offsets (dx, dy) from a check to its qudits, in the order in which a circuit visits them.
X_OFFSETS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])
Z_OFFSETS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


class RotatedCode(Code):
    """L² qudits that hold one logical qudit.

    Qudit j·L + i sits at (2i + 1, 2j + 1), and checks at even places, numbered row by row. A
    qudit's power in an X check is its x offset from the check, and in a Z check its y offset.

    Args:
        size: L, the distance, from 2 to 8192.
        dimension: d, the number of levels of a qudit, from 2 to 32767.

    >>> RotatedCode(size=3, dimension=5).z_places.tolist()
    [[2, 2], [6, 2], [0, 4], [4, 4]]
    """

    name = "rotated"
    is_graphlike = True

    @property
    def num_qudits(self) -> int:
        return self.size**2

    @property
    def num_z_checks(self) -> int:
        return (self.size**2 - 1) // 2

    @property
    def num_x_checks(self) -> int:
        return self.size**2 - 1 - self.num_z_checks

    @property
    def z_places(self) -> NDArray[np.int64]:
        """The (x, y) of each Z check."""
        y, x = np.mgrid[1 : self.size, : self.size + 1]
        return np.asarray(2 * np.stack([x, y], axis=-1)[(x + y) % 2 == 0])

    @property
    def x_places(self) -> NDArray[np.int64]:
        """The (x, y) of each X check."""
        y, x = np.mgrid[: self.size + 1, 1 : self.size]
        return np.asarray(2 * np.stack([x, y], axis=-1)[(x + y) % 2 == 1])

    @property
    def check_places(self) -> Integers:
        return np.concatenate([self.z_places, self.x_places])

    @property
    def z_checks(self) -> Operators:
        return self._operators(self.qudits_at(self.z_places[:, None] + Z_OFFSETS), Z_OFFSETS[:, 1])

    @property
    def x_checks(self) -> Operators:
        return self._operators(self.qudits_at(self.x_places[:, None] + X_OFFSETS), X_OFFSETS[:, 0])

    @property
    def z_logicals(self) -> Operators:
        return self._operators(np.arange(self.size))

    @property
    def x_logicals(self) -> Operators:
        return self._operators(np.arange(self.size) * self.size)

    @property
    def schedule(self) -> list[Layer]:
        """stim's four layers."""

        def gates(places: NDArray[np.int64]) -> Gates:
            qudits = self.qudits_at(places)
            return Gates(np.flatnonzero(qudits != ABSENT), qudits[qudits != ABSENT])

        offsets = zip(X_OFFSETS, Z_OFFSETS, strict=True)
        return [Layer(gates(self.x_places + x), gates(self.z_places + z)) for x, z in offsets]

    @property
    def detector_order(self) -> tuple[Integers, Integers]:
        """stim's: by columns in the first round, and by rows later."""
        first, later = self.z_places.T[::-1], self.check_places.T
        return np.argsort(np.lexsort(first)), np.argsort(np.lexsort(later))

    @property
    def x_detector_order(self) -> Integers:
        return np.argsort(np.lexsort(self.x_places.T[::-1]))

    def stability_patch(self, basis: str) -> Code:
        return OneBoundaryPatch(self.size, self.dimension, self, "x" if basis == "z" else "z")

    def qudits_at(self, places: NDArray[np.int64]) -> NDArray[np.int64]:
        """The qudit at each odd (x, y) of `places`, of shape (…, 2); ABSENT outside the patch."""
        inside = ((places > 0) & (places < 2 * self.size)).all(axis=-1)
        return np.where(inside, places[..., 1] // 2 * self.size + places[..., 0] // 2, ABSENT)


@dataclass(frozen=True)
class OneBoundaryPatch(RotatedCode):
    """The qudits of a rotated `code`, with checks of the kind `boundary` along all four sides.

    Each qudit is in two of those, with opposite powers. The patch holds no logical qudit.
    """

    code: RotatedCode
    boundary: str

    num_logical = 0

    @property
    def num_z_checks(self) -> int:
        outer = (self.size + 1) ** 2 // 2
        return outer if self.boundary == "z" else self.num_qudits + 1 - outer

    @property
    def num_x_checks(self) -> int:
        return self.num_qudits + 1 - self.num_z_checks

    @property
    def z_places(self) -> NDArray[np.int64]:
        return self._places(self.boundary == "z")

    @property
    def x_places(self) -> NDArray[np.int64]:
        return self._places(self.boundary == "x")

    @property
    def fourier_qudits(self) -> Integers:
        return self.code.fourier_qudits

    def _places(self, is_outer: bool) -> NDArray[np.int64]:
        side = np.arange(self.size + 1) if is_outer else np.arange(1, self.size)
        x, y = np.meshgrid(side, side)
        return np.asarray(2 * np.stack([x, y], axis=-1)[(x + y) % 2 == is_outer])
