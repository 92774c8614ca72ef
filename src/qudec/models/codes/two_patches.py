"""Two copies of a code side by side, as one code."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from qudec.models.codes.base import Code, Operators
from qudec.models.codes.schedule import Gates, Layer
from qudec.support.algebra.ragged import Integers


@dataclass(frozen=True)
class TwoPatches(Code):
    """Qudits, checks and logical operators of the first copy come before those of the second."""

    single: Code

    @property
    def num_logical(self) -> int:  # type: ignore[override]
        return 2 * self.single.num_logical

    @property
    def num_qudits(self) -> int:
        return 2 * self.single.num_qudits

    @property
    def num_z_checks(self) -> int:
        return 2 * self.single.num_z_checks

    @property
    def num_x_checks(self) -> int:
        return 2 * self.single.num_x_checks

    @property
    def z_checks(self) -> Operators:
        return _on_each(self.single.z_checks)

    @property
    def x_checks(self) -> Operators:
        return _on_each(self.single.x_checks)

    @property
    def z_logicals(self) -> Operators:
        return _on_each(self.single.z_logicals)

    @property
    def x_logicals(self) -> Operators:
        return _on_each(self.single.x_logicals)

    @property
    def fourier_qudits(self) -> Integers:
        return _twice(self.single.fourier_qudits, self.single.num_qudits)

    @property
    def check_places(self) -> Integers:
        """The second copy lies beyond the first, along the first axis."""
        places = self.single.check_places
        shift = np.zeros(places.shape[1], np.int64)
        shift[0] = places[:, 0].max(initial=0) + 2
        kinds = np.split(places, [self.single.num_z_checks])
        return np.concatenate([_twice(kind, shift) for kind in kinds])

    @property
    def schedule(self) -> list[Layer]:
        """Both copies run the code's own layers at once."""
        code = self.single

        def both(gates: Gates, checks: int) -> Gates:
            return Gates(_twice(gates.checks, checks), _twice(gates.qudits, code.num_qudits))

        return [
            Layer(both(x, code.num_x_checks), both(z, code.num_z_checks)) for x, z in code.schedule
        ]


def _twice(values: Integers, shift: int | Integers) -> Integers:
    return np.concatenate([values, values + shift])


def _on_each(operators: Operators) -> Operators:
    from scipy.sparse import block_diag  # slow to import, and the torus samples without it

    return cast(Operators, block_diag([operators, operators], "csr"))
