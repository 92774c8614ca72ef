"""What every code offers: its checks and logical operators, as sparse matrices."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from qudec.support.checks import whole_number

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Operators: TypeAlias = "csr_matrix[np.int64]"

MAX_SIZE = 8192
MAX_DIMENSION = 32767  # the kernels hold a qudit value in 16 signed bits
ABSENT = -1


@dataclass(frozen=True)
class Code:
    """A CSS code of distance `size`, on qudits with `dimension` levels, prime or not.

    Each matrix has a row for an operator, a column for a qudit, and that qudit's power as its
    entry. X errors e give the charges z_checks·e and shift the logical qudits by z_logicals·e.
    """

    size: int
    dimension: int

    name: ClassVar[str]
    num_logical: ClassVar[int] = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", whole_number("size", self.size, 2, MAX_SIZE))
        dimension = whole_number("dimension", self.dimension, 2, MAX_DIMENSION)
        object.__setattr__(self, "dimension", dimension)

    @classmethod
    def has_size(cls, size: int) -> bool:
        return 2 <= size <= MAX_SIZE

    @property
    def num_qudits(self) -> int:
        """The data qudits."""
        raise NotImplementedError

    @property
    def num_z_checks(self) -> int:
        raise NotImplementedError

    @property
    def num_x_checks(self) -> int:
        return self.num_z_checks

    @property
    def z_checks(self) -> Operators:
        raise NotImplementedError

    @property
    def x_checks(self) -> Operators:
        raise NotImplementedError

    @property
    def z_logicals(self) -> Operators:
        raise NotImplementedError

    @property
    def x_logicals(self) -> Operators:
        raise NotImplementedError

    def _operators(self, qudits: ArrayLike, powers: ArrayLike = 1) -> Operators:
        """One operator for each run along the last axis of `qudits`, which may hold ABSENT."""
        from scipy.sparse import csr_matrix  # slow to import, and the torus samples without it

        columns = np.reshape(qudits, (-1, np.shape(qudits)[-1]))
        present = columns != ABSENT
        values = np.broadcast_to(np.asarray(powers, np.int64), columns.shape)[present]
        places = (np.nonzero(present)[0], columns[present])
        return csr_matrix((values, places), shape=(len(columns), self.num_qudits))
