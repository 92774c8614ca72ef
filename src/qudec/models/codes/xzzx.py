"""The XZZX code, at any d."""

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.rotated import RotatedCode


class XZZXCode(RotatedCode):
    """The rotated code with a Fourier gate on every other qudit.

    Its matrices are those of the rotated code, before these gates. Z errors alone then form
    strings along one diagonal, so the code does well where they are the likeliest.

    Args:
        size: L, the distance, from 2 to 8192.
        dimension: d, the number of levels of a qudit, from 2 to 32767.

    >>> XZZXCode(size=3, dimension=3).fourier_qudits.tolist()
    [1, 3, 5, 7]
    """

    name = "xzzx"
    is_css = False

    @property
    def fourier_qudits(self) -> NDArray[np.int64]:
        return np.flatnonzero(np.indices((self.size, self.size)).sum(axis=0) % 2)
